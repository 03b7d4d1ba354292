"""Rates that are drawn from a law: once, or afresh in every window of time."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from .._numerics import phase
from .._numerics.quadrature import log_integral
from .._protocols import RateTraits, Side
from .._sampling import windows
from .._sampling.pieces import Pieces
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from ..laws import Law, _GammaLaw
from ._base import SAME_TIME, BuiltInRate


@dataclass(frozen=True)
class Frozen(BuiltInRate):
    """A rate that each walker draws once from `law` and keeps: Λ̃_t(s) = λ̃(st) (Eq. 3, lesson 04).

    Parameters
    ----------
    law : Law
        One of `laws`.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import laws, rates
    >>> rate = rates.Frozen(laws.Exponential(mean=1))
    >>> print(f"{np.exp(rate.log_laplace(s=0.2, t=25)):.4f} {1 / (1 + 0.2 * 25):.4f}")
    0.1667 0.1667
    """

    law: Law

    def __post_init__(self) -> None:
        arguments.instance("law", self.law, Law, "laws.Exponential(mean=1)")

    def _latex(self) -> str:
        return rf"\lambda_t = \lambda \sim {self.law._latex()}"

    def pieces(self, size: int, rng: Generator) -> Pieces:
        values = self.law._sample(size, rng)
        while True:
            yield np.full(size, np.inf), values

    @property
    def _traits(self) -> RateTraits:
        beta, decay = self.law._traits
        light, late = beta == np.inf, (decay, 1.0)
        return RateTraits(exact_tails=light, quick_counts=light, tail_index=beta, late=late, frozen=True)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        # Eq. 3: Λ̃_t(s) = λ̃(st)
        return self.law._log_laplace(s * t, bool(side))

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        return self.law._log_counts(size, 0 * t, 0 * t, t, bool(side))

    def _cumulants(self, order: int, t: Array) -> Array:
        return self.law._cumulants(order)[:, None] * t ** np.arange(1, order + 1)[:, None]

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        return self.law._sample(size, rng)[:, None] * times

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        return levels / self.law._sample(levels.size, rng)


@dataclass(frozen=True)
class Redrawn(BuiltInRate):
    """The paper's rate, drawn afresh from `law` at every multiple of `tau` (Eq. 4, lesson 03).

        Λ̃_t(s) = λ̃(sτ)^m λ̃(sδ),  with m = ⌊t/τ⌋ and δ = t − mτ

    Parameters
    ----------
    law : Law
        One of `laws`. The paper's is `Exponential`.
    tau : float
        The length of a window, above 0.
    random_phase : bool
        Whether each walker's first window has a uniform length below τ, which makes the rate stationary.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import laws, rates
    >>> rate = rates.Redrawn(laws.Exponential(mean=1), tau=10)
    >>> by_hand = 1 / (1 + 0.2 * 10) ** 2 / (1 + 0.2 * 5)
    >>> print(f"{np.exp(rate.log_laplace(s=0.2, t=25)):.4f} {by_hand:.4f}")
    0.0556 0.0556
    """

    law: Law
    tau: float
    random_phase: bool = False

    def __post_init__(self) -> None:
        arguments.instance("law", self.law, Law, "laws.Exponential(mean=1)")
        arguments.check_fields(self, tau="finite and positive")
        if not isinstance(self.random_phase, bool | np.bool_):
            raise TypeError(f"random_phase must be True or False, got {self.random_phase!r}")

    def _latex(self) -> str:
        phase = r"\text{ from a random phase}" if self.random_phase else ""
        return rf"\lambda_t \sim {self.law._latex()} \text{{, redrawn every }} \tau = {tex(self.tau)}{phase}"

    def pieces(self, size: int, rng: Generator) -> Pieces:
        if self.random_phase:
            yield self.tau * rng.random(size), self.law._sample(size, rng)
        while True:
            yield np.full(size, self.tau), self.law._sample(size, rng)

    @property
    def _traits(self) -> RateTraits:
        beta = self.law._traits.tail_index
        quick = isinstance(self.law, _GammaLaw) and not self.random_phase
        # A sum of m values grows as m, or as m^(1/β) if they have no mean, unless they are all 0.
        late = (0.0, 0.0) if beta > 1 and not self.law._cumulants(1)[0] else (np.inf, 1 / min(1, beta))
        return RateTraits(exact_tails=beta == np.inf, quick_counts=quick, tail_index=beta, late=late)

    def _kinks(self, most: int) -> Array:
        return self.tau * np.arange(1, most + 1)

    def _windows(self, t: Array, side: Side = None) -> tuple[Array, Array]:
        """Return m and δ. A time within rounding of a redraw, such as 0.3 for τ = 0.1, is on it."""
        ratio = t / self.tau
        on_redraw = np.abs(ratio - np.round(ratio)) <= SAME_TIME * ratio
        m = np.where(on_redraw, np.round(ratio), np.floor(ratio))
        before = on_redraw & (m > 0) & (side == "before")
        return m - before, np.where(on_redraw, before * self.tau, t - m * self.tau)

    def _log_full(self, s: Array, m: Array) -> Array:
        """Return log λ̃(sτ)^m."""
        return np.where(m > 0, m * self.law._log_laplace(s * self.tau), 0)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        if self.random_phase:
            return phase.log_transform(self, s, t, bool(side))
        m, delta = self._windows(t, side)
        # Eq. 4: Λ̃_t(s) = λ̃(sτ)^m λ̃(sδ)
        return self._log_full(s, m) + self.law._log_laplace(s * delta, bool(side))

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        if self.random_phase:
            return phase.log_counts(self, size, t, bool(side))
        m, delta = self._windows(t, side)
        return self.law._log_counts(size, m, np.full(t.size, self.tau), delta, bool(side))

    def _cumulants(self, order: int, t: Array) -> Array:
        if self.random_phase:
            return phase.cumulants(self, order, t)
        # The cumulants of independent windows add.
        j, (m, delta) = np.arange(1, order + 1)[:, None], self._windows(t)
        return self.law._cumulants(order)[:, None] * (m * self.tau**j + delta**j)

    def _exponential_windows(self, t: Array) -> tuple[Array, float, Array] | None:
        if self.random_phase or not isinstance(self.law, _GammaLaw) or self.law.shape != 1:
            return None
        m, delta = self._windows(t)
        return m, self.law.scale * self.tau, self.law.scale * delta

    def _occupation(self, s: Array) -> Array:
        def log_law(v: Array, rest: Array) -> Array:
            return self.law._log_laplace(s * self.tau * v)

        # Each window adds ∫₀^τ λ̃(su) du times the factor λ̃(sτ) of each earlier one: a geometric series.
        window = np.exp(log_integral(log_law, s.shape))
        total = self.tau * window / -special.expm1(self.law._log_laplace(s * self.tau))
        if not self.random_phase:
            return total
        first = np.exp(log_integral(lambda v, rest: np.log(rest) + log_law(v, rest), s.shape))
        return self.tau * first + window * total

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        return windows.redrawn_clock(self, times, size, rng)

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        return windows.redrawn_passage(self, levels, horizon, rng)
