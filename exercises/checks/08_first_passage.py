import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula
from dsctrw_lesson.course._sampler import Sampler

ETA = np.array([1, -1]) / np.sqrt(2)
WEIGHTS = (1 + 1 / ETA) / 2


def uniform_transform(y):
    return -np.expm1(-y) / y


THREE_SITES = Formula(
    "08-three-sites",
    "three_sites",
    lambda t, highest: WEIGHTS @ uniform_transform((1 - ETA) * highest * t),
    cases=[dict(t=2.5, highest=1.6), dict(t=0.4, highest=3.0), dict(t=30.0, highest=0.7)],
    mistakes={
        "Λ has been replaced by its mean. Average the exponential over the rates.": (
            lambda t, highest: WEIGHTS @ np.exp(-(1 - ETA) * highest * t / 2)
        ),
        "The transform is taken at η. A Poisson number of steps turns ηⁿ into exp(−(1 − η)Λ).": (
            lambda t, highest: WEIGHTS @ uniform_transform(ETA * highest * t)
        ),
        "This is the slowest mode alone. The other has a negative weight, but is needed to make S(0) = 1.": (
            lambda t, highest: WEIGHTS[0] * uniform_transform((1 - ETA[0]) * highest * t)
        ),
        "The two weights are not equal. They must give q₁ = 1 as well as q₀ = 1.": (
            lambda t, highest: np.mean(uniform_transform((1 - ETA) * highest * t))
        ),
        "The two weights are exchanged. Test yours on q₁: nobody can leave with the first step.": (
            lambda t, highest: WEIGHTS[::-1] @ uniform_transform((1 - ETA) * highest * t)
        ),
        "This is the transform of an exponential law. Here the rate is uniform.": (
            lambda t, highest: WEIGHTS @ (1 / (1 + (1 - ETA) * highest * t / 2))
        ),
    },
)

UP_OR_DOWN = Choice(
    "08-up-or-down",
    "jumps_up",
    "AC",
    mistakes={
        "That one does jump up. Is there a case in which reaching the door takes no speed at all?": "C",
        "The survivors are slow in every case, but only those at the door make the flow.": "ABCDE",
        "A long τ is not enough. How many jumps does a window hold, and how many are needed?": "ADE",
        "You have counted the jumps in a window. Now compare them with the length of the interval.": "ACE",
    },
    otherwise="For each case, ask whether a walker must be fast, or slow, to be next to a wall at t = τ.",
)


def left_flow(t, mean, tau, length, start, stride=1, power=2, extra_windows=0):
    k = np.pi * np.arange(1, length, stride) / length
    y = (1 - np.cos(k)) * mean
    windows = (1 + y * tau) ** -(t // tau + extra_windows) / (1 + y * (t % tau)) ** power
    return mean / length * np.sum(np.sin(k * start) * np.sin(k) * windows)


LEFT_DOOR = Formula(
    "08-left-door",
    "left_flow",
    lambda t, mean, tau, length, start: left_flow(t, mean, tau, length, start),
    cases=[
        dict(t=5.0, mean=0.7, tau=3.0, length=9, start=2),
        dict(t=2.5, mean=2.2, tau=4.0, length=6, start=4),
        dict(t=13.0, mean=1.5, tau=2.5, length=12, start=3),
    ],
    mistakes={
        "This is still half of the total flow. Which modes tell left from right?": (
            lambda t, mean, tau, length, start: left_flow(t, mean, tau, length, start, stride=2)
        ),
        "This is the flow through the right door. The left one is fed by site 1.": (
            lambda t, mean, tau, length, start: left_flow(t, mean, tau, length, length - start)
        ),
        "This shares out the total flow in a fixed ratio. Early exits favour the near door more than late "
        "ones do.": lambda t, mean, tau, length, start: (
            2 * (1 - start / length) * left_flow(t, mean, tau, length, start, stride=2)
        ),
        "This gives the walkers at the door the mean rate λ̄. They are not a fair sample.": (
            lambda t, mean, tau, length, start: left_flow(t, mean, tau, length, start, power=1)
        ),
        "There is one window too many: only ⌊t/τ⌋ are complete.": (
            lambda t, mean, tau, length, start: left_flow(t, mean, tau, length, start, extra_windows=1)
        ),
    },
)


def steps_needed(length, start, size, rng):
    x, needed = np.full(size, start), np.zeros(size, dtype=int)
    while (inside := x % length > 0).any():
        x += inside * rng.choice([-1, 1], size)
        needed += inside
    return needed


def gel_sampler(reading):
    """Return a sampler in which a walker that needs n steps leaves when its clock shows reading(n, rng)."""

    def sample(first_rate, t0, length, start, size, rng):
        return t0 * np.expm1(reading(steps_needed(length, start, size, rng), rng) / (first_rate * t0))

    return sample


def naive_gel(first_rate, t0, length, start, size, rng):
    needed, time = steps_needed(length, start, size, rng), np.zeros(size)
    for n in range(needed.max()):
        time += (n < needed) * rng.exponential(size=size) * (1 + time / t0) / first_rate
    return time


SETTING_GEL = Sampler(
    "08-setting-gel",
    "gel_exit_times",
    gel_sampler(lambda n, rng: rng.gamma(n)),
    cases=[dict(first_rate=2.0, t0=0.4, length=4, start=2), dict(first_rate=0.6, t0=9.0, length=7, start=2)],
    mistakes={
        "The exit comes when the clock shows exactly N. But the gaps between the marks are random.": (
            gel_sampler(lambda n, rng: n)
        ),
        "It looks as if one gap is drawn and multiplied by N. Each of the N gaps is drawn afresh.": (
            gel_sampler(lambda n, rng: n * rng.exponential(size=len(n)))
        ),
        "There seems to be one jump too many. The walker leaves on jump N itself.": (
            gel_sampler(lambda n, rng: rng.gamma(n + 1))
        ),
        "Each wait seems to be drawn from the rate at its start, as in the naive simulator. The rate goes "
        "on falling during the wait.": naive_gel,
        "The gel never seems to set. Here Λ is not λ₀t: integrate the rate.": (
            lambda first_rate, t0, length, start, size, rng: (
                rng.gamma(steps_needed(length, start, size, rng)) / first_rate
            )
        ),
    },
)


def modes(length, start):
    k = np.pi * np.arange(1, length, 2) / length
    return 1 - np.cos(k), 2 / length * np.sin(k * start) / np.tan(k / 2)


def over_pairs(transform):
    """Return the sum over pairs of modes of transform(y, z), where y and z are their values of aλ̄t."""

    def total(t, mean, length, start):
        a, c = modes(length, start)
        return c @ transform(a[:, None] * mean * t, a * mean * t) @ c

    return total


SHARED_RATE = Formula(
    "08-shared-rate",
    "neither_has_left",
    over_pairs(lambda y, z: 1 / (1 + y + z)),
    cases=[
        dict(t=12.0, mean=0.7, length=10, start=5),
        dict(t=2.5, mean=1.8, length=7, start=2),
        dict(t=60.0, mean=0.4, length=6, start=3),
    ],
    mistakes={
        "This is S(t)², which gives each walker a rate of its own. Square first, and average last.": (
            over_pairs(lambda y, z: 1 / (1 + y) / (1 + z))
        ),
        "Λ has been replaced by its mean. The shared rate is still random.": (
            over_pairs(lambda y, z: np.exp(-y - z))
        ),
        "The square of a sum has cross terms: the two walkers need not be in the same mode.": (
            over_pairs(lambda y, z: (y == z) / (1 + y + z))
        ),
    },
)

CHECKS = [THREE_SITES, UP_OR_DOWN, LEFT_DOOR, SETTING_GEL, SHARED_RATE]
