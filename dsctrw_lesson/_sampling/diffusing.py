"""The two diffusing rates, which are the only ones sampled on a grid of times.

The rate's law is exact at each point of the grid, and the value is held over a piece centred on it. The grid
has to resolve two things. One is the rate's memory τ, which sets Var Λ. The other is the *waking time*, in
which a rate that starts from 0 brings on a jump. That decides how long the slowest walkers wait, and so the
chance of no jump and the mean exit time. With many jumps in a time τ, it is far the shorter of the two.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from .pieces import Pieces

if TYPE_CHECKING:
    from ..rates import CIR, DriftDiffusion

_CIR_PIECES, _DRIFT_PIECES = 32, 64  # in a time τ, for a relative error of Var Λ below 10⁻³
_FIRST = 1 / 64  # of such a piece is the first one, so that this holds at short times too
_GROWTH = 1 / 8  # a piece is at most this share of the time that has passed
# For an error below 10⁻³ in the chance of no jump, a waking time has this many pieces,
_WAKING_PIECES = 6
_WAKING_GROWTH = 1 / 12  # and later pieces are at most this share of the time since the count began


def cir_pieces(rate: "CIR", readings: Array | None, size: int, rng: Generator) -> Pieces:
    """Start in the Gamma law, and go on by the exact law of a step, which is a non-central χ²."""

    def advance(values: Array, duration: float) -> Array:
        unit = rate.mean * -np.expm1(-duration / rate.tau) / (2 * rate.shape)
        return unit * rng.noncentral_chisquare(2 * rate.shape, values * (np.exp(-duration / rate.tau) / unit))

    waking = np.sqrt(rate.shape * rate.tau / (2 * rate.mean))
    # With a small shape, the rate falls back to 0 about 1/shape times before it gets away.
    durations = _grid(rate.tau / _CIR_PIECES, waking, _WAKING_GROWTH * min(rate.shape, 1), readings)
    return _hold(rng.gamma(rate.shape, rate.mean / rate.shape, size), advance, durations)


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

    waking = (np.sqrt(rate.tau) / (2 * rate.mean)) ** (2 / 3)
    durations = _grid(rate.tau / _DRIFT_PIECES, waking, _WAKING_GROWTH, readings)
    return _hold(rng.exponential(rate.mean, size), advance, durations)


def _grid(longest: float, waking: float, growth: float, readings: Array | None) -> Iterator[float]:
    """Yield the durations of the pieces. With no `readings`, every one resolves the waking time.

    If Λ is counted only from 0 and from the `readings`, that is needed only just after each. Later on, a
    clock that has hardly run since is so rare that a piece may be the share `growth` of the time since.
    """
    fine = waking / _WAKING_PIECES
    elapsed, first = 0.0, min(longest * _FIRST, fine)
    edges = np.concatenate([[0], [] if readings is None else readings, [np.inf]])
    while True:
        last, following = edges[edges.searchsorted(elapsed, "right") - 1 :][:2]
        allowed = 0 if readings is None else min(growth * (elapsed - last), following - elapsed)
        yield (duration := min(max(elapsed * _GROWTH, first), longest, max(allowed, fine)))
        elapsed += duration


def _hold(values: Array, advance: Callable[[Array, float], Array], durations: Iterator[float]) -> Pieces:
    """Hold each value over a piece that is centred on it, which leaves ⟨Λ⟩ exact."""
    duration = next(durations)
    for following in durations:
        yield np.full(values.size, duration), values
        values, duration = advance(values, (duration + following) / 2), following
