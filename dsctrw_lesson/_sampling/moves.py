"""Shortcuts for steps on a lattice."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from . import draws
from .meter import meter

if TYPE_CHECKING:
    from ..steps import _IntegerStep

_LARGEST_WHOLE = 2**52  # past this, a float cannot hold every sum of two counts


def fair_steps(size: int, rng: Generator) -> Array:
    """Draw steps of ±1, from one random bit each."""
    return np.unpackbits(rng.integers(256, size=size // 8 + 1, dtype=np.uint8), count=size) * 2.0 - 1


def lattice_move(step: "_IntegerStep", clock: Array, rng: Generator) -> Array:
    """Draw the sum of a Poisson number of steps. The jumps of each size make their own Poisson process."""
    total = np.zeros(clock.shape)
    for value, chance in zip(step._values, step._chances, strict=True):
        total += value * draws.poisson(chance * clock, rng)
        meter().spend(clock.size)
    # Where the counts are too large for a float, the Gaussian limit is good to 10⁻⁶ and better.
    if (huge := clock > _LARGEST_WHOLE / step._reach).any():
        x = rng.normal(clock[huge] * step._drift, np.sqrt(clock[huge] * step._moments(2)[1]))
        total[huge] = step._spacing * np.rint(x / step._spacing)
    return total
