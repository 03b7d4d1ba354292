"""Exit times: count the steps to the exit, then ask the clock when that jump comes."""

from concurrent.futures import Executor
from copy import deepcopy
from functools import partial

import numpy as np
from numpy.random import Generator

from .. import _arguments as arguments
from .._arguments import Array
from ..domains import Domain, _axes_for, _Axis
from ..rates import _pieces
from ..steps import Step
from ..walk import Walk, _parts
from ._blocks import Seed, gather
from ._snapshots import poisson
from ._walls import walk_between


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

    A walker that is still inside at the `horizon`, or that never leaves, gets `inf`. A walk with no drift on a
    `HalfLine` needs a horizon, since some of its walkers take longer than any computer can wait.
    """
    _, step = _parts(walk)
    axes, size = _axes_for(domain, step), arguments.count("size", size)
    horizon = arguments.number("horizon", horizon, "at least 0")
    steps = _typical_steps(step, axes)
    if not axes[0].can_leave(step) or horizon == 0:
        return gather(_never, size, (), rng, executor)
    if steps == np.inf == horizon:
        raise ValueError(
            "horizon must be finite for this walk on a half line, where the mean number of steps to the exit is "
            "infinite, got inf: give one, such as horizon=1000"
        )
    with np.errstate(all="ignore"):
        # If the horizon comes long before the exit, the steps past it would be wasted.
        cut_short = (
            horizon < np.inf and steps > 1000 and (steps == np.inf or _few_jumps(walk, horizon, steps))
        )
    return gather(
        partial(_clock_first if cut_short else _steps_first, walk, axes, horizon), size, (), rng, executor
    )


def _few_jumps(walk: Walk, horizon: float, steps: float) -> bool:
    return bool(walk.rate._log_transform(np.array(10 / steps), np.array(horizon)) > -1)


def _escape_height(step: Step, axis: _Axis) -> float:
    """Return the height on a half line from which a walker returns with a chance below 10⁻¹⁸, if any."""
    escapes = axis.length == np.inf and step._drift > 0
    return axis.start + 42 / step._lundberg if escapes else np.inf


def _typical_steps(step: Step, axes: tuple[_Axis, ...]) -> float:
    """Estimate the mean number of steps to the exit, roughly. It only picks the quicker of two exact routes."""
    axis, drift = min(axes), step._drift
    if axis.length == np.inf:
        return (_escape_height(step, axis) if drift > 0 else axis.start) / abs(drift) if drift else np.inf
    if (drift < 0 and axis.left_reflects) or (drift > 0 and axis.right_reflects):  # pushed away from the exit
        return axis.length**2 + float(np.exp(min(step._lundberg * axis.length, 700)))
    return 1 / max(abs(complex(step._one_minus_phi(np.array(1 / axis.length)))), 1e-300)


def _never(size: int, rng: Generator) -> Array:
    return np.full(size, np.inf)


def _steps_first(walk: Walk, axes: tuple[_Axis, ...], horizon: float, size: int, rng: Generator) -> Array:
    height = _escape_height(walk.step, axes[0])
    walls = axes if height == np.inf else (axes[0]._replace(length=height),)
    seen, steps = walk_between(walk.step, walls, np.full((size, 1), np.inf), rng)
    # Jump number N comes when the clock Λ reaches the sum of N unit exponential waits.
    times = walk.rate._sample_passage(rng.standard_gamma(steps), horizon, rng)
    return np.where((times <= horizon) & ~((height < np.inf) & (seen[:, -1, 0] > 0)), times, np.inf)


def _clock_first(walk: Walk, axes: tuple[_Axis, ...], horizon: float, size: int, rng: Generator) -> Array:
    base, exponent = walk.rate._unscaled()
    until = np.power(horizon, exponent)
    # The same stream gives the same rates twice: to count the jumps, and then to time the last of them.
    (stream,) = rng.spawn(1)
    clock = _pieces.clock_at(base.pieces(size, deepcopy(stream)), size, np.array([until]))
    jumps = poisson(clock, rng)
    steps = walk_between(walk.step, axes, jumps, rng)[1]
    # Given their number, the jumps are uniform on the clock, so number N comes at a Beta-distributed share of it.
    left, levels = steps < np.inf, np.full(size, np.inf)
    levels[left] = clock[left, 0] * rng.beta(steps[left], jumps[left, 0] - steps[left] + 1)
    return _pieces.passage(base.pieces(size, stream), levels, until) ** (1 / exponent)
