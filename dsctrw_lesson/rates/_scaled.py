"""A rate whose clock is read at a power of the time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from .._sampling.pieces import Pieces, check, next_piece
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from ._base import BuiltInRate, Rate, RateTraits, Side, as_written, check_rate


@dataclass(frozen=True)
class Scaled(BuiltInRate):
    """A rate that ages: Λ_t is the Λ of `base` at the time t^exponent.

    An exponent below 1 gives subdiffusion, and one above 1 superdiffusion.

    Parameters
    ----------
    base : Rate
        Any rate.
    exponent : float
        Above 0.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, rates, steps, theory
    >>> walk = Walk(rates.Scaled(rates.Constant(1), exponent=0.5), steps.Simple())
    >>> print(f"{theory.variance(walk, t=100):.1f}")
    10.0
    """

    base: Rate
    exponent: float

    def __post_init__(self) -> None:
        check_rate("base", self.base)
        arguments.check_fields(self, exponent="finite and positive")

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        return self._log_speed(t, side) + self._solved._log_transform(s, self._base_time(t), side)

    def pieces(self, size: int, rng: Generator) -> Pieces:
        """Yield short stretches, each with the mean of the rate over it, so that Λ is exact at their ends.

        This rate is not piecewise constant. The samplers do not use these pieces, and stay exact.
        """
        start, held, endless = np.zeros(size), np.zeros(size), np.zeros(size, bool)
        pieces, duration, value = self.base.pieces(size, rng), np.empty(size), np.empty(size)
        while True:
            next_piece(pieces, duration, value)
            check(duration, value)
            held, endless = np.where(endless, held, value), endless | (duration == np.inf)
            end = np.where(endless, 2 * start + 1, start + duration)
            for low, high in pairwise(np.linspace(start, end, 33)):
                length = high ** (1 / self.exponent) - low ** (1 / self.exponent)
                yield length, np.divide(held * (high - low), length, out=np.zeros(size), where=length > 0)
            start = end

    @property
    def _solved(self) -> BuiltInRate:
        return as_written(self.base, "log_laplace")

    @property
    def _sampled(self) -> BuiltInRate:
        return as_written(self.base, "pieces")

    @property
    def _traits(self) -> RateTraits:
        traits = self._solved._traits
        late = traits.late and (traits.late[0] * self.exponent, traits.late[1] * self.exponent)
        return traits._replace(late=late, frozen=False)

    def _unscaled(self) -> tuple[BuiltInRate, float]:
        base, exponent = self._sampled._unscaled()
        return base, exponent * self.exponent

    def _kinks(self, most: int) -> Array:
        return self._solved._kinks(most) ** (1 / self.exponent)

    def _base_time(self, t: Array) -> Array:
        warped = t**self.exponent
        if not np.all(warped < np.inf):
            raise ValueError(f"t must keep t**{self.exponent:g} finite, got {np.max(t):g}")
        return warped

    def _log_speed(self, t: Array, side: Side) -> Array:
        return np.log(self.exponent * t ** (self.exponent - 1)) if side else 0 * t

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        return self._log_speed(t, side)[:, None] + self._solved._log_counts(size, self._base_time(t), side)

    def _cumulants(self, order: int, t: Array) -> Array:
        return self._solved._cumulants(order, self._base_time(t))

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        return self._sampled._sample_clock(self._base_time(times), size, rng)

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        times = self._sampled._sample_passage(levels, np.power(horizon, self.exponent), rng)
        return times ** (1 / self.exponent)

    def _latex(self) -> str:
        return rf"\Lambda_t = \int_0^{{t^{{{tex(self.exponent)}}}}} \lambda_u\,du,\ {self.base._latex()}"
