"""Laws of one value of the jump rate, for `rates.Frozen` and `rates.Redrawn`."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from ._numerics import bessel as _bessel
from ._numerics.poisson import log_discrete_counts, log_gamma_counts
from ._numerics.quadrature import log_sum
from ._numerics.series import cumulants_of
from ._protocols import LawTraits, SampledLaw, SolvedLaw
from ._sampling import draws as _draws
from ._sampling import windows as _windows
from ._support import arguments
from ._support.arguments import Array
from ._support.latex import Typeset, tex
from ._support.limits import require

__all__ = ["Discrete", "Exponential", "Gamma", "InverseGamma"]


class Law(Typeset, SolvedLaw, SampledLaw):
    """The law of one value of a rate."""


class _GammaLaw(Law):
    shape: float
    scale: float

    @property
    def _traits(self) -> LawTraits:
        return LawTraits(decay=self.shape)

    def _log_laplace(self, s: Array, weighted: bool = False) -> Array:
        # λ̃(s) = (1 + scale·s)^−shape
        z = self.scale * s
        logs = -(self.shape + weighted) * special.log1p(z) + weighted * np.log(self.shape * self.scale)
        return np.where(z.real > -1, logs, np.inf)

    def _cumulants(self, order: int) -> Array:
        j = np.arange(1, order + 1)
        return self.shape * special.gamma(j) * self.scale**j

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        shapes = np.column_stack([m * self.shape, np.full(m.size, self.shape + weighted)])
        logs = log_gamma_counts(size, shapes, self.scale * np.column_stack([tau * (m > 0), delta]))
        return logs + np.log(self.shape * self.scale) if weighted else logs

    def _sample(self, size: int, rng: Generator) -> Array:
        if self.shape == 1:
            return _draws.exponential(self.scale, size, rng)
        return self.scale * _draws.gamma(np.full(size, self.shape), rng)

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        return self.scale * _draws.gamma(m * self.shape, rng)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        return _windows.gamma_passage(self, levels, most, rng)


@dataclass(frozen=True)
class Exponential(_GammaLaw):
    """The law of the paper's model, with density exp(−λ/mean)/mean and λ̃(s) = 1/(1 + mean·s).

    Parameters
    ----------
    mean : float
        The mean rate, above 0. The standard deviation is the same.

    Examples
    --------
    >>> from dsctrw_lesson import laws, rates, theory
    >>> rate = rates.Frozen(laws.Exponential(mean=2))
    >>> print(f"{theory.count_pmf(rate, n=0, t=3):.4f} {1 / (1 + 2 * 3):.4f}")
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
    >>> from dsctrw_lesson import laws, rates, theory
    >>> rate = rates.Frozen(laws.Gamma(shape=0.5, scale=2))
    >>> print(f"{theory.count_pmf(rate, n=0, t=3):.4f} {(1 + 2 * 3) ** -0.5:.4f}")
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

    def _latex(self) -> str:
        return rf"\text{{InvGamma}}{tex((self.shape, self.scale))}"

    @property
    def _traits(self) -> LawTraits:
        return LawTraits(tail_index=self.shape)

    def _log_laplace(self, s: Array, weighted: bool = False) -> Array:
        # λ̃(s) = 2 z^(β/2) K_β(2√z)/Γ(β), with z = scale·s
        beta, z = self.shape, np.asarray(self.scale * s, complex)
        logs = np.log(self.scale) + _bessel.log_slope(beta, z) if weighted else _bessel.log_transform(beta, z)
        return np.where(z.real < 0, np.inf, logs if np.iscomplexobj(s) else logs.real)

    def _cumulants(self, order: int) -> Array:
        return cumulants_of(np.cumprod(self.scale / (self.shape - np.arange(1, order + 1))))

    def _sample(self, size: int, rng: Generator) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            values = self.scale / _draws.gamma(np.full(size, self.shape), rng)
        require(values.max(initial=0), 1e290, "jumps per unit time", "use a law with a larger shape")
        return values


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

    def _latex(self) -> str:
        return rf"{tex(self.values)} \text{{ with probabilities }} {tex(self.probabilities)}"

    @property
    def _atoms(self) -> tuple[Array, Array]:
        values, chances = np.array(self.values), np.array(self.probabilities)
        return values[chances > 0], chances[chances > 0] / chances.sum()

    @property
    def _traits(self) -> LawTraits:
        return LawTraits(decay=np.inf if self._atoms[0].all() else 0.0)

    def _log_laplace(self, s: Array, weighted: bool = False) -> Array:
        values, chances = (array.reshape((-1,) + (1,) * np.ndim(s)) for array in self._atoms)
        # λ̃(s) = Σ chance × exp(−s·value)
        logs = log_sum(np.log(chances * values**weighted) - s * values)
        if weighted:
            return logs
        # Near 1, go by λ̃ − 1, which keeps its digits.
        minus_one = (chances * special.expm1(-s * values)).sum(axis=0)
        return np.where(np.abs(minus_one) < 0.5, special.log1p(minus_one), logs)

    def _cumulants(self, order: int) -> Array:
        values, chances = self._atoms
        mean = chances @ values
        central = cumulants_of(np.array([chances @ (values - mean) ** j for j in range(1, order + 1)]))
        return np.append(mean, central[1:])

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        return log_discrete_counts(*self._atoms, size, m, tau, delta, weighted)

    def _sample(self, size: int, rng: Generator) -> Array:
        values, chances = self._atoms
        return values[chances.cumsum()[:-1].searchsorted(rng.random(size), "right")]

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        return _windows.discrete_sum(self, m, rng)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        return _windows.discrete_passage(self, levels, most, rng)
