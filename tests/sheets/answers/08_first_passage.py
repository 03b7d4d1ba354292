"""Answers that learners might give on sheet 08, written differently from the solutions and the checks."""

import math

import numpy as np
from scipy import integrate, linalg, special


def three_sites_by_counts(t, highest, shift=0):
    n = np.arange(200)
    chi = special.gammainc(n + 1, highest * t) / (highest * t)
    return chi @ 0.5 ** ((n + shift) // 2)


def generator(length):
    return np.eye(length - 1) - (np.eye(length - 1, k=1) + np.eye(length - 1, k=-1)) / 2


def left_flow_by_matrices(t, mean, tau, length, start, site=1):
    def window(duration):
        return np.linalg.inv(np.eye(length - 1) + mean * duration * generator(length))

    cloud = np.linalg.matrix_power(window(tau), int(t // tau)) @ window(t % tau) @ window(t % tau)
    return mean * cloud[start - 1, site - 1] / 2


def gel_jump_by_jump(first_rate, t0, length, start, size, rng, offset=0):
    times = []
    for _ in range(size):
        x, age = start, t0
        while 0 < x < length + offset:
            age *= math.exp(rng.exponential() / (first_rate * t0))
            x += 1 if rng.random() < 0.5 else -1
        times.append(age - t0)
    return times


def both_inside_by_quadrature(t, mean, length, start, walkers=2):
    def given(u):
        return linalg.expm(-u * mean * t * generator(length))[start - 1].sum() ** walkers * math.exp(-u)

    return integrate.quad(given, 0, 40)[0]


RIGHT = {
    "08-three-sites": [three_sites_by_counts],
    "08-up-or-down": [lambda: ["c", "a"]],
    "08-left-door": [left_flow_by_matrices],
    "08-setting-gel": [gel_jump_by_jump],
    "08-shared-rate": [both_inside_by_quadrature],
}

WRONG = {
    "08-three-sites": [
        lambda t, highest: three_sites_by_counts(t, highest, shift=1),
        lambda t, highest: three_sites_by_counts(t, 2 * highest),
    ],
    "08-up-or-down": [lambda: "CE", lambda: "BDE"],
    "08-left-door": [
        lambda *case: 2 * left_flow_by_matrices(*case),
        lambda *case: left_flow_by_matrices(*case, site=2),
    ],
    "08-setting-gel": [
        lambda first_rate, t0, length, start, size, rng: gel_jump_by_jump(
            first_rate, t0, length, start, size, rng, offset=1
        ),
        lambda first_rate, t0, length, start, size, rng: (
            t0 * np.expm1(rng.gamma(start * (length - start), size=size) / (first_rate * t0))
        ),
    ],
    "08-shared-rate": [
        lambda *case: both_inside_by_quadrature(*case, walkers=1),
        lambda t, *rest: both_inside_by_quadrature(2 * t, *rest, walkers=1),
    ],
}
