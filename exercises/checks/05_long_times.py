import math

import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula

SELF_AVERAGING = Choice(
    "05-self-averaging",
    "self_averaging",
    "ACE",
    mistakes={
        "That one does, and it is not alone. A rate need not be redrawn at equal intervals.": "A",
        "Those two do. A rate that never forgets may still average out: integrate it and see.": "AE",
        "Those two do. Windows may grow, provided that each is a vanishing share of the time.": "AC",
        "Infinitely many redraws are not enough. How much of the time does the last window take?": "ACDE",
        "Redraws are neither necessary nor sufficient. Look at the clock, not at the rate.": "ADE",
        "A spread that is small is not a spread that tends to zero.": "ABCE",
    },
    otherwise="For each rule, ask whether one random choice controls a finite share of the clock for ever.",
)


def from_windows(t, tau, rate_variance):
    return rate_variance * (t // tau * tau**2 + (t % tau) ** 2) / t**2


def bead_spread(t, tau, size_variance, rate_variance):
    return size_variance + (1 + size_variance) * from_windows(t, tau, rate_variance)


BEAD_SPREAD = Formula(
    "05-bead-spread",
    "bead_spread",
    bead_spread,
    cases=[
        dict(t=7.5, tau=2.0, size_variance=0.3, rate_variance=1.7),
        dict(t=1.5, tau=4.0, size_variance=0.8, rate_variance=0.4),
        dict(t=60.0, tau=2.5, size_variance=0.05, rate_variance=3.0),
    ],
    mistakes={
        "The two variances are added, but R is a product, not a sum. Multiply the mean squares.": (
            lambda t, tau, a, v: a + from_windows(t, tau, v)
        ),
        "The variances of independent factors do not multiply. Their mean squares do.": (
            lambda t, tau, a, v: a * from_windows(t, tau, v)
        ),
        "Here the size is redrawn with the rate. A bead keeps its size, so that part never averages out.": (
            lambda t, tau, a, v: from_windows(t, tau, (1 + a) * (1 + v) - 1)
        ),
        "This is right when t is a multiple of τ. The unfinished window adds δ², not δτ.": (
            lambda t, tau, a, v: a + (1 + a) * v * tau / t
        ),
        "This is the mean square of R. Subtract its squared mean.": (
            lambda t, tau, a, v: 1 + bead_spread(t, tau, a, v)
        ),
    },
)


def from_clocks(t, tau, mean, p):
    """The part of the gap's variance that two independent clocks cause."""
    return 2 * (2 * p - 1) ** 2 * mean**2 * tau * t


def gap_variance(t, tau, mean, p, shared):
    return 2 * mean * t + (1 - shared) * from_clocks(t, tau, mean, p)


GAP_VARIANCE = Formula(
    "05-gap-variance",
    "gap_variance",
    gap_variance,
    cases=[
        dict(t=60.0, tau=4.0, mean=0.7, p=0.8, shared=0.3),
        dict(t=15.0, tau=2.5, mean=3.0, p=0.35, shared=0.9),
        dict(t=200.0, tau=0.5, mean=1.6, p=0.95, shared=1.0),
    ],
    mistakes={
        "This still treats the motors as independent. A shared window moves both clocks alike.": (
            lambda t, tau, mean, p, c: gap_variance(t, tau, mean, p, 0)
        ),
        "Sharing removes too much here. With equal clocks, the motors still jump and step independently.": (
            lambda t, tau, mean, p, c: (1 - c) * gap_variance(t, tau, mean, p, 0)
        ),
        "The first term has Var X. The number of jumps is random too, which turns it into ⟨X²⟩.": (
            lambda t, tau, mean, p, c: gap_variance(t, tau, mean, p, c) - 2 * mean * t * (2 * p - 1) ** 2
        ),
        "The chance of independent rates is squared here. It weights a mean square, so it enters once.": (
            lambda t, tau, mean, p, c: 2 * mean * t + (1 - c) ** 2 * from_clocks(t, tau, mean, p)
        ),
        "It is the windows that are not shared that pull the clocks apart.": (
            lambda t, tau, mean, p, c: gap_variance(t, tau, mean, p, 1 - c)
        ),
    },
)


def cheapest(m, q, price_of_steps):
    f = np.linspace(0, 1, 20_001)[1:-1]
    clock = m * (f * np.log(f / q) + (1 - f) * np.log((1 - f) / (1 - q)))
    return np.min(clock + price_of_steps(f))


TAIL_COST = Formula(
    "05-tail-cost",
    "tail_cost",
    lambda z, m, q: cheapest(m, q, lambda f: q * z**2 / (2 * f)),
    cases=[dict(z=6.0, m=20, q=0.3), dict(z=3.5, m=100, q=0.1), dict(z=9.0, m=12, q=0.6)],
    rtol=1e-3,
    mistakes={
        "This is the Gaussian's cost, with an ordinary clock. A faster clock is cheaper overall.": (
            lambda z, m, q: z**2 / 2
        ),
        "Given the clock, the variance of z is R = f/q, and not f.": (
            lambda z, m, q: cheapest(m, q, lambda f: z**2 / (2 * f))
        ),
        "The cost of the steps lacks the 2 of the Gaussian's exponent.": (
            lambda z, m, q: cheapest(m, q, lambda f: q * z**2 / f)
        ),
        "This is the cost of being on in every window. That is the cheapest way only very far out.": (
            lambda z, m, q: -m * math.log(q) + q * z**2 / 2
        ),
    },
)


def weight(clock, m, tau, mean, boost):
    return boost**m * math.exp(-clock / (mean * tau) * (1 - 1 / boost))


WEIGHT = Formula(
    "05-weight",
    "weight",
    weight,
    cases=[
        dict(clock=30.0, m=8, tau=3.0, mean=0.7, boost=1.4),
        dict(clock=130.0, m=40, tau=0.8, mean=2.5, boost=1.2),
        dict(clock=6.0, m=3, tau=5.0, mean=0.6, boost=0.8),
    ],
    mistakes={
        "The ratio is upside down. A history that the boost made likelier must count for less.": (
            lambda clock, m, tau, mean, b: 1 / weight(clock, m, tau, mean, b)
        ),
        "The normalisations are missing. An exponential density has one over its mean in front.": (
            lambda clock, m, tau, mean, b: weight(clock, 0, tau, mean, b)
        ),
        "The ratio of the normalisations appears once here, but every window has one.": (
            lambda clock, m, tau, mean, b: weight(clock, 1, tau, mean, b)
        ),
        "The rates do not add up to the clock. Each acts for a time τ.": (
            lambda clock, m, tau, mean, b: weight(clock, m, 1, mean, b)
        ),
    },
)

CHECKS = [SELF_AVERAGING, BEAD_SPREAD, GAP_VARIANCE, TAIL_COST, WEIGHT]
