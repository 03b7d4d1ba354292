"""Answers that learners might give on sheet 05, written differently from the solutions and the checks."""

import numpy as np
from scipy import stats


def spread_from_covariances(t, tau, size_variance, rate_variance):
    shares = np.diff([*np.arange(0, t, tau), t]) / t
    products = (1 + size_variance) * (1 + rate_variance * np.eye(len(shares)))
    return shares @ (products - 1) @ shares


def gap_from_covariance(t, tau, mean, p, shared):
    from_clock = (p - (1 - p)) ** 2 * round(t / tau) * (mean * tau) ** 2
    return 2 * (mean * t + from_clock) - 2 * shared * from_clock


def cost_on_a_grid(z, m, q, power=1):
    ratios = np.linspace(1, 0.9999 / q, 2000)
    clock = [m * stats.entropy([q * r, 1 - q * r], [q, 1 - q]) for r in ratios[::4]]
    return min(clock + z**2 / (2 * ratios[::4] ** power))


def weight_of_equal_rates(clock, m, tau, mean, boost):
    rates = np.full(m, clock / (m * tau))
    return np.prod(stats.expon.pdf(rates, scale=mean) / stats.expon.pdf(rates, scale=boost * mean))


RIGHT = {
    "05-self-averaging": [lambda: "e, c and a"],
    "05-bead-spread": [spread_from_covariances],
    "05-gap-variance": [gap_from_covariance],
    "05-tail-cost": [cost_on_a_grid],
    "05-weight": [weight_of_equal_rates],
}

WRONG = {
    "05-self-averaging": [lambda: "ABCDE", lambda: "AD"],
    "05-bead-spread": [
        lambda t, tau, a, v: a,
        lambda t, tau, a, v: t**2 * spread_from_covariances(t, tau, a, v),
    ],
    "05-gap-variance": [
        lambda t, tau, mean, p, shared: 2 * mean * t,
        lambda t, tau, mean, p, shared: gap_from_covariance(t, tau, mean, p, -shared),
    ],
    "05-tail-cost": [
        lambda z, m, q: cost_on_a_grid(z, m, q, power=2),
        lambda z, m, q: cost_on_a_grid(z, 1, q),
    ],
    "05-weight": [
        lambda clock, m, tau, mean, boost: weight_of_equal_rates(clock, m, tau, 1, boost),
        lambda clock, m, tau, mean, boost: weight_of_equal_rates(clock, m, tau, mean, 1 / boost),
    ],
}
