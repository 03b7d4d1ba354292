"""Answers that learners might give on sheet 15, written differently from the solutions and the checks."""

import math

import numpy as np
from scipy import integrate, stats

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory


def from_the_total_rate(n, shape, scale):
    """The first jump comes at the sum of the rates, which has a Gamma law too."""
    return stats.invgamma(n * shape, scale=1 / scale).mean()


def survival(law, length, start):
    return lambda t: theory.survival(
        Walk(rates.Frozen(law), steps.Simple()), domains.Interval(length, start), t
    )


def cost_by_counting(r, cost, slow, fast, length, start, free=1):
    curve = survival(laws.Discrete([slow, fast], [0.5, 0.5]), length, start)
    lasts = integrate.fixed_quad(lambda t: curve(t) * np.exp(-r * t), 0, 25 / r, n=200)[0]
    attempts = 1 / (1 - r * lasts)
    return attempts * lasts + (attempts - free) * cost


def sharp_by_quadrature(period, mean, length, start):
    curve = survival(laws.Exponential(mean), length, start)
    return integrate.fixed_quad(curve, 0, period, n=100)[0] / (1 - curve(period))


RIGHT = {
    "15-first-reaction": [from_the_total_rate],
    "15-restart-cost": [cost_by_counting],
    "15-search-party": [lambda beta: 1 if beta < 0.5 else 2 if beta < 1 else 3],
    "15-sharp-restart": [sharp_by_quadrature],
}
WRONG = {
    "15-first-reaction": [
        lambda n, shape, scale: 1 / (n * shape * scale),
        lambda n, shape, scale: from_the_total_rate(1, shape, scale) / n,
    ],
    "15-restart-cost": [
        lambda *case: cost_by_counting(*case, free=0),
        lambda r, cost, *walk: cost_by_counting(r, 0, *walk),
    ],
    "15-search-party": [lambda beta: math.floor(2 * beta) + 1, lambda beta: min(math.ceil(2 * beta), 3)],
    "15-sharp-restart": [
        lambda period, mean, *interval: period / (1 - survival(laws.Exponential(mean), *interval)(period)),
        lambda period, mean, *interval: sharp_by_quadrature(period, 1 / mean, *interval),
    ],
}
