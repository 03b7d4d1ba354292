"""The number of steps to the exit from a short stretch of lattice, drawn from a table of its law."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator

from ..._support.arguments import Array
from ..._support.jit import FLOATS, INDICES, twin_of
from ...domains import _Axis
from ...steps import Step, _IntegerStep
from .walls import land

_LONGEST = 64  # sites, beyond which the powers of the matrix of moves take too long
_MOST_ROWS = 2**16  # steps in a table, which must hold all but this chance:
_NEGLIGIBLE = 1e-17  # less than rounding can tell from 0, next to 1
_GUIDES = 4096  # starting points for the search, evenly spaced in the chance


@lru_cache(maxsize=16)
def tabulate(step: Step, axis: _Axis) -> tuple[Array, Array] | None:
    """Return the chance of being out after n steps, and a guide to searching it; None if it is too long."""
    if axis.length > _LONGEST or not isinstance(step, _IntegerStep):
        return None
    moves = np.zeros((int(axis.length) + 1,) * 2)
    for site in range(len(moves)):
        for value, chance in zip(step._values, step._chances, strict=True):
            there, absorbed = land(site + float(value), axis.length, float(axis[2]), float(axis[3]))
            if not absorbed:
                moves[site, int(there)] += chance
    if np.linalg.matrix_power(moves, _MOST_ROWS)[int(axis.start)].sum() > _NEGLIGIBLE / 10:
        return None
    # Row n is the law of the position after n steps. Each turn doubles the number of rows.
    rows = np.eye(len(moves))[[int(axis.start)]]
    while rows[-1].sum() > _NEGLIGIBLE:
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
