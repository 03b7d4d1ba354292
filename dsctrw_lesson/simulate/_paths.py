"""Whole paths, jump by jump. This takes no shortcut, so it is the witness for the samplers that do."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from .._sampling.pieces import track
from .._support import arguments
from .._support.arguments import Array
from .._support.jit import AXES, FLOAT, FLOATS, INDICES, TABLE, twin_of
from .._support.limits import require_memory
from ..domains import Domain, _axes_for
from ..rates import Rate
from ..steps import Step
from ..walk import Walk, _parts
from ._engine.blocks import Seed, blocks
from ._engine.checks import checked_rate, representable
from ._engine.storage import ADVICE, draw_ahead, hold, used_part
from ._engine.walls import land, trace

_LEAST_STORED = 5.0  # numbers in a path with no jump
_STRETCHES = 200  # over which a `Scaled` rate is shown by its means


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
        if self._exponent != 1 and self._until > 0:  # turn the time of the base into that of the walker
            edges = np.union1d(starts, self._until * np.linspace(0, 1, _STRETCHES + 1) ** self._exponent)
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
    """Draw the whole paths of independent walkers (lessons 01 and 02).

    Jump number n comes at the time t_n with Λ(t_n) = E₁ + … + E_n, where the E are unit exponential waits,
    and adds the step X_n to the position.

    Parameters
    ----------
    walk
        The rate, whose clock is Λ, and the law of the steps X.
    t
        The time at which the paths end.
    size
        The number of walkers.
    domain
        The walls, and where the walkers start. Without one they start at 0, and are free.
    rng, executor
        A seed or generator, and where to run the blocks of walkers: see `dsctrw_lesson.simulate`.

    Returns
    -------
    A sequence of paths. Each has `times` and `positions`, from time 0 and the start on, and `rate_times` and
    `rates`, the rate from each of those times on. Draw either pair with ``where="post"`` in matplotlib's
    `step`. An absorbed walker's path ends with the jump that took it onto or past the wall.

    Examples
    --------
    A walker that always steps to the right leaves the interval at its third jump:

    >>> from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=2), tau=20), steps.Simple(p=1))
    >>> (path,) = simulate.paths(walk, t=100, size=1, domain=domains.Interval(length=5, start=2), rng=1)
    >>> path.positions.tolist(), path.rate_times.tolist()
    ([2, 3, 4, 5], [0.0, 20.0, 40.0, 60.0, 80.0])
    """
    (rate, step), size = _parts(walk), arguments.count("size", size)
    t = arguments.number("t", t, "finite and at least 0")
    base, exponent = checked_rate(rate)._unscaled()  # a `Scaled` rate runs in its base's time, t^exponent
    with np.errstate(over="ignore"):
        until = arguments.number("t**exponent", np.power(t, exponent))
    walls = np.array(np.empty((0, 4)) if domain is None else _axes_for(domain, step), dtype=float)
    require_memory(_LEAST_STORED * size, ADVICE)
    draw = partial(_draw_paths, base, exponent, step, walls, bool(domain and domain._point_shape), until)
    parts, stored = [], 0
    with closing(blocks(draw, size, 1, rng, executor)) as results:
        for part in results:
            parts.append(part)
            stored += sum(array.size for array in part)
            require_memory(stored, ADVICE)
    return Paths(parts, until, exponent)


def _draw_paths(
    base: Rate, exponent: float, step: Step, walls: Array, box: bool, until: float, size: int, rng: Generator
) -> _Block:
    # 1. Draw every piece of each walker's rate.
    starts, rates = track(base.pieces(size, rng), size, until)
    # 2. Draw more than enough waits and steps for the clocks that these give.
    clock = np.sum(rates * np.diff(starts, append=until))
    times, x, along = draw_ahead(step, max(len(walls), 1), clock, rates.size, size, rng)
    # 3. Spend them, jump by jump.
    _jump(starts, rates, until, walls, times, x, along, offsets := np.zeros(size + 1, np.intp))
    times, x = (used_part(array, offsets[-1]) for array in (times, x))
    representable(x[offsets[1:] - 1], "position", whole=False)
    if box:
        x = np.column_stack([hold(x, along[: x.size] == i, offsets, at) for i, at in enumerate(walls[:, 1])])
    if step._traits.on_lattice:
        np.copyto(x.view(np.int64), x, casting="unsafe")  # integers, in the same memory
        x = x.view(np.int64)
    return _Block(offsets, times if exponent == 1 else times ** (1 / exponent), x, starts, rates)


def _jump_in_numpy(
    starts: Array, rates: Array, until: float, walls: Array, times: Array, x: Array, along: Array,
    offsets: Array,
) -> None:  # fmt: skip
    """Run each walker's clock. It jumps whenever Λ has advanced by the next unit exponential wait.

    `times` comes in holding the waits and `x` the steps. They are overwritten with the time of each jump, and
    the coordinate that it changed. Each walker's entries begin with its start, and end at its next offset.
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
    """Do the same for one walker and one jump at a time."""
    (size, pieces), point, n = starts.shape, np.empty(len(walls)), 0
    for walker in range(size):
        for axis in range(len(walls)):
            point[axis] = walls[axis, 1]
        wait, here, absorbed = times[n], point[0] if len(walls) else 0.0, False
        times[n], x[n], n = 0.0, here, n + 1
        room = len(times) - (size - 1 - walker)  # each later walker needs an entry for its start
        for piece in range(pieces):
            now, rate = starts[walker, piece], rates[walker, piece]
            end = starts[walker, piece + 1] if piece + 1 < pieces else until
            while not absorbed and wait < rate * (end - now) and n < room:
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
