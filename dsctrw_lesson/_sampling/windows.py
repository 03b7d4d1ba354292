"""Shortcuts for a redrawn rate, which leap over many windows at once. Each is exact in law.

A window's value is drawn from a law. A "sum" adds up m values, and a "passage" counts how many values, the
last one in part, add up to a level. A passage gives up once it is past `most` windows.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from .._support.jit import FLOAT, FLOATS, INDICES, twin_of
from .._support.limits import require
from .meter import BATCH, MAX_STEPS, meter, share_batch

if TYPE_CHECKING:
    from .._protocols import SampledLaw
    from ..laws import Discrete, _GammaLaw
    from ..rates import Redrawn

_FEWER_WINDOWS = "use a longer tau or a shorter time"
_QUICKER_PASSAGE = "use a longer tau or higher rates, or give a horizon"
_MOST_WINDOWS = 1e300  # that a float can count, with room to spare
_MOST_DEALT = 2**62  # windows that a binomial draw can deal out
_LANES = 8  # walkers that take turns in the compiled passage
_WORTH_HALVING = 64  # windows to a passage, below which drawing each one is quicker
_WORTH_LEAPING = 8  # windows to a leap, likewise
_MOST_LEAPS = 4096  # after which the rest is drawn window by window, where the meter can refuse it
_SHORT_OF = 0.999  # keeps a leap short of the level, whatever the rounding


def redrawn_clock(rate: "Redrawn", times: Array, size: int, rng: Generator) -> Array:
    """Draw Λ at the sorted `times`: the value of each window that holds one, and the sum of those between."""
    require(times[-1] / rate.tau, _MOST_WINDOWS, "windows", _FEWER_WINDOWS)
    phase = rate.tau * rng.random(size) if rate.random_phase else np.zeros(1)
    # Here a row is a time, starting with 0, and a column is a walker. The time is δ into window number m.
    times = np.append(0, times)[:, None]
    m, delta = rate._windows(times + phase)
    if not rate.random_phase:  # start at the end of window −1, which then needs no value
        m[0], delta[0] = -1, rate.tau
    moved = m[1:] > m[:-1]
    which = np.vstack([np.zeros(phase.size, np.intp), moved.cumsum(axis=0)]) - (not rate.random_phase)
    values = rate.law._sample((which.max() + 1) * size, rng).reshape(-1, size)
    values = np.take_along_axis(values, which, 0) if rate.random_phase else values[which[:, 0]]
    # From one time to the next: the rest of the old window, the start of the new one, and all between.
    spans = values[:-1] * np.where(moved, rate.tau - delta[:-1], np.diff(times, axis=0))
    spans += values[1:] * (moved * delta[1:])
    if (between := m[1:] - m[:-1] - moved).any():
        spans += rate.tau * rate.law._sample_sum(np.broadcast_to(between, spans.shape).T, rng).T
    return (spans.cumsum(axis=0) if len(spans) > 1 else spans).T


def redrawn_passage(rate: "Redrawn", levels: Array, horizon: float, rng: Generator) -> Array:
    """Draw when Λ reaches each level. A random phase gives a short first window, and then whole ones."""
    law, tau = rate.law, rate.tau
    if not rate.random_phase:
        return tau * law._sample_passage(levels / tau, horizon / tau, rng)
    first, value = tau * rng.random(levels.size), law._sample(levels.size, rng)
    times, later = levels / value, levels > first * value
    if later.any():
        left = (levels - first * value)[later] / tau
        times[later] = first[later] + tau * law._sample_passage(left, horizon / tau, rng)
    return times


def plain_sum(law: "SampledLaw", m: Array, rng: Generator) -> Array:
    """Draw every value, a batch at a time, and add it to its entry of m, which has a row for each walker."""
    meter().require_work(m.sum(axis=-1).max(), MAX_STEPS, "windows", _FEWER_WINDOWS)
    ends, total = m.cumsum().astype(np.int64), np.zeros(m.size)
    for first in range(0, ends[-1], BATCH):
        size = int(min(BATCH, ends[-1] - first))
        served = slice(ends.searchsorted(first, "right"), ends.searchsorted(first + size) + 1)
        shares = np.diff(np.minimum(ends[served] - first, size), prepend=0).astype(np.intp)
        total[served] += np.bincount(np.arange(shares.size).repeat(shares), law._sample(size, rng))
        meter().spend(size)
    return total.reshape(m.shape)


def plain_passage(law: "SampledLaw", levels: Array, most: float, rng: Generator) -> Array:
    """Draw every value, a batch at a time, and take it from what is left of a walker's level."""
    left, windows, lanes = levels.copy(), np.zeros(levels.size), np.arange(_LANES + 1)

    def advance(batch: int) -> int:
        return _count_windows(law._sample(batch, rng), left, most, lanes, windows)

    meter().feed(advance, levels.size, "windows", _QUICKER_PASSAGE)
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


def gamma_passage(law: "_GammaLaw", levels: Array, most: float, rng: Generator) -> Array:
    """Draw whole runs of values until one passes the level. Then halve that run until one value is left.

    That can be done because the share of the first half in a sum of Gamma variables has a Beta law.
    """
    mean = law.shape * law.scale
    if min(levels.mean() / mean + 1 / law.shape, most) < _WORTH_HALVING:
        return plain_passage(law, levels, most, rng)
    left, done = levels.copy(), np.zeros(levels.size)
    run = np.ceil(2 * levels / mean + 1 / law.shape)
    require(run.max(), _MOST_WINDOWS, "windows", _QUICKER_PASSAGE)
    total = law._sample_sum(run, rng)
    while (short := total < left).any():
        left[short] -= total[short]
        done[short] += run[short]
        total[short] = law._sample_sum(run[short], rng)
    while (long := np.flatnonzero(run > 1)).size:
        half = np.floor(run[long] / 2)
        first = total[long] * rng.beta(half * law.shape, (run[long] - half) * law.shape)
        later = first < left[long]
        left[long] -= later * first
        done[long] += later * half
        total[long] = np.where(later, total[long] - first, first)
        run[long] = np.where(later, run[long] - half, half)
        meter().spend(long.size, turns=1)
    return done + left / np.maximum(total, left)


def discrete_sum(law: "Discrete", m: Array, rng: Generator) -> Array:
    """Deal the m windows out among the values, one value at a time."""
    require(m.max(initial=0), _MOST_DEALT, "windows", _FEWER_WINDOWS)
    values, chances = law._atoms
    total, left = np.zeros(m.shape), m.astype(np.int64)
    for value, share in zip(values, chances / chances[::-1].cumsum()[::-1], strict=True):
        taken = rng.binomial(left, share) if share < 1 else left
        total, left = total + value * taken, left - taken
        meter().spend(m.size)
    return total


def discrete_passage(law: "Discrete", levels: Array, most: float, rng: Generator) -> Array:
    """Leap over windows that could not reach the level even at the top rate, while that is worth it."""
    if not (top := law._atoms[0].max()):
        return np.full(levels.size, np.inf)
    left, done = levels.copy(), np.zeros(levels.size)
    for _ in range(_MOST_LEAPS):
        left[done > most] = 0
        leap = np.floor(_SHORT_OF * left / top)
        if leap.mean() < _WORTH_LEAPING:
            break
        left, done = left - discrete_sum(law, leap, rng), done + leap
        meter().spend(0, turns=1)
    return np.where(done > most, np.inf, done + plain_passage(law, left, most, rng))
