"""Derivatives of log Λ̃_t(s), for a rate that has no formula for them."""

from collections.abc import Callable

import numpy as np
from scipy import special

from .._support.arguments import Array

Transform = Callable[[Array, Array], Array]

_CIRCLE = np.exp(1j * np.linspace(0, np.pi, 129))[:, None]  # the upper half of 256 points
_HIGHEST_CUMULANT = 8  # the circle for cumulants is small, and magnifies rounding too much beyond this order
_CUMULANT_ERROR = 1e-7  # at which one is accepted. The estimate is cautious, and mostly far below this
_HIGHEST_POWER = 200  # of 2, in a radius. A clock that has not run would let it grow for ever
_CLEAN = 1e-5  # of the tolerance: the most noise on a circle, beside its largest value
_LEAST_GROWTH = 1.02  # a circle that cannot grow by this much has reached a singularity


def _wrapped(logs: Array) -> Array:
    """Take whole turns out of a small difference of complex logarithms."""
    return logs - 2j * np.pi * np.round(logs.imag / (2 * np.pi))


def _largest_radius(log_transform: Transform, t: Array, small: Callable[[Array, Array], Array]) -> Array:
    """Bisect for the largest power of 2, r, at which `small(log Λ̃_t(−r), log Λ̃_t(r))` holds."""
    power = np.full(t.shape, -256.0)
    for stride in 2.0 ** np.arange(8, -1, -1):
        left, right = log_transform(2 ** (power + stride) * np.array([[-1.0], [1.0]]), t)
        power += stride * (small(left, right) & (power + stride < _HIGHEST_POWER))
    return 2**power


def _series(upper_half: Array) -> tuple[Array, Array]:
    """Return the Taylor coefficients of a real function, from the upper half of a circle, and their error.

    An analytic function has no negative powers, so those that appear measure the error.
    """
    series = np.fft.hfft(upper_half, axis=0) / (2 * len(upper_half) - 2)
    return series, np.abs(series[-8:]).max(axis=0)


def cumulants(log_transform: Transform, order: int, t: Array) -> Array:
    """Read the cumulants of Λ_t off a circle round s = 0, since log Λ̃ = Σ κ_j (−s)^j/j!. Unknowns are nan."""
    # Start where the fluctuations of rΛ are of order 1, and its mean leaves them some digits.
    radius = _largest_radius(log_transform, t, lambda up, down: (abs(up + down) < 0.5) & (abs(down) < 1e9))
    j, circle = np.arange(1, np.clip(order, 2, _HIGHEST_CUMULANT) + 1)[:, None], _CIRCLE[::4]
    result, todo = np.tile(np.where(t > 0, np.nan, 0), (max(order, 2), 1)), np.flatnonzero(t > 0)
    for shrink in 2 * 4.0 ** np.arange(16):  # until no singularity is near the circle
        r = radius[todo] / shrink
        logs = log_transform(-r * circle, t[todo])
        slope = (logs[0] - logs[-1]).real / 2  # taken out first, since it may wind the logarithm many times
        series, error = _series(_wrapped(logs - slope * circle))
        series[1] += slope
        found, error = (part * special.factorial(j) / r**j for part in (series[j[:, 0]], error))
        # Orders 2 to 4 make central moments, and must be good beside the spread; the others beside the mean.
        scale = np.maximum(found[0], np.abs(found[:2]).max(axis=0) ** (j / 2))
        scale = np.where(j == 1, found[0], np.maximum(scale, (j > 4) * found[0] ** j))
        good = np.all((error <= _CUMULANT_ERROR * np.maximum(scale, np.abs(found)))[:order], axis=0)
        result[: j.size, todo[good]], todo = found[:, good], todo[~good]
        if not todo.size:
            break
    return np.where(result[0] == 0, 0, result)[:order]  # a clock whose mean is 0 is 0


def moments_by_circle(log_transform: Transform, wanted: Array, t: Array, tolerance: float) -> Array:
    """Read moments of Λ_t off circles round s = 0, since Λ̃ = Σ ⟨Λ^j⟩ (−s)^j/j!. Unknowns are nan.

    `wanted` marks them, with a row for each order. Each is best read off the circle on which its term is the
    largest. So the circle grows, until it has passed the highest order or has closed in on a singularity.
    """
    j = np.arange(1, len(wanted) + 1)[:, None]
    radius = _largest_radius(log_transform, t, lambda up, _: abs(up) < 1) / 4
    growth = np.full(t.size, 2.0)
    result, least = np.full(wanted.shape, np.nan), np.where(wanted, tolerance, 0)
    while np.any((least > tolerance / 100) & (growth > _LEAST_GROWTH)):
        r = radius * growth
        logs = log_transform(-r * _CIRCLE, t)
        peak = logs[0].real
        series, noise = _series(np.exp(logs - peak))
        error = (noise + np.finfo(float).eps * (1 + peak)) / series[j[:, 0]]
        # Stop short of where a singularity's noise passes rounding, and of far past the highest order.
        inside = (noise < _CLEAN * tolerance) & (peak < 10 * j.size) & (r < 2.0**_HIGHEST_POWER)
        better = inside & (error > 0) & (error < least)
        found = np.exp(np.log(series[j[:, 0]]) + peak + special.gammaln(j + 1) - j * np.log(r))
        result, least = np.where(better, found, result), np.where(better, error, least)
        radius, growth = np.where(inside, r, radius), np.where(inside, growth, np.sqrt(growth))
    return result


def log_flux(log_transform: Transform, s: Array, t: Array, side: str) -> Array:
    """Return the log of ⟨λ_t exp(−sΛ_t)⟩ = −∂_t Λ̃_t(s)/s, by Richardson's rule on one side of t."""
    # At s = 0 the ratio is 0/0, and a tiny s gives its limit.
    s, t = np.broadcast_arrays(np.where(s == 0, 1e-9, s) + 0j, t)
    here = log_transform(s, t)
    ratio = 0.47  # irrational enough that the steps do not all land on a rate's own kinks
    # The steps shrink from about t, or from 1000 at t = 0, by ten decades. The best estimate is kept.
    step = np.where(t > 0, t, 1e3) * (np.where(t > 0, -0.9, 1) if side == "before" else 1)
    best, least = np.zeros(s.shape, complex), np.full(s.shape, np.inf)
    above: list[Array] = []
    for _ in range(32):
        step = step * ratio
        change = log_transform(s, t + step) - here
        row = [_wrapped(change) / step]
        for depth, previous in enumerate(above[:7], start=1):  # deeper columns only magnify rounding
            row.append(row[-1] + (row[-1] - previous) / (ratio**-depth - 1))
            error = np.abs(row[-1] - previous) + 1e-15 * (np.abs(here) + np.minimum(t, 1)) / np.abs(step)
            # A step over which Λ̃ has changed a great deal, or died, says nothing.
            better = (error < least) & (np.abs(change.real) < 30)
            best, least = np.where(better, row[-1], best), np.where(better, error, least)
        above = row
    return here + np.log(-best / s)
