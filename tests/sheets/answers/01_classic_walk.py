"""Answers that learners might give on sheet 01, written differently from the solutions and the checks."""

import math

import numpy as np
from scipy import integrate, linalg, stats


def transform_by_summing(k, t, rate, a):
    phi, _ = integrate.quad(lambda x: math.exp(-x / a) / a, 0, np.inf, weight="cos", wvar=abs(k))
    n = np.arange(200)
    return np.sum(stats.poisson.pmf(n, rate * t) * phi**n)


def transform_in_complex_numbers(k, t, rate, a):
    phi = (1 / (1 - 1j * k * a) + 1 / (1 + 1j * k * a)) / 2
    return np.exp(rate * t * (phi - 1))


def motor_by_master_equation(t, a, b):
    """Follow the chances of being empty and loaded, and the steps that flow out of the second."""
    generator = np.array([[-a, b, 0], [a, -b, 0], [0, b, 0]])
    return linalg.expm(generator * t)[2, 0]


def traps_one_by_one(t, shallow, deep, q, size, rng):
    counts = []
    for _ in range(size):
        jumps, left = -1, t
        while left > 0:
            left += (deep if rng.random() < q else shallow) * math.log(1 - rng.random())
            jumps += 1
        counts.append(jumps)
    return counts


def traps_with_blended_waits(t, shallow, deep, q, size, rng):
    waits = q * rng.exponential(deep, (60, size)) + (1 - q) * rng.exponential(shallow, (60, size))
    return np.sum(waits.cumsum(axis=0) <= t, axis=0)


def traps_chosen_once(t, shallow, deep, q, size, rng):
    waits = rng.exponential(rng.choice([deep, shallow], size, p=[q, 1 - q]), (60, size))
    return np.sum(waits.cumsum(axis=0) <= t, axis=0)


def next_jump_by_integrating(shallow, deep, q):
    """The time to the next jump has the density Ψ(t) over the mean wait."""

    def survival(t):
        return q * math.exp(-t / deep) + (1 - q) * math.exp(-t / shallow)

    return integrate.quad(lambda t: t * survival(t), 0, np.inf)[0] / integrate.quad(survival, 0, np.inf)[0]


RIGHT = {
    "01-any-length": [transform_by_summing, transform_in_complex_numbers],
    "01-motor": [motor_by_master_equation],
    "01-traps": [traps_one_by_one],
    "01-next-jump": [next_jump_by_integrating],
}

WRONG = {
    "01-any-length": [
        lambda k, t, rate, a: np.exp(-rate * t / (1 + (a * k) ** 2)),
        lambda k, t, rate, a: np.exp(-rate * t * (1 - 1 / (1 - 1j * a * k))),
        lambda k, t, rate, a: np.exp(-t * (1 - 1 / (1 + (a * k) ** 2))),
    ],
    "01-motor": [
        lambda t, a, b: a * b * t / (a + b),
        lambda t, a, b: a * b / (a + b) * (t + (1 - np.exp(-(a + b) * t)) / (a + b)),
    ],
    "01-traps": [
        traps_with_blended_waits,
        traps_chosen_once,
        lambda t, shallow, deep, q, size, rng: np.add(traps_one_by_one(t, shallow, deep, q, size, rng), 1),
    ],
    "01-next-jump": [
        lambda shallow, deep, q: q * deep + (1 - q) * shallow,
        lambda shallow, deep, q: q * deep**2 + (1 - q) * shallow**2,
    ],
}
