"""Derivatives of log Λ̃_t(s), for a rate that has no formula for them."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .._support.arguments import Array

Transform = Callable[[Array, Array], Array]


def _wrapped(logs: Array) -> Array:
    """Take whole turns out of a small difference of complex logarithms."""
    return logs - 2j * np.pi * np.round(logs.imag / (2 * np.pi))


def cumulants(log_transform: Transform, order: int, t: Array) -> Array:
    """Read the cumulants of Λ_t off a circle round s = 0, since log Λ̃ = Σ κ_j (−s)^j/j!."""
    # Bisect for the largest r = 2^power at which the fluctuations of rΛ are still of order 1.
    power = np.full(t.shape, -256.0)
    for stride in 2.0 ** np.arange(8, -1, -1):
        left, right = log_transform(2 ** (power + stride) * np.array([[-1.0], [1.0]]), t)
        power += stride * ((np.abs(left + right) < 0.5) & (np.abs(right) < 1e9) & (power + stride < 200))
    j = np.arange(1, max(order, 2) + 1)[:, None]
    circle = np.exp(2j * np.pi * np.arange(33) / 64)[:, None]
    result, todo = np.zeros((j.size, t.size)), np.flatnonzero(t > 0)
    for shrink in 2 * 4.0 ** np.arange(16):
        r = 2 ** power[todo] / shrink
        logs = log_transform(-r * circle, t[todo])
        slope = (logs[0] - logs[-1]).real / 2
        series = np.fft.hfft(_wrapped(logs - slope * circle), axis=0) / 64
        series[1] += slope
        result[:, todo] = found = series[j[:, 0]] * special.factorial(j) / r**j
        # An analytic function has no negative powers, so those that appear measure the error.
        error = np.abs(series[-8:]).max(axis=0) * special.factorial(j) / r**j
        # Orders 2 to 4 make central moments, and must be good beside the spread; the others beside the mean.
        scale = np.maximum(found[0], np.abs(found[:2]).max(axis=0) ** (j / 2))
        scale = np.where(j == 1, found[0], np.maximum(scale, (j > 4) * found[0] ** j))
        todo = todo[~np.all((error <= 1e-7 * np.maximum(scale, np.abs(found)))[:order], axis=0)]
        if not todo.size:
            return result[:order]
    raise ValueError(
        f"the moment of order {order} of Λ cannot be read off log_laplace near s = 0, and may be infinite: "
        "estimate it with simulate.positions"
    )


def log_flux(log_transform: Transform, s: Array, t: Array, side: str) -> Array:
    """Return the log of ⟨λ_t exp(−sΛ_t)⟩ = −∂_t Λ̃_t(s)/s, by Richardson's rule on one side of t."""
    s, t = np.broadcast_arrays(np.where(s == 0, 1e-9, s) + 0j, t)
    here = log_transform(s, t)
    ratio = 0.47  # irrational enough that the steps do not all land on a rate's own kinks
    step = np.where(t > 0, t, 1e3) * (np.where(t > 0, -0.9, 1) if side == "before" else 1)
    best, least = np.zeros(s.shape, complex), np.full(s.shape, np.inf)
    above: list[Array] = []
    for _ in range(32):
        step = step * ratio
        change = log_transform(s, t + step) - here
        row = [_wrapped(change) / step]
        for depth, previous in enumerate(above[:7], start=1):
            row.append(row[-1] + (row[-1] - previous) / (ratio**-depth - 1))
            error = np.abs(row[-1] - previous) + 1e-15 * (np.abs(here) + np.minimum(t, 1)) / np.abs(step)
            # A step over which Λ̃ has changed a great deal, or died, says nothing.
            better = (error < least) & (np.abs(change.real) < 30)
            best, least = np.where(better, row[-1], best), np.where(better, error, least)
        above = row
    return here + np.log(-best / s)
