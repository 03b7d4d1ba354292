"""Answers that learners might give on sheet 12, written differently from the solutions and the checks."""

import itertools

import numpy as np
from scipy import integrate, stats

from dsctrw_lesson import Walk, laws, rates, steps, theory


def frozen(mean, variance):
    return rates.Frozen(laws.Gamma(mean**2 / variance, variance / mean))


def correlation_from_two_variances(h, p, mean, variance):
    one, two = theory.variance(Walk(frozen(mean, variance), steps.Simple(p)), [h, 2 * h])
    return two / (2 * one) - 1


def covariances_by_enumeration(lag, h, mean, variance, noise):
    """Average over errors on three Gauss–Hermite nodes, and over a rate with two values."""
    errors = [(-np.sqrt(3) * noise, 1 / 6), (0, 2 / 3), (np.sqrt(3) * noise, 1 / 6)]
    sizes = np.sqrt(h * (mean + np.sqrt(variance) * np.array([-1, 1])))
    pairs, weights = [], []
    for picks in itertools.product(errors, repeat=4):
        e, chances = np.transpose(picks)
        for size, first, second in itertools.product(sizes, [-1, 1], [-1, 1]):
            pairs.append([first * size + e[1] - e[0], second * size + e[3] - e[1 if lag == 1 else 2]])
            weights.append(chances.prod())
    return [np.cov(np.transpose(pairs) ** power, aweights=weights, ddof=0)[0, 1] for power in (1, 2)]


def covariance_by_loops(dx, lag, centre=None):
    centre = sum(value**2 for track in dx for value in track) / dx.size if centre is None else centre
    products = [
        (a**2 - centre) * (b**2 - centre) for track in dx for a, b in zip(track, track[lag:], strict=False)
    ]
    return sum(products) / len(products)


def scatter_frame_by_frame(T, h, tau, mean, shape):
    step = steps.Gaussian(std=0.6)
    one_frame = Walk(frozen(mean, mean**2 / shape), step)
    second, fourth = theory.moment(one_frame, [2, 4], h)
    window = np.arange(round(T / h)) // round(tau / h)
    covariance = (window[:, None] == window) * second**2 / shape
    np.fill_diagonal(covariance, fourth - second**2)
    return covariance.mean() / second**2


def forecast_by_quadrature(n, t, h, mean):
    def weight(rate):
        return stats.poisson.pmf(n, rate * t) * np.exp(-rate / mean)

    return (
        h
        * integrate.quad(lambda rate: rate * weight(rate), 0, np.inf)[0]
        / integrate.quad(weight, 0, np.inf)[0]
    )


RIGHT = {
    "12-fingerprints": [lambda: ["c", "d", "a", "b"]],
    "12-drift-correlation": [correlation_from_two_variances],
    "12-noisy-camera": [covariances_by_enumeration],
    "12-pooled": [covariance_by_loops],
    "12-redrawn-scatter": [scatter_frame_by_frame],
    "12-forecast": [forecast_by_quadrature],
}

WRONG = {
    "12-fingerprints": [lambda: "ABCD", lambda: "BCAD"],
    "12-drift-correlation": [
        lambda h, p, mean, variance: 0,
        lambda h, p, mean, variance: p**2 * variance * h / (mean + p**2 * variance * h),
    ],
    "12-noisy-camera": [
        lambda lag, h, mean, variance, noise: covariances_by_enumeration(lag, h, mean, variance, noise**0.5),
        lambda lag, h, mean, variance, noise: covariances_by_enumeration(lag, 1, mean, variance, noise),
    ],
    "12-pooled": [
        lambda dx, lag: covariance_by_loops(dx, lag, centre=dx.mean() ** 2),
        lambda dx, lag: covariance_by_loops(dx, lag) / np.var(dx**2),
    ],
    "12-redrawn-scatter": [
        lambda T, h, tau, mean, shape: scatter_frame_by_frame(T, h, tau, mean, 1),
        lambda T, h, tau, mean, shape: 3 / (mean * T) + 2 * h / T * (1 + 1 / shape) + 2 * tau / (shape * T),
    ],
    "12-forecast": [lambda n, t, h, mean: h * (n + 1) / t, lambda n, t, h, mean: h * (n / t + mean) / 2],
}
