"""Answers that learners might give on sheet 09, written differently from the solutions and the checks."""

import math

import numpy as np
from scipy import integrate, stats

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory


def lifetime_by_series(a, tau, rate_on, q, first=0):
    def transform(duration):
        return 1 - q + q * math.exp(-a * rate_on * duration)

    return integrate.quad(transform, 0, tau)[0] * sum(transform(tau) ** m for m in range(first, 500))


def finished_by_quadrature(mean, horizon, length, start, law=laws.Exponential):
    walk, interval = Walk(rates.Frozen(law(mean)), steps.Simple()), domains.Interval(length, start)
    log_t = np.linspace(-12, np.log(horizon), 2001)
    flow = theory.exit_density(walk, interval, np.exp(log_t)) * np.exp(log_t)
    return integrate.simpson(flow * np.exp(log_t), x=log_t) / integrate.simpson(flow, x=log_t)


def mean_square_from_steps(shape, scale, length, start, waits=True):
    """T is a sum of N waits, so its mean square is ⟨N(N + 1)⟩⟨1/λ²⟩."""
    if shape <= 2:
        return math.inf
    n = start * (length - start)
    n_squared = n**2 + n * (start**2 + (length - start) ** 2 - 2) / 3
    return (n_squared + waits * n) * math.gamma(shape - 2) / math.gamma(shape) / scale**2


def lifetime_over_windows(a, mean, tau):
    """Average the area and the loss of one window over its length, where the solution averages over rates."""
    area = stats.expon(scale=tau).expect(lambda w: np.log1p(a * mean * w) / (a * mean))
    return area / stats.expon(scale=tau).expect(lambda w: 1 - 1 / (1 + a * mean * w))


RIGHT = {
    "09-bound-or-free": [lifetime_by_series],
    "09-growth": [lambda: ["l", "r", "c", "p", "l"]],
    "09-film-ends": [finished_by_quadrature],
    "09-mean-square": [mean_square_from_steps],
    "09-no-timetable": [lifetime_over_windows],
}

WRONG = {
    "09-bound-or-free": [
        lambda *case: lifetime_by_series(*case, first=1),
        lambda a, tau, rate_on, q: 1 / (a * rate_on) + tau * (1 - q) / q,
    ],
    "09-growth": [lambda: "CRCPL", lambda: "LLRCP"],
    "09-film-ends": [
        lambda mean, horizon, length, start: start * (length - start) / mean,
        lambda *case: finished_by_quadrature(*case, law=lambda mean: laws.Exponential(1 / mean)),
    ],
    "09-mean-square": [
        lambda *case: mean_square_from_steps(*case, waits=False),
        lambda *case: mean_square_from_steps(*case) / 2,
    ],
    "09-no-timetable": [
        lambda a, mean, tau: lifetime_over_windows(a, mean, 1 / tau),
        lambda a, mean, tau: 1 / (a * mean) + tau,
    ],
}
