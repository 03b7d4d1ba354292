"""The windows of a redrawn rate, for a law with no shortcut. `draw(size, rng)` gives the law's values.

A "sum" adds up m values, and a "passage" counts how many values, the last one in part, add up to a level.
A passage gives up once it is past `most` windows.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from .._support.jit import FLOAT, FLOATS, INDICES, twin_of
from .meter import BATCH, MAX_STEPS, meter, share_batch

Draw = Callable[[int, Generator], Array]

FEWER_WINDOWS = "use a longer tau or a shorter time"
QUICKER_PASSAGE = "use a longer tau or higher rates, or give a horizon"
MOST_WINDOWS = 1e300  # that a float can count, with room to spare
_LANES = 8  # walkers that take turns in the compiled passage


def plain_sum(draw: Draw, m: Array, rng: Generator) -> Array:
    """Draw every value, a batch at a time, and add it to its entry of m, which has a row for each walker."""
    meter().require_work(m.sum(axis=-1).max(), MAX_STEPS, "windows", FEWER_WINDOWS)
    ends, total = m.cumsum().astype(np.int64), np.zeros(m.size)
    for first in range(0, ends[-1], BATCH):
        size = int(min(BATCH, ends[-1] - first))
        served = slice(ends.searchsorted(first, "right"), ends.searchsorted(first + size) + 1)
        shares = np.diff(np.minimum(ends[served] - first, size), prepend=0).astype(np.intp)
        total[served] += np.bincount(np.arange(shares.size).repeat(shares), draw(size, rng))
        meter().spend(size)
    return total.reshape(m.shape)


def plain_passage(draw: Draw, levels: Array, most: float, rng: Generator) -> Array:
    """Draw every value, a batch at a time, and take it from what is left of a walker's level."""
    left, windows, lanes = levels.copy(), np.zeros(levels.size), np.arange(_LANES + 1)

    def advance(batch: int) -> int:
        return _count_windows(draw(batch, rng), left, most, lanes, windows)

    meter().feed(advance, levels.size, "windows", QUICKER_PASSAGE)
    return windows


def _count_windows_in_numpy(values: Array, left: Array, most: float, lanes: Array, windows: Array) -> int:
    """Use up one batch of values, and return how many walkers are done."""
    if (waiting := np.flatnonzero((left > 0) & (windows <= most))).size:
        served, run = share_batch(values.size, waiting, windows)
        values = values[: run * served.size].reshape(run, -1)
        before = np.vstack([left[served], -values]).cumsum(axis=0)  # what is left as each window starts
        windows[served] += np.clip(before[:-1] / values, 0, 1).sum(axis=0)
        left[served] = before[-1]
    return left.size - int(np.count_nonzero((left > 0) & (windows <= most)))


@twin_of(_count_windows_in_numpy, FLOATS, FLOATS, FLOAT, INDICES, FLOATS)
def _count_windows(values: Array, left: Array, most: float, lanes: Array, windows: Array) -> int:
    """A few walkers take turns, so that the processor need not wait to learn whether a window was the last.

    `lanes` holds their numbers, and then that of the next in the queue.
    """
    following, used, lane = lanes[_LANES], 0, 0
    while used < len(values) and following < len(left) + _LANES:
        i = lanes[lane]
        if i < len(left):
            value, used = values[used], used + 1
            last = (value >= left[i]) | (windows[i] >= most)
            windows[i] += min(left[i] / value, 1.0)
            left[i] -= value
            lanes[lane], following = i + last * (following - i), following + last
        lane = (lane + 1) % _LANES
    lanes[_LANES] = following
    return following - _LANES
