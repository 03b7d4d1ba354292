"""Walking step by step between walls."""

import numpy as np
from numpy.random import Generator

from .._arguments import Array
from .._jit import kernel
from .._limits import MAX_STEPS, meter
from ..domains import _Axis
from ..steps import Step

_BATCH = 2**16  # the most steps in one call of the kernel, which cannot be interrupted


def draw_steps(step: Step, dimensions: int, size: int, rng: Generator) -> tuple[Array, Array]:
    """Return `size` steps, and the axis of each."""
    axes = (
        rng.integers(dimensions, size=size, dtype=np.uint16) if dimensions > 1 else np.zeros(size, np.uint16)
    )
    return step._sample(size, rng), axes


def walk_between(step: Step, axes: tuple[_Axis, ...], stops: Array, rng: Generator) -> tuple[Array, Array]:
    """Follow each walker until it is absorbed, noting where it is after each of its numbers of steps `stops`.

    Returns those positions, `nan` after absorption, and the number of steps to absorption, or inf. An absorbed
    walker's last position is kept too, after the others.
    """
    size, walls = len(stops), np.array(axes, dtype=float)
    seen, taken = np.full((size, stops.shape[1] + 1, len(axes)), np.nan), np.full(size, np.inf)
    x, state, batch = walls[:, 1].copy(), (0, 0, 0), 1024
    drawn = 0
    while state[0] < size:
        state = _advance(*draw_steps(step, len(axes), batch, rng), walls, stops, x, *state, seen, taken)
        meter().spend(batch, turns=0)
        drawn, batch = drawn + batch, min(2 * batch, _BATCH)
        advice = "use a smaller domain, or a shorter time or horizon"
        meter().foresee(drawn / (state[0] + 1), MAX_STEPS, "or more steps", advice)
    return seen, taken


@kernel
def _advance(
    steps: Array, along: Array, walls: Array, stops: Array, x: Array, walker: int, stop: int, n: int,
    seen: Array, taken: Array,
) -> tuple[int, int, int]:  # fmt: skip
    """Use up one batch of steps, and return how far it got: which walker, which stop and how many steps."""
    used = 0
    while walker < len(stops):
        absorbed, goal = False, stops[walker, stop]
        while n < goal and not absorbed:
            if used == len(steps):
                return walker, stop, n
            axis = along[used]
            length, left_reflects, right_reflects = walls[axis, 0], walls[axis, 2], walls[axis, 3]
            here = x[axis] + steps[used]
            used, n = used + 1, n + 1
            if here <= 0:
                here, absorbed = (0.0, False) if left_reflects else (here, True)
            elif here >= length:
                here, absorbed = (length, False) if right_reflects else (here, True)
            x[axis] = here
        if absorbed:
            taken[walker], stop = n, stops.shape[1]
        for axis in range(len(x)):
            seen[walker, stop, axis] = x[axis]
        stop += 1
        if stop >= stops.shape[1]:
            walker, stop, n = walker + 1, 0, 0
            for axis in range(len(x)):
                x[axis] = walls[axis, 1]
    return walker, stop, n
