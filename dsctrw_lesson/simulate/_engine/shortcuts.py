"""Which way an exit time is drawn. All ways have one law, so the thresholds here only affect the speed."""

import math
from copy import deepcopy
from functools import partial

import numpy as np
from numpy.random import Generator

from ..._sampling import draws
from ..._sampling.meter import MAX_STEPS, SLOWEST, meter
from ..._sampling.pieces import follow
from ..._support.arguments import Array
from ..._support.limits import require
from ...domains import _Axis
from ...rates._base import BuiltInRate
from ...steps import Step, _IntegerStep
from .blocks import Sampler, gather
from .table import look_up, tabulate
from .walls import ADVICE, walk_between

_WORTH_A_TABLE = 10_000  # walkers, below which making the table takes longer than walking
_LONG_WALK = 1000  # steps, below which walking to the exit is quicker than following the rate twice
_EARLY = 0.1  # a horizon is early if a typical walker has by then made under this share of its steps
_SCOUTS = 15  # walkers whose clocks are drawn, from a fixed seed, to judge that
_HOPELESS = 1e12  # jumps, more than any route could follow
_NO_RETURN = 42  # exp(−42) < 10⁻¹⁸, the chance below which a walker that drifts away counts as gone
_LARGEST_EXPONENT = 700  # of e in a float, with room to spare


def step_counter(step: Step, axes: tuple[_Axis, ...], size: int) -> Sampler[Array]:
    """Return a sampler of the number of steps to the exit, which is 0 for a walker that never leaves."""
    table = size >= _WORTH_A_TABLE and len(axes) == 1 and tabulate(step, axes[0])
    return partial(look_up, table) if table else partial(_count_by_walking, step, axes)


def _count_by_walking(step: Step, axes: tuple[_Axis, ...], size: int, rng: Generator) -> Array:
    if not axes[0].can_leave(step):
        return np.zeros(size)
    # A second wall catches the walkers that drift away for good. Only the exits at 0 count then.
    height = _escape_height(step, axes[0])
    walls = axes if height == np.inf else (axes[0]._replace(length=height),)
    steps = walk_between(step, walls, np.full((size, 1), np.inf), rng)[1]
    # The count is negative for an exit at 0. So an exit at the second wall becomes 0, which means never.
    return np.abs(steps) if height == np.inf else np.maximum(-steps, 0)


def _escape_height(step: Step, axis: _Axis) -> float:
    """Return the height on a half line from which a walker is as good as sure not to return, if any."""
    escapes = axis.length == np.inf and step._drift > 0
    return axis.start + _NO_RETURN / step._lundberg if escapes else np.inf


def horizon_comes_first(rate: BuiltInRate, step: Step, axes: tuple[_Axis, ...], horizon: float) -> bool:
    """Say whether the walk to the exit is long, and the horizon leaves time for little of it."""
    if not axes[0].can_leave(step):
        return False
    steps = _typical_steps(step, axes)
    if steps == np.inf == horizon and axes[0].length == np.inf:
        raise ValueError(
            "horizon must be finite for this walk on a half line, where the mean number of steps to the "
            "exit is infinite, got inf: give one, such as horizon=1000"
        )
    if horizon == np.inf or steps <= _LONG_WALK:
        return False

    def scout(size: int, rng: Generator) -> Array:
        return rate._sample_passage(np.full(size, min(_EARLY * steps, _HOPELESS)), horizon, rng)

    return steps == np.inf or bool(np.median(gather(scout, _SCOUTS, (), float, 0, None)) > horizon)


def _typical_steps(step: Step, axes: tuple[_Axis, ...]) -> float:
    """Estimate the mean number of steps to the exit, roughly."""
    axis, drift = min(axes), step._drift
    if axis.length == np.inf:
        return (_escape_height(step, axis) if drift > 0 else axis.start) / abs(drift) if drift else np.inf
    uphill = (drift < 0 and axis.left_reflects) or (drift > 0 and axis.right_reflects)
    climb = axis.length + (step._reach if isinstance(step, _IntegerStep) else 0)  # with the overshoot
    barrier = min(step._lundberg * climb, _LARGEST_EXPONENT) if uphill else 0
    return _steps_to_go(step, axis.length) * math.exp(barrier)


@np.errstate(all="ignore")
def _steps_to_go(step: Step, distance: float) -> float:
    """Estimate the number of steps in which a walk covers a distance: 1/|1 − φ̂(1/distance)|."""
    return 1 / max(abs(complex(step.one_minus_phi(np.array(1 / distance)))), math.exp(-_LARGEST_EXPONENT))


def exits_before_horizon(
    rate: BuiltInRate, step: Step, axes: tuple[_Axis, ...], horizon: float, size: int, rng: Generator
) -> Array:
    """Count each walker's jumps up to the horizon, walk no further, and time the jump that took it out."""
    base, exponent = rate._unscaled()
    until, levels = np.power([horizon], exponent), np.full(size, np.inf)
    # The same stream gives the same rates twice: to count the jumps, and then to time the last of them.
    (stream,) = rng.spawn(1)
    clock = follow(base._pieces_for(until, size, deepcopy(stream)), until, levels, until[0])[0]
    jumps = draws.poisson(clock, rng)
    if axes[0].length == np.inf and not step._drift:
        # Survival falls as 1/√n, so the last of W walkers stays W² times as long as a typical one.
        longest = min(np.median(jumps), _steps_to_go(step, axes[0].start) * meter().walkers ** 2)
        require(longest, SLOWEST * MAX_STEPS, "steps for the slowest walker", ADVICE)
    steps = np.abs(walk_between(step, axes, jumps, rng)[1])
    # Given that there are M jumps, their readings of the clock are uniform between 0 and Λ. The Nth smallest
    # is Λ times a Beta(N, M − N + 1) variable.
    left = steps < np.inf
    levels[left] = clock[left, 0] * rng.beta(steps[left], jumps[left, 0] - steps[left] + 1)
    again, times = follow(base._pieces_for(until, size, stream), until, levels, until[0])
    if not np.array_equal(again, clock):
        raise ValueError("pieces must take all its random numbers from its argument rng, and keep no state")
    return times ** (1 / exponent)
