"""A rate that drifts down, diffuses, and is reflected at 0.

In units y = λ/mean, u = 2t/τ and σ = s·mean·τ/2, the Feynman–Kac formula reads Λ̃ = ⟨g| exp(−uH) |g⟩, with
g = exp(−y/2), H = −∂² + 1/4 + σy, and ψ' = −ψ/2 at the wall. H is diagonalised in a basis of polynomials.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.random import Generator
from scipy import linalg

from .. import _arguments as arguments
from .._arguments import Array
from .._formula import tex
from .._quadrature import log_sum
from ._base import Side
from ._diffusing import Diffusing

_DEGREE = 36
_LONGEST = 50.0  # the range of y outside which the stationary law is below rounding


@dataclass(frozen=True)
class DriftDiffusion(Diffusing):
    """The rate dλ = −(2·mean/τ) dt + (2·mean/√τ) dW, reflected at 0 and started in its exponential law.

    τ is the integral of its autocorrelation. Its transform is computed numerically, for Re s ≥ 0 and just left
    of 0; further left, `log_laplace` is `nan`.
    """

    mean: float
    tau: float

    _steps_per_tau = 64

    def __post_init__(self) -> None:
        arguments.settle(self, mean="finite and positive", tau="finite and positive")

    def _latex(self) -> str:
        drift, noise = tex(2 * self.mean / self.tau), tex(2 * self.mean / np.sqrt(self.tau))
        return rf"d\lambda = -{drift}\,dt + {noise}\,dW \text{{, reflected at }} 0"

    @property
    def _sharp(self) -> bool:
        return False

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        sigma, u = np.broadcast_arrays(s * self.mean * self.tau / 2 + 0j, 2 * t / self.tau)
        logs = np.where((sigma == 0) | (u == 0), np.log(self.mean) if side else 0, np.nan + 0j)
        todo = np.isnan(logs) & ((-sigma.real <= np.maximum(0.3 / u, 0.003)) | (sigma.real >= 0))
        sigma, u = sigma[todo], u[todo]
        # Keep the range of y that survives: until σuy is large at short times, and the Airy layer at long ones.
        reach = np.maximum(60 / np.abs(sigma * u), 14 / np.cbrt(np.abs(sigma)))
        lengths = _LONGEST * 2 ** np.minimum(np.ceil(np.log2(reach / _LONGEST)), 0)
        lengths = np.where(sigma.real < 0, _LONGEST, lengths)
        problems, which = np.unique(np.column_stack([sigma, lengths]), axis=0, return_inverse=True)
        modes = np.array([_modes(one, length.real) for one, length in problems]).reshape(-1, 3, _DEGREE + 1)
        found, which = np.empty(u.size, complex), which.ravel()
        for part in np.split(np.arange(u.size), range(4096, u.size, 4096)):
            terms = modes[which[part], 2 if side else 1] - u[part, None] * modes[which[part], 0]
            found[part] = log_sum(terms.T)
        logs[todo] = found + (np.log(self.mean) if side else 0)
        return logs if np.iscomplexobj(s) else logs.real

    def _sample_start(self, size: int, rng: Generator) -> Array:
        return rng.exponential(self.mean, size)

    def _sample_next(self, values: Array, duration: float, rng: Generator) -> Array:
        # Draw the free motion and its lowest point. The wall has pushed back by whatever went below 0.
        u = 2 * duration / self.tau
        change = rng.normal(-u, np.sqrt(2 * u), values.size)
        lowest = (change - np.sqrt(change**2 + 4 * u * rng.standard_exponential(values.size))) / 2
        return np.maximum(values + self.mean * change, self.mean * (change - lowest))


@cache
def _basis() -> tuple[Array, ...]:
    """Return a basis on (0, 1), crowded towards the wall, in which ∫ψ'² is diagonal."""
    x, weights = legendre.leggauss(3 * _DEGREE)
    crowding = 3.0
    y = np.sinh(crowding * (x + 1) / 2) / np.sinh(crowding)
    dy = crowding / 2 * np.cosh(crowding * (x + 1) / 2) / np.sinh(crowding)
    values = legendre.legvander(x, _DEGREE)
    slopes = legendre.legval(x, legendre.legder(np.eye(_DEGREE + 1))).T
    stiffness, basis = linalg.eigh((slopes.T * weights / dy) @ slopes, (values.T * weights * dy) @ values)
    wall, far = legendre.legvander([-1, 1], _DEGREE) @ basis
    project = (values @ basis).T * weights * dy
    return (
        y,
        project,
        np.diag(stiffness),
        np.outer(far, far) - np.outer(wall, wall),
        project * y @ values @ basis,
    )


@lru_cache(maxsize=20_000)
def _modes(sigma: complex, length: float) -> Array:
    """Return the eigenvalues of H on (0, length), and the logs of their weights in Λ̃ and in ⟨y exp(−sΛ)⟩."""
    y, project, kinetic, ends, position = _basis()
    # Along a ray in the complex plane of y, the solution decays where it would otherwise oscillate.
    ray = length * np.exp(-0.36j * np.angle(sigma)) if sigma.real >= 0 else length + 0j
    matrix = kinetic / ray**2 + ends / (2 * ray) + sigma * ray * position
    energies, vectors = np.linalg.eig(matrix)
    g = np.exp(-ray * y / 2)
    plain, weighted = project @ g @ vectors, project @ (ray * y * g) @ vectors
    shares, energies = ray * np.linalg.solve(vectors, project @ g), energies + 0.25
    if abs(sigma) < 0.05 and length == _LONGEST:
        # Hg = σyg gives the lowest eigenvalue to a small relative error, which long times need.
        lowest = energies.real.argmin()
        energies[lowest] = sigma * weighted[lowest] / plain[lowest]
    return np.array([energies, np.log(plain * shares), np.log(weighted * shares)])
