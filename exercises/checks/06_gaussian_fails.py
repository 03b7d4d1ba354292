import math

import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula
from dsctrw_lesson.course._sampler import Sampler

WIDTH_EXPONENT = Formula(
    "06-width-exponent",
    "width_exponent",
    lambda gamma, beta, mu: gamma * max(1, 1 / beta) / mu,
    cases=[
        dict(gamma=0.7, beta=0.4, mu=1.5),
        dict(gamma=1.3, beta=1.6, mu=0.8),
        dict(gamma=0.5, beta=3.0, mu=2.0),
        dict(gamma=1.8, beta=0.75, mu=2.0),
    ],
    mistakes={
        "This lets the largest window set the clock at every β. What if the rate has a finite mean?": (
            lambda gamma, beta, mu: gamma / (beta * mu)
        ),
        "This lets the clock grow like the number of windows at every β. What if the mean is infinite?": (
            lambda gamma, beta, mu: gamma / mu
        ),
        "The threshold is in the wrong place. Without a bias, the clock needs only a finite mean.": (
            lambda gamma, beta, mu: gamma / (mu * (beta if beta < 2 else 1))
        ),
        "This takes n steps to cover √n. That needs a finite variance.": (
            lambda gamma, beta, mu: gamma / (2 * min(beta, 1))
        ),
    },
)

SUSPECTS = Choice(
    "06-suspects",
    "suspects",
    "CDAB",
    ordered=True,
    mistakes={
        "The shapes are right. But how many steps of ±1 does it take to cover a distance of 1,000?": "ADCB",
        "The two heavy-tailed clouds are right. Of the other two, which should have wider tails?": "CBAD",
    },
    otherwise="Divide the percentile by the median to compare shapes, and then look at the number of jumps.",
)


def density(x, a, b):
    """The inverse transform of the part that decays, in closed form."""
    angle = math.acos(-a / (1 + a))
    return a / (1 + a) ** 2 * math.sinh(angle * x / b) / (b * math.sin(angle) * math.sinh(math.pi * x / b))


ATOM = Formula(
    "06-mended-inversion",
    "atom_and_density",
    lambda x, a, b: (1 / (1 + a), density(x, a, b)),
    cases=[dict(x=0.7, a=2.5, b=0.8), dict(x=-3.0, a=0.4, b=1.7), dict(x=2.0, a=12.0, b=0.6)],
    rtol=1e-3,
    mistakes={
        "This density integrates to 1, so with the atom there is too much. Only some walkers have moved.": (
            lambda x, a, b: (1 / (1 + a), density(x, a, b) * (1 + a) / a)
        ),
        "The atom is that of a constant rate: Λ has been replaced by its mean.": (
            lambda x, a, b: (math.exp(-a), density(x, a, b))
        ),
        "The density is half of what it should be. The integral over k > 0 stands for both halves.": (
            lambda x, a, b: (1 / (1 + a), density(x, a, b) / 2)
        ),
        "The first number is the chance of having moved. The atom holds the others.": (
            lambda x, a, b: (a / (1 + a), density(x, a, b))
        ),
    },
)


def apparent_exponent(lag, age, gamma):
    return gamma * lag / (age + lag) / (1 - (age / (age + lag)) ** gamma)


APPARENT_EXPONENT = Formula(
    "06-apparent-exponent",
    "apparent_exponent",
    apparent_exponent,
    cases=[
        dict(lag=2.0, age=30.0, gamma=0.4),
        dict(lag=50.0, age=3.0, gamma=0.7),
        dict(lag=4.0, age=6.0, gamma=1.6),
    ],
    rtol=1e-4,
    mistakes={
        "That is the slope for a film that starts at time 0. Your stopwatch does not reset the gel.": (
            lambda lag, age, gamma: gamma
        ),
        "This counts the jumps made before the film began. Subtract the clock's reading at the start.": (
            lambda lag, age, gamma: gamma * lag / (age + lag)
        ),
        "This is the slope against the logarithm of the gel's final age, and not of the lag.": (
            lambda lag, age, gamma: apparent_exponent(lag, age, gamma) * (age + lag) / lag
        ),
    },
)


def add_steps(counts, treat, rng):
    """Return the sums of these numbers of Cauchy steps, after `treat` has been applied to each step."""
    totals = np.append(0, np.cumsum(treat(rng.standard_cauchy(counts.sum()))))
    return np.diff(totals[np.append(0, np.cumsum(counts))])


def capped_positions(t, rate, cap, size, rng):
    return add_steps(rng.poisson(rate * t, size), lambda x: np.clip(x, -cap, cap), rng)


CAPPED = Sampler(
    "06-capped",
    "capped_positions",
    capped_positions,
    cases=[dict(t=4.0, rate=0.45, cap=2.5), dict(t=8.0, rate=2.5, cap=6.0)],
    # Rounded, so that the order of a sum cannot split the atoms at multiples of the cap.
    statistics={"the position": lambda x, case: round(float(x), 6)},
    mistakes={
        "The cap seems to act on the final position. It should act on each step.": (
            lambda t, rate, cap, size, rng: np.clip(capped_positions(t, rate, np.inf, size, rng), -cap, cap)
        ),
        "The long steps seem to be thrown away. They should be shortened to the cap.": (
            lambda t, rate, cap, size, rng: add_steps(
                rng.poisson(rate * t, size), lambda x: x * (abs(x) < cap), rng
            )
        ),
        "Every walker seems to make the same number of jumps. That number is Poisson.": (
            lambda t, rate, cap, size, rng: add_steps(
                np.full(size, round(rate * t)), lambda x: np.clip(x, -cap, cap), rng
            )
        ),
        "Only the steps to the right seem to be shortened.": (
            lambda t, rate, cap, size, rng: add_steps(
                rng.poisson(rate * t, size), lambda x: np.minimum(x, cap), rng
            )
        ),
    },
)

CHECKS = [WIDTH_EXPONENT, SUSPECTS, ATOM, APPARENT_EXPONENT, CAPPED]
