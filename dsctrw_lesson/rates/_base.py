"""What every rate provides: two public methods. All that follows from them is in `_protocols.py`."""

import re
from inspect import isfunction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._protocols import SampledRate, SolvedRate
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import Typeset

SAME_TIME = 2e-15  # a time this close to a change of rate, as 0.1 + 0.2 is to 0.3, counts as on it


class Rate(Typeset, SolvedRate, SampledRate):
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

    def __repr__(self) -> str:
        return f"<the rate {type(self).__name__}>"


class BuiltInRate(Rate):
    """A rate that writes `_log_transform` itself, and may know shortcuts past both public methods."""

    def log_laplace(self, s: ArrayLike, t: ArrayLike) -> Array:
        """Return log Λ̃_t(s) = log ⟨exp(−sΛ_t)⟩, broadcasting s against t; `inf` where it diverges."""
        s, t = np.asarray(s) if np.iscomplexobj(s) else arguments.numbers("s", s), arguments.times(t)
        arguments.numbers("s", np.abs(s))
        arguments.common_shape(s=s, t=t)
        with np.errstate(all="ignore"):
            return np.asarray(_built_in(type(self))._log_transform(self, s, t))[()]

    def __init_subclass__(cls) -> None:
        """Where a learner's subclass overrides a public method, drop the shortcuts that would pass it by."""
        super().__init_subclass__()
        for method, protocol in ("log_laplace", SolvedRate), ("pieces", SampledRate):
            if getattr(cls, method) is not getattr(_built_in(cls), method):
                for name, general in vars(protocol).items():
                    if re.match("_[a-z]", name) and (isfunction(general) or isinstance(general, property)):
                        setattr(cls, name, general)


def _built_in(cls: type) -> Any:
    """Return the nearest ancestor of a class that belongs to this package, which may be the class itself."""
    return next(base for base in cls.__mro__ if base.__module__.startswith(f"{__package__}."))


def check_rate(name: str, value: Any) -> None:
    arguments.instance(name, value, Rate, "rates.Constant(1) or rates.Frozen(law)")
