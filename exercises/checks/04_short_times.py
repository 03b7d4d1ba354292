import math

import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula
from dsctrw_lesson.course._sampler import Sampler


def msd(t, b, q, mean_square_step):
    return (1 - q) * b * t * mean_square_step / 2


PARTLY_STUCK = Formula(
    "04-partly-stuck",
    "partly_stuck",
    lambda t, b, q, mean_square_step: (msd(t, b, q, mean_square_step), 4 / (1 - q)),
    cases=[
        dict(t=300.0, b=1.5, q=0.2, mean_square_step=0.4),
        dict(t=80.0, b=7.0, q=0.65, mean_square_step=2.5),
        dict(t=2000.0, b=0.3, q=0.1, mean_square_step=9.0),
    ],
    mistakes={
        "The MSD is right, but a kurtosis of 3 belongs to a single rate. A mixture of Gaussians is not a "
        "Gaussian.": lambda t, b, q, step: (msd(t, b, q, step), 3),
        "The MSD is right, but that is the kurtosis of the moving tracers alone. The fraction 1 − q does "
        "not cancel.": lambda t, b, q, step: (msd(t, b, q, step), 4),
        "The MSD is right. The kurtosis treats all moving tracers as having one rate, but theirs differ "
        "too.": lambda t, b, q, step: (msd(t, b, q, step), 3 / (1 - q)),
        "The MSD is right, and the second number is the excess over a Gaussian. Give the kurtosis itself.": (
            lambda t, b, q, step: (msd(t, b, q, step), 4 / (1 - q) - 3)
        ),
        "The fractions are the wrong way round: q is the fraction that is stuck.": (
            lambda t, b, q, step: (msd(t, b, 1 - q, step), 4 / q)
        ),
        "The kurtosis is right. For the MSD, note that b is the highest rate, not the mean one.": (
            lambda t, b, q, step: (2 * msd(t, b, q, step), 4 / (1 - q))
        ),
    },
)

MATCHING = Choice(
    "04-matching",
    "matching",
    "CDBA",
    ordered=True,
    mistakes={
        "Two are right. Of the two clouds with wide tails and no corner, which has a tip that needs many "
        "slow walkers?": "CDAB",
        "Two are right. Two values give two parabolas, so the far tails must bend down again.": "CABD",
        "You may have listed the laws of clouds A to D. Give the cloud of law 1 first.": "DCAB",
    },
    otherwise="Slow rates make the tip, and fast rates make the tails. Start with the cloud whose tails "
    "fall fastest.",
)


def beyond(d, t, mean, b):
    a = mean * t
    return a / (1 + a) * math.exp(-d / (b * math.sqrt(1 + a)))


BEYOND = Formula(
    "04-beyond",
    "beyond",
    beyond,
    cases=[
        dict(d=2.0, t=3.0, mean=0.7, b=1.5),
        dict(d=0.3, t=0.2, mean=2.5, b=0.4),
        dict(d=25.0, t=12.0, mean=4.0, b=2.0),
    ],
    mistakes={
        "This is the limit of many jumps. Keep the whole of φ̂(k), without expanding it at small k.": (
            lambda d, t, mean, b: math.exp(-d / (b * math.sqrt(mean * t)))
        ),
        "The length is right, but this tends to 1 as d → 0. Some walkers have not jumped at all.": (
            lambda d, t, mean, b: beyond(d, t, mean, b) * (1 + 1 / (mean * t))
        ),
        "The weight is right, but the length is that of many jumps. At very short times it should be the "
        "length of one step.": lambda d, t, mean, b: (
            math.exp(-d / (b * math.sqrt(mean * t))) / (1 + 1 / (mean * t))
        ),
        "This is one tail. The walker may be beyond d on either side.": (
            lambda d, t, mean, b: beyond(d, t, mean, b) / 2
        ),
        "This is the density at x = d. Integrate it over both tails.": (
            lambda d, t, mean, b: beyond(d, t, mean, b) / (2 * b * math.sqrt(1 + mean * t))
        ),
    },
)


def gaussians(variance, size, rng):
    return np.sqrt(variance) * rng.normal(size=(size, 2))


def plane(t, mean, size, rng):
    return gaussians(rng.exponential(mean, (size, 1)) * t / 2, size, rng)


def laplace_distance(t, mean, size, rng):
    angle = rng.uniform(0, 2 * np.pi, size)
    return rng.exponential(np.sqrt(mean * t / 2), (size, 1)) * np.column_stack([np.cos(angle), np.sin(angle)])


PLANE = Sampler(
    "04-plane",
    "plane",
    plane,
    cases=[dict(t=200.0, mean=0.4), dict(t=50.0, mean=6.0)],
    statistics={
        "x": lambda point, case: point[0],
        "y": lambda point, case: point[1],
        "the distance from the origin": lambda point, case: math.hypot(*point),
        "the direction, in degrees": lambda point, case: math.degrees(math.atan2(point[1], point[0])),
        "the angle to the nearest axis, in degrees": lambda point, case: math.degrees(
            math.atan2(*sorted(map(abs, point)))
        ),
    },
    size=20_000,
    mistakes={
        "The cloud still has corners: x and y seem to have separate rates. A tracer has one.": (
            lambda t, mean, size, rng: gaussians(rng.exponential(mean, (size, 2)) * t / 2, size, rng)
        ),
        "This looks like one Gaussian, at the mean rate. Draw a rate for each tracer.": (
            lambda t, mean, size, rng: gaussians(mean * t / 2, size, rng)
        ),
        "The cloud is too wide. The MSD is shared between the two axes, so each has the variance λt/2.": (
            lambda t, mean, size, rng: plane(2 * t, mean, size, rng)
        ),
        "The variance seems to be used as a standard deviation. NumPy's `scale` needs its square root.": (
            lambda t, mean, size, rng: gaussians((rng.exponential(mean, (size, 1)) * t / 2) ** 2, size, rng)
        ),
        "The cloud is round, but the distance seems to be exponential. It is each coordinate that follows "
        "a Laplace law. Draw the rate first.": laplace_distance,
    },
)


def stretched(rate, width, power):
    return math.exp(-((rate / width) ** power)) / (width * math.gamma(1 + 1 / power))


def stationary_density(rate, v, B, q):
    return stretched(rate, ((q + 1) * B / v) ** (1 / (q + 1)), q + 1)


STATIONARY = Formula(
    "04-stationary",
    "stationary_density",
    stationary_density,
    cases=[
        dict(rate=0.8, v=2.0, B=1.4, q=2.0),
        dict(rate=2.5, v=0.3, B=0.7, q=0.5),
        dict(rate=1.7, v=1.5, B=4.0, q=0.0),
    ],
    mistakes={
        "The shape is right, but the density is not normalised.": (
            lambda rate, v, B, q: math.exp(-v * rate ** (q + 1) / ((q + 1) * B))
        ),
        "The local drift has been put into the lesson's exponential. Integrating λ^q also brings a "
        "factor 1/(q + 1).": lambda rate, v, B, q: stationary_density(rate, v * (q + 1), B, q),
        "Drift and diffusion are swapped. A stronger pull should make the law narrower.": (
            lambda rate, v, B, q: stationary_density(rate, B, v, q)
        ),
        "This is the lesson's law, for a constant drift. Here the flux contains −vλ^q ρ.": (
            lambda rate, v, B, q: stationary_density(rate, v, B, 0)
        ),
    },
)

TAIL_EXPONENT = Formula(
    "04-tail-exponent",
    "tail_exponent",
    lambda q: 2 * (q + 1) / (q + 2),
    cases=[dict(q=2.0), dict(q=0.5), dict(q=7.0)],
    mistakes={
        "That is how the best rate grows with |x|. Now find the price that is paid for it.": (
            lambda q: 2 / (q + 2)
        ),
        "That is the tail of the rate's law. The cloud's tail is a compromise between two prices.": (
            lambda q: q + 1
        ),
        "The price of a high rate grows as λ^(q + 1), not as λ^q. At q = 0 you should get the Laplace law.": (
            lambda q: 2 * q / (q + 1)
        ),
    },
)

CHECKS = [PARTLY_STUCK, MATCHING, BEYOND, PLANE, STATIONARY, TAIL_EXPONENT]
