"""Laws of the step X that a walker takes at each jump.

Each has its characteristic function φ̂(k) = ⟨exp(ikX)⟩ as the method ``phi(k)``. Eq. 2 needs 1 − φ̂(k), and
``one_minus_phi(k)`` gives that without the subtraction, which would lose every digit at small k.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import optimize, special

from ._numerics import lattice
from ._numerics.series import moments_of
from ._sampling import draws
from ._sampling.meter import meter
from ._support import arguments
from ._support.arguments import Array
from ._support.latex import Typeset, tex
from ._support.limits import require

__all__ = ["Cauchy", "Gaussian", "Lattice", "Simple", "Stable"]

_LARGEST_WHOLE = 2**52  # past this, a float cannot hold every sum of two counts


class StepTraits(NamedTuple):
    """What decides the route for a step."""

    # Whether every step is a whole number. It is then an `_IntegerStep`, which lists its values.
    on_lattice: bool = False
    # Whether ⟨exp(θX)⟩ is finite, so that k may be complex.
    light_tails: bool = False
    # Whether `_log_after` exists, and whether it is a quick closed form.
    sums_known: bool = False
    sums_quick: bool = False
    # The order from which the moments diverge.
    tail_index: float = np.inf
    # Whether it can go down, and up.
    directions: tuple[bool, bool] = (True, True)


class Step(Typeset, ABC):
    """The law of one step. A sampler uses its formulas only to plan its work."""

    @abstractmethod
    def phi(self, k: ArrayLike) -> Array:
        """Return φ̂(k) = ⟨exp(ikX)⟩, which is complex."""

    @abstractmethod
    def one_minus_phi(self, k: ArrayLike) -> Array:
        """Return 1 − φ̂(k), the s of Eq. 2, keeping its digits at small k."""

    @property
    @abstractmethod
    def _traits(self) -> StepTraits: ...

    def _in_own_units(self) -> tuple["Step", float]:
        """Return X/unit and the unit, so that no answer depends on the unit of length that was chosen."""
        return self, 1.0

    @abstractmethod
    def _moments(self, order: int) -> Array:
        """Return ⟨X^j⟩ for j = 1 to `order`, which is below the tail index."""

    @property
    def _drift(self) -> float:
        """⟨X⟩, or 0 if there is no mean."""
        return float(self._moments(1)[0]) if self._traits.tail_index > 1 else 0.0

    @property
    def _lundberg(self) -> float:
        """θ, such that the chance of ever going a distance d against the drift is at most exp(−θd)."""
        return 0.0

    @abstractmethod
    def _wavenumbers(self) -> Array:
        """Return points in k that mark any further peaks of φ̂, ending where an inversion may stop."""

    def _log_after(self, n: Array, x: Array, cumulative: bool) -> Array:
        """Return the log of the pmf, pdf or cdf at x after n steps, a row for each n.

        For continuous steps it leaves out the atom, so the row of n = 0 is −inf.
        """
        raise TypeError("only a step whose sums are known is asked for this")

    @abstractmethod
    def _sample(self, size: int, rng: Generator) -> Array:
        """Draw single steps, as floats."""

    @abstractmethod
    def _sample_move(self, clock: Array, rng: Generator) -> Array:
        """Draw the sum of a Poisson number of steps, of mean `clock`, without drawing each one."""


def _check_step(step: Any) -> None:
    arguments.instance("step", step, Step, "steps.Simple()")
    advice = "use steps.Lattice, or put your φ̂ into Eq. 2 with rate.log_laplace(1 - phi, t)"
    arguments.keeps_formulas("step", step, ("phi", "one_minus_phi"), advice)


class _IntegerStep(Step):
    """A step that takes the sorted whole `_values` with their `_chances`, none of which is 0."""

    _values: Array
    _chances: Array

    def phi(self, k: ArrayLike) -> Array:
        """Return φ̂(k) = Σ probability × exp(ik·value)."""
        return np.exp(1j * np.multiply.outer(arguments.variable("k", k), self._values)) @ self._chances

    def one_minus_phi(self, k: ArrayLike) -> Array:
        k, pairs = arguments.variable("k", k), zip(self._values, self._chances, strict=True)
        phi_minus_one = np.array(sum(chance * special.expm1(1j * value * k) for value, chance in pairs))
        # At small k the terms of an unbiased step cancel at first order, so use the series in its moments.
        small = np.abs(k) * self._reach < 0.01
        if small.any():
            phi_minus_one[small] = polyval(1j * k[small], self._taylor)
        return -phi_minus_one

    def _store_law(self, values: Array, chances: Array) -> None:
        values, index = np.unique(values[chances > 0], return_inverse=True)
        chances = np.bincount(index, chances[chances > 0]) / chances.sum()
        arguments.store(self, _values=values.astype(np.int64), _chances=chances)

    @property
    def _traits(self) -> StepTraits:
        quick, directions = self._values.size <= 2, (bool(self._values[0] < 0), bool(self._values[-1] > 0))
        return StepTraits(
            on_lattice=True, light_tails=True, sums_known=True, sums_quick=quick, directions=directions
        )

    @property
    def _spacing(self) -> int:
        """The distance between the sites that can be reached."""
        return int(np.gcd.reduce(np.abs(self._values)))

    @property
    def _reach(self) -> int:
        """The length of the longest step."""
        return int(np.abs(self._values).max())

    @cached_property
    def _lundberg(self) -> float:
        if not self._drift or not all(self._traits.directions):
            return np.inf if self._drift else 0.0
        against = -np.sign(self._drift) * self._values

        def slope(theta: float) -> float:  # (⟨exp(θ·against)⟩ − 1)/θ
            return self._chances @ (against * special.exprel(theta * against))

        top = (1 - np.log(self._chances[against.argmax()])) / against.max()
        return optimize.brentq(slope, 0, top, xtol=1e-300)

    @cached_property
    def _taylor(self) -> Array:
        """The series of φ̂ − 1 in ik. Eight terms reach rounding while k × the longest step is below 0.01."""
        return np.append(0, self._moments(8) / special.factorial(np.arange(1, 9)))

    def _wavenumbers(self) -> Array:
        if self._reach == 1:
            return np.array([np.pi])
        # Find the peaks of φ̂ on a fine grid, and put marks that close in on each from both sides.
        k = np.linspace(0, np.pi, 256 * self._reach + 1)
        loss = self.one_minus_phi(k).real
        peaks = 1 + np.flatnonzero((loss[1:] < loss[:-1]) & (loss[1:] <= np.append(loss[2:], np.inf)))
        near = peaks[:, None] + np.array([-32, -4, -1, 1, 4, 32])
        return np.union1d(k[np.clip(near, 1, k.size - 1)], np.pi)

    def _moments(self, order: int) -> Array:
        terms = self._chances * self._values.astype(float) ** np.arange(1, order + 1)[:, None]
        moments = terms.sum(axis=1)
        # A mean that is only rounding, as from probabilities 2/3 and 1/3, must count as no bias.
        return np.where(np.abs(moments) < 1e-15 * np.abs(terms).sum(axis=1), 0, moments)

    def _log_after(self, n: Array, x: Array, cumulative: bool) -> Array:
        route = lattice.by_binomial if self._traits.sums_quick else lattice.by_convolution
        return route(self._values, self._chances, n, x, cumulative)

    def _sample(self, size: int, rng: Generator) -> Array:
        if self._values.tolist() == [-1, 1] and self._chances[0] == self._chances[1]:
            return draws.fair_steps(size, rng)
        return self._values.astype(float)[np.cumsum(self._chances)[:-1].searchsorted(rng.random(size))]

    def _sample_move(self, clock: Array, rng: Generator) -> Array:
        """The jumps of each size make their own Poisson process, so count those."""
        total = np.zeros(clock.shape)
        for value, chance in zip(self._values, self._chances, strict=True):
            total += value * draws.poisson(chance * clock, rng)
            meter().spend(clock.size)
        # Where the counts are too large for a float, the Gaussian limit is good to 10⁻⁶ and better.
        if (huge := clock > _LARGEST_WHOLE / self._reach).any():
            x = rng.normal(clock[huge] * self._drift, np.sqrt(clock[huge] * self._moments(2)[1]))
            total[huge] = self._spacing * np.rint(x / self._spacing)
        return total


@dataclass(frozen=True)
class Simple(_IntegerStep):
    """The step +1 with probability p, and otherwise −1. Without bias, φ̂(k) = cos k.

    Parameters
    ----------
    p : float
        Between 0 and 1. The mean step is 2p − 1.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, rates, steps, theory
    >>> print(f"{theory.mean(Walk(rates.Constant(1), steps.Simple(p=0.7)), t=10):.1f}")
    4.0
    """

    p: float = 0.5

    def __post_init__(self) -> None:
        arguments.check_fields(self, p="between 0 and 1")
        self._store_law(np.array([-1, 1]), np.array([1 - self.p, self.p]))

    def _latex(self) -> str:
        return rf"X = \pm 1,\ P(+1) = {tex(self.p)}"


@dataclass(frozen=True)
class Lattice(_IntegerStep):
    """A step that takes each of the whole numbers `values`, at most 1000 in size, with its probability.

    Parameters
    ----------
    values : list of int
        The possible steps. One may be 0.
    probabilities : list of float
        One for each value. They sum to 1.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, rates, steps, theory
    >>> step = steps.Lattice(values=[-1, 3], probabilities=[0.75, 0.25])  # lopsided, but with no drift
    >>> print(f"{theory.variance(Walk(rates.Constant(1), step), t=10):.1f}")
    30.0
    """

    values: tuple[int, ...]
    probabilities: tuple[float, ...]

    def __post_init__(self) -> None:
        values = arguments.sequence("values", self.values, "a whole number")
        chances = arguments.probabilities(self.probabilities, len(values))
        if max(map(abs, values)) > 1000:
            raise ValueError(f"values must lie between -1000 and 1000, got {max(values, key=abs):g}")
        if not np.any(np.multiply(values, chances)):
            raise ValueError(f"values must include a possible step other than 0, got {self.values!r}")
        arguments.store(self, values=tuple(map(int, values)), probabilities=chances)
        self._store_law(np.array(values), np.array(chances))

    def _latex(self) -> str:
        return rf"X = {tex(self.values)} \text{{ with probabilities }} {tex(self.probabilities)}"


@dataclass(frozen=True)
class Gaussian(Step):
    """A normal step, with φ̂(k) = exp(ik·mean − k²·std²/2).

    Parameters
    ----------
    mean : float
        The mean step.
    std : float
        Its standard deviation, above 0.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, rates, steps, theory
    >>> print(f"{theory.variance(Walk(rates.Constant(1), steps.Gaussian(std=2)), t=10):.1f}")
    40.0
    """

    mean: float = 0
    std: float = 1

    _traits = StepTraits(light_tails=True, sums_known=True, sums_quick=True)

    def __post_init__(self) -> None:
        arguments.check_fields(self, mean="finite", std="finite and positive")

    def phi(self, k: ArrayLike) -> Array:
        """Return φ̂(k) = exp(ik·mean − k²·std²/2)."""
        return np.exp(self._log_phi(k))

    def one_minus_phi(self, k: ArrayLike) -> Array:
        return -special.expm1(self._log_phi(k))

    def _log_phi(self, k: ArrayLike) -> Array:
        k = arguments.variable("k", k)
        return 1j * k * self.mean - (k * self.std) ** 2 / 2

    def _in_own_units(self) -> tuple[Step, float]:
        unit = max(abs(self.mean), self.std)
        return Gaussian(self.mean / unit, self.std / unit), unit

    @property
    def _lundberg(self) -> float:
        return 2 * abs(self.mean) / self.std / self.std

    def _wavenumbers(self) -> Array:
        ratio = abs(self.mean) / self.std
        require(ratio, 1000, "standard deviations in the mean step", "use a lattice step")
        # φ̂ is below rounding from k = 9/std on. Up to there, put a mark on every half turn of its phase.
        return np.linspace(0, 9 / self.std, int(3 * ratio) + 2)[1:]

    def _moments(self, order: int) -> Array:
        return moments_of(np.append([self.mean, np.square(self.std)], np.zeros(order))[:order])

    def _log_after(self, n: Array, x: Array, cumulative: bool) -> Array:
        n = n[:, None]
        spread = self.std * np.sqrt(n)
        z = (x - n * self.mean) / spread
        logs = special.log_ndtr(z) if cumulative else -(z**2) / 2 - np.log(np.sqrt(2 * np.pi) * spread)
        return np.where(n > 0, logs, -np.inf)

    def _sample(self, size: int, rng: Generator) -> Array:
        return draws.normal(self.mean, self.std, size, rng)

    def _sample_move(self, clock: Array, rng: Generator) -> Array:
        n = draws.poisson(clock, rng)
        return n * self.mean + np.sqrt(n) * draws.normal(0.0, self.std, n.size, rng).reshape(n.shape)

    def _latex(self) -> str:
        return rf"X \sim \mathcal{{N}}{tex((self.mean, np.square(self.std)))}"


class _StableStep(Step):
    alpha: float
    scale: float

    def phi(self, k: ArrayLike) -> Array:
        """Return φ̂(k) = exp(−|scale·k|^alpha)."""
        return np.exp(self._log_phi(k)) + 0j

    def one_minus_phi(self, k: ArrayLike) -> Array:
        return -np.expm1(self._log_phi(k)) + 0j

    def _log_phi(self, k: ArrayLike) -> Array:
        return -(np.abs(self.scale * arguments.variable("k", k)) ** self.alpha)

    def _in_own_units(self) -> tuple[Step, float]:
        return Cauchy() if isinstance(self, Cauchy) else Stable(self.alpha), self.scale

    @property
    def _traits(self) -> StepTraits:
        return StepTraits(tail_index=self.alpha if self.alpha < 2 else np.inf)

    def _wavenumbers(self) -> Array:
        if self.alpha < 0.15:  # the density's spike at 0 then comes from where φ̂ is lost in rounding
            raise ValueError(f"alpha must be at least 0.15 here, got {self.alpha:g}: use simulate.positions")
        # Beyond this k, the integral of φ̂ is below rounding.
        return np.array([(34 + 2 / self.alpha) ** (1 / self.alpha) / self.scale])

    def _moments(self, order: int) -> Array:
        return Gaussian(0, np.sqrt(2) * self.scale)._moments(order)  # α = 2, or just the mean

    def _sample(self, size: int, rng: Generator) -> Array:
        # The method of Chambers, Mallows and Stuck.
        alpha, angle = self.alpha, rng.uniform(-np.pi / 2, np.pi / 2, size)
        ratio = np.cos((1 - alpha) * angle) / rng.standard_exponential(size)
        return self.scale * np.sin(alpha * angle) / ratio * (ratio / np.cos(angle)) ** (1 / alpha)

    def _sample_move(self, clock: Array, rng: Generator) -> Array:
        n = draws.poisson(clock, rng)
        return n ** (1 / self.alpha) * self._sample(n.size, rng).reshape(n.shape)

    def _latex(self) -> str:
        return rf"\hat\phi(k) = \exp(-\lvert {tex(self.scale)}\,k\rvert^{{{tex(self.alpha)}}})"


@dataclass(frozen=True)
class Cauchy(_StableStep):
    """A step with density scale/(π(scale² + X²)) and φ̂(k) = exp(−|scale·k|). It has no mean.

    Parameters
    ----------
    scale : float
        Above 0. Half of the steps are longer than this.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, rates, steps, theory
    >>> print(theory.variance(Walk(rates.Constant(1), steps.Cauchy()), t=10))
    inf
    """

    scale: float = 1

    alpha = 1.0
    _traits = StepTraits(sums_known=True, sums_quick=True, tail_index=1)

    def __post_init__(self) -> None:
        arguments.check_fields(self, scale="finite and positive")

    def _log_after(self, n: Array, x: Array, cumulative: bool) -> Array:
        width = self.scale * n[:, None]
        if cumulative:
            return np.where(width > 0, np.log(np.arctan2(width, -x) / np.pi), -np.inf)
        return np.where(width > 0, np.log(width / np.pi) - 2 * np.log(np.hypot(width, x)), -np.inf)

    def _sample(self, size: int, rng: Generator) -> Array:
        return self.scale * rng.standard_cauchy(size)


@dataclass(frozen=True)
class Stable(_StableStep):
    """A symmetric stable step, with φ̂(k) = exp(−|scale·k|^alpha) and 0 < alpha ≤ 2.

    Parameters
    ----------
    alpha : float
        The tail index. At 1 the step is Cauchy, and at 2 Gaussian, with the variance 2·scale².
    scale : float
        The width, above 0.

    Examples
    --------
    >>> from dsctrw_lesson import steps
    >>> print(f"{steps.Stable(alpha=0.5, scale=2).phi(k=2).real:.4f}")  # exp(−√4)
    0.1353
    """

    alpha: float
    scale: float = 1

    def __post_init__(self) -> None:
        arguments.check_fields(self, alpha="finite and positive", scale="finite and positive")
        if self.alpha > 2:
            raise ValueError(f"alpha must be above 0 and at most 2, got {self.alpha:g}")
