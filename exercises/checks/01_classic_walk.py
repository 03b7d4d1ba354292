import math

import numpy as np

from dsctrw_lesson.course import Formula, Sampler


def position_transform(k, t, rate, a):
    return math.exp(-rate * t * (a * k) ** 2 / (1 + (a * k) ** 2))


ANY_LENGTH = Formula(
    "01-any-length",
    "position_transform",
    position_transform,
    cases=[
        dict(k=0.8, t=2.5, rate=0.7, a=1.5),
        dict(k=6.0, t=0.6, rate=3.0, a=0.4),
        dict(k=-0.15, t=12.0, rate=1.3, a=2.2),
    ],
    mistakes={
        "This gives every walker exactly λt steps. The number of steps is random: average over it.": (
            lambda k, t, rate, a: (1 + (a * k) ** 2) ** (-rate * t)
        ),
        "This is the Gaussian limit, which needs small k. Do not expand the transform of a step.": (
            lambda k, t, rate, a: math.exp(-rate * t * (a * k) ** 2)
        ),
        "This is for steps of exactly ±a. Here the length of a step is random too.": (
            lambda k, t, rate, a: math.exp(-rate * t * (1 - math.cos(a * k)))
        ),
        "This is the characteristic function of one step. Now sum over the number of steps.": (
            lambda k, t, rate, a: 1 / (1 + (a * k) ** 2)
        ),
        "Here a is the mean length of a step, not its inverse: k must appear as ka.": (
            lambda k, t, rate, a: position_transform(k, t, rate, 1 / a)
        ),
    },
)


def motor_mean_count(t, a, b):
    return a * b * ((a + b) * t + math.expm1(-(a + b) * t)) / (a + b) ** 2


MOTOR = Formula(
    "01-motor",
    "motor_mean_count",
    motor_mean_count,
    cases=[dict(t=0.9, a=0.7, b=2.0), dict(t=0.2, a=3.0, b=3.0), dict(t=6.0, a=1.6, b=0.25)],
    mistakes={
        "This is t over the mean wait, which gives only the slope at long times. A motor that has just "
        "stepped needs two events before it can step again.": lambda t, a, b: t / (1 / a + 1 / b),
        "Adding the rates makes the motor step at either event. It needs both, one after the other.": (
            lambda t, a, b: (a + b) * t
        ),
        "This is right at long times, but is negative at t = 0. One partial fraction is missing.": (
            lambda t, a, b: a * b / (a + b) * (t - 1 / (a + b))
        ),
        "This is the stepping rate at time t, the derivative of the mean count. A factor 1/s is missing.": (
            lambda t, a, b: -a * b / (a + b) * math.expm1(-(a + b) * t)
        ),
        "Here a and b are the rates of the stages, not their mean durations.": (
            lambda t, a, b: motor_mean_count(t, 1 / a, 1 / b)
        ),
    },
)


def mean_wait(shallow, deep, q):
    return q * deep + (1 - q) * shallow


def trap_counts(t, shallow, deep, q, size, rng):
    counts, now = np.zeros(size, dtype=int), np.zeros(size)
    while now.min() <= t:
        now += rng.exponential(rng.choice([deep, shallow], size, p=[q, 1 - q]))
        counts += now <= t
    return counts


TRAPS = Sampler(
    "01-traps",
    "trap_counts",
    trap_counts,
    cases=[dict(t=6.0, shallow=0.5, deep=8.0, q=0.25), dict(t=15.0, shallow=1.5, deep=6.0, q=0.7)],
    mistakes={
        "Each tracer still keeps one kind of trap for ever. It lands in a new trap after every jump.": (
            lambda t, shallow, deep, q, size, rng: rng.poisson(
                t / np.where(rng.random(size) < q, deep, shallow)
            )
        ),
        "There is one jump too many. The wait that runs past t does not end in a jump by t.": (
            lambda t, shallow, deep, q, size, rng: trap_counts(t, shallow, deep, q, size, rng) + 1
        ),
        "This looks like a Poisson count with the right mean wait. A mixture of two exponential laws is not "
        "an exponential law: choose the kind of trap, then the wait.": (
            lambda t, shallow, deep, q, size, rng: rng.poisson(t / mean_wait(shallow, deep, q), size)
        ),
        "The kinds seem to be swapped: q is the chance of a deep trap.": (
            lambda t, shallow, deep, q, size, rng: trap_counts(t, shallow, deep, 1 - q, size, rng)
        ),
        "shallow and deep seem to be used as rates. They are mean waits, which is what NumPy takes.": (
            lambda t, shallow, deep, q, size, rng: trap_counts(t, 1 / shallow, 1 / deep, q, size, rng)
        ),
    },
)


def time_to_next_jump(shallow, deep, q):
    return mean_wait(shallow**2, deep**2, q) / mean_wait(shallow, deep, q)


NEXT_JUMP = Formula(
    "01-next-jump",
    "time_to_next_jump",
    time_to_next_jump,
    cases=[
        dict(shallow=0.5, deep=8.0, q=0.25),
        dict(shallow=2.0, deep=3.5, q=0.7),
        dict(shallow=0.3, deep=90.0, q=0.01),
    ],
    mistakes={
        "This is the mean of a fresh wait. You are more likely to arrive during a long wait than a short "
        "one: weight each kind of trap by the time spent in it.": mean_wait,
        "Half the mean wait would be right if all waits were equal. You tend to arrive during a long one.": (
            lambda shallow, deep, q: mean_wait(shallow, deep, q) / 2
        ),
        "The weights are right, but do not halve: the rest of an exponential wait is as long as a new one.": (
            lambda shallow, deep, q: time_to_next_jump(shallow, deep, q) / 2
        ),
        "The kinds are swapped: q is the chance of a deep trap.": (
            lambda shallow, deep, q: time_to_next_jump(shallow, deep, 1 - q)
        ),
    },
)

CHECKS = [ANY_LENGTH, MOTOR, TRAPS, NEXT_JUMP]
