"""The cumulants and moments of Λ_t. Each has a row for each order from 1 up, and a column for each t."""

import numpy as np

from ..._numerics.derivatives import moments_by_circle
from ..._numerics.series import moments_of
from ..._support.arguments import Array
from ...rates._base import BuiltInRate
from .accuracy import LOOSE_RELATIVE, RELATIVE

_MOST_CANCELLATION = 1e3  # a sum this much smaller than its terms still has the digits that are promised


def clock_cumulants(rate: BuiltInRate, order: int, t: Array) -> Array:
    return _known(rate._cumulants(order, t), rate)


def clock_moments(rate: BuiltInRate, order: int, t: Array) -> Array:
    """Build the moments from the cumulants, or from Λ̃ itself where those are unknown or cancel."""
    cumulants = rate._cumulants(order, t) if order else np.empty((0, t.size))
    moments = moments_of(cumulants)
    lost = ~(moments_of(np.abs(cumulants)) <= _MOST_CANCELLATION * moments)
    if (times := lost.any(axis=0)).any():
        tolerance = RELATIVE if rate._traits.exact_tails else LOOSE_RELATIVE
        found = moments_by_circle(rate._log_transform, lost[:, times], t[times], tolerance)
        moments[lost] = found[lost[:, times]]
    return _known(moments, rate)


def _known(values: Array, rate: BuiltInRate) -> Array:
    if (unknown := np.isnan(values).any(axis=1)).any():
        # Only a built-in rate says how heavy its tail is.
        verdict = "is finite, but" if rate._traits.late else "may be infinite: it"
        raise ValueError(
            f"the moment of order {unknown.argmax() + 1} of Λ {verdict} cannot be read off log_laplace near "
            "s = 0. Use a smaller order, or estimate it with simulate.positions"
        )
    return values
