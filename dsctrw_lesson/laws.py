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
from ._support import arguments
from ._support.arguments import Array
from ._support.jit import FLOAT, FLOATS, INTS, sampler_kernel
from ._support.latex import Formula, tex
from ._support.limits import BATCH, MAX_STEPS, meter, require

__all__ = ["Discrete", "Exponential", "Gamma", "InverseGamma"]

_FEWER_WINDOWS = "use a longer tau or a shorter time"
_QUICKER_PASSAGE = "use a longer tau or higher rates, or give a horizon"
_LANES = 8


class Law(Formula, ABC):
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
        meter().foresee(m.sum(axis=-1).max(), MAX_STEPS, "windows", _FEWER_WINDOWS)
        ends, total = m.cumsum().astype(np.int64), np.zeros(m.size)
        for first in range(0, ends[-1], BATCH):
            size = min(BATCH, ends[-1] - first)
            served = slice(ends.searchsorted(first, "right"), ends.searchsorted(first + size) + 1)
            shares = np.diff(np.minimum(ends[served] - first, size), prepend=0)
            total[served] += np.bincount(np.arange(shares.size).repeat(shares), self._sample(size, rng))
            meter().spend(size)
        return total.reshape(m.shape)

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        """Draw how many values, the last counting in part, add up to each level. Give up past `most`."""
        left, windows, lanes = levels.copy(), np.zeros(levels.size), np.arange(_LANES + 1)

        def advance(batch: int) -> int:
            return _count_windows(self._sample(batch, rng), left, most, lanes, windows)

        meter().feed(advance, levels.size, "windows", _QUICKER_PASSAGE)
        return windows


@sampler_kernel(FLOATS, FLOATS, FLOAT, INTS, FLOATS)
def _count_windows(values: Array, left: Array, most: float, lanes: Array, windows: Array) -> int:
    """Use up one batch of values, and return how many walkers are done.

    A few walkers take turns, so that the processor need not wait to learn whether a window was the last.
    `lanes` holds their numbers, and then that of the next in the queue.
    """
    following, used, lane = lanes[_LANES], 0, 0
    while used < len(values) and following < len(left) + _LANES:
        i = lanes[lane]
        if i < len(left):
            value, used = values[used], used + 1
            last = (value >= left[i]) | (windows[i] >= most)
            windows[i] += min(left[i] / value, 1.0)
            left[i] -= value
            lanes[lane], following = i + last * (following - i), following + last
        lane = (lane + 1) % _LANES
    lanes[_LANES] = following
    return following - _LANES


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
        mean = self.shape * self.scale
        if min(levels.mean() / mean + 1 / self.shape, most) < 64:
            return super()._sample_passage(levels, most, rng)
        # Draw whole runs of values until one passes the level. Then halve that run until one value is left:
        # the share of the first half in a sum of Gamma variables has a Beta law.
        left, done = levels.copy(), np.zeros(levels.size)
        run = np.ceil(2 * levels / mean + 1 / self.shape)
        require(run.max(), 1e300, "windows", _QUICKER_PASSAGE)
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
    """The law of the paper's model, with density exp(−λ/mean)/mean."""

    mean: float = 1

    def __post_init__(self) -> None:
        arguments.settle(self, mean="finite and positive")
        arguments.store(self, shape=1.0, scale=self.mean)

    def _latex(self) -> str:
        return rf"\text{{Exp}}(\text{{mean }} {tex(self.mean)})"


@dataclass(frozen=True)
class Gamma(_GammaLaw):
    """The law with density ∝ λ^(shape − 1) exp(−λ/scale), whose mean is shape × scale."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        arguments.settle(self, shape="finite and positive", scale="finite and positive")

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
        arguments.settle(self, shape="finite and positive", scale="finite and positive")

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
            require(repeats, 1e6, "windows", _FEWER_WINDOWS)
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
        require(m.max(initial=0), 2**62, "windows", _FEWER_WINDOWS)
        values, chances = self._atoms
        total, left = np.zeros(m.shape), m.astype(np.int64)
        # Deal the windows out among the values, one value at a time.
        for value, share in zip(values, chances / chances[::-1].cumsum()[::-1], strict=True):
            taken = rng.binomial(left, share) if share < 1 else left
            total, left = total + value * taken, left - taken
            meter().spend(m.size)
        return total

    def _sample_passage(self, levels: Array, most: float, rng: Generator) -> Array:
        if not (top := self._atoms[0].max()):
            return np.full(levels.size, np.inf)
        # Leap over windows that could not reach the level even at the top rate, while that is worth it.
        left, done = levels.copy(), np.zeros(levels.size)
        for _ in range(4096):
            left[done > most] = 0
            leap = np.floor(0.999 * left / top)
            if leap.mean() < 8:
                break
            left, done = left - self._sample_sum(leap, rng), done + leap
            meter().spend(0, turns=1)
        return np.where(done > most, np.inf, done + super()._sample_passage(left, most, rng))
