import math
from functools import partial

import numpy as np
from scipy import linalg

from dsctrw_lesson.course._checks import Choice, Formula

ROUTE_OR_TIMETABLE = Choice(
    "11-route-or-timetable",
    "free_of_the_clock",
    "ACF",
    mistakes={
        "Those two belong to the route. One more needs only the order of events, and not their times.": "AC",
        "With a clock each, a walker with a long route can win by running it faster.": "ACEF",
        "The survivors are picked out by a time. Recall the frozen cloud in the box.": "ACDF",
        "Multiplying by the mean rate removes the unit of time, but not the spread of the rates.": "ABCF",
    },
    otherwise="Imagine running each clock faster or slower for a while. Which outcomes could change?",
)


def frozen_exponential(generator):
    return np.linalg.inv(np.eye(len(generator)) + generator)


def still_free(t, mean, length, start, p, capture, trap=np.s_[:, 0], ring=True, transform=frozen_exponential):
    up = np.eye(length, k=1) + ring * np.eye(length, k=1 - length)
    step = p * up + (1 - p) * up.T
    step[trap] *= 1 - capture
    return transform(mean * t * (np.eye(length) - step))[start].sum()


POOR_TRAP = Formula(
    "11-poor-trap",
    "still_free",
    lambda t, mean, length, start, p, capture: still_free(t, mean, length, start, p, capture),
    cases=[
        dict(t=9.0, mean=0.7, length=7, start=2, p=0.65, capture=0.4),
        dict(t=2.5, mean=3.0, length=4, start=3, p=0.5, capture=0.15),
        dict(t=40.0, mean=1.5, length=12, start=4, p=0.3, capture=0.8),
    ],
    mistakes={
        "Here the protein is captured as it leaves site 0, not as it arrives. Row or column?": (
            partial(still_free, trap=np.s_[0, :])
        ),
        "The ring is not closed: walkers are lost between the sites L − 1 and 0.": (
            partial(still_free, ring=False)
        ),
        "Λ has been replaced by its mean. Use the transform of the frozen exponential rate.": (
            partial(still_free, transform=lambda generator: linalg.expm(-generator))
        ),
        "The bias points the wrong way: p is the chance of going from x to x + 1.": (
            lambda t, mean, length, start, p, capture: still_free(t, mean, length, start, 1 - p, capture)
        ),
        "The matrix holds the chance of surviving a step, but u is the chance of being captured.": (
            lambda t, mean, length, start, p, capture: still_free(t, mean, length, start, p, 1 - capture)
        ),
    },
)


def one_closer(p, slow, fast, decay, sign=-1):
    """The chance, for each kind of walker, of ever getting one site closer to the target."""
    w = 1 / (1 + decay / np.array([slow, fast]))
    return (1 + sign * np.sqrt(1 - 4 * w**2 * p * (1 - p))) / (2 * w * p)


SECOND_CLOCK = Formula(
    "11-second-clock",
    "reaches_target",
    lambda start, p, slow, fast, decay: np.mean(one_closer(p, slow, fast, decay) ** start),
    cases=[
        dict(start=3, p=0.4, slow=0.3, fast=2.5, decay=0.2),
        dict(start=2, p=0.7, slow=1.5, fast=4.0, decay=0.05),
        dict(start=6, p=0.5, slow=0.2, fast=9.0, decay=0.6),
    ],
    mistakes={
        "The rate has been replaced by its mean. Solve for each kind, and average last.": (
            lambda start, p, slow, fast, decay: one_closer(p, (slow + fast) / 2, fast, decay)[0] ** start
        ),
        "You have averaged before raising to the power x₀. A walker keeps its kind all the way.": (
            lambda start, *model: np.mean(one_closer(*model)) ** start
        ),
        "This is the root above 1, for which the chance would grow with the distance.": (
            lambda start, *model: np.mean(one_closer(*model, sign=1) ** start)
        ),
        "The bias points the wrong way: p is the chance of a step away from the target.": (
            lambda start, p, *rest: np.mean(one_closer(1 - p, *rest) ** start)
        ),
    },
)


def amplitude(x0, y0, shape, scale):
    return 4 * x0 * y0 / (math.pi * scale * (shape - 1))


def averaged_first(x0, y0, shape, scale):
    return 4 * x0 * y0 / (math.pi * scale) * (math.gamma(shape - 0.5) / math.gamma(shape)) ** 2


def corner_amplitude(x0, y0, shape, scale):
    return amplitude(x0, y0, shape, scale) if shape > 1 else np.inf


CORNER = Formula(
    "11-corner",
    "corner_amplitude",
    corner_amplitude,
    cases=[
        dict(x0=2, y0=3, shape=3.0, scale=0.4),
        dict(x0=5, y0=4, shape=1.3, scale=2.5),
        dict(x0=3, y0=7, shape=6.0, scale=0.2),
        dict(x0=4, y0=2, shape=0.8, scale=1.5),
    ],
    mistakes={
        "Both mistakes are still there. Start with a steady rate: how fast is the clock of one axis?": (
            lambda *case: averaged_first(*case) / 2
        ),
        "The jumps are now shared out, but each axis still has its own rate. Average last.": averaged_first,
        "The rate is now shared, but each axis still gets all the jumps.": (
            lambda *case: corner_amplitude(*case) / 2
        ),
        "The formula is right where the average over rates converges. Does it converge here?": amplitude,
    },
)

CHECKS = [ROUTE_OR_TIMETABLE, POOR_TRAP, SECOND_CLOCK, CORNER]
