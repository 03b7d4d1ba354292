"""What every rate provides: two public methods, and the shortcuts that a built-in rate may add to them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .._numerics import derivatives, own_transform
from .._sampling.pieces import Pieces, follow
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import Typeset

# Which side of a jump in time is meant: "before" or "after". Where one is given, an average is weighted by
# the rate λ_t on that side; where it is None, the average is the plain one.
Side = str | None

SAME_TIME = 2e-15  # a time this close to a change of rate, as 0.1 + 0.2 is to 0.3, counts as on it


class Rate(Typeset):
    """A random jump rate. Subclass it to make your own (lesson 10).

    `theory` needs the method ``log_laplace(s, t)``, which returns log ⟨exp(−sΛ_t)⟩ for complex s and real t,
    both arrays. `simulate` needs ``pieces(size, rng)``, which yields ``(duration, value)`` for ever, each
    with one entry for each walker. Either will do alone, and with both, each half tests the other.

    Examples
    --------
    A rate that is 0 or 2, with equal chances, for ever:

    >>> import numpy as np
    >>> from dsctrw_lesson import rates, theory
    >>> class Coin(rates.Rate):
    ...     def log_laplace(self, s, t):
    ...         return np.log(0.5 + 0.5 * np.exp(-2 * s * t))
    ...
    ...     def pieces(self, size, rng):
    ...         while True:
    ...             yield np.full(size, np.inf), rng.choice([0.0, 2.0], size)
    >>> print(f"{theory.count_pmf(Coin(), n=0, t=50):.3f}")
    0.500
    """

    def log_laplace(self, s: ArrayLike, t: ArrayLike) -> Array:
        """Return log Λ̃_t(s) = log ⟨exp(−sΛ_t)⟩ for complex s, broadcasting s against t."""
        raise TypeError(f"{type(self).__name__} must have the method log_laplace(self, s, t) to be solved")

    def pieces(self, size: int, rng: Generator) -> Pieces:
        """Yield `(duration, value)` for ever: the next stretch of the rate of each of `size` walkers.

        Both have shape `(size,)`. A duration may be `inf`.
        """
        raise TypeError(f"{type(self).__name__} must have the method pieces(self, size, rng) to be simulated")

    def __repr__(self) -> str:
        return f"<the rate {type(self).__name__}>"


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


class BuiltInRate(Rate):
    """All that `theory` and `simulate` may ask of a rate.

    Each rate writes its formula in `_log_transform`, and its history in `pieces`. The other members follow
    from those two by a general route, which a rate overrides where it knows a better one.
    """

    def log_laplace(self, s: ArrayLike, t: ArrayLike) -> Array:
        """Return log Λ̃_t(s) = log ⟨exp(−sΛ_t)⟩, broadcasting s against t; `inf` where it diverges."""
        s, t = arguments.variable("s", s), arguments.times(t)
        arguments.numbers("s", np.abs(s))
        arguments.common_shape(s=s, t=t)
        with np.errstate(all="ignore"):
            return np.asarray(self._log_transform(s, t))[()]

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        """Return log ⟨exp(−sΛ_t)⟩, or with a side log ⟨λ_t exp(−sΛ_t)⟩. A real s gives a real result."""
        raise NotImplementedError

    # What `theory` asks.

    @property
    def _traits(self) -> RateTraits:
        return RateTraits()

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

    # What `simulate` asks.

    def _unscaled(self) -> tuple["BuiltInRate", float]:
        """Return a piecewise constant rate and an exponent, such that Λ_t is its Λ at t^exponent."""
        return self, 1.0

    def _pieces_for(self, readings: Array, size: int, rng: Generator) -> Pieces:
        """Return pieces that need only be right for Λ counted from 0, or from one of the sorted times."""
        return self.pieces(size, rng)

    def _sample_clock(self, times: Array, size: int, rng: Generator) -> Array:
        """Draw Λ at each of the sorted `times`, a row for each walker."""
        return follow(self._pieces_for(times, size, rng), times, np.full(size, np.inf), times[-1])[0]

    def _sample_passage(self, levels: Array, horizon: float, rng: Generator) -> Array:
        """Draw the time at which each walker's Λ reaches its level. Past the horizon it may be inf."""
        never = np.empty(0)
        return follow(self._pieces_for(never, levels.size, rng), never, levels, horizon)[1]


class OwnRate(BuiltInRate):
    """A learner's rate, seen through its two public methods alone, which leaves only the general routes."""

    def __init__(self, rate: Rate) -> None:
        self.rate = rate

    def __repr__(self) -> str:
        return repr(self.rate)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        if side:
            logs = derivatives.log_flux(self._log_transform, s, t, side)
        else:
            logs = own_transform.checked(self.rate.log_laplace, type(self.rate).__name__, s, t)
        return logs if np.iscomplexobj(s) else logs.real

    def pieces(self, size: int, rng: Generator) -> Pieces:
        return self.rate.pieces(size, rng)


def as_written(rate: Rate, method: str) -> BuiltInRate:
    """Return the rate as the half that rests on `method` must see it.

    A built-in rate's shortcuts hold only for its own formula. So a subclass that overrides it gets none.
    """
    check_rate("rate", rate)
    return rate if isinstance(rate, BuiltInRate) and not arguments.overrides(rate, method) else OwnRate(rate)


def check_rate(name: str, value: Any) -> None:
    arguments.instance(name, value, Rate, "rates.Constant(1) or rates.Frozen(law)")
