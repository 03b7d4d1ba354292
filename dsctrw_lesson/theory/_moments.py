"""Moments, from the cumulant generating function K_x(θ) = K_Λ(⟨exp(θX)⟩ − 1)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._numerics.series import compose, moments_of
from .._support import arguments
from .._support.arguments import Array
from .._support.limits import require
from ..walk import Walk, _parts
from ._routes.broadcast import over_table, over_times, solver


@solver
def moment(walk: Walk, order: ArrayLike, t: ArrayLike) -> Array:
    """Return the raw moment ⟨x_t^order⟩: `inf` if it diverges, and `nan` if it is undefined."""
    _, step = _parts(walk)
    orders = arguments.numbers("order", order, "a whole number, at least 0")
    require(orders.max(initial=0), 40, "derivatives", "use a smaller order")

    def one(order: int, t: Array) -> Array:
        if order == 0:
            return np.ones(t.size)
        # A drift carries the fastest walkers all one way. Otherwise an odd moment is inf − inf.
        one_sided = step._drift and order < step._tail_index
        diverged = np.inf if order % 2 == 0 else np.copysign(np.inf, step._drift) if one_sided else np.nan
        return _from_cumulants(walk, order, lambda cumulants: moments_of(cumulants)[-1], diverged, t)

    return over_table(
        lambda n, t: np.column_stack([one(int(j), t) for j in n]), orders, arguments.times(t), "order"
    )


def mean(walk: Walk, t: ArrayLike) -> Array:
    """Return ⟨x_t⟩ = ⟨X⟩⟨Λ_t⟩."""
    return moment(walk, 1, t)


@solver
def variance(walk: Walk, t: ArrayLike) -> Array:
    """Return Var x_t = ⟨X²⟩⟨Λ_t⟩ + ⟨X⟩² Var Λ_t, or `inf` if ⟨x_t²⟩ diverges."""
    _parts(walk)
    return over_times(partial(_from_cumulants, walk, 2, lambda k: k[1], np.inf), arguments.times(t))


@solver
def kurtosis(walk: Walk, t: ArrayLike) -> Array:
    """Return ⟨(x_t − ⟨x_t⟩)⁴⟩/(Var x_t)², which is 3 for a Gaussian, and `nan` if the variance is 0 or `inf`.

    Without bias it is 3 + ⟨X⁴⟩/(⟨X²⟩²⟨Λ_t⟩) + 3 Var Λ_t/⟨Λ_t⟩².
    """
    diverged = np.inf if _exists(walk, 2) else np.nan
    solve = partial(_from_cumulants, walk, 4, lambda k: 3 + k[3] / k[1] / k[1], diverged)
    return over_times(solve, arguments.times(t))


def _exists(walk: Walk, order: int) -> bool:
    """Say whether ⟨|x|^order⟩ is finite. x grows as Λ with a drift, else as √Λ or a stable Λ^(1/α)."""
    rate, step = _parts(walk)
    return (
        order < step._tail_index
        and (order if step._drift else order / min(step._tail_index, 2)) < rate._tail_index
    )


def _from_cumulants(
    walk: Walk, order: int, formula: Callable[[Array], Array], diverged: float, t: Array
) -> Array:
    """Apply `formula` to the cumulants of x_t up to `order`, or give `diverged` if they do not exist."""
    rate, step = walk.rate, walk.step
    if not _exists(walk, order):
        moved = rate._has_run(t)
        return np.where(moved, diverged, formula(np.zeros((order, t.size))))
    needed = order if step._drift else order // 2
    clock = rate._cumulants(needed, t) if needed else np.zeros((1, t.size))
    return formula(compose(clock, step._moments(order)))
