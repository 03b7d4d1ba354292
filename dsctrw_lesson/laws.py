"""Laws of one value of the jump rate, for `rates.Frozen` and `rates.Redrawn`.

Each has its Laplace transform λ̃(s) = ⟨exp(−sλ)⟩ as the method ``laplace(s)``, and the logarithm of that as
``log_laplace(s)``.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import special

from ._numerics import bessel
from ._numerics.poisson import log_discrete_counts, log_gamma_counts
from ._numerics.quadrature import log_sum
from ._numerics.series import cumulants_of
from ._sampling import draws, windows
from ._sampling.meter import meter
from ._support import arguments
from ._support.arguments import Array
from ._support.latex import Typeset, tex
from ._support.limits import require

__all__ = ["Discrete", "Exponential", "Gamma", "InverseGamma"]

_MOST_DEALT = 2**62  # windows that a binomial draw can deal out
_WORTH_HALVING = 64  # windows to a passage, below which drawing each one is quicker
_WORTH_LEAPING = 8  # windows to a leap, likewise
_MOST_LEAPS = 4096  # after which the rest is drawn window by window, where the meter can refuse it
_SHORT_OF = 0.999  # keeps a leap short of the level, whatever the rounding


class LawTraits(NamedTuple):
    """The two tails of a law."""

    # β, such that ⟨λ^j⟩ is finite just for j < β.
    tail_index: float = np.inf
    # d, such that λ̃(s) falls as s^−d. The more walkers are nearly still, the smaller it is.
    decay: float = np.inf


class Law(Typeset, ABC):
    """The law of one value of a rate."""

    def laplace(self, s: ArrayLike) -> Array:
        """Return λ̃(s) = ⟨exp(−sλ)⟩, as in Eqs. 3 and 4, for real or complex s; `inf` where it diverges."""
        return np.exp(self.log_laplace(s))

    @abstractmethod
    def log_laplace(self, s: ArrayLike) -> Array:
        """Return log λ̃(s), which keeps its digits where λ̃ is nearly 1 or nearly 0."""

    @abstractmethod
    def _log_slope(self, s: Array) -> Array:
        """Return the log of −λ̃′(s) = ⟨λ exp(−sλ)⟩, which the exit density needs."""

    def _log_transform(self, s: Array, weighted: bool) -> Array:
        return self._log_slope(s) if weighted else self.log_laplace(s)

    @property
    @abstractmethod
    def _traits(self) -> LawTraits: ...

    @abstractmethod
    def _cumulants(self, order: int, length: Array) -> Array:
        """Return the cumulants of λ × length, of order 1 to `order`, a column for each length."""

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        """Return log χ_n for n < size after m windows of length tau and one of delta, a row for each."""
        raise TypeError("only a law with a light tail is asked for this")

    @abstractmethod
    def _sample(self, size: int, rng: Generator) -> Array:
        """Draw single values."""

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        """Draw the sum of m values for each entry of m, which has a row for each walker."""
        return windows.plain_sum(self._sample, m, rng)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        """Draw how many values, the last counting in part, add up to each level. Give up past `most`."""
        return windows.plain_passage(self._sample, levels, most, rng)


def _check_law(law: Any) -> None:
    arguments.instance("law", law, Law, "laws.Exponential(mean=1)")
    arguments.keeps_formulas("law", law, ("laplace", "log_laplace"), "subclass rates.Rate (lesson 10)")


class _GammaLaw(Law):
    shape: float
    scale: float

    @np.errstate(all="ignore")
    def log_laplace(self, s: ArrayLike) -> Array:
        """Return the log of λ̃(s) = (1 + scale·s)^−shape."""
        z = self.scale * arguments.variable("s", s)
        return np.where(z.real <= -1, np.inf, -self.shape * special.log1p(z))[()]

    def _log_slope(self, s: Array) -> Array:
        return self.log_laplace(s) * (1 + 1 / self.shape) + np.log(self.shape * self.scale)

    @property
    def _traits(self) -> LawTraits:
        return LawTraits(decay=self.shape)

    def _cumulants(self, order: int, length: Array) -> Array:
        j = np.arange(1, order + 1)[:, None]
        return self.shape * special.gamma(j) * (self.scale * length) ** j

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        shapes = np.column_stack([m * self.shape, np.full(m.size, self.shape + weighted)])
        logs = log_gamma_counts(size, shapes, self.scale * np.column_stack([tau * (m > 0), delta]))
        return logs + np.log(self.shape * self.scale) if weighted else logs

    def _sample(self, size: int, rng: Generator) -> Array:
        if self.shape == 1:
            return draws.exponential(self.scale, size, rng)
        return self.scale * draws.gamma(np.full(size, self.shape), rng)

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        return self.scale * draws.gamma(m * self.shape, rng)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        """Draw whole runs of values until one passes the level. Then halve that run until one value is left.

        That can be done because the share of the first half in a sum of Gamma variables has a Beta law.
        """
        mean = self.shape * self.scale
        if min(levels.mean() / mean + 1 / self.shape, most) < _WORTH_HALVING:
            return super()._sample_passage(levels, most, rng)
        left, done = levels.copy(), np.zeros(levels.size)
        run = np.ceil(2 * levels / mean + 1 / self.shape)
        require(run.max(), windows.MOST_WINDOWS, "windows", windows.QUICKER_PASSAGE)
        total = self._sample_sum(run, rng)
        while (short := total < left).any():
            left[short] -= total[short]
            done[short] += run[short]
            total[short] = self._sample_sum(run[short], rng)
        while (long := np.flatnonzero(run > 1)).size:
            half = np.floor(run[long] / 2)
            first = total[long] * rng.beta(half * self.shape, (run[long] - half) * self.shape)
            later = first < left[long]
            left[long] -= later * first
            done[long] += later * half
            total[long] = np.where(later, total[long] - first, first)
            run[long] = np.where(later, run[long] - half, half)
            meter().spend(long.size, turns=1)
        return done + left / np.maximum(total, left)


@dataclass(frozen=True)
class Exponential(_GammaLaw):
    """The law of the paper's model, with density exp(−λ/mean)/mean and λ̃(s) = 1/(1 + mean·s).

    Parameters
    ----------
    mean : float
        The mean rate, above 0. The standard deviation is the same.

    Examples
    --------
    >>> from dsctrw_lesson import laws
    >>> print(f"{laws.Exponential(mean=2).laplace(s=3):.4f} {1 / (1 + 2 * 3):.4f}")
    0.1429 0.1429
    """

    mean: float = 1

    def __post_init__(self) -> None:
        arguments.check_fields(self, mean="finite and positive")
        arguments.store(self, shape=1.0, scale=self.mean)

    def _latex(self) -> str:
        return rf"\text{{Exp}}(\text{{mean }} {tex(self.mean)})"


@dataclass(frozen=True)
class Gamma(_GammaLaw):
    """The law with density ∝ λ^(shape − 1) exp(−λ/scale), and λ̃(s) = (1 + scale·s)^−shape.

    Parameters
    ----------
    shape : float
        Above 0. The smaller it is, the more walkers are nearly still. At 1 the law is exponential.
    scale : float
        Above 0. The mean is shape × scale, and the variance shape × scale².

    Examples
    --------
    >>> from dsctrw_lesson import laws
    >>> print(f"{laws.Gamma(shape=0.5, scale=2).laplace(s=3):.4f} {(1 + 2 * 3) ** -0.5:.4f}")
    0.3780 0.3780
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        arguments.check_fields(self, shape="finite and positive", scale="finite and positive")

    def _latex(self) -> str:
        return rf"\text{{Gamma}}{tex((self.shape, self.scale))}"


@dataclass(frozen=True)
class InverseGamma(Law):
    """The heavy-tailed law with density ∝ λ^(−shape − 1) exp(−scale/λ).

    Its mean, scale/(shape − 1), is infinite for shape ≤ 1, and its variance for shape ≤ 2.

    Parameters
    ----------
    shape : float
        Above 0. It is the tail index: ⟨λ^j⟩ is finite just for j < shape.
    scale : float
        Above 0. The rate is scale over a Gamma variable of that shape.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Frozen(laws.InverseGamma(shape=1.5, scale=2)), steps.Simple())
    >>> print(f"{theory.variance(walk, t=3):.1f} {theory.kurtosis(walk, t=3)}")
    12.0 inf
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        arguments.check_fields(self, shape="finite and positive", scale="finite and positive")

    @np.errstate(all="ignore")
    def log_laplace(self, s: ArrayLike) -> Array:
        """Return the log of λ̃(s) = 2 z^(shape/2) K_shape(2√z)/Γ(shape), with z = scale·s."""
        z = self.scale * arguments.variable("s", s)
        return _right_of_zero(z, bessel.log_transform(self.shape, np.asarray(z, complex)))

    def _log_slope(self, s: Array) -> Array:
        z = self.scale * s
        return np.log(self.scale) + _right_of_zero(z, bessel.log_slope(self.shape, np.asarray(z, complex)))

    @property
    def _traits(self) -> LawTraits:
        return LawTraits(tail_index=self.shape)

    def _cumulants(self, order: int, length: Array) -> Array:
        j = np.arange(1, order + 1)[:, None]
        return cumulants_of(np.cumprod(self.scale * length / (self.shape - j), axis=0))

    def _sample(self, size: int, rng: Generator) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            values = self.scale / draws.gamma(np.full(size, self.shape), rng)
        require(values.max(initial=0), 1e290, "jumps per unit time", "use a law with a larger shape")
        return values

    def _latex(self) -> str:
        return rf"\text{{InvGamma}}{tex((self.shape, self.scale))}"


def _right_of_zero(z: Array, logs: Array) -> Array:
    return np.where(z.real < 0, np.inf, logs if np.iscomplexobj(z) else logs.real)[()]


@dataclass(frozen=True)
class Discrete(Law):
    """The law that takes each of `values` with its probability. A value may be 0.

    Parameters
    ----------
    values : list of float
        The possible rates, each at least 0.
    probabilities : list of float
        One for each value. They sum to 1.

    Examples
    --------
    >>> from dsctrw_lesson import laws, rates, theory
    >>> rate = rates.Frozen(laws.Discrete(values=[0, 2], probabilities=[0.3, 0.7]))
    >>> print(f"{theory.count_pmf(rate, n=0, t=100):.1f}")  # those that never move
    0.3
    """

    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    def __post_init__(self) -> None:
        values = arguments.sequence("values", self.values, "finite and at least 0")
        chances = arguments.probabilities(self.probabilities, len(values))
        arguments.store(self, values=values, probabilities=chances)

    @np.errstate(all="ignore")
    def log_laplace(self, s: ArrayLike) -> Array:
        """Return the log of λ̃(s) = Σ probability × exp(−s·value)."""
        s = arguments.variable("s", s)
        values, chances = (array.reshape((-1,) + (1,) * s.ndim) for array in self._atoms)
        logs = log_sum(np.log(chances) - s * values)
        # Near 1, go by λ̃ − 1, which keeps its digits.
        minus_one = (chances * special.expm1(-s * values)).sum(axis=0)
        return np.where(np.abs(minus_one) < 0.5, special.log1p(minus_one), logs)[()]

    def _log_slope(self, s: Array) -> Array:
        values, chances = (array.reshape((-1,) + (1,) * np.ndim(s)) for array in self._atoms)
        return log_sum(np.log(chances * values) - s * values)

    @property
    def _atoms(self) -> tuple[Array, Array]:
        values, chances = np.array(self.values), np.array(self.probabilities)
        return values[chances > 0], chances[chances > 0] / chances.sum()

    @property
    def _traits(self) -> LawTraits:
        return LawTraits(decay=np.inf if self._atoms[0].all() else 0.0)

    def _cumulants(self, order: int, length: Array) -> Array:
        values, chances = self._atoms
        mean = chances @ values
        spread = (values - mean)[:, None] * length
        central = cumulants_of(np.array([chances @ spread**j for j in range(1, order + 1)]))
        return np.vstack([mean * length, central[1:]])

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        return log_discrete_counts(*self._atoms, size, m, tau, delta, weighted)

    def _sample(self, size: int, rng: Generator) -> Array:
        values, chances = self._atoms
        return values[chances.cumsum()[:-1].searchsorted(rng.random(size), "right")]

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        """Deal the m windows out among the values, one value at a time."""
        require(m.max(initial=0), _MOST_DEALT, "windows", windows.FEWER_WINDOWS)
        values, chances = self._atoms
        total, left = np.zeros(m.shape), m.astype(np.int64)
        for value, share in zip(values, chances / chances[::-1].cumsum()[::-1], strict=True):
            taken = rng.binomial(left, share) if share < 1 else left
            total, left = total + value * taken, left - taken
            meter().spend(m.size)
        return total

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        """Leap over windows that could not reach the level even at the top rate, while that is worth it."""
        if not (top := self._atoms[0].max()):
            return np.full(levels.size, np.inf)
        left, done = levels.copy(), np.zeros(levels.size)
        for _ in range(_MOST_LEAPS):
            left[done > most] = 0
            leap = np.floor(_SHORT_OF * left / top)
            if leap.mean() < _WORTH_LEAPING:
                break
            left, done = left - self._sample_sum(leap, rng), done + leap
            meter().spend(0, turns=1)
        return np.where(done > most, np.inf, done + super()._sample_passage(left, most, rng))

    def _latex(self) -> str:
        return rf"{tex(self.values)} \text{{ with probabilities }} {tex(self.probabilities)}"
