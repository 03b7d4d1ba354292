"""The same walkers at a few times, drawn in three leaps: the clock, the jumps, and the sum of the steps."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .._sampling import draws as _draws
from .._support import arguments
from .._support.arguments import Array
from ..domains import Domain, _axes_for, _Axis
from ..rates._base import Rate, check_rate
from ..walk import Walk, _parts
from ._engine.blocks import Seed, gather
from ._engine.walls import walk_between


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

    A row follows one walker through all the times. Lattice steps give integers. With a domain the positions
    are floats, `nan` once the walker is absorbed, and in a `Box` they gain a last axis.
    """
    (_, step), size, (times, index) = _parts(walk), arguments.count("size", size), _sorted(t)
    if domain is None:
        result = gather(partial(_free, walk, times, index), size, index.shape, rng, executor)
        return result.astype(np.int64 if step._on_lattice else float, copy=False)
    sample = partial(_confined, walk, _axes_for(domain, step), times, index)
    return gather(sample, size, index.shape + domain._point_shape, rng, executor)


def _sorted(t: ArrayLike) -> tuple[Array, Array]:
    """Return the distinct times in order, and where each entry of t is among them."""
    t = arguments.times(t)
    times, index = np.unique(t, return_inverse=True)
    return times, index.reshape(t.shape)


def _integers(values: Array, what: str) -> Array:
    if (largest := max(values.max(), -values.min())) >= 2**63:
        raise ValueError(
            f"a sampled {what} of {largest:.2g} is too large for an integer, because the clock Λ ran so far: "
            "use a shorter time, a rate with a lighter tail, or simulate.integrated_rate"
        )
    return values.astype(np.int64)


def _spans(rate: Rate, times: Array, size: int, rng: Generator) -> Array:
    """Draw how far the clock runs between each time and the one before."""
    clocks = rate._sample_clock(times, size, rng)
    return np.maximum(np.diff(clocks, prepend=0), 0) if times.size > 1 else clocks


def _totals(changes: Array, index: Array) -> Array:
    """Add up each walker's changes, and return the totals in the order in which the times were given."""
    return changes.cumsum(axis=1).take(index, axis=1) if index.size > 1 else changes


def _clocks(rate: Rate, times: Array, index: Array, size: int, rng: Generator) -> Array:
    _draws.check_clocks(clocks := rate._sample_clock(times, size, rng))
    return clocks.take(index, axis=1)


def _counts(rate: Rate, times: Array, index: Array, size: int, rng: Generator) -> Array:
    return _integers(_totals(_draws.poisson(_spans(rate, times, size, rng), rng), index), "count")


def _free(walk: Walk, times: Array, index: Array, size: int, rng: Generator) -> Array:
    x = _totals(walk.step._sample_move(_spans(walk.rate, times, size, rng), rng), index)
    return _integers(x, "position") if walk.step._on_lattice else finite(x)


def _confined(
    walk: Walk, axes: tuple[_Axis, ...], times: Array, index: Array, size: int, rng: Generator
) -> Array:
    stops = _draws.poisson(_spans(walk.rate, times, size, rng), rng).cumsum(axis=1)
    return walk_between(walk.step, axes, stops, rng)[0].take(index, axis=1)


def finite(x: Array) -> Array:
    if not np.isfinite(x).all():
        raise ValueError("a sampled position overflowed: use steps with a smaller scale or a larger alpha")
    return x
