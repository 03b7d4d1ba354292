"""Rates that are drawn from a law: once, or afresh in every window of time."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from .._numerics.quadrature import log_integral
from .._sampling.pieces import Pieces
from .._sampling.windows import FEWER_WINDOWS, MOST_WINDOWS
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from .._support.limits import require
from ..laws import Law, _check_law, _GammaLaw
from . import _phase
from ._base import SAME_TIME, BuiltInRate, RateTraits, Side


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
        _check_law(self.law)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        # Eq. 3: Λ̃_t(s) = λ̃(st)
        return self.law._log_transform(s * t, bool(side))

    def pieces(self, size: int, rng: Generator) -> Pieces:
        values = self.law._sample(size, rng)
        while True:
            yield np.full(size, np.inf), values

    @property
    def _traits(self) -> RateTraits:
        beta, decay = self.law._traits
        light, late = beta == np.inf, (decay, 1.0)
        return RateTraits(exact_tails=light, quick_counts=light, tail_index=beta, late=late, frozen=True)

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        return self.law._log_counts(size, 0 * t, 0 * t, t, bool(side))

    def _cumulants(self, order: int, t: Array) -> Array:
        return self.law._cumulants(order, t)

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        return self.law._sample(size, rng)[:, None] * times

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        return levels / self.law._sample(levels.size, rng)

    def _latex(self) -> str:
        return rf"\lambda_t = \lambda \sim {self.law._latex()}"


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
        _check_law(self.law)
        arguments.check_fields(self, tau="finite and positive")
        if not isinstance(self.random_phase, bool | np.bool_):
            raise TypeError(f"random_phase must be True or False, got {self.random_phase!r}")

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        m, delta = self._windows(t, side)
        if self.random_phase:
            return _phase.log_transform(self.law, self.tau, s, m, delta, bool(side))
        # Eq. 4: Λ̃_t(s) = λ̃(sτ)^m λ̃(sδ)
        whole = np.where(m > 0, m * self.law.log_laplace(s * self.tau), 0)
        return whole + self.law._log_transform(s * delta, bool(side))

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
        still = beta > 1 and not self.law._cumulants(1, np.ones(1)).any()
        late = (0.0, 0.0) if still else (np.inf, 1 / min(1, beta))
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

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        m, delta = self._windows(t, side)
        if self.random_phase:
            return _phase.log_counts(self.law, self.tau, size, m, delta, bool(side))
        return self.law._log_counts(size, m, np.full(t.size, self.tau), delta, bool(side))

    def _cumulants(self, order: int, t: Array) -> Array:
        m, delta = self._windows(t)
        if self.random_phase:
            return _phase.cumulants(self.law, self.tau, order, m, delta)
        # The cumulants of independent windows add.
        return m * self.law._cumulants(order, self.tau * (m > 0)) + self.law._cumulants(order, delta)

    def _exponential_windows(self, t: Array) -> tuple[Array, float, Array] | None:
        if self.random_phase or not isinstance(self.law, _GammaLaw) or self.law.shape != 1:
            return None
        m, delta = self._windows(t)
        return m, self.law.scale * self.tau, self.law.scale * delta

    def _occupation(self, s: Array) -> Array:
        def log_law(v: Array, rest: Array) -> Array:
            return self.law.log_laplace(s * self.tau * v)

        # Each window adds ∫₀^τ λ̃(su) du times the factor λ̃(sτ) of each earlier one: a geometric series.
        window = np.exp(log_integral(log_law, s.shape))
        total = self.tau * window / -special.expm1(self.law.log_laplace(s * self.tau))
        if not self.random_phase:
            return total
        first = np.exp(log_integral(lambda v, rest: np.log(rest) + log_law(v, rest), s.shape))
        return self.tau * first + window * total

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        """Draw Λ at the sorted `times`: the value of each window that holds one, and one sum for the rest."""
        require(times[-1] / self.tau, MOST_WINDOWS, "windows", FEWER_WINDOWS)
        phase = self.tau * rng.random(size) if self.random_phase else np.zeros(1)
        # Here a row is a time, starting with 0, and a column is a walker. The time is δ into window number m.
        times = np.append(0, times)[:, None]
        m, delta = self._windows(times + phase)
        if not self.random_phase:  # start at the end of window −1, which then needs no value
            m[0], delta[0] = -1, self.tau
        moved = m[1:] > m[:-1]
        which = np.vstack([np.zeros(phase.size, np.intp), moved.cumsum(axis=0)]) - (not self.random_phase)
        values = self.law._sample((which.max() + 1) * size, rng).reshape(-1, size)
        values = np.take_along_axis(values, which, 0) if self.random_phase else values[which[:, 0]]
        # From one time to the next: the rest of the old window, the start of the new one, and all between.
        spans = values[:-1] * np.where(moved, self.tau - delta[:-1], np.diff(times, axis=0))
        spans += values[1:] * (moved * delta[1:])
        if (between := m[1:] - m[:-1] - moved).any():
            spans += self.tau * self.law._sample_sum(np.broadcast_to(between, spans.shape).T, rng).T
        return (spans.cumsum(axis=0) if len(spans) > 1 else spans).T

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        """Draw when Λ reaches each level. A random phase gives a short first window, and then whole ones."""
        law, tau = self.law, self.tau
        if not self.random_phase:
            return tau * law._sample_passage(levels / tau, horizon / tau, rng)
        first, value = tau * rng.random(levels.size), law._sample(levels.size, rng)
        times, later = levels / value, levels > first * value
        if later.any():
            left = (levels - first * value)[later] / tau
            times[later] = first[later] + tau * law._sample_passage(left, horizon / tau, rng)
        return times

    def _latex(self) -> str:
        phase = r"\text{ from a random phase}" if self.random_phase else ""
        return rf"\lambda_t \sim {self.law._latex()} \text{{, redrawn every }} \tau = {tex(self.tau)}{phase}"
