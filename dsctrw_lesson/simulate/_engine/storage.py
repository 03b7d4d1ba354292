"""Where a block of paths is kept. Getting fresh memory can cost as much as filling it."""

import numpy as np
from numpy.random import Generator

from ..._sampling import draws
from ..._sampling.meter import BATCH, meter
from ..._support.arguments import Array
from ..._support.limits import require_memory
from ...steps import Step
from .walls import draw_axes

ADVICE = "ask for fewer paths or a shorter time, or use simulate.positions, which stores no jumps"

_SPARE = 100  # jumps, for a clock so short that its spread says little
_HUGE_PAGE = 2**18  # floats. Linux hands memory out four times as fast in such pages, if they are aligned


def draw_ahead(
    step: Step, dimensions: int, clock: float, pieces: int, size: int, rng: Generator
) -> tuple[Array, Array, Array]:
    """Return waits, steps and their axes, for more jumps than `size` walkers with this total clock make."""
    meter().kept = kept = (clock + size) * (1 + dimensions) + 2 * pieces
    require_memory(max(2 * kept, kept * meter().walkers / size), ADVICE)
    room = int(clock + draws.SURE * np.sqrt(clock) + _SPARE + size)
    padding = _HUGE_PAGE * (room > _HUGE_PAGE / 2)
    memory = np.empty(2 * room + 2 * padding)
    waits, steps = memory[-memory.ctypes.data // 8 % max(padding, 1) :][: 2 * room].reshape(2, room)
    for first in range(0, room, BATCH):
        batch, count = slice(first, first + BATCH), min(BATCH, room - first)
        draws.fill_exponential(1.0, waits[batch], rng)
        steps[batch] = step._sample(count, rng)
        meter().spend(2 * count)
    return waits, steps, draw_axes(dimensions, room, rng)


def used_part(array: Array, used: int) -> Array:
    """Return the start of an array, as a copy if a view would keep much unused room alive."""
    return array[:used] if used > array.size / 2 else array[:used].copy()


def hold(x: Array, moved: Array, offsets: Array, start: float) -> Array:
    """Return one coordinate in a box, which keeps its value while the walker moves along other axes."""
    x[offsets[:-1]], moved[offsets[:-1]] = start, True
    return x[moved][moved.cumsum() - 1]
