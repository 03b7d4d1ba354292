"""Exit times: count the steps to the exit, then ask the clock when that jump comes."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.random import Generator

from .._sampling import draws
from .._support import arguments
from .._support.arguments import Array
from ..domains import Domain, _axes_for
from ..rates._base import BuiltInRate
from ..walk import Walk, _parts
from ._engine import shortcuts
from ._engine.blocks import Sampler, Seed, gather
from ._engine.checks import checked_rate


def exit_times(
    walk: Walk,
    domain: Domain,
    size: int,
    *,
    horizon: float = np.inf,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Array:
    """Draw the times T at which independent walkers are absorbed (lesson 08 and appendix A).

    The sites that a walker visits do not depend on the clock. So if it needs N steps to leave, T is the time
    of its jump number N, which solves Λ_T = G for a Gamma variable G of shape N.

    Parameters
    ----------
    walk
        The rate, whose clock is Λ_t, and the law of the steps.
    domain
        The walls, and where the walkers start.
    size
        The number of walkers.
    horizon
        The time at which to give up. A walk with no drift on a `HalfLine` needs one, since some of its
        walkers take longer than any computer can wait.
    rng, executor
        A seed or generator, and where to run the blocks of walkers: see `dsctrw_lesson.simulate`.

    Returns
    -------
    An array of `size` times. A walker that is still inside at the horizon, or that never leaves, gets `inf`.

    Examples
    --------
    From 4, the walls at 0 and 10 are 4 × 6 steps away on average, and each step takes half a unit of time:

    >>> from dsctrw_lesson import Walk, domains, rates, simulate, steps
    >>> walk = Walk(rates.Constant(2), steps.Simple())
    >>> times = simulate.exit_times(walk, domains.Interval(length=10, start=4), size=100_000, rng=1)
    >>> print(f"{times.mean():.0f}")
    12
    """
    rate, step = _parts(walk)
    axes, size = _axes_for(domain, step), arguments.count("size", size)
    horizon = arguments.number("horizon", horizon, "at least 0")
    rate = checked_rate(rate)
    if shortcuts.horizon_comes_first(rate, step, axes, horizon):
        # Most walkers reach the horizon long before the exit. So count their jumps, and walk only that far.
        draw = partial(shortcuts.exits_before_horizon, rate, step, axes, horizon)
    else:
        # The plain route is just below: count the steps N, draw G ~ Gamma(N), and solve Λ_T = G.
        draw = partial(_draw_exit_times, shortcuts.step_counter(step, axes, size), rate, horizon)
    return gather(draw, size, (), float, rng, executor)


def _draw_exit_times(
    count_steps: Sampler[Array], rate: BuiltInRate, horizon: float, size: int, rng: Generator
) -> Array:
    # 1. Walk, with no times at all, and count the steps N to the exit. A walker that never leaves gets 0.
    n = count_steps(size, rng)
    # 2. Jump number N comes when the clock reaches the sum of N unit exponential waits: a Gamma variable.
    levels = draws.gamma(n, rng)
    # 3. Draw the walker's rate, piece by piece or by a shortcut, until its clock Λ reaches that level.
    times = rate._sample_passage(levels, horizon, rng)
    times[(n == 0) | (times > horizon)] = np.inf
    return times
