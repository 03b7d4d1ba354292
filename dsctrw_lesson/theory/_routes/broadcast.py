"""Turning broadcast arguments into tables of distinct times and points."""

import math
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from ..._support import arguments
from ..._support.arguments import Array
from ..._support.limits import require_memory
from ..._support.progress import batches, solving, tracked
from ...rates._base import BuiltInRate, as_written
from ...steps import Step
from ...walk import Walk, _parts

P = ParamSpec("P")
_SMALL_TABLE = 10_000  # values, which are quicker to find all at once than time by time


def solver(function: Callable[P, Array]) -> Callable[P, Array]:
    """Let a solver meet log 0 and overflow in silence, show progress, and give a scalar for scalars."""

    @wraps(function)
    def quiet(*args: P.args, **kwargs: P.kwargs) -> Array:
        with np.errstate(all="ignore"), solving():
            return np.asarray(function(*args, **kwargs))[()]

    return quiet


def rate_and_step(walk: Walk) -> tuple[BuiltInRate, Step]:
    rate, step = _parts(walk)
    return as_written(rate, "log_laplace"), step


def times_for(rate: BuiltInRate, t: ArrayLike) -> Array:
    """Return the times as an array, if the clock at the last of them still fits in a float."""
    t = arguments.times(t)
    # A learner's rate, which has no `late`, may well give log 0 for a clock that is merely long.
    if rate._traits.late and not np.isfinite(rate.log_laplace(1, latest := t.max(initial=0))):
        raise ValueError(f"the clock of {rate!r} overflows by t = {latest:g}: ask for a smaller t")
    return t


def over_times(solve: Callable[[Array], Array], t: Array, width: int = 1) -> Array:
    """Apply `solve` to any array of times. It takes sorted distinct ones, and `width` numbers for each."""
    times, index = np.unique(t, return_inverse=True)
    parts = [solve(part) for part in batches(times, width)]
    return np.concatenate(parts)[index.reshape(t.shape)] if t.size else np.empty(t.shape)


def table_shape(x: Array, t: Array, name: str) -> tuple[int, ...]:
    """Return the shape of x broadcast against t, if there is memory for eight working arrays of it."""
    shape = arguments.common_shape(**{name: x, "t": t})
    require_memory(8.0 * math.prod(shape), f"ask for fewer values of {name} or t")
    return shape


def over_table(solve: Callable[[Array, Array], Array], x: Array, t: Array, name: str = "x") -> Array:
    """Broadcast x against t. `solve(points, times)` takes sorted distinct values, and gives a row a time."""
    size = math.prod(shape := table_shape(x, t, name))
    if not size:
        return np.empty(shape)
    (points, column), (times, row) = np.unique(x, return_inverse=True), np.unique(t, return_inverse=True)
    column, row = column.reshape(x.shape), row.reshape(t.shape)
    if points.size * times.size <= max(4 * size, _SMALL_TABLE):  # so at most three quarters of it is wasted
        return solve(points, times).take(row * points.size + column)
    # Each time has its own few points.
    result, (column, row) = np.empty(shape), np.broadcast_arrays(column, row)
    by_time = np.split(row.argsort(axis=None), np.bincount(row.ravel()).cumsum()[:-1])
    for i, where in enumerate(tracked(by_time)):
        needed, index = np.unique(column.flat[where], return_inverse=True)
        result.flat[where] = solve(points[needed], times[i : i + 1])[0, index]
    return result
