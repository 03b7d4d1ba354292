"""The same walkers at a few times, drawn in three leaps: the clock, the jumps, and the sum of the steps."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Array
from ..domains import Domain, _axes_for, _Axis
from ..rates._base import Rate, check_rate
from ..walk import Walk, _parts
from ._blocks import Seed, gather
from ._walls import walk_between


def integrated_rate(
    rate: Rate, t: ArrayLike, size: int, *, rng: Seed = None, executor: Executor | None = None
) -> Array:
    """Draw the clock Λ_t of `size` walkers, in an array of shape `(size,) + shape(t)`."""
    check_rate("rate", rate)
    size, (times, index) = arguments.count("size", size), _sorted(t)
    return gather(partial(_clocks, rate, times, index), size, index.shape, rng, executor)


def counts(
    rate: Rate, t: ArrayLike, size: int, *, rng: Seed = None, executor: Executor | None = None
) -> Array:
    """Draw the number of jumps N_t of `size` walkers, in an array of shape `(size,) + shape(t)`."""
    check_rate("rate", rate)
    size, (times, index) = arguments.count("size", size), _sorted(t)
    return gather(partial(_counts, rate, times, index), size, index.shape, rng, executor).astype(
        np.int64, copy=False
    )


def positions(
    walk: Walk,
    t: ArrayLike,
    size: int,
    *,
    domain: Domain | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Array:
    """Draw the positions x_t of `size` walkers, in an array of shape `(size,) + shape(t)`.

    A row follows one walker through all the times. Lattice steps give integers. With a domain the positions are
    floats, `nan` once the walker is absorbed, and in a `Box` they gain a last axis.
    """
    (_, step), size, (times, index) = _parts(walk), arguments.count("size", size), _sorted(t)
    if domain is None:
        result = gather(partial(_free, walk, times, index), size, index.shape, rng, executor)
        return result.astype(np.int64 if step._on_lattice else float, copy=False)
    sample = partial(_confined, walk, _axes_for(domain, step), times, index)
    return gather(sample, size, index.shape + domain._point_shape, rng, executor)


def poisson(means: Array, rng: Generator) -> Array:
    """Draw Poisson counts, as floats, for means of any size."""
    huge = means > 1e10
    if not huge.any():
        return rng.poisson(means).astype(float)
    if means.max() == np.inf:
        raise ValueError("a sampled clock Λ overflowed: use a shorter time, or a rate with a lighter tail")
    # NumPy's sampler loses digits here. A Gaussian with the right skewness is off by only about 1/mean.
    z = rng.standard_normal(means.shape)
    return np.where(huge, np.rint(means + np.sqrt(means) * z + (z**2 - 1) / 6), rng.poisson(means * ~huge))


def _sorted(t: ArrayLike) -> tuple[Array, Array]:
    """Return the distinct times in order, and where each entry of t is among them."""
    t = arguments.times(t)
    times, index = np.unique(t, return_inverse=True)
    return times, index.reshape(t.shape)


def _integers(values: Array, what: str) -> Array:
    if (largest := np.abs(values).max()) >= 2**63:
        raise ValueError(
            f"a sampled {what} of {largest:.2g} is too large for an integer, because the clock Λ ran so far: "
            "use a shorter time, a rate with a lighter tail, or simulate.integrated_rate"
        )
    return values.astype(np.int64)


def _jumps(rate: Rate, times: Array, size: int, rng: Generator) -> Array:
    """Draw the number of jumps between each time and the one before."""
    return poisson(np.maximum(np.diff(rate._sample_clock(times, size, rng), prepend=0), 0), rng)


def _clocks(rate: Rate, times: Array, index: Array, size: int, rng: Generator) -> Array:
    return rate._sample_clock(times, size, rng)[:, index]


def _counts(rate: Rate, times: Array, index: Array, size: int, rng: Generator) -> Array:
    return _integers(_jumps(rate, times, size, rng).cumsum(axis=1), "count")[:, index]


def _free(walk: Walk, times: Array, index: Array, size: int, rng: Generator) -> Array:
    x = walk.step._sample_sum(_jumps(walk.rate, times, size, rng), rng).cumsum(axis=1)[:, index]
    return _integers(x, "position") if walk.step._on_lattice else x


def _confined(
    walk: Walk, axes: tuple[_Axis, ...], times: Array, index: Array, size: int, rng: Generator
) -> Array:
    return walk_between(walk.step, axes, _jumps(walk.rate, times, size, rng).cumsum(axis=1), rng)[0][:, index]
