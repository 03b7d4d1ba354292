"""What a camera does to increments: noise, and the blur of an open shutter. Times here are in frames.

A picture shows the mean position while the shutter is open, for a share e of the frame. So an increment is
d = ∫w dx, plus noise. The weight w rises from 0 to 1 during one exposure, and falls during the next. Given
the clock, ⟨d²⟩ is ∫w² dΛ + 2σ², and neighbours share ⟨dd′⟩ = ∫ww′ dΛ − σ². For a steady rate, with
Berglund's blur coefficient R = e/6,

    ⟨d²⟩ = 2Dh (1 − 2R) + 2σ²,      ⟨dd′⟩ = 2Dh R − σ².
"""

from collections.abc import Callable

import numpy as np

from ..._support.arguments import Array

# A weight is followed in 16 stairs, made at these shares of the exposure. That is right to 1 part in 500.
STAIRS = (np.arange(16) + 0.5) / 16
Variance = Callable[[Array], Array]  # of the clock's advance over a time


def own_covariance(variance: Variance, lag: Array, exposure: float, frames: float = 1) -> Array:
    """Return the covariance of ∫w² dΛ, for two displacements over `frames` that start `lag` apart."""
    times = np.append(exposure * STAIRS, frames + exposure * STAIRS)
    return _covariance(variance, lag, times, np.append(2 * STAIRS, 2 * STAIRS - 2))


def square_covariance(variance: Variance, lags: Array, exposure: float, axes: int) -> Array:
    """Return the covariance of squared increments. Neighbours share ∫ww′ dΛ, and ⟨a²b²⟩ gains 2⟨ab⟩²."""
    shared = _covariance(variance, np.zeros(1), exposure * STAIRS, 1 - 2 * STAIRS)
    return own_covariance(variance, lags, exposure) + 2 / axes * shared * (lags == 1)


def _covariance(variance: Variance, lag: Array, times: Array, slopes: Array) -> Array:
    """For a weight that rises by aⱼ at the times tⱼ, it is −½ Σⱼₖ aⱼ aₖ Var Λ(|lag + tⱼ − tₖ|)."""
    offsets, which = np.unique(np.subtract.outer(times, times).round(12), return_inverse=True)
    products = np.bincount(which.ravel(), np.outer(slopes, slopes).ravel()) / STAIRS.size**2
    return -variance(np.abs(lag[..., None] + offsets)) @ products / 2
