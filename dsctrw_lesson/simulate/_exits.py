"""Exit times: count the steps to the exit, then ask the clock when that jump comes."""

import math
from concurrent.futures import Executor
from copy import deepcopy
from functools import partial

import numpy as np
from numpy.random import Generator

from .._sampling import draws as _draws
from .._sampling import pieces as _pieces
from .._sampling.meter import MAX_STEPS, SLOWEST, meter
from .._support import arguments
from .._support.arguments import Array
from .._support.limits import require
from ..domains import Domain, _axes_for, _Axis
from ..steps import Step, _IntegerStep
from ..walk import Walk, _parts
from ._engine.blocks import Seed, gather
from ._engine.table import look_up, tabulate
from ._engine.walls import ADVICE, walk_between


def exit_times(
    walk: Walk,
    domain: Domain,
    size: int,
    *,
    horizon: float = np.inf,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Array:
    """Draw the times at which `size` walkers are absorbed.

    A walker that is still inside at the `horizon`, or that never leaves, gets `inf`. A walk with no drift on
    a `HalfLine` needs a horizon, since some of its walkers take longer than any computer can wait.
    """
    _, step = _parts(walk)
    axes, size = _axes_for(domain, step), arguments.count("size", size)
    horizon = arguments.number("horizon", horizon, "at least 0")
    if not axes[0].can_leave(step) or horizon == 0:
        return gather(_never, size, (), rng, executor)
    steps = _typical_steps(step, axes)
    if steps == np.inf == horizon and axes[0].length == np.inf:
        raise ValueError(
            "horizon must be finite for this walk on a half line, where the mean number of steps to the "
            "exit is infinite, got inf: give one, such as horizon=1000"
        )
    worth_a_table = size >= 10_000 and len(axes) == 1 and isinstance(step, _IntegerStep)
    if worth_a_table and (table := tabulate(step, axes[0])):
        sample = partial(_from_table, walk, table, horizon)
    elif horizon < np.inf and steps > 1000 and (steps == np.inf or _few_jumps(walk, horizon, steps)):
        sample = partial(_clock_first, walk, axes, horizon)  # steps past the horizon would be wasted
    else:
        sample = partial(_steps_first, walk, axes, horizon)
    return gather(sample, size, (), rng, executor)


@np.errstate(all="ignore")
def _few_jumps(walk: Walk, horizon: float, steps: float) -> bool:
    return bool(walk.rate._log_transform(np.array(10 / steps), np.array(horizon)) > -1)


def _escape_height(step: Step, axis: _Axis) -> float:
    """Return the height on a half line from which a walker returns with a chance below 10⁻¹⁸, if any."""
    escapes = axis.length == np.inf and step._drift > 0
    return axis.start + 42 / step._lundberg if escapes else np.inf


@np.errstate(all="ignore")
def _steps_to_go(step: Step, distance: float) -> float:
    """Estimate the number of steps in which a walk covers a distance."""
    return 1 / max(abs(complex(step._one_minus_phi(np.array(1 / distance)))), 1e-300)


def _typical_steps(step: Step, axes: tuple[_Axis, ...]) -> float:
    """Estimate the mean number of steps to the exit, roughly. It only picks among exact routes."""
    axis, drift = min(axes), step._drift
    if axis.length == np.inf:
        return (_escape_height(step, axis) if drift > 0 else axis.start) / abs(drift) if drift else np.inf
    uphill = (drift < 0 and axis.left_reflects) or (drift > 0 and axis.right_reflects)
    climb = axis.length + (step._reach if isinstance(step, _IntegerStep) else 0)  # with the overshoot
    return _steps_to_go(step, axis.length) * math.exp(min(step._lundberg * climb, 700) if uphill else 0)


def _never(size: int, rng: Generator) -> Array:
    return np.full(size, np.inf)


def _time_of_jump(walk: Walk, steps: Array, horizon: float, rng: Generator) -> Array:
    """Jump number N comes when the clock Λ reaches the sum of N unit exponential waits."""
    times = walk.rate._sample_passage(_draws.gamma(steps, rng), horizon, rng)
    times[times > horizon] = np.inf
    return times


def _from_table(walk: Walk, table: tuple[Array, Array], horizon: float, size: int, rng: Generator) -> Array:
    return _time_of_jump(walk, look_up(table, size, rng), horizon, rng)


def _steps_first(walk: Walk, axes: tuple[_Axis, ...], horizon: float, size: int, rng: Generator) -> Array:
    height = _escape_height(walk.step, axes[0])
    walls = axes if height == np.inf else (axes[0]._replace(length=height),)
    steps = walk_between(walk.step, walls, np.full((size, 1), np.inf), rng)[1]
    times = _time_of_jump(walk, np.abs(steps), horizon, rng)
    return times if height == np.inf else np.where(steps < 0, times, np.inf)


def _clock_first(walk: Walk, axes: tuple[_Axis, ...], horizon: float, size: int, rng: Generator) -> Array:
    base, exponent = walk.rate._unscaled()
    until, levels = np.power([horizon], exponent), np.full(size, np.inf)
    # The same stream gives the same rates twice: to count the jumps, and then to time the last of them.
    (stream,) = rng.spawn(1)
    clock = _pieces.follow(base.pieces(size, deepcopy(stream)), until, levels, until[0])[0]
    jumps = _draws.poisson(clock, rng)
    if axes[0].length == np.inf and not walk.step._drift:
        # Survival falls as 1/√n, so the last of W walkers stays W² times as long as a typical one.
        longest = min(np.median(jumps), _steps_to_go(walk.step, axes[0].start) * meter().walkers ** 2)
        require(longest, SLOWEST * MAX_STEPS, "steps for the slowest walker", ADVICE)
    steps = np.abs(walk_between(walk.step, axes, jumps, rng)[1])
    # Given their number, the jumps are uniform on the clock, so number N's share of it has a Beta law.
    left = steps < np.inf
    levels[left] = clock[left, 0] * rng.beta(steps[left], jumps[left, 0] - steps[left] + 1)
    again, times = _pieces.follow(base.pieces(size, stream), until, levels, until[0])
    if not np.array_equal(again, clock):
        raise ValueError("pieces must take all its random numbers from its argument rng, and keep no state")
    return times ** (1 / exponent)
