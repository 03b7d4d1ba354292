"""The two diffusing rates, which are the only ones sampled on a grid of times."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from .pieces import Pieces

if TYPE_CHECKING:
    from ..rates import CIR, DriftDiffusion


def cir_pieces(rate: "CIR", readings: Array | None, size: int, rng: Generator) -> Pieces:
    """Start in the Gamma law, and go on by the exact law of a step, which is a non-central χ²."""

    def advance(values: Array, duration: float) -> Array:
        memory = np.exp(-duration / rate.tau)
        unit = rate.mean * (1 - memory) / (2 * rate.shape)
        return unit * rng.noncentral_chisquare(2 * rate.shape, values * memory / unit)

    return _hold(rng.gamma(rate.shape, rate.mean / rate.shape, size), advance, _grid(rate.tau / 32))


def drift_diffusion_pieces(
    rate: "DriftDiffusion", readings: Array | None, size: int, rng: Generator
) -> Pieces:
    """Start in the exponential law, and go on by the exact law of a step with a reflecting wall."""

    def advance(values: Array, duration: float) -> Array:
        # Draw the free motion and its lowest point. The wall has pushed back by whatever went below 0.
        u = 2 * duration / rate.tau
        change = rng.normal(-u, np.sqrt(2 * u), size)
        lowest = (change - np.sqrt(change**2 + 4 * u * rng.standard_exponential(size))) / 2
        return np.maximum(values + rate.mean * change, rate.mean * (change - lowest))

    return _hold(rng.exponential(rate.mean, size), advance, _grid(rate.tau / 64))


def _grid(longest: float) -> Iterator[float]:
    elapsed, duration = 0.0, longest / 64
    while True:
        yield duration
        elapsed += duration
        duration = min(max(elapsed / 8, duration), longest)


def _hold(values: Array, advance: Callable[[Array, float], Array], durations: Iterator[float]) -> Pieces:
    """Hold each value over a piece that is centred on it, which leaves ⟨Λ⟩ exact."""
    duration = next(durations)
    for following in durations:
        yield np.full(values.size, duration), values
        values, duration = advance(values, (duration + following) / 2), following
