"""Answers that learners might give on sheet 07, written differently from the solutions and the checks."""

import math

from scipy import integrate, stats


def clock_from_fourth_moment(msd, kurtosis, b):
    mean = msd / b**2
    mean_square = (kurtosis * msd**2 - 3 * b**4 * mean) / (3 * b**4)
    return [mean, mean_square - mean**2]


def time_from_two_points(v, d, plateau):
    return (d[-1] - d[0]) / (v[-1] ** 2 - v[0] ** 2) / (plateau / 3 - 1)


def tug_from_laws(t, tau, mean, slip):
    forward = stats.nbinom(round(t / tau), 1 / (1 + mean * tau))
    return [forward.var() + slip * t, forward.stats("s") * forward.std() ** 3 - slip * t]


def dispersion_over_the_square(t, p, mean, variance, tau, omega):
    def covariance(early, late):
        return variance * math.exp((early - late) / tau) * math.cos(omega * (late - early))

    half, _ = integrate.dblquad(covariance, 0, t, 0, lambda late: late)
    return mean / 2 + (2 * p - 1) ** 2 * half / t


def jackknife_with_lists(x, root=0.5):
    def estimate(values):
        return len(values) * sum(v**4 for v in values) / sum(v**2 for v in values) ** 2

    x, n = list(x), len(x)
    others = [estimate(x[:i] + x[i + 1 :]) for i in range(n)]
    return estimate(x), ((n - 1) / n * sum((k - sum(others) / n) ** 2 for k in others)) ** root


RIGHT = {
    "07-read-clock": [clock_from_fourth_moment],
    "07-correlation-time": [time_from_two_points],
    "07-tug-of-war": [tug_from_laws],
    "07-rhythm": [dispersion_over_the_square],
    "07-reports": [lambda: "d and a"],
    "07-jackknife": [jackknife_with_lists],
}

WRONG = {
    "07-read-clock": [
        lambda msd, kurtosis, b: (msd / b**2, (kurtosis - 3) / 3),
        lambda msd, kurtosis, b: clock_from_fourth_moment(msd / 2, kurtosis, b),
    ],
    "07-correlation-time": [
        lambda v, d, plateau: d[-1] / v[-1] ** 2 / (plateau / 3 - 1),
        lambda v, d, plateau: time_from_two_points(v, d, plateau + 3),
    ],
    "07-tug-of-war": [
        lambda t, tau, mean, slip: tug_from_laws(t, tau, mean, 0),
        lambda t, tau, mean, slip: tug_from_laws(t, t, mean, slip),
    ],
    "07-rhythm": [
        lambda t, p, mean, variance, tau, omega: dispersion_over_the_square(t, p, mean, variance, tau, 0),
        lambda t, p, mean, variance, tau, omega: dispersion_over_the_square(t, 1, mean, variance, tau, omega),
    ],
    "07-reports": [lambda: "BC", lambda: "CD"],
    "07-jackknife": [lambda x: jackknife_with_lists(x, root=1), lambda x: jackknife_with_lists(x[1:])],
}
