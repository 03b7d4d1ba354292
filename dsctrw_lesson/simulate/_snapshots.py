"""The same walkers at a few times, drawn in three stages: the clock, the jumps, and the sum of the steps.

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
from ..rates._base import BuiltInRate, Rate
from ..steps import Step
from ..walk import Walk, _parts
from ._engine.blocks import Seed, at_times
from ._engine.checks import checked_rate, representable
from ._engine.walls import walk_between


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

    Each walker gets a clock Λ_t of its own, makes a Poisson number N of jumps with that mean, and adds up N
    steps. With no walls, the last two stages are drawn at once, from the exact law of that sum (appendix A).
    No transform is used, so this is an independent test of Eq. 2, ⟨exp(ikx_t)⟩ = Λ̃_t(1 − φ̂(k)).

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
    The three stages by hand, at t = 25, when the paper's rate has had windows of 10, 10 and 5:

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, simulate, steps
    >>> rng = np.random.default_rng(1)
    >>> clocks = rng.exponential(1, (500_000, 3)) @ [10, 10, 5]  # 1. the clock Λ
    >>> jumps = rng.poisson(clocks)  # 2. the number of jumps N
    >>> by_hand = 2 * rng.binomial(jumps, 0.5) - jumps  # 3. the sum of N steps of ±1
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> x = simulate.positions(walk, t=25, size=500_000, rng=rng)
    >>> print(f"{np.cos(0.3 * x).mean():.2f} {np.cos(0.3 * by_hand).mean():.2f}")  # Eq. 2 gives 0.3906
    0.39 0.39
    """
    rate, step = _parts(walk)
    # `at_times` only shares the walkers among the cores. The algorithm is `_draw_free`, just below, or
    # `_draw_confined` if there are walls.
    if domain is None:
        draw = partial(_draw_free, checked_rate(rate), step)
        return at_times(draw, t, size, np.int64 if step._traits.on_lattice else float, rng, executor)
    draw = partial(_draw_confined, checked_rate(rate), step, _axes_for(domain, step))
    return at_times(draw, t, size, float, rng, executor, domain._point_shape)


def _draw_free(rate: BuiltInRate, step: Step, times: Array, size: int, rng: Generator) -> Array:
    # 1. Draw each walker's clock Λ, and see how far it advances from one time to the next.
    advances = _changes(rate._sample_clock(times, size, rng))
    # 2 and 3. Draw the sum of a Poisson number of steps, of that mean, in one leap. For steps of ±1 it is
    # (jumps to the right) − (jumps to the left), which are two independent Poisson counts.
    moves = step._sample_move(advances, rng)
    return representable(_running_totals(moves), "position", whole=step._traits.on_lattice)


def _draw_confined(
    rate: BuiltInRate, step: Step, axes: tuple[_Axis, ...], times: Array, size: int, rng: Generator
) -> Array:
    # 1 and 2. Draw the clock, and from it the number of jumps.
    jumps = draws.poisson(_changes(rate._sample_clock(times, size, rng)), rng)
    # 3. A sum cannot say whether a wall was met on the way, so take the steps one by one.
    return walk_between(step, axes, _running_totals(jumps), rng)[0]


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
    return at_times(partial(_draw_clocks, checked_rate(rate)), t, size, float, rng, executor)


def _draw_clocks(rate: BuiltInRate, times: Array, size: int, rng: Generator) -> Array:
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
    return at_times(partial(_draw_counts, checked_rate(rate)), t, size, np.int64, rng, executor)


def _draw_counts(rate: BuiltInRate, times: Array, size: int, rng: Generator) -> Array:
    """Given the clock, the jumps from one time to the next are Poisson, with its advance as their mean."""
    jumps = draws.poisson(_changes(rate._sample_clock(times, size, rng)), rng)
    return representable(_running_totals(jumps), "count", whole=True)


def _changes(clocks: Array) -> Array:
    return np.maximum(np.diff(clocks, prepend=0), 0) if clocks.shape[1] > 1 else clocks


def _running_totals(changes: Array) -> Array:
    return changes.cumsum(axis=1) if changes.shape[1] > 1 else changes
