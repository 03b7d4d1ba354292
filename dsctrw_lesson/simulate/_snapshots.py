"""The same walkers at a few times, drawn in three leaps: the clock, the jumps, and the sum of the steps.

Beneath each public function is its algorithm, for one block of walkers. There the `times` are sorted, and a
result has a row for each walker and a column for each time. `at_times` runs the blocks and joins them.
"""

from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .._sampling import draws
from .._support.arguments import Array
from ..domains import Domain, _axes_for, _Axis
from ..rates._base import Rate
from ..walk import Walk, _parts
from ._engine.blocks import Seed, at_times
from ._engine.checks import check_sampled_rate, representable
from ._engine.walls import walk_between


def integrated_rate(
    rate: Rate, t: ArrayLike, size: int, *, rng: Seed = None, executor: Executor | None = None
) -> Array:
    """Draw the clock Λ_t = ∫₀ᵗ λ dt' of independent walkers (lesson 02).

    Parameters
    ----------
    rate
        The jump rate λ, such as `rates.Redrawn(laws.Exponential(1), tau=10)`.
    t
        A time, or an array of times in any order.
    size
        The number of walkers.
    rng, executor
        A seed or generator, and where to run the blocks of walkers: see `dsctrw_lesson.simulate`.

    Returns
    -------
    An array of shape `(size,) + shape(t)`. A row follows one walker through all the times.

    Examples
    --------
    Four windows, each adding an exponential variable of mean 2 × 5, give a mean of 40 and a spread of 20:

    >>> from dsctrw_lesson import laws, rates, simulate
    >>> clocks = simulate.integrated_rate(rates.Redrawn(laws.Exponential(2), tau=5), 20, 100_000, rng=1)
    >>> print(f"{clocks.mean():.0f} ± {clocks.std():.0f}")
    40 ± 20
    """
    check_sampled_rate(rate)
    return at_times(partial(_draw_clocks, rate), t, size, float, rng, executor)


def _draw_clocks(rate: Rate, times: Array, size: int, rng: Generator) -> Array:
    """Add up duration × value over the rate's pieces. A rate that knows the law of that sum draws the sum."""
    return draws.check_clocks(rate._sample_clock(times, size, rng))


def counts(
    rate: Rate, t: ArrayLike, size: int, *, rng: Seed = None, executor: Executor | None = None
) -> Array:
    """Draw the number of jumps, N_t ~ Poisson(Λ_t), of independent walkers (lesson 02).

    Parameters
    ----------
    rate
        The jump rate λ, whose clock is Λ_t = ∫₀ᵗ λ dt'.
    t
        A time, or an array of times in any order.
    size
        The number of walkers.
    rng, executor
        A seed or generator, and where to run the blocks of walkers: see `dsctrw_lesson.simulate`.

    Returns
    -------
    Integers, of shape `(size,) + shape(t)`. A row follows one walker through all the times.

    Examples
    --------
    With a frozen exponential rate, the chance of no jump is 1/(1 + mean × t), here 1/5:

    >>> from dsctrw_lesson import laws, rates, simulate
    >>> n = simulate.counts(rates.Frozen(laws.Exponential(mean=2)), t=2, size=200_000, rng=1)
    >>> print(f"{np.mean(n == 0):.2f}")
    0.20
    """
    check_sampled_rate(rate)
    return at_times(partial(_draw_counts, rate), t, size, np.int64, rng, executor)


def _draw_counts(rate: Rate, times: Array, size: int, rng: Generator) -> Array:
    """Given the clock, the jumps from one time to the next are Poisson, with its advance as their mean."""
    jumps = draws.poisson(_advances(rate, times, size, rng), rng)
    return representable(_running_totals(jumps), "count", whole=True)


def positions(
    walk: Walk,
    t: ArrayLike,
    size: int,
    *,
    domain: Domain | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Array:
    """Draw the position x_t = X₁ + … + X_N, with N ~ Poisson(Λ_t), of independent walkers (lesson 03).

    Parameters
    ----------
    walk
        The rate, whose clock is Λ_t, and the law of the steps X.
    t
        A time, or an array of times in any order.
    size
        The number of walkers.
    domain
        The walls, and where the walkers start. Without one they start at 0, and are free.
    rng, executor
        A seed or generator, and where to run the blocks of walkers: see `dsctrw_lesson.simulate`.

    Returns
    -------
    An array of shape `(size,) + shape(t)`. A row follows one walker through all the times. Lattice steps give
    integers. With a domain the positions are floats, `nan` once the walker is absorbed, and in a `Box` they
    gain a last axis.

    Examples
    --------
    With steps of ±1, the mean squared displacement is the mean number of jumps:

    >>> from dsctrw_lesson import Walk, laws, rates, simulate, steps
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=2), tau=5), steps.Simple())
    >>> x = simulate.positions(walk, t=[3, 10], size=200_000, rng=1)
    >>> np.mean(x**2, axis=0).round().tolist()
    [6.0, 20.0]
    """
    rate, step = _parts(walk)
    check_sampled_rate(rate)
    if domain is None:
        dtype = np.int64 if step._traits.on_lattice else float
        return at_times(partial(_draw_free, walk), t, size, dtype, rng, executor)
    draw = partial(_draw_confined, walk, _axes_for(domain, step))
    return at_times(draw, t, size, float, rng, executor, domain._point_shape)


def _draw_free(walk: Walk, times: Array, size: int, rng: Generator) -> Array:
    """From one time to the next, a walker moves by the sum of a Poisson number of steps: draw that sum."""
    moves = walk.step._sample_move(_advances(walk.rate, times, size, rng), rng)
    return representable(_running_totals(moves), "position", whole=walk.step._traits.on_lattice)


def _draw_confined(walk: Walk, axes: tuple[_Axis, ...], times: Array, size: int, rng: Generator) -> Array:
    """A sum cannot say whether a wall was met on the way. So count the jumps, and take them one by one."""
    jumps = draws.poisson(_advances(walk.rate, times, size, rng), rng)
    return walk_between(walk.step, axes, _running_totals(jumps), rng)[0]


def _advances(rate: Rate, times: Array, size: int, rng: Generator) -> Array:
    """Draw how far the clock runs between each time and the one before."""
    clocks = rate._sample_clock(times, size, rng)
    return np.maximum(np.diff(clocks, prepend=0), 0) if times.size > 1 else clocks


def _running_totals(changes: Array) -> Array:
    return changes.cumsum(axis=1) if changes.shape[1] > 1 else changes
