"""Answers that learners might give on sheet 10, written differently from the solutions and the checks."""

import numpy as np
from scipy import integrate, linalg

from dsctrw_lesson import rates


def decay_from_the_package(s, v, r_on, r_off):
    rate = rates.Switching([0, v], [[-r_on, r_on], [r_off, -r_off]])
    return (rate.log_laplace(s, 200) - rate.log_laplace(s, 300)) / 100


def solve(slope, start, t):
    return integrate.solve_ivp(slope, (0, t), start, rtol=1e-10, atol=1e-13).y[:, -1]


def started_in_by_ode(s, t, values, Q, state):
    return solve(lambda _, G: Q @ G - s * values * G, np.ones(len(values)), t)[state]


def gaussian_rate_by_ode(s, t, start, mean, variance, tau):
    A, B = solve(lambda _, y: [(mean * y[1] - variance * y[1] ** 2) / tau, s - y[1] / tau], [0, 0], t)
    return np.exp(-A - B * start)


class Napper(rates.Rate):
    """It sleeps in two stretches, and then stays awake in many."""

    def __init__(self, v, r):
        self.v, self.r = v, r

    def log_laplace(self, s, t):
        gap = self.r - s * self.v
        return -self.r * t + np.log(1 + self.r * (np.exp(gap * t) - 1) / gap)

    def pieces(self, size, rng):
        sleep = -np.log(1 - rng.random(size)) / self.r
        yield sleep / 3, np.zeros(size)
        yield 2 * sleep / 3, np.zeros(size)
        while True:
            yield np.full(size, 5.0), np.full(size, self.v)


class NoLogarithm(Napper):
    def log_laplace(self, s, t):
        return np.exp(super().log_laplace(s, t))


class RealOnly(Napper):
    def log_laplace(self, s, t):
        return super().log_laplace(s.real, t)


class RateAsMean(Napper):
    def pieces(self, size, rng):
        return Napper(self.v, 1 / self.r).pieces(size, rng)


class OneAlarmClock(Napper):
    def pieces(self, size, rng):
        for duration, value in super().pieces(1, rng):
            yield np.repeat(duration, size), np.repeat(value, size)


def ladder_by_loop(mean, tau, d, n, drift_share=0.5):
    Q = np.zeros((n, n))
    for i in range(n):
        for j in (i - 1, i + 1):
            if 0 <= j < n:
                Q[i, j] = 2 * mean**2 / (tau * d**2) - (j - i) * drift_share * 2 * mean / (tau * d)
                Q[i, i] -= Q[i, j]
    return Q


RIGHT = {
    "10-late-decay": [decay_from_the_package],
    "10-started-in": [started_in_by_ode],
    "10-gaussian-rate": [gaussian_rate_by_ode],
    "10-sleeper": [Napper],
    "10-ladder": [ladder_by_loop],
}

WRONG = {
    "10-late-decay": [
        lambda s, v, r_on, r_off: r_on * s * v / (r_on + r_off + s * v),
        lambda s, v, r_on, r_off: decay_from_the_package(1, v, r_on, r_off),
    ],
    "10-started-in": [
        lambda s, t, values, Q, state: linalg.expm(t * (Q - s * values))[state].sum(),
        lambda s, t, values, Q, state: linalg.expm(t * (Q - s * np.diag(values)))[state, state],
    ],
    "10-gaussian-rate": [
        lambda s, t, start, mean, variance, tau: gaussian_rate_by_ode(s, t, mean, mean, variance, tau),
        lambda s, t, start, mean, variance, tau: np.exp(-s * mean * t + s**2 * variance * tau * t),
    ],
    "10-sleeper": [NoLogarithm, RealOnly, RateAsMean, OneAlarmClock],
    "10-ladder": [
        lambda mean, tau, d, n: ladder_by_loop(mean, tau, d, n, drift_share=1),
        lambda mean, tau, d, n: ladder_by_loop(mean, tau, d, n + 1),
    ],
}
