"""Rates with no randomness, whose jumps are a plain Poisson process."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .._numerics.poisson import log_poisson
from .._sampling.pieces import Pieces
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from ._base import SAME_TIME, BuiltInRate, RateTraits, Side


class _Deterministic(BuiltInRate):
    _times: Array
    _values: Array
    _clocks: Array  # Λ at each of the times

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        # Λ̃_t(s) = exp(−sΛ_t), since there is nothing to average
        return self._log_weight(t, side) - s * self._clock(t)

    def pieces(self, size: int, rng: Generator) -> Pieces:
        for duration, value in zip(np.diff(self._times), self._values, strict=False):
            yield np.full(size, duration), np.full(size, value)
        while True:
            yield np.full(size, np.inf), np.full(size, self._values[-1])

    def _store_timetable(self, times: Array, values: Array) -> None:
        clocks = np.append(0, np.cumsum(np.diff(times) * values[:-1]))
        arguments.store(self, _times=times, _values=values, _clocks=clocks)

    @property
    def _traits(self) -> RateTraits:
        late = (np.inf, 1.0) if self._values[-1] else (0.0, 0.0)
        return RateTraits(exact_tails=True, quick_counts=True, late=late, frozen=self._times.size == 1)

    def _kinks(self, most: int) -> Array:
        return self._times[1:]

    def _clock(self, t: Array) -> Array:
        piece = self._times.searchsorted(t, "right") - 1
        return self._clocks[piece] + self._values[piece] * (t - self._times[piece])

    def _log_weight(self, t: Array, side: Side) -> Array:
        nudged = t * (1 - SAME_TIME if side == "before" else 1 + SAME_TIME)
        return np.log(self._values[self._times.searchsorted(nudged, "right") - 1]) if side else 0 * t

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        return self._log_weight(t, side)[:, None] + log_poisson(np.arange(size), self._clock(t)[:, None])

    def _cumulants(self, order: int, t: Array) -> Array:
        return np.vstack([self._clock(t), np.zeros((order - 1, t.size))])

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        return np.full((size, times.size), self._clock(times))

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        piece = self._clocks.searchsorted(levels) - 1 if self._clocks.size > 1 else 0
        return self._times[piece] + (levels - self._clocks[piece]) / self._values[piece]


@dataclass(frozen=True)
class Constant(_Deterministic):
    """The rate of the classic walk, with Λ_t = value × t and Λ̃_t(s) = exp(−s·value·t) (lesson 01).

    Parameters
    ----------
    value : float
        Jumps per unit of time, at least 0.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import rates, theory
    >>> print(f"{theory.count_pmf(rates.Constant(2), n=0, t=1.5):.4f} {np.exp(-2 * 1.5):.4f}")
    0.0498 0.0498
    """

    value: float = 1

    def __post_init__(self) -> None:
        arguments.check_fields(self, value="finite and at least 0")
        self._store_timetable(np.zeros(1), np.array([self.value]))

    def _latex(self) -> str:
        return rf"\lambda_t = {tex(self.value)}"


@dataclass(frozen=True)
class Schedule(_Deterministic):
    """A fixed timetable: the rate is `values[i]` from `times[i]` on. The times rise from 0.

    Parameters
    ----------
    times : list of float
        When each value begins. The first is 0.
    values : list of float
        The rates, each at least 0. The last one holds for ever.

    Examples
    --------
    >>> from dsctrw_lesson import rates
    >>> rate = rates.Schedule(times=[0, 2, 5], values=[1, 0, 3])
    >>> print(f"{-rate.log_laplace(s=1, t=6):.1f}")  # Λ = 2 × 1 + 3 × 0 + 1 × 3
    5.0
    """

    times: tuple[float, ...]
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        times = arguments.sequence("times", self.times)
        values = arguments.sequence("values", self.values, "finite and at least 0")
        if times[0] != 0 or np.any(np.diff(times) <= 0):
            raise ValueError(f"times must start at 0 and increase, got {np.array(times)}")
        if len(values) != len(times):
            raise ValueError(f"values must have one entry for each of {len(times)} times, got {len(values)}")
        arguments.store(self, times=times, values=values)
        self._store_timetable(np.array(times), np.array(values))

    def _latex(self) -> str:
        return rf"\lambda_t = {tex(self.values)} \text{{ from }} t = {tex(self.times)}"
