"""Following the clock Λ through the pieces of a rate. This serves every rate, with no shortcut."""

from collections.abc import Iterator

import numpy as np

from .._arguments import Array
from .._limits import MAX_PIECES, meter, require_memory

Pieces = Iterator[tuple[Array, Array]]


def checked(pieces: Pieces, size: int) -> Pieces:
    """Pass on what a rate's `pieces` yields, if it is what was promised."""
    if not isinstance(pieces, Iterator):
        raise TypeError("pieces must be a generator: use yield, not return")
    for piece in pieces:
        try:
            duration, value = (np.broadcast_to(np.asarray(part, float), size) for part in piece)
        except (TypeError, ValueError):
            raise ValueError(f"pieces must yield (duration, value), each of shape ({size},)") from None
        if not duration.min() >= 0:
            raise ValueError(f"pieces must yield durations of at least 0, got {duration.min():g}")
        if not 0 <= value.min() <= value.max() < np.inf:
            got = value.max() if value.min() >= 0 else value.min()
            raise ValueError(f"pieces must yield finite rates of at least 0, got {got:g}")
        yield duration, value
    raise ValueError("pieces must yield for ever, but it stopped: end with a duration of inf")


def _follow(pieces: Pieces, size: int, until: float, levels: Array | None = None) -> Iterator[list[Array]]:
    """Yield each piece's start, end, rate and Λ at its start, until the time is up or Λ is at its level."""
    start, clock, goal = np.zeros(size), np.zeros(size), np.full(size, np.inf) if levels is None else levels
    for number, (duration, value) in enumerate(checked(pieces, size), start=1):
        end = np.minimum(start + duration, until)
        yield [start, end, value, clock]
        clock = clock + np.where(value > 0, np.where(start < until, end - start, 0) * value, 0)
        start = end
        going = (start < until) & (clock < goal)
        meter().spend(size)
        if not going.any():
            return
        # Judge from the share done so far. Waiting for a level is less predictable, so it gets longer.
        if number % (256 if until < np.inf and levels is None else 4096) == 0:
            share = np.maximum(start / until, clock / goal)[going].mean()
            advice = "ask for a shorter time or horizon, or let the rate change less often"
            meter().foresee(number / max(share, 1e-300), MAX_PIECES, "pieces of the rate", advice)


def clock_at(pieces: Pieces, size: int, times: Array) -> Array:
    """Return Λ at each of the sorted `times`, a row for each walker."""
    clocks = np.zeros((size, times.size))
    first = np.full(size, times.searchsorted(0, "right"))  # each walker's next time
    for start, end, value, clock in _follow(pieces, size, times[-1]):
        last = times.searchsorted(end, "right")
        if (inside := last - first).any():
            who = np.repeat(np.arange(size), inside)
            when = np.arange(who.size) - np.repeat(inside.cumsum() - last, inside)
            clocks[who, when] = clock[who] + value[who] * (times[when] - start[who])
        first = last
    return clocks


def passage(pieces: Pieces, levels: Array, horizon: float) -> Array:
    """Return the time at which each walker's Λ reaches its level, or inf if not by the horizon."""
    times = np.full(levels.size, np.inf)
    for start, end, value, clock in _follow(pieces, levels.size, horizon, levels):
        reached = start + (levels - clock) / value
        times = np.where((reached <= end) & (times == np.inf), np.maximum(reached, start), times)
        times = np.where((clock >= levels) & (times == np.inf), start, times)  # missed by a rounding error
    return times


def track(pieces: Pieces, size: int, until: float) -> tuple[Array, Array]:
    """Return the start and the rate of every piece, a row for each walker. Spare pieces start at `until`."""
    starts, values = [], []
    for start, _, value, _ in _follow(pieces, size, until):
        starts.append(start)
        values.append(value.copy())
        require_memory(4 * len(starts) * size, "ask for fewer paths or a shorter time")
    return np.column_stack(starts), np.column_stack(values)
