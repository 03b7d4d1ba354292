"""The choice of route in a domain: the sum over modes where it is accurate, or else the sum over jumps."""

import numpy as np

from ..._support.arguments import Array
from ...domains import Domain
from ...rates._base import BuiltInRate, Side
from .accuracy import ABSOLUTE, MARGIN, NEGLIGIBLE, RELATIVE
from .chain import Chain
from .jumps import sum_over_jumps

_FIRST_INSTANTS = np.array([1e-40, 1e-30])  # or earlier still, until the density is a pure power of t
_SAME = 1e-3  # a density that changes by less than this share between them is constant


def distinct_sites(x: Array, domain: Domain) -> tuple[Array, Array, Array]:
    """Return the distinct points of x as rows, whether a walker can be at each, and the row of each x."""
    axes, point_shape = domain._axes, domain._point_shape
    if point_shape and x.shape[-1:] != point_shape:
        raise ValueError(f"x must have a last axis of length {len(axes)} in this box, got shape {x.shape}")
    sites, index = np.unique(x.reshape(-1, len(axes)), axis=0, return_inverse=True)
    length, _, left, right = np.array(axes).T  # an end that reflects is one more live site
    live = np.all((sites == np.floor(sites)) & (sites > -left) & (sites < length + right), axis=1)
    return sites, live, index.reshape(x.shape[: x.ndim - len(point_shape)])


def mend_chances(sums: Array, errors: Array, rate: BuiltInRate, chain: Chain, t: Array) -> Array:
    """Return the sums over modes as probabilities, with those whose errors are too large done again."""
    still = ~rate._has_run(t)
    sums[still], errors[still] = chain.at_start(), 0
    return np.minimum(_mend(sums, errors, rate, chain, t), 1)


def mend_density(sums: Array, errors: Array, rate: BuiltInRate, chain: Chain, t: Array, side: Side) -> Array:
    """Do the same for the exit density, at the sorted times t."""
    # The mean rate can be infinite for an instant: at a heavy-tailed redraw, or as a scaled clock starts.
    infinite = ~(rate._log_transform(np.ones(()), t, side) < np.inf)
    sums[infinite], errors[infinite] = np.inf, 0
    if t[0] == 0 and infinite[0]:
        # The density may still be finite there. Its limit depends on the sign of its power of t.
        instants = _FIRST_INSTANTS
        while rate.log_laplace(1, instants[1]) < -RELATIVE / 10 and instants[0] > 1e-290:
            instants = instants * 1e-10
        early, late = sum_over_jumps(rate, instants, chain, side, chain.least_steps(rate, instants[1]))[:, 0]
        sums[0] = np.inf if early > (1 + _SAME) * late else early if early > (1 - _SAME) * late else 0
    return _mend(sums, errors, rate, chain, t, side)


def _mend(sums: Array, errors: Array, rate: BuiltInRate, chain: Chain, t: Array, side: Side = None) -> Array:
    floor = NEGLIGIBLE if rate._traits.exact_tails else ABSOLUTE / 2
    good = errors <= MARGIN * np.maximum(RELATIVE * sums, floor)
    rows, columns = ~good.all(axis=1), np.flatnonzero(~good.all(axis=0))
    if rows.any():
        steps = chain.least_steps(rate, t[rows][-1])
        sums[np.ix_(rows, columns)] = sum_over_jumps(rate, t[rows], chain.only(columns), side, steps)
    return np.maximum(sums, 0)
