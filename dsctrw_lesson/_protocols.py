"""All that `theory` and `simulate` may ask of a rate, a law or a step.

Each kind of model has one record of traits, one protocol for the solvers and one for the samplers. A member
with a body is a general route, which a model overrides where it knows a better one. The members are private,
so that they can change.
"""

from abc import abstractmethod
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ._numerics import derivatives, own_transform
from ._sampling import pieces, windows
from ._sampling.pieces import Pieces
from ._support.arguments import Array

# Which side of a jump in time is meant: "before" or "after". Where one is given, an average is weighted by
# the rate λ_t on that side; where it is None, the average is the plain one.
Side = str | None


class RateTraits(NamedTuple):
    """What decides the route for a rate. The defaults assume nothing, and serve a learner's own rate."""

    # Whether `_log_transform` is good to the last digits, holds for Re s < 0, and is inf where it diverges.
    exact_tails: bool = False
    # Whether `_log_counts` is a quick closed form, and not a last resort.
    quick_counts: bool = False
    # β, such that ⟨Λ^j⟩ is finite just for j < β.
    tail_index: float = np.inf
    # (decay, growth), if known: at late times Λ̃_t(s) falls as t^−decay, and a typical Λ_t grows as t^growth.
    late: tuple[float, float] | None = None
    # Whether each walker keeps one value for ever.
    frozen: bool = False


class SolvedRate(Protocol):
    """What a solver may ask of a rate. All of it follows from `log_laplace`."""

    def log_laplace(self, s: ArrayLike, t: ArrayLike) -> Array:
        """Return log Λ̃_t(s) = log ⟨exp(−sΛ_t)⟩ for complex s, broadcasting s against t."""
        raise TypeError(f"{type(self).__name__} must have the method log_laplace(self, s, t) to be solved")

    @property
    def _traits(self) -> RateTraits:
        """The flags and exponents that decide the route."""
        return RateTraits()

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        """Return log ⟨exp(−sΛ_t)⟩, or with a side log ⟨λ_t exp(−sΛ_t)⟩. A real s gives a real result."""
        name = f"{type(self).__name__}.log_laplace"
        if side:
            logs = derivatives.log_flux(self._log_transform, s, t, side)
        else:
            logs = own_transform.checked(self.log_laplace, name, s, t)
        return logs if np.iscomplexobj(s) else logs.real

    def _has_run(self, t: Array) -> Array:
        """Say at which times any walker can have jumped, which is where χ_0 = Λ̃_t(1) is below 1."""
        return self._log_transform(np.ones(()), t) < 0

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        """Return log χ_n(t) for n < size, a row for each t, by a sum with no negative term."""
        raise ValueError(f"this far tail of {self!r} cannot be resolved: ask for a point nearer the bulk")

    def _cumulants(self, order: int, t: Array) -> Array:
        """Return the cumulants of Λ_t of order 1 to `order`, a column for each t, and nan where unknown."""
        return derivatives.cumulants(self._log_transform, order, t)

    def _occupation(self, s: Array) -> Array | None:
        """Return ∫₀^∞ Λ̃_t(s) dt, if there is a better way than integrating over t."""
        return None

    def _kinks(self, most: int) -> Array:
        """Return the first few fixed times at which the rate changes, where an integral over t is split."""
        return np.empty(0)

    def _exponential_windows(self, t: Array) -> tuple[Array, float, Array] | None:
        """If Λ_t is a sum of m like exponential variables and one more, return m and their two means."""
        return None


class SampledRate(Protocol):
    """What a sampler may ask of a rate. All of it follows from `pieces`."""

    def pieces(self, size: int, rng: Generator) -> Pieces:
        """Yield `(duration, value)` for ever: the next stretch of the rate of each of `size` walkers.

        Both have shape `(size,)`. A duration may be `inf`.
        """
        raise TypeError(f"{type(self).__name__} must have the method pieces(self, size, rng) to be simulated")

    def _unscaled(self) -> tuple["SampledRate", float]:
        """Return a piecewise constant rate and an exponent, such that Λ_t is its Λ at t^exponent."""
        return self, 1.0

    def _pieces_for(self, readings: Array, size: int, rng: Generator) -> Pieces:
        """Return pieces that need only be right for Λ counted from 0, or from one of the sorted times."""
        return self.pieces(size, rng)

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        """Draw Λ at each of the sorted `times`, a row for each walker."""
        return pieces.follow(self._pieces_for(times, size, rng), times, np.full(size, np.inf), times[-1])[0]

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        """Draw the time at which each walker's Λ reaches its level. Past the horizon it may be inf."""
        never = np.empty(0)
        return pieces.follow(self._pieces_for(never, levels.size, rng), never, levels, horizon)[1]


class LawTraits(NamedTuple):
    """The two tails of a law."""

    # β, such that ⟨λ^j⟩ is finite just for j < β.
    tail_index: float = np.inf
    # d, such that λ̃(s) falls as s^−d. The more walkers are nearly still, the smaller it is.
    decay: float = np.inf


class SolvedLaw(Protocol):
    """What a rate may ask of the law of its values, on behalf of a solver."""

    @property
    @abstractmethod
    def _traits(self) -> LawTraits:
        """The exponents from which divergences are decided."""

    @abstractmethod
    def _log_laplace(self, s: Array, weighted: bool = False) -> Array:
        """Return log λ̃(s) = log ⟨exp(−sλ)⟩, or log ⟨λ exp(−sλ)⟩ if `weighted`; inf where it diverges."""

    @abstractmethod
    def _cumulants(self, order: int) -> Array:
        """Return the cumulants of order 1 to `order`, which is below the tail index."""

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        """Return log χ_n for n < size after m windows of length tau and one of delta, a row for each."""
        raise TypeError("only a law with a light tail is asked for this")


class SampledLaw(Protocol):
    """The same, on behalf of a sampler."""

    @abstractmethod
    def _sample(self, size: int, rng: Generator) -> Array:
        """Draw single values."""

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        """Draw the sum of m values for each entry of m, which has a row for each walker."""
        return windows.plain_sum(self, m, rng)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        """Draw how many values, the last counting in part, add up to each level. Give up past `most`."""
        return windows.plain_passage(self, levels, most, rng)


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


class DescribedStep(Protocol):
    """What solvers and samplers alike may ask of a step. A sampler uses it only to plan its work."""

    @property
    @abstractmethod
    def _traits(self) -> StepTraits:
        """The flags and exponents that decide the route."""

    @abstractmethod
    def _one_minus_phi(self, k: Array) -> Array:
        """Return 1 − φ̂(k), keeping its digits at small k."""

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


class SolvedStep(DescribedStep, Protocol):
    """What else a solver may ask of a step."""

    @abstractmethod
    def _wavenumbers(self) -> Array:
        """Return points in k that mark any further peaks of φ̂, ending where an inversion may stop."""

    def _log_after(self, n: Array, x: Array, cumulative: bool) -> Array:
        """Return the log of the pmf, pdf or cdf at x after n steps, a row for each n.

        For continuous steps it leaves out the atom, so the row of n = 0 is −inf.
        """
        raise TypeError("only a step whose sums are known is asked for this")


class SampledStep(DescribedStep, Protocol):
    """What else a sampler may ask of a step."""

    @abstractmethod
    def _sample(self, size: int, rng: Generator) -> Array:
        """Draw single steps, as floats."""

    @abstractmethod
    def _sample_move(self, clock: Array, rng: Generator) -> Array:
        """Draw the sum of a Poisson number of steps, of mean `clock`, without drawing each one."""
