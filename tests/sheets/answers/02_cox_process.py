"""Answers that learners might give on sheet 02, written differently from the solutions and the checks."""

import math

import numpy as np


def two_kinds_for_arrays(n, t, a, b, q):
    return np.array([q * math.exp(-b * t) * (b * t) ** k / math.factorial(k) for k in n]) + np.array(
        [(1 - q) * math.exp(-a * t) * (a * t) ** k / math.factorial(k) for k in n]
    )


def fano_window_by_window(t, tau, rate_on, q, efficiency):
    durations = np.diff([*np.arange(0, t, tau), t])
    seen = efficiency * rate_on * durations
    mean = np.sum(q * seen)
    variance = np.sum(q * (seen + seen**2) - (q * seen) ** 2)
    return variance / mean


def jump_time_by_order_statistics(n, mean, tau, size, rng):
    """The total count is Poisson, and given that, the times are independent and exponential."""
    totals = rng.poisson(rng.exponential(mean, size) * tau)
    return [sorted(rng.exponential(tau, total))[n - 1] if total >= n else math.inf for total in totals]


def jump_time_with_nan(n, mean, tau, size, rng):
    return -tau * np.log(1 - rng.gamma(n, size=size) / (rng.exponential(mean, size) * tau))


def jump_time_without_tau(n, mean, tau, size, rng):
    ratio = rng.gamma(n, size=size) / rng.exponential(mean, size)
    return np.where(ratio < 1, -tau * np.log(1 - ratio), np.inf)


def thinning_loop(t, mean, period, rng, redraw_phase=False, overshoot=False):
    phase, now, times = 2 * math.pi * rng.random(), 0.0, []
    while now < t:
        now += rng.exponential(1 / (3 * mean))
        if redraw_phase:
            phase = 2 * math.pi * rng.random()
        if (now < t or overshoot) and 3 * rng.random() < 1 + math.cos(2 * math.pi * now / period + phase):
            times.append(now)
    return times


def registered_by_search(times, dead_time):
    count = 0
    while len(times):
        count, times = count + 1, times[times >= times[0] + dead_time]
    return count


RIGHT = {
    "02-two-kinds": [two_kinds_for_arrays],
    "02-not-cox": [lambda: ["d", "b"], lambda: "B and D"],
    "02-fano-seen": [fano_window_by_window],
    "02-tiring": [jump_time_by_order_statistics],
    "02-thinning": [thinning_loop],
    "02-dead-time": [registered_by_search],
}

WRONG = {
    "02-two-kinds": [
        lambda n, t, slow, fast, q: two_kinds_for_arrays([n], t, slow, fast, 0.5),
        lambda n, t, slow, fast, q: two_kinds_for_arrays([n], t, slow, fast, q) * math.factorial(n),
    ],
    "02-not-cox": [lambda: "AD", lambda: "ABCD"],
    "02-fano-seen": [
        lambda t, tau, rate_on, q, efficiency: 1 + efficiency * (1 - q) * rate_on * t,
        lambda t, tau, rate_on, q, efficiency: fano_window_by_window(t, tau, rate_on, 1 - q, efficiency),
    ],
    "02-tiring": [jump_time_with_nan, jump_time_without_tau],
    "02-thinning": [
        lambda t, mean, period, rng: thinning_loop(t, mean, period, rng, redraw_phase=True),
        lambda t, mean, period, rng: thinning_loop(t, mean, period, rng, overshoot=True),
    ],
    "02-dead-time": [
        lambda times, dead_time: 1 + np.sum(np.diff(times) > dead_time),
        lambda times, dead_time: len(np.unique(times // dead_time)),
    ],
}
