"""Whole paths, jump by jump. This takes no shortcut, so it is the witness for the samplers that do."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from .._sampling import draws as _draws
from .._sampling import pieces as _pieces
from .._sampling.meter import meter
from .._support import arguments
from .._support.arguments import Array
from .._support.jit import AXES, FLOAT, FLOATS, INDICES, TABLE, twin_of
from .._support.limits import require_memory
from ..domains import Domain, _axes_for
from ..walk import Walk, _parts
from ._engine.blocks import Seed, blocks
from ._engine.walls import draw_steps, land, trace
from ._snapshots import finite

_ADVICE = "ask for fewer paths or a shorter time, or use simulate.positions, which stores no jumps"


@dataclass(frozen=True, eq=False)
class Path:
    """One walker's history.

    Attributes
    ----------
    times, positions
        Time 0 and the start, then the time of each jump and the position after it. An absorbed walker's path
        ends with the jump that took it onto or past the wall.
    rate_times, rates
        Time 0 and each later time at which the rate changes, and the rate from then on. For a `Scaled` rate,
        which changes all the time, they give its mean over short stretches.
    """

    times: Array
    positions: Array
    rate_times: Array
    rates: Array


class _Block(NamedTuple):
    """The paths of a block of walkers, end to end. Walker i's run from offsets[i] to offsets[i + 1]."""

    offsets: Array
    times: Array
    positions: Array
    rate_times: Array  # a row for each walker
    rates: Array


class Paths(Sequence[Path]):
    """A sequence of paths, stored flat. Each `Path` is a view that is made when it is asked for."""

    def __init__(self, parts: list[_Block], until: float, exponent: float) -> None:
        self._parts, self._until, self._exponent = parts, until, exponent
        self._firsts = np.cumsum([0] + [len(part.rates) for part in parts])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def __repr__(self) -> str:
        return f"<{len(self)} paths>"

    def __getitem__(self, index: Any) -> Any:
        index = range(len(self))[index]
        if isinstance(index, range):
            return [self[i] for i in index]
        number = self._firsts.searchsorted(index, "right") - 1
        part, row = self._parts[number], index - self._firsts[number]
        jumps = slice(*part.offsets[row : row + 2])
        used = np.diff(part.rate_times[row], append=self._until) > 0
        used[0] |= not used.any()
        starts, rates = part.rate_times[row, used], part.rates[row, used]
        if self._exponent != 1 and self._until > 0:
            edges = np.union1d(starts, self._until * np.linspace(0, 1, 201) ** self._exponent)
            clock = rates[starts.searchsorted(edges[:-1], "right") - 1] * np.diff(edges)
            lengths = np.diff(edges := edges ** (1 / self._exponent))
            starts, rates = edges[:-1][lengths > 0], clock[lengths > 0] / lengths[lengths > 0]
        return Path(part.times[jumps], part.positions[jumps], starts, rates)


def paths(
    walk: Walk,
    t: float,
    size: int,
    *,
    domain: Domain | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Paths:
    """Draw the paths of `size` walkers up to time t.

    The result is a sequence. Each path has `times` and `positions`, from time 0 and the start on, and
    `rate_times` and `rates`, the rate from each of those times on. Draw either pair with ``where="post"`` in
    matplotlib's `step`. An absorbed walker's path ends with the jump that took it onto or past the wall.
    """
    (rate, step), size = _parts(walk), arguments.count("size", size)
    t, exponent = arguments.number("t", t, "finite and at least 0"), rate._unscaled()[1]
    with np.errstate(over="ignore"):
        until = arguments.number("t**exponent", np.power(t, exponent))
    if domain is not None:
        _axes_for(domain, step)
    require_memory(5.0 * size, _ADVICE)
    parts, stored = [], 0
    with closing(blocks(partial(_sample, walk, domain, until), size, 1, rng, executor)) as results:
        for part in results:
            parts.append(part)
            stored += sum(array.size for array in part)
            require_memory(stored, _ADVICE)
    return Paths(parts, until, exponent)


def _sample(walk: Walk, domain: Domain | None, until: float, size: int, rng: Generator) -> _Block:
    base, exponent = walk.rate._unscaled()
    starts, rates = _pieces.track(base.pieces(size, rng), size, until)
    clock = np.sum(rates * np.diff(starts, append=until))
    walls = np.array(domain._axes if domain else np.empty((0, 4)), dtype=float)
    dimensions = max(len(walls), 1)
    # Room for more jumps than the block can make, but for a chance below 10⁻³⁰.
    room = clock + 12 * np.sqrt(clock) + 100 + size
    kept = (clock + size) * (1 + dimensions) + 2 * rates.size
    require_memory(max(2 * kept, kept * meter().walkers / size), _ADVICE)
    meter().kept = kept
    meter().spend(2 * room)
    times, offsets = _draws.exponential(1.0, int(room), rng), np.zeros(size + 1, np.intp)
    x, along = draw_steps(walk.step, dimensions, int(room), rng)
    _jump(starts, rates, until, walls, times, x, along, offsets)
    times, x, along = times[: offsets[-1]], x[: offsets[-1]], along[: offsets[-1]]
    if offsets[-1] < room / 2:  # a view would keep all the unused room alive
        times, x = times.copy(), x.copy()
    if domain and domain._point_shape:
        x = np.column_stack([_hold(x, along == axis, offsets, walls[axis, 1]) for axis in range(dimensions)])
    finite(x[offsets[1:] - 1])
    times = times if exponent == 1 else times ** (1 / exponent)
    return _Block(offsets, times, x.astype(np.int64) if walk.step._on_lattice else x, starts, rates)


def _hold(x: Array, moved: Array, offsets: Array, start: float) -> Array:
    """Return one coordinate in a box, which keeps its value while the walker moves along other axes."""
    x[offsets[:-1]], moved[offsets[:-1]] = start, True
    return x[moved][moved.cumsum() - 1]


def _jump_in_numpy(
    starts: Array, rates: Array, until: float, walls: Array, times: Array, x: Array, along: Array,
    offsets: Array,
) -> None:  # fmt: skip
    """Run each walker's clock. It jumps whenever Λ has advanced by the next unit exponential wait.

    `times` comes in holding the waits and `x` the steps. They are overwritten with the time of each jump, and
    the coordinate that it changed.
    """
    # The waits have no memory, so one run of them can serve the clocks of all the walkers, laid end to end.
    clock = np.append(0, np.cumsum(rates * np.diff(starts, append=until)))
    marks = times.cumsum()
    marks = marks[marks < clock[-1]]
    piece = clock.searchsorted(marks, "right") - 1
    when = starts.ravel()[piece] + (marks - clock[piece]) / rates.ravel()[piece]
    for walker, own in enumerate(np.split(when, marks.searchsorted(clock[:: rates.shape[1]][1:-1]))):
        n = offsets[walker]
        jumps = slice(n + 1, n + 1 + own.size)
        if len(walls):
            points, exits = trace(walls[None, :, 1], x[jumps, None], along[jumps, None], walls)
            kept = np.arange(int(min(exits[0], own.size)) + 1)
            path = points[kept, 0, along[n + kept]]
        else:
            path = np.append(0, x[jumps].cumsum())
        offsets[walker + 1] = end = n + path.size
        times[n], times[n + 1 : end], x[n:end] = 0, own[: path.size - 1], path


@twin_of(_jump_in_numpy, TABLE, TABLE, FLOAT, TABLE, FLOATS, FLOATS, AXES, INDICES)
def _jump(
    starts: Array, rates: Array, until: float, walls: Array, times: Array, x: Array, along: Array,
    offsets: Array,
) -> None:  # fmt: skip
    (size, pieces), point, n = starts.shape, np.empty(len(walls)), 0
    for walker in range(size):
        for axis in range(len(walls)):
            point[axis] = walls[axis, 1]
        wait, here, absorbed = times[n], point[0] if len(walls) else 0.0, False
        times[n], x[n], n = 0.0, here, n + 1
        for piece in range(pieces):
            now, rate = starts[walker, piece], rates[walker, piece]
            end = starts[walker, piece + 1] if piece + 1 < pieces else until
            while not absorbed and wait < rate * (end - now) and n < len(times) - size:
                now += wait / rate
                if len(walls):
                    axis = along[n]
                    here, absorbed = land(point[axis] + x[n], walls[axis, 0], walls[axis, 2], walls[axis, 3])
                    point[axis] = here
                else:
                    here += x[n]
                wait = times[n]
                times[n], x[n], n = now, here, n + 1
            wait -= rate * (end - now)  # what is left of the wait carries over to the next rate
        offsets[walker + 1] = n
