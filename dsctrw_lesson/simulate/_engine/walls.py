"""Walking step by step between walls."""

import numpy as np
from numpy.random import Generator

from ..._support.arguments import Array
from ..._support.jit import AXES, FLOATS, INTS, TABLE, kernel, sampler_kernel
from ..._support.limits import meter
from ...domains import _Axis
from ...steps import Step

ADVICE = "use a smaller domain, or a shorter time or horizon"


def draw_steps(step: Step, dimensions: int, size: int, rng: Generator) -> tuple[Array, Array]:
    """Return `size` steps, and the axis of each."""
    axes = (
        rng.integers(dimensions, size=size, dtype=np.uint16) if dimensions > 1 else np.zeros(size, np.uint16)
    )
    return step._sample(size, rng), axes


@kernel
def land(x: float, length: float, left_reflects: float, right_reflects: float) -> tuple[float, bool]:
    """Return where a step to x ends, and whether the walker is absorbed there."""
    if x <= 0:
        return (0.0, False) if left_reflects else (x, True)
    if x >= length:
        return (length, False) if right_reflects else (x, True)
    return x, False


def walk_between(step: Step, axes: tuple[_Axis, ...], stops: Array, rng: Generator) -> tuple[Array, Array]:
    """Follow each walker until it is absorbed, noting where it is after each of its numbers of steps `stops`.

    Returns those positions, `nan` after absorption, and the number of steps to absorption, or inf. The number
    is negative for a walker that left at 0.
    """
    size, walls = len(stops), np.array(axes, dtype=float)
    seen, taken = np.full((stops.size, len(axes)), np.nan), np.full(size, np.inf)
    x, stops, state = walls[:, 1].copy(), np.ascontiguousarray(stops), np.zeros(3, np.int64)

    def advance(batch: int) -> int:
        return _advance(*draw_steps(step, len(axes), batch, rng), walls, stops, x, state, seen, taken)

    meter().feed(advance, size, "steps", ADVICE)
    return seen.reshape(*stops.shape, -1), taken


@sampler_kernel(FLOATS, AXES, TABLE, TABLE, FLOATS, INTS, TABLE, FLOATS)
def _advance(
    steps: Array, along: Array, walls: Array, stops: Array, x: Array, state: Array, seen: Array, taken: Array
) -> int:
    """Use up one batch of steps. The `state` keeps the place: the walker, its stop and its steps so far."""
    walker, stop, n, used = state[0], state[1], state[2], 0
    while walker < len(stops) and used < len(steps):
        here, absorbed, goal = x[0], False, stops[walker, stop]
        first, last = used, used + int(min(goal - n, len(steps) - used))
        while used < last and not absorbed:
            axis = along[used]
            here = (x[axis] if len(x) > 1 else here) + steps[used]  # on a line, it can stay in a register
            here, absorbed = land(here, walls[axis, 0], walls[axis, 2], walls[axis, 3])
            x[axis], used = here, used + 1
        n += used - first
        if absorbed:
            taken[walker] = n if here > 0 else -n
        elif n == goal:
            for axis in range(len(x)):
                seen[walker * stops.shape[1] + stop, axis] = x[axis]
            stop += 1
        if absorbed or stop == stops.shape[1]:
            walker, stop, n = walker + 1, 0, 0
            for axis in range(len(x)):
                x[axis] = walls[axis, 1]
    state[0], state[1], state[2] = walker, stop, n
    return walker
