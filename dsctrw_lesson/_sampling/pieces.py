"""Following the clock Λ through the pieces of a rate. This serves every rate, with no shortcut."""

from collections.abc import Iterator

import numpy as np

from .._support.arguments import Array
from .._support.jit import FLOATS, INDICES, TABLE, twin_of
from .._support.limits import require_memory
from .meter import BATCH, MAX_PIECES, meter

Pieces = Iterator[tuple[Array, Array]]

_PATIENCE = 8192  # pieces before their pace is judged, since the first may be far shorter than the rest
_MOST_ROWS = 256  # pieces in a batch. Batches start small and grow by a quarter, so few pieces are wasted
_COPIES = 8  # the room that a block's pieces take while they are gathered, in numbers for each
_ADVICE = "ask for a shorter time or horizon, or let the rate change less often or spend less time at 0"


def next_piece(pieces: Pieces, duration: Array, value: Array) -> None:
    """Copy the next piece into `duration` and `value`, if it has the promised form."""
    if not hasattr(pieces, "__next__"):
        raise TypeError("pieces must be a generator: use yield, not return")
    try:
        piece = next(pieces)
    except StopIteration:
        raise ValueError("pieces must yield for ever, but it stopped: end with a duration of inf") from None
    try:
        np.copyto(duration, piece[0])
        np.copyto(value, *piece[1:], casting="same_kind")
    except (TypeError, ValueError, LookupError):
        raise ValueError(f"pieces must yield (duration, value), each real, of shape {value.shape}") from None


def check(durations: Array, values: Array) -> None:
    if not durations.min() >= 0:
        raise ValueError(f"pieces must yield durations of at least 0, got {durations.min():g}")
    if not 0 <= values.min() <= values.max() < np.inf:
        got = values.max() if values.min() >= 0 else values.min()
        raise ValueError(f"pieces must yield finite rates of at least 0, got {got:g}")


def _batches(pieces: Pieces, size: int, until: float, clock: Array, levels: Array) -> Pieces:
    """Yield the edges in time and the rates of several pieces at once, a column for each walker.

    It ends when each walker's time is up, or its `clock`, which the caller advances, has reached its level.
    """
    now, number, review, before = np.zeros(size), 0, _PATIENCE, np.zeros(size)
    while (going := (now < until) & (clock < levels)).any() or not number:
        if number >= review:  # judge by the share of the way that was done since the last review
            share = np.maximum(now / until, clock / levels)
            each = number * (1 + (1 - share)[going].sum() / (share - before)[going].sum() / 2)
            meter().require_work(each, MAX_PIECES, "pieces of the rate", _ADVICE)
            review, before = 2 * number, share
        rows = min(number // 4 + 4, BATCH // size + 1, _MOST_ROWS)
        edges, durations, values = np.empty((rows + 1, size)), np.empty((rows, size)), np.empty((rows, size))
        edges[0] = now
        for row in range(rows):
            next_piece(pieces, durations[row], values[row])
            now = np.add(now, durations[row], out=edges[row + 1])
            if now[0] >= until and now.min() >= until:
                break
        check(durations[: row + 1], values[: row + 1])
        yield np.minimum(edges[: row + 2], until), values[: row + 1]
        number += row + 1
        meter().spend((row + 1) * size, turns=row + 1)


def follow(pieces: Pieces, times: Array, levels: Array, until: float) -> tuple[Array, Array]:
    """Return each walker's Λ at the sorted `times`, and when it reaches its level (inf if past `until`)."""
    size = levels.size
    clock, column = np.zeros(size), np.zeros(size, np.intp)
    clocks, passages = np.zeros((size, times.size)), np.full(size, np.inf)
    goals = np.full(size, np.inf) if times.size else levels  # with times to read, no walker may stop early
    for edges, values in _batches(pieces, size, until, clock, goals):
        _run_clocks(edges, values, clock, times, column, clocks, levels, passages)
    return clocks, passages


def _run_clocks_in_numpy(
    edges: Array, values: Array, clock: Array, times: Array, column: Array, clocks: Array, levels: Array,
    passages: Array,
) -> None:  # fmt: skip
    """Advance each walker's `clock`, reading it forwards at the `times` and backwards at its level.

    A walker's `column` is the number of times that it has passed. The readings go in `clocks` and `passages`.
    """
    running = (values > 0) & (edges[:-1] < edges[1:])
    at_edges = np.vstack([clock, np.where(running, values * np.diff(edges, axis=0), 0)]).cumsum(axis=0)
    piece, i = np.nonzero(running & (at_edges[:-1] <= levels) & (levels <= at_edges[1:]))
    passages[i] = edges[piece, i] + (levels[i] - at_edges[piece, i]) / values[piece, i]
    # List each piece once for every one of the times that lies in it.
    passed = np.vstack([column, times.searchsorted(edges[1:], "right")])
    inside = np.diff(passed, axis=0).ravel()
    piece, i = np.divmod(np.arange(inside.size).repeat(inside), clock.size)
    which = passed[piece + 1, i] + np.arange(i.size) - inside.cumsum().repeat(inside)
    clocks[i, which] = at_edges[piece, i] + values[piece, i] * (times[which] - edges[piece, i])
    clock[:], column[:] = at_edges[-1], passed[-1]


@twin_of(_run_clocks_in_numpy, TABLE, TABLE, FLOATS, FLOATS, INDICES, TABLE, FLOATS, FLOATS)
def _run_clocks(
    edges: Array, values: Array, clock: Array, times: Array, column: Array, clocks: Array, levels: Array,
    passages: Array,
) -> None:  # fmt: skip
    for piece in range(len(values)):
        for i in range(len(clock)):
            start, end, rate, before = edges[piece, i], edges[piece + 1, i], values[piece, i], clock[i]
            while column[i] < len(times) and times[column[i]] <= end:
                clocks[i, column[i]] = before + rate * (times[column[i]] - start)
                column[i] += 1
            if rate > 0 and start < end:
                clock[i] += rate * (end - start)
                if before <= levels[i] <= clock[i]:
                    passages[i] = start + (levels[i] - before) / rate


def track(pieces: Pieces, size: int, until: float) -> tuple[Array, Array]:
    """Return the start and the rate of every piece, a row for each walker. Spare pieces start at `until`."""
    starts, rates, stored = [], [], 0
    for edges, values in _batches(pieces, size, until, np.zeros(size), np.full(size, np.inf)):
        starts.append(edges[:-1])
        rates.append(values)
        stored += values.size
        share = edges[-1].mean() / until if stored > _PATIENCE * size else 1
        each = max(_COPIES, 2 * meter().walkers / size)  # the pilot answers for all the walkers
        require_memory(each * stored / share, f"ask for fewer paths, or {_ADVICE}")
    return np.concatenate(starts).T.copy(), np.concatenate(rates).T.copy()
