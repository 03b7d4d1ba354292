"""The number of steps to the exit from a short stretch of lattice, drawn from a table of its law."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator

from ..._support.arguments import Array
from ..._support.jit import FLOATS, INDICES, twin_of
from ...domains import _Axis
from ...steps import _IntegerStep
from .walls import land

_GUIDES = 4096


@lru_cache(maxsize=16)
def tabulate(step: _IntegerStep, axis: _Axis) -> tuple[Array, Array] | None:
    """Return the chance of being out after n steps, and a guide to searching it; None if it is too long."""
    if axis.length > 64:
        return None
    moves = np.zeros((int(axis.length) + 1,) * 2)
    for site in range(len(moves)):
        for value, chance in zip(step._values, step._chances, strict=True):
            there, absorbed = land(site + float(value), axis.length, float(axis[2]), float(axis[3]))
            if not absorbed:
                moves[site, int(there)] += chance
    if np.linalg.matrix_power(moves, 2**16)[int(axis.start)].sum() > 1e-18:
        return None
    # Row n is the law of the position after n steps. Each turn doubles the number of rows.
    rows = np.eye(len(moves))[[int(axis.start)]]
    while rows[-1].sum() > 1e-17:
        rows, moves = np.vstack([rows, rows @ moves]), moves @ moves
    out = np.maximum.accumulate(1 - rows.sum(axis=1))
    return out, out.searchsorted(np.arange(_GUIDES) / _GUIDES, "right")


def look_up(table: tuple[Array, Array], size: int, rng: Generator) -> Array:
    """Draw the first n at which that chance exceeds a uniform number."""
    _search(*table, numbers := rng.random(size))
    return numbers


def _search_in_numpy(out: Array, guide: Array, numbers: Array) -> None:
    numbers[:] = out.searchsorted(numbers, "right")


@twin_of(_search_in_numpy, FLOATS, INDICES, FLOATS)
def _search(out: Array, guide: Array, numbers: Array) -> None:
    for i in range(len(numbers)):
        n = guide[int(numbers[i] * _GUIDES)]  # usually right already
        while out[n] <= numbers[i]:
            n += 1
        numbers[i] = n
