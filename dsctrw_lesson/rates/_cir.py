"""The square-root diffusion of Cox, Ingersoll and Ross."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from .._sampling.diffusing import WAKING_GROWTH, grid, hold
from .._sampling.pieces import Pieces
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from ._base import BuiltInRate, RateTraits, Side

_PIECES = 32  # in a time τ, for a relative error of Var Λ below 10⁻³


@dataclass(frozen=True)
class CIR(BuiltInRate):
    """The rate dλ = (mean − λ)/τ dt + √(2·mean·λ/(shape·τ)) dW, started in its Gamma law (lesson 10).

    Its autocovariance is (mean²/shape) exp(−u/τ). It is sampled on a grid, whose error is in
    docs/package.md.

    Parameters
    ----------
    mean : float
        The mean rate, above 0.
    tau : float
        The time over which it forgets its value, above 0.
    shape : float
        Of its Gamma law. At ½ it is a squared Ornstein–Uhlenbeck process, the usual diffusing diffusivity.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, rates, steps, theory
    >>> walk = Walk(rates.CIR(mean=1, tau=10, shape=0.5), steps.Simple())
    >>> spread = 2 * 10**2 / 0.5 * (2 - 1 + np.exp(-2))  # Var Λ at t = 2τ, from the autocovariance
    >>> print(f"{theory.kurtosis(walk, t=20):.4f} {3 + 1 / 20 + 3 * spread / 20**2:.4f}")
    6.4560 6.4560
    """

    mean: float
    tau: float
    shape: float

    _traits = RateTraits(exact_tails=True, late=(np.inf, 1.0))

    def __post_init__(self) -> None:
        positive = "finite and positive"
        arguments.check_fields(self, mean=positive, tau=positive, shape=positive)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        # Λ̃ = [exp(−(ω − 1)u) / (1 + b)]^shape, with u = t/2τ and b = (ω − 1)² (1 − exp(−2ωu))/4ω.
        # The argument of 1 + b stays between −π and π, so its logarithm never crosses the branch cut.
        u, z = t / (2 * self.tau), 4 * s * (self.mean * self.tau) / self.shape + 0j
        omega = np.sqrt(1 + z) + 1e-150  # not quite 0, where b is 0/0
        excess = z / (omega + 1)  # ω − 1
        b = -(excess**2) * special.expm1(-2 * omega * u) / (4 * omega)
        logs = -self.shape * (excess * u + special.log1p(b))
        if side:
            logs = logs + np.log(self.mean / (omega + 1) * (2 + excess * np.exp(-2 * omega * u) / (1 + b)))
        # For real s far enough below 0, ω = iw, and Λ̃ diverges at the first zero of 1 + b.
        w = np.sqrt(np.maximum(-1 - z.real, 0))
        return np.where(2 * np.arctan(w) + w * u < np.pi, logs if np.iscomplexobj(s) else logs.real, np.inf)

    def pieces(self, size: int, rng: Generator) -> Pieces:
        """Yield the rate on a fine grid of times, at each of which its law is exact."""
        return self._pieces_for(None, size, rng)

    def _pieces_for(self, readings: Array | None, size: int, rng: Generator) -> Pieces:
        """Start in the Gamma law, and go on by the exact law of a step, which is a non-central χ²."""
        mean, tau, shape = self.mean, self.tau, self.shape

        def advance(values: Array, duration: float) -> Array:
            unit = mean * -np.expm1(-duration / tau) / (2 * shape)
            return unit * rng.noncentral_chisquare(2 * shape, values * (np.exp(-duration / tau) / unit))

        waking = tau * np.sqrt(shape / (2 * mean * tau))
        # With a small shape, the rate falls back to 0 about 1/shape times before it gets away.
        durations = grid(tau / _PIECES, waking, WAKING_GROWTH * min(shape, 1), readings)
        return hold(rng.gamma(shape, mean / shape, size), advance, durations)

    def _latex(self) -> str:
        noise = tex(2 * self.mean / (self.shape * self.tau))
        drift = rf"\frac{{{tex(self.mean)} - \lambda}}{{{tex(self.tau)}}}"
        return rf"d\lambda = {drift}dt + \sqrt{{{noise}\,\lambda}}\,dW"
