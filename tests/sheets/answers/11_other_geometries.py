"""Answers that learners might give on sheet 11, written differently from the solutions and the checks."""

import math

import numpy as np
from scipy import stats


def ring_step_by_step(t, mean, length, start, p, capture, first_count=0):
    cloud, total = np.eye(length)[start], 0
    for chance in stats.geom.pmf(1 + first_count + np.arange(3000), 1 / (1 + mean * t)):
        total += chance * cloud.sum()
        cloud = p * np.roll(cloud, 1) + (1 - p) * np.roll(cloud, -1)
        cloud[0] *= 1 - capture
    return total


def ring_by_modes(t, mean, length, start, p, capture):
    step = np.zeros((length, length))
    for x in range(length):
        step[x, (x + 1) % length], step[x, x - 1] = p, 1 - p
    step[:, 0] *= 1 - capture
    eta, vectors = np.linalg.eig(step)
    return np.sum(vectors[start] * np.linalg.inv(vectors).sum(axis=1) / (1 + (1 - eta) * mean * t)).real


def target_by_routes(start, p, slow, fast, decay, lasts=lambda rate, decay: rate / (rate + decay)):
    """Sum over the number of steps to the target, whose law the ballot theorem gives."""
    away = np.arange(3000)
    n = start + 2 * away
    first_hit = start / n * stats.binom.pmf(away, n, p)
    return sum(first_hit @ lasts(rate, decay) ** n for rate in [slow, fast]) / 2


def corner_by_quadrature(x0, y0, shape, scale):
    if shape <= 1:
        return math.inf
    return 2 / math.pi * x0 * y0 * stats.gamma(shape, scale=scale).expect(lambda rate: 2 / rate)


RIGHT = {
    "11-route-or-timetable": [lambda: "F, A and C"],
    "11-poor-trap": [ring_step_by_step, ring_by_modes],
    "11-second-clock": [target_by_routes],
    "11-corner": [corner_by_quadrature],
}

WRONG = {
    "11-route-or-timetable": [lambda: "ACD", lambda: "C"],
    "11-poor-trap": [
        lambda *case: ring_step_by_step(*case, first_count=1),
        lambda *case: ring_by_modes(*case[:-1], capture=1),
    ],
    "11-second-clock": [
        lambda *case: target_by_routes(*case, lasts=lambda rate, decay: math.exp(-decay / rate)),
        lambda start, p, slow, fast, decay: min(1, (1 - p) / p) ** start,
    ],
    "11-corner": [
        lambda x0, y0, shape, scale: 4 * x0 * y0 / (math.pi * shape * scale),
        lambda x0, y0, shape, scale: corner_by_quadrature(x0, y0, shape, 1 / scale),
    ],
}
