"""Logarithms of Poisson probabilities and of their mixtures, from sums with no negative term."""

import numpy as np
from scipy import special

from .._support.arguments import Array
from .._support.jit import twin_of
from .._support.limits import require
from .._support.progress import tracked
from .quadrature import log_sum

_MOST_WINDOWS = 1e6  # since rounding errors grow with their number
_MOST_TERMS = 2e4  # of a convolution: about a second


def log_poisson(n: Array, mean: Array | float) -> Array:
    """Return log(meanⁿ exp(−mean)/n!), without subtracting the two huge numbers n log(mean) and log n!."""
    large = np.maximum(n, 100.0)  # from here, three terms of Stirling's series reach rounding
    stirling = np.log(2 * np.pi * large) / 2 + (1 / 12 - (1 / 360 - large**-2 / 1260) / large**2) / large
    peak = np.where(n < 100, special.gammaln(n + 1) - special.xlogy(n, n) + n, stirling)
    return -special.kl_div(n, mean) - peak


def log_gamma_counts(size: int, shapes: Array, scales: Array) -> Array:
    """Return log χ_n for n < size, where each row's Λ is the sum of two Gamma variables."""
    log_first = -(shapes * np.log1p(scales)).sum(axis=1)
    logs, units = np.empty((2, len(shapes), size))
    _gamma_recurrence(shapes, scales / (1 + scales), log_first, logs, units)
    return np.add(np.log(logs, out=logs), units, out=logs)  # NumPy's logarithm is quicker than a kernel's


def _recurrence_in_numpy(shapes: Array, q: Array, log_first: Array, chis: Array, log_units: Array) -> None:
    """Fill in χ_n, in units that keep it from overflowing.

    Differentiating Σ χ_n zⁿ = Π (1 + scale·(1 − z))^−shape gives n χ_n = Σ shape · Σ_j q^j χ_{n−j},
    with q = scale/(1 + scale). The two inner sums are carried along.
    """
    chi, sums, doublings = np.ones(len(q)), np.zeros(q.T.shape), np.zeros(len(q))
    for n in range(chis.shape[1]):
        chis[:, n], log_units[:, n] = chi, log_first + doublings * np.log(2)
        sums = q.T * (sums + chi)
        chi, shift = np.frexp((shapes.T * sums).sum(axis=0) / (n + 1))
        sums, doublings = np.ldexp(sums, -shift), doublings + shift


@twin_of(_recurrence_in_numpy)
def _gamma_recurrence(shapes: Array, q: Array, log_first: Array, chis: Array, log_units: Array) -> None:
    big = 2.0**200
    for row in range(len(shapes)):
        a, b, q_a, q_b = shapes[row, 0], shapes[row, 1], q[row, 0], q[row, 1]
        chi, u, v, shifts = 1.0, 0.0, 0.0, 0
        for n in range(chis.shape[1]):
            while big < chi < np.inf:
                chi, u, v, shifts = chi / big, u / big, v / big, shifts + 1
            while 0 < chi < 1 / big:
                chi, u, v, shifts = chi * big, u * big, v * big, shifts - 1
            chis[row, n], log_units[row, n] = chi, log_first[row] + shifts * np.log(big)
            u, v, share = chi + u, chi + v, 1 / (n + 1)
            chi, u, v = a * q_a * share * u + b * q_b * share * v, q_a * u, q_b * v


def log_discrete_counts(
    values: Array, chances: Array, size: int, m: Array, tau: Array, delta: Array, weighted: bool
) -> Array:
    """Return log χ_n for n < size after m windows of tau and one of delta, whose rates are among `values`."""

    def window(length: float, weights: Array) -> Array:
        return log_sum(np.log(weights)[:, None] + log_poisson(np.arange(size), values[:, None] * length))

    require(m.max(), _MOST_WINDOWS, "windows", "use a longer tau or a shorter time")
    rows = []
    for repeats, length, rest in zip(map(int, tracked(m)), tau, delta, strict=True):
        row, power = window(rest, chances * values**weighted), window(length, chances)
        while repeats:  # by repeated squaring
            row = log_convolve(row, power) if repeats % 2 else row
            repeats //= 2
            power = log_convolve(power, power) if repeats else power
        rows.append(row)
    return np.array(rows)


def log_convolve(a: Array, b: Array) -> Array:
    """Return the law of the sum of two counts. All three are logarithms, of one length."""
    require(len(a), _MOST_TERMS, "terms of a convolution", "ask for a smaller t, or a point nearer the bulk")
    return _log_convolve(a, b)


def _log_convolve_in_numpy(a: Array, b: Array) -> Array:
    return np.array([log_sum(a[: n + 1] + b[n::-1]) for n in range(len(a))])


@twin_of(_log_convolve_in_numpy)
def _log_convolve(a: Array, b: Array) -> Array:
    logs = np.empty(len(a))
    for n in range(len(a)):
        top, total = -np.inf, 0.0
        for j in range(n + 1):
            top = max(top, a[j] + b[n - j])
        for j in range(n + 1):
            if a[j] + b[n - j] > top - 45:  # the rest is below rounding
                total += np.exp(a[j] + b[n - j] - top)
        logs[n] = top + np.log(total)
    return logs
