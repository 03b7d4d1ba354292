"""Laws of one value of the jump rate, for `rates.Frozen` and `rates.Redrawn`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from ._numerics import bessel as _bessel
from ._numerics.poisson import log_convolve, log_gamma_counts, log_poisson
from ._numerics.quadrature import log_sum
from ._numerics.series import cumulants_of
from ._sampling import draws as _draws
from ._sampling import windows as _windows
from ._support import arguments
from ._support.arguments import Array
from ._support.latex import Typeset, tex
from ._support.limits import require

__all__ = ["Discrete", "Exponential", "Gamma", "InverseGamma"]


class Law(Typeset, ABC):
    """What a rate needs to know of the law of its values."""

    @property
    def _tail_index(self) -> float:
        """β, such that ⟨λ^j⟩ is finite just for j < β."""
        return np.inf

    @property
    def _decay(self) -> float:
        """d, such that λ̃(s) falls as s^−d."""
        return np.inf

    @abstractmethod
    def _log_laplace(self, s: Array, weighted: bool = False) -> Array:
        """Return log ⟨exp(−sλ)⟩, or log ⟨λ exp(−sλ)⟩ if `weighted`; inf where it diverges."""

    @abstractmethod
    def _cumulants(self, order: int) -> Array:
        """Return the cumulants of order 1 to `order`, which is below the tail index."""

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        """Return log χ_n for n < size after m windows of length tau and one of delta, a row for each."""
        raise NotImplementedError  # only light tails are followed past rounding

    @abstractmethod
    def _sample(self, size: int, rng: Generator) -> Array: ...

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        """Draw the sum of m values for each entry of m, which has a row for each walker."""
        return _windows.plain_sum(self, m, rng)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        """Draw how many values, the last counting in part, add up to each level. Give up past `most`."""
        return _windows.plain_passage(self, levels, most, rng)


class _GammaLaw(Law):
    shape: float
    scale: float

    @property
    def _decay(self) -> float:
        return self.shape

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
    """The law of the paper's model, with density exp(−λ/mean)/mean."""

    mean: float = 1

    def __post_init__(self) -> None:
        arguments.check_fields(self, mean="finite and positive")
        arguments.store(self, shape=1.0, scale=self.mean)

    def _latex(self) -> str:
        return rf"\text{{Exp}}(\text{{mean }} {tex(self.mean)})"


@dataclass(frozen=True)
class Gamma(_GammaLaw):
    """The law with density ∝ λ^(shape − 1) exp(−λ/scale), whose mean is shape × scale."""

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
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        arguments.check_fields(self, shape="finite and positive", scale="finite and positive")

    def _latex(self) -> str:
        return rf"\text{{InvGamma}}{tex((self.shape, self.scale))}"

    @property
    def _tail_index(self) -> float:
        return self.shape

    def _log_laplace(self, s: Array, weighted: bool = False) -> Array:
        beta, z = self.shape, np.asarray(self.scale * s, complex)
        if not weighted:
            logs = _bessel.log_transform(beta, z)
        elif beta > 1:  # weighting by λ lowers the shape by one
            logs = np.log(self.scale / (beta - 1)) + _bessel.log_transform(beta - 1, z)
        else:
            logs = np.log(self.scale) + _bessel.log_bessel(beta - 1, z) - special.gammaln(beta)
            logs = np.where(z == 0, np.inf, logs)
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
    """The law that takes each of `values` with its probability. A value may be 0."""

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
    def _decay(self) -> float:
        return np.inf if self._atoms[0].all() else 0.0

    def _log_laplace(self, s: Array, weighted: bool = False) -> Array:
        values, chances = (array.reshape((-1,) + (1,) * np.ndim(s)) for array in self._atoms)
        logs = log_sum(np.log(chances * values**weighted) - s * values)
        if weighted:
            return logs
        minus_one = (chances * special.expm1(-s * values)).sum(axis=0)
        return np.where(np.abs(minus_one) < 0.5, special.log1p(minus_one), logs)

    def _cumulants(self, order: int) -> Array:
        values, chances = self._atoms
        mean = chances @ values
        central = cumulants_of(np.array([chances @ (values - mean) ** j for j in range(1, order + 1)]))
        return np.append(mean, central[1:])

    def _log_counts(self, size: int, m: Array, tau: Array, delta: Array, weighted: bool = False) -> Array:
        values, chances = (array[:, None] for array in self._atoms)

        def window(length: float, weights: Array) -> Array:
            return log_sum(np.log(weights) + log_poisson(np.arange(size), values * length))

        rows = []
        for repeats, length, rest in zip(map(int, m), tau, delta, strict=True):
            # Rounding errors grow with the number of windows.
            require(repeats, 1e6, "windows", "use a longer tau or a shorter time")
            row, power = window(rest, chances * values**weighted), window(length, chances)
            while repeats:
                row = log_convolve(row, power) if repeats % 2 else row
                repeats //= 2
                power = log_convolve(power, power) if repeats else power
            rows.append(row)
        return np.array(rows)

    def _sample(self, size: int, rng: Generator) -> Array:
        values, chances = self._atoms
        return values[chances.cumsum()[:-1].searchsorted(rng.random(size), "right")]

    def _sample_sum(self, m: Array, rng: Generator) -> Array:
        return _windows.discrete_sum(self, m, rng)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        return _windows.discrete_passage(self, levels, most, rng)
