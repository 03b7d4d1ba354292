"""Rates that are drawn from a law: once, or afresh in every window of time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from .._numerics.poisson import log_convolve
from .._numerics.quadrature import NODES, WEIGHTS, log_integral, log_sum
from .._numerics.series import cumulants_of, moments_of
from .._sampling import windows
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from ..laws import Law, _GammaLaw
from ._base import BuiltInRate, Side


class _Drawn(BuiltInRate):
    law: Law

    def __post_init__(self) -> None:
        arguments.instance("law", self.law, Law, "laws.Exponential(mean=1)")

    @property
    def _tail_index(self) -> float:
        return self.law._tail_index


@dataclass(frozen=True)
class Frozen(_Drawn):
    """A rate that each walker draws once from `law` and keeps: Λ̃_t(s) = λ̃(st) (Eq. 3)."""

    law: Law

    def _latex(self) -> str:
        return rf"\lambda_t = \lambda \sim {self.law._latex()}"

    def pieces(self, size: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        values = self.law._sample(size, rng)
        while True:
            yield np.full(size, np.inf), values

    @property
    def _counts_known(self) -> bool:
        return self._sharp

    @property
    def _late_exponents(self) -> tuple[float, float]:
        return self.law._decay, 1.0

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        return self.law._log_laplace(s * t, bool(side))

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        return self.law._log_counts(size, 0 * t, 0 * t, t, bool(side))

    def _cumulants(self, order: int, t: Array) -> Array:
        return self.law._cumulants(order)[:, None] * t ** np.arange(1, order + 1)[:, None]

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        return self.law._sample(size, rng)[:, None] * times

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        return levels / self.law._sample(levels.size, rng)


class _Case(NamedTuple):
    """One way in which a random phase cuts up the time t.

    There are `full` whole windows, and the first and the last windows share the length 2·least + slack.
    """

    chance: Array
    full: Array
    least: Array
    slack: Array

    def ends(self, v: Array, rest: Array) -> tuple[Array, Array]:
        """Return the lengths of the first and the last window, for v uniform and rest = 1 − v."""
        several = self.full >= 0  # −1 stands for a t that lies inside the first window
        return several * (self.least + self.slack * v), self.least + several * self.slack * rest


@dataclass(frozen=True)
class Redrawn(_Drawn):
    """The paper's rate, drawn afresh from `law` at every multiple of `tau`.

    With m = ⌊t/τ⌋ and δ = t − mτ, Λ̃_t(s) = λ̃(sτ)^m λ̃(sδ) (Eq. 4). With `random_phase`, each walker's first
    window has a uniform length between 0 and τ, which makes the rate stationary.
    """

    law: Law
    tau: float
    random_phase: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        arguments.check_fields(self, tau="finite and positive")
        if not isinstance(self.random_phase, bool | np.bool_):
            raise TypeError(f"random_phase must be True or False, got {self.random_phase!r}")

    def _latex(self) -> str:
        phase = r"\text{ from a random phase}" if self.random_phase else ""
        return rf"\lambda_t \sim {self.law._latex()} \text{{, redrawn every }} \tau = {tex(self.tau)}{phase}"

    def pieces(self, size: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        if self.random_phase:
            yield self.tau * rng.random(size), self.law._sample(size, rng)
        while True:
            yield np.full(size, self.tau), self.law._sample(size, rng)

    @property
    def _counts_known(self) -> bool:
        return isinstance(self.law, _GammaLaw) and not self.random_phase

    @property
    def _late_exponents(self) -> tuple[float, float]:
        if self._tail_index > 1 and not self.law._cumulants(1)[0]:
            return 0.0, 0.0
        return np.inf, 1 / min(1, self._tail_index)

    def _kinks(self, most: int) -> Array:
        return self.tau * np.arange(1, most + 1)

    def _windows(self, t: Array, side: Side = None) -> tuple[Array, Array]:
        """Return m and δ. A time within rounding of a redraw, such as 0.3 for τ = 0.1, is on it."""
        ratio = t / self.tau
        on_redraw = np.abs(ratio - np.round(ratio)) <= 2e-15 * ratio
        m = np.where(on_redraw, np.round(ratio), np.floor(ratio))
        before = on_redraw & (m > 0) & (side == "before")
        return m - before, np.where(on_redraw, before * self.tau, t - m * self.tau)

    def _cases(self, t: Array) -> list[_Case]:
        """Split a random phase by whether the first window is shorter or longer than δ."""
        m, delta = self._windows(t)
        return [
            _Case(delta / self.tau, m * (delta > 0), 0 * delta, delta),
            _Case(1 - delta / self.tau, m - 1, delta, self.tau - delta),
        ]

    def _log_full(self, s: Array, m: Array) -> Array:
        """Return log λ̃(sτ)^m."""
        return np.where(m > 0, m * self.law._log_laplace(s * self.tau), 0)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        log_law, weighted = self.law._log_laplace, bool(side)
        if not self.random_phase:
            m, delta = self._windows(t, side)
            return self._log_full(s, m) + log_law(s * delta, weighted)

        def log_ends(case: _Case, v: Array, rest: Array) -> Array:
            first, last = case.ends(v, rest)
            return log_law(s * first) + log_law(s * last, weighted)

        shape, logs = np.broadcast(s, t).shape, []
        for case in self._cases(t):
            both = log_integral(partial(log_ends, case), shape) + self._log_full(s, case.full)
            logs.append(np.where(case.chance > 0, np.log(case.chance) + both, -np.inf))
        return log_sum(np.array(logs))

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        if not self.random_phase:
            m, delta = self._windows(t, side)
            return self.law._log_counts(size, m, np.full(t.size, self.tau), delta, bool(side))

        def log_ends(case: _Case, v: Array, rest: Array) -> Array:
            first, last = case.ends(v[:, 0], rest[:, 0])
            return self.law._log_counts(size, np.ones(len(v)), first, last, bool(side))

        def log_case(case: _Case) -> Array:
            full = self.law._log_counts(size, np.maximum(case.full, 0), np.array([self.tau]), np.zeros(1))[0]
            return np.log(case.chance) + log_convolve(full, log_integral(partial(log_ends, case), (size,)))

        return np.array([log_sum(np.array([log_case(c) for c in self._cases(one)])) for one in t[:, None]])

    def _cumulants(self, order: int, t: Array) -> Array:
        j, law = np.arange(1, order + 1)[:, None], self.law._cumulants(order)[:, None]
        if not self.random_phase:
            m, delta = self._windows(t)
            return law * (m * self.tau**j + delta**j)
        # Every phase has the same mean, so the central moments are averages over the phase.
        central = np.zeros((order, t.size))
        for case in self._cases(t):
            for v, weight in zip((1 + NODES) / 2, WEIGHTS / 2, strict=True):
                first, last = case.ends(v, 1 - v)
                lengths = first**j + last**j + np.maximum(case.full, 0) * self.tau**j
                central += case.chance * weight * moments_of((j > 1) * law * lengths)
        return np.vstack([law[0] * t, cumulants_of(central)[1:]])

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
