"""What every rate provides: two public methods, and general routes that follow from them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .._numerics import derivatives as _derivatives
from .._sampling import pieces as _pieces
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import Typeset

# Which side of a jump in time is meant: "before" or "after". Where one is given, an average is weighted by
# the rate λ_t on that side; where it is None, the average is the plain one.
Side = str | None


class Rate(Typeset, ABC):
    """A random jump rate. Subclass it with `log_laplace` and `pieces` to make your own.

    Examples
    --------
    A rate that is 0 or 2, with equal chances, for ever:

    >>> class Coin(Rate):
    ...     def log_laplace(self, s, t):
    ...         return np.log(0.5 + 0.5 * np.exp(-2 * s * t))
    ...
    ...     def pieces(self, size, rng):
    ...         while True:
    ...             yield np.full(size, np.inf), rng.choice([0.0, 2.0], size)
    """

    @abstractmethod
    def log_laplace(self, s: ArrayLike, t: ArrayLike) -> Array:
        """Return log Λ̃_t(s) = log ⟨exp(−sΛ_t)⟩ for complex s, broadcasting s against t."""

    @abstractmethod
    def pieces(self, size: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        """Yield `(duration, value)` for ever: the next stretch of the rate of each of `size` walkers.

        Both have shape `(size,)`. A duration may be `inf`.
        """

    def __repr__(self) -> str:
        return f"<the rate {type(self).__name__}>"

    # The built-in rates override what follows where they know better.

    @property
    def _sharp(self) -> bool:
        """Whether `_log_transform` holds for Re s < 0 too, and is inf where it diverges, as tails need."""
        return False

    @property
    def _counts_known(self) -> bool:
        """Whether `_log_counts` is a quick closed form, and not a last resort."""
        return False

    @property
    def _tail_index(self) -> float:
        """β, such that ⟨Λ^j⟩ is finite just for j < β."""
        return np.inf

    @property
    def _late_exponents(self) -> tuple[float, float] | None:
        """(d, g), such that at late times Λ̃_t(s) falls as t^−d and a typical Λ_t grows as t^g, if known."""
        return None

    def _unscaled(self) -> tuple["Rate", float]:
        """Return a piecewise constant rate and an exponent, such that Λ_t is its Λ at t^exponent."""
        return self, 1.0

    def _kinks(self, most: int) -> Array:
        """Return the first few fixed times at which the rate changes."""
        return np.empty(0)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        """Return log ⟨exp(−sΛ_t)⟩, or with a side log ⟨λ_t exp(−sΛ_t)⟩. A real s gives a real result."""
        if side:
            logs = _derivatives.log_flux(self._log_transform, s, t, side)
        else:
            wide_s, wide_t = (np.array(array) for array in np.broadcast_arrays(s + 0j, t))
            logs = np.asarray(self.log_laplace(wide_s, wide_t), complex)
            name = f"{type(self).__name__}.log_laplace"
            if logs.shape != wide_s.shape:
                raise ValueError(
                    f"{name} must return shape {wide_s.shape}, as s and t have, got {logs.shape}"
                )
            logs = np.where((logs.real == -np.inf), -np.inf, logs)
            wrong = (wide_s.real >= 0) & ~(logs.real < 1e-6)
            if wrong.any():
                where = f"s = {wide_s[wrong][0]:.4g}, t = {wide_t[wrong][0]:.4g}"
                raise ValueError(
                    f"{name} must give the log of at most 1 at {where}, got {logs[wrong][0]:.4g}"
                )
        return logs if np.iscomplexobj(s) else logs.real

    def _has_run(self, t: Array) -> Array:
        """Say at which times any walker can have jumped, which is where χ_0 = Λ̃_t(1) is below 1."""
        return self._log_transform(np.ones(()), t) < 0

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        """Return log χ_n(t) for n < size, a row for each t, by a sum with no negative term."""
        raise ValueError(f"this far tail of {self!r} cannot be resolved: ask for a point nearer the bulk")

    def _cumulants(self, order: int, t: Array) -> Array:
        """Return the cumulants of Λ_t of order 1 to `order`, a column for each t."""
        return _derivatives.cumulants(self._log_transform, order, t)

    def _exponential_windows(self, t: Array) -> tuple[Array, float, Array] | None:
        """If Λ_t is a sum of m like exponential variables and one more, return m and their two means."""
        return None

    def _occupation(self, s: Array) -> Array | None:
        """Return ∫₀^∞ Λ̃_t(s) dt, if there is a better way than integrating over t."""
        return None

    def _pieces_for(self, readings: Array, size: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        """Return pieces that need only be right for Λ counted from 0, or from one of the sorted times."""
        return self.pieces(size, rng)

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        """Draw Λ at each of the sorted `times`, a row for each walker."""
        return _pieces.follow(self._pieces_for(times, size, rng), times, np.full(size, np.inf), times[-1])[0]

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        """Draw the time at which each walker's Λ reaches its level. Past the horizon it may be inf."""
        never = np.empty(0)
        return _pieces.follow(self._pieces_for(never, levels.size, rng), never, levels, horizon)[1]


class BuiltInRate(Rate):
    """A rate whose transform is known on both sides of s = 0, and that keeps running at late times."""

    def log_laplace(self, s: ArrayLike, t: ArrayLike) -> Array:
        """Return log Λ̃_t(s) = log ⟨exp(−sΛ_t)⟩, broadcasting s against t; `inf` where it diverges."""
        s, t = np.asarray(s) if np.iscomplexobj(s) else arguments.numbers("s", s), arguments.times(t)
        arguments.numbers("s", np.abs(s))
        arguments.common_shape(s=s, t=t)
        with np.errstate(all="ignore"):
            return np.asarray(self._log_transform(s, t))[()]

    @property
    def _sharp(self) -> bool:
        return self._tail_index == np.inf

    @property
    def _late_exponents(self) -> tuple[float, float] | None:
        return np.inf, 1.0

    @abstractmethod
    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array: ...


def check_rate(name: str, value: Any) -> None:
    arguments.instance(name, value, Rate, "rates.Constant(1) or rates.Frozen(law)")
