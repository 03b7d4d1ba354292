"""A rate that drifts down, diffuses, and is reflected at 0."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .._numerics import feynman_kac
from .._sampling.diffusing import WAKING_GROWTH, grid, hold
from .._sampling.pieces import Pieces
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from ._base import BuiltInRate, RateTraits, Side

_PIECES = 64  # in a time τ, for a relative error of Var Λ below 10⁻³


@dataclass(frozen=True)
class DriftDiffusion(BuiltInRate):
    """The rate dλ = −(2·mean/τ) dt + (2·mean/√τ) dW, reflected at 0 and started in its exponential law.

    Its transform is computed numerically, for Re s ≥ 0 and just left of 0; further left, `log_laplace` is
    `nan`. It is sampled on a grid, whose error is in docs/package.md.

    Parameters
    ----------
    mean : float
        The mean rate, above 0.
    tau : float
        The integral of its autocorrelation, above 0.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import rates
    >>> rate = rates.DriftDiffusion(mean=1, tau=1e6)  # so slow that it is nearly frozen
    >>> print(f"{np.exp(rate.log_laplace(s=1, t=3)):.3f} {1 / (1 + 3):.3f}")
    0.250 0.250
    """

    mean: float
    tau: float

    _traits = RateTraits(late=(np.inf, 1.0))

    def __post_init__(self) -> None:
        arguments.check_fields(self, mean="finite and positive", tau="finite and positive")

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        # In units where the mean rate is 1, and the time is 2t/τ.
        logs = feynman_kac.log_transform(s * (self.mean * self.tau) / 2, 2 * t / self.tau, bool(side))
        logs = logs + np.log(self.mean) if side else logs
        return logs if np.iscomplexobj(s) else logs.real

    def pieces(self, size: int, rng: Generator) -> Pieces:
        """Yield the rate on a fine grid of times, at each of which its law is exact."""
        return self._pieces_for(None, size, rng)

    def _pieces_for(self, readings: Array | None, size: int, rng: Generator) -> Pieces:
        """Start in the exponential law, and go on by the exact law of a step with a reflecting wall."""

        def advance(values: Array, duration: float) -> Array:
            # Draw the free motion and its lowest point. The wall has pushed back by whatever went below 0.
            u = 2 * duration / self.tau
            change = rng.normal(-u, np.sqrt(2 * u), size)
            lowest = (change - np.sqrt(change**2 + 4 * u * rng.standard_exponential(size))) / 2
            return np.maximum(values + self.mean * change, self.mean * (change - lowest))

        waking = self.tau / (2 * self.mean * self.tau) ** (2 / 3)
        durations = grid(self.tau / _PIECES, waking, WAKING_GROWTH, readings)
        return hold(rng.exponential(self.mean, size), advance, durations)

    def _latex(self) -> str:
        drift, noise = tex(2 * self.mean / self.tau), tex(2 * self.mean / np.sqrt(self.tau))
        return rf"d\lambda = -{drift}\,dt + {noise}\,dW \text{{, reflected at }} 0"
