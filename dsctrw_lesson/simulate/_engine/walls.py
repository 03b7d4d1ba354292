"""Walking step by step between walls."""

import numpy as np
from numpy.random import Generator

from ..._sampling.meter import meter, share_batch
from ..._support.arguments import Array
from ..._support.jit import AXES, FLOATS, INDICES, TABLE, kernel, twin_of
from ...domains import _Axis
from ...steps import Step

ADVICE = "use a smaller domain, or a shorter time or horizon"


def draw_axes(dimensions: int, size: int, rng: Generator) -> Array:
    """Pick the axis of each of `size` steps."""
    if dimensions == 1:
        return np.zeros(size, np.uint16)
    return rng.integers(dimensions, size=size, dtype=np.uint16)


@kernel
def land(x: float, length: float, left_reflects: float, right_reflects: float) -> tuple[float, bool]:
    """Return where a step to x ends, and whether the walker is absorbed there."""
    if x <= 0:
        return (0.0, False) if left_reflects else (x, True)
    if x >= length:
        return (length, False) if right_reflects else (x, True)
    return x, False


def trace(start: Array, steps: Array, along: Array, walls: Array) -> tuple[Array, Array]:
    """Follow walkers from `start` through runs of steps, a column for each walker, landing as `land` does.

    Returns the start and the point after each step, and each walker's number of steps to absorption, or inf.
    """
    length, _, left_reflects, right_reflects = walls.T
    moves = np.where(along[..., None] == np.arange(len(walls)), steps[..., None], 0)
    moves = np.concatenate([start[None], moves])
    if left_reflects[0] or right_reflects[0]:  # only an interval has such a wall
        # A step is the map x → clip(x + move, low, high), and so is a run of them. Double the runs.
        low = np.full(moves.shape, 0.0 if left_reflects[0] else -np.inf)
        high = np.full(moves.shape, length[0] if right_reflects[0] else np.inf)
        for n in 2 ** np.arange(len(steps).bit_length()):
            low[n:], high[n:] = np.clip([low[:-n] + moves[n:], high[:-n] + moves[n:]], low[n:], high[n:])
            moves[n:] += moves[:-n].copy()
        points = np.clip(moves, low, high)
    else:
        points = moves.cumsum(axis=0)
    out = (((points <= 0) & (left_reflects == 0)) | ((points >= length) & (right_reflects == 0))).any(axis=2)
    return points, np.where(out.any(axis=0), out.argmax(axis=0), np.inf)


def walk_between(step: Step, axes: tuple[_Axis, ...], stops: Array, rng: Generator) -> tuple[Array, Array]:
    """Follow each walker until it is absorbed, noting where it is after each of its numbers of steps `stops`.

    Returns those positions, `nan` after absorption, and the number of steps to absorption, or inf. The number
    is negative for a walker that left at 0.
    """
    size, walls = len(stops), np.array(axes, dtype=float)
    seen, taken = np.full((stops.size, len(axes)), np.nan), np.full(size, np.inf)
    x, made, place = np.full((size, len(axes)), walls[:, 1]), np.zeros(size), np.zeros(3, np.intp)
    stops = np.ascontiguousarray(stops)

    def advance(batch: int) -> int:
        along = draw_axes(len(axes), batch, rng)
        return _advance(step._sample(batch, rng), along, walls, stops, x, made, place, seen, taken)

    meter().feed(advance, size, "steps", ADVICE)
    return seen.reshape(*stops.shape, -1), taken


def _advance_in_numpy(
    steps: Array, along: Array, walls: Array, stops: Array, x: Array, made: Array, place: Array, seen: Array,
    taken: Array,
) -> int:  # fmt: skip
    """Use up one batch of steps, and return how many walkers are done. Each is at `x`, after `made` steps."""
    served, run = share_batch(steps.size, np.flatnonzero((taken == np.inf) & (made <= stops[:, -1])), made)
    steps, along = (array[: run * served.size].reshape(run, -1) for array in (steps, along))
    points, exits = trace(x[served], steps, along, walls)
    ahead = stops[served] - made[served, None]
    i, stop = np.nonzero((ahead >= 0) & (ahead <= run) & (ahead < exits[:, None]))
    seen[served[i] * stops.shape[1] + stop] = points[ahead[i, stop].astype(np.intp), i]
    i = np.flatnonzero((exits < np.inf) & (exits <= ahead[:, -1]))
    at_zero = (points[exits[i].astype(np.intp), i] <= 0).any(axis=1)
    taken[served[i]] = np.where(at_zero, -1, 1) * (made[served[i]] + exits[i])
    x[served], made[served] = points[-1], made[served] + run
    return int(np.count_nonzero((taken < np.inf) | (made > stops[:, -1])))


@twin_of(_advance_in_numpy, FLOATS, AXES, TABLE, TABLE, TABLE, FLOATS, INDICES, TABLE, FLOATS)
def _advance(
    steps: Array, along: Array, walls: Array, stops: Array, x: Array, made: Array, place: Array, seen: Array,
    taken: Array,
) -> int:  # fmt: skip
    """The loop takes one walker at a time. Its `place` is that walker, its next stop and its steps so far."""
    walker, stop, n, used, point = place[0], place[1], place[2], 0, x[0]
    while walker < len(stops) and used < len(steps):
        here, absorbed, goal = point[0], False, stops[walker, stop]
        first, last = used, used + int(min(goal - n, len(steps) - used))
        while used < last and not absorbed:
            axis = along[used]
            # On a line, the position can stay in a register.
            here = (point[axis] if len(point) > 1 else here) + steps[used]
            here, absorbed = land(here, walls[axis, 0], walls[axis, 2], walls[axis, 3])
            point[axis], used = here, used + 1
        n += used - first
        if absorbed:
            taken[walker] = n if here > 0 else -n
        elif n == goal:
            for axis in range(len(point)):
                seen[walker * stops.shape[1] + stop, axis] = point[axis]
            stop += 1
        if absorbed or stop == stops.shape[1]:
            walker, stop, n = walker + 1, 0, 0
            for axis in range(len(point)):
                point[axis] = walls[axis, 1]
    place[0], place[1], place[2] = walker, stop, n
    return walker
