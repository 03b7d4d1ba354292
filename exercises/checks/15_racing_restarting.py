import numpy as np

from dsctrw_lesson.course._checks import Formula


def modes(length, start):
    k = np.pi * np.arange(1, length, 2) / length
    return 1 - np.cos(k), 2 / length * np.sin(k * start) / np.tan(k / 2)


def first_reaction(n, shape, scale):
    return 1 / (scale * (n * shape - 1)) if n * shape > 1 else np.inf


FIRST_REACTION = Formula(
    "15-first-reaction",
    "first_reaction",
    first_reaction,
    cases=[
        dict(n=4, shape=1.5, scale=0.7),
        dict(n=7, shape=0.4, scale=2.5),
        dict(n=3, shape=0.2, scale=1.8),
        dict(n=2, shape=0.5, scale=0.3),
    ],
    mistakes={
        "That is a steady crowd. Each rate has been replaced by the mean rate.": (
            lambda n, shape, scale: 1 / (n * shape * scale)
        ),
        "This divides one molecule's mean by N, which is right only for exponential times.": (
            lambda n, shape, scale: first_reaction(1, shape, scale) / n
        ),
        "A mean time cannot be negative. For which Nα does the integral converge?": (
            lambda n, shape, scale: 1 / np.float64(scale * (n * shape - 1))
        ),
    },
)


def attempt(r, slow, fast, length, start):
    a, c = modes(length, start)
    return c @ (1 / (r + a * slow) + 1 / (r + a * fast)) / 2


def with_cost(r, cost, slow, fast, length, start):
    mean = attempt(r, slow, fast, length, start)
    return (1 + r * cost) * mean / (1 - r * mean)


RESTART_COST = Formula(
    "15-restart-cost",
    "with_cost",
    with_cost,
    cases=[
        dict(r=0.05, cost=4.0, slow=0.2, fast=1.8, length=10, start=5),
        dict(r=0.3, cost=1.5, slow=0.5, fast=3.0, length=7, start=2),
        dict(r=0.01, cost=20.0, slow=0.05, fast=0.6, length=6, start=3),
    ],
    mistakes={
        "This charges for every attempt. The one that succeeds is followed by no restart.": (
            lambda r, cost, *walk: with_cost(r, cost, *walk) + cost
        ),
        "This pays the cost once. It is paid after each attempt that fails.": (
            lambda r, cost, *walk: with_cost(r, 0, *walk) + cost
        ),
        "This walker keeps its rate through every restart. Average over the rates within each attempt.": (
            lambda r, cost, slow, fast, *interval: np.mean(
                [with_cost(r, cost, rate, rate, *interval) for rate in (slow, fast)]
            )
        ),
        "The two rates have been replaced by their mean. Average the survival instead.": (
            lambda r, cost, slow, fast, *interval: with_cost(r, cost, *[(slow + fast) / 2] * 2, *interval)
        ),
    },
)

SEARCH_PARTY = Formula(
    "15-search-party",
    "smallest_party",
    lambda beta: int(2 * min(beta, 1)) + 1,
    cases=[dict(beta=beta) for beta in (0.3, 0.8, 0.5, 1.2, 3.5)],
    mistakes={
        "The exponent 1/(2β) holds only for β < 1. How does the clock grow when the mean rate is finite?": (
            lambda beta: int(2 * beta) + 1
        ),
        "A tail of exactly 1/t has an infinite area, so the inequality is strict.": (
            lambda beta: np.ceil(2 * min(beta, 1))
        ),
    },
)


def sharp(combine):
    """Return combine(area under S up to the period, S there, period), as a function of the model."""

    def on_the_dot(period, mean, length, start):
        a, c = modes(length, start)
        y = a * mean * period
        return combine(c @ (np.log1p(y) / (a * mean)), c @ (1 / (1 + y)), period)

    return on_the_dot


SHARP_RESTART = Formula(
    "15-sharp-restart",
    "on_the_dot",
    sharp(lambda area, fails, period: area / (1 - fails)),
    cases=[
        dict(period=20.0, mean=0.7, length=10, start=5),
        dict(period=3.5, mean=2.5, length=7, start=2),
        dict(period=90.0, mean=0.2, length=6, start=3),
    ],
    mistakes={
        "This charges the full period for the successful attempt too, which ends sooner.": (
            sharp(lambda area, fails, period: period / (1 - fails))
        ),
        "This is the mean length of one attempt. How many are needed?": (
            sharp(lambda area, fails, period: area)
        ),
        "S at the end of the period is the chance of failing, not of succeeding.": (
            sharp(lambda area, fails, period: area / fails)
        ),
    },
)

CHECKS = [FIRST_REACTION, RESTART_COST, SEARCH_PARTY, SHARP_RESTART]
