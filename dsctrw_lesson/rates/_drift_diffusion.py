"""A rate that drifts down, diffuses, and is reflected at 0.

In units y = λ/mean, u = 2t/τ and σ = s·mean·τ/2, the Feynman–Kac formula reads Λ̃ = ⟨g| exp(−uH) |g⟩, with
g = exp(−y/2), H = −∂² + 1/4 + σy, and ψ' = −ψ/2 at the wall. H is diagonalised in a basis of polynomials.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.random import Generator

from .._numerics.quadrature import log_sum
from .._sampling.diffusing import drift_diffusion_pieces
from .._sampling.pieces import Pieces
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from .._support.limits import require
from ._base import BuiltInRate, Side

_DEGREE = 44
_MOST_PROBLEMS = 2**15  # about a minute's work
_LONGEST = 50.0  # the range of y outside which the stationary law is below rounding


@dataclass(frozen=True)
class DriftDiffusion(BuiltInRate):
    """The rate dλ = −(2·mean/τ) dt + (2·mean/√τ) dW, reflected at 0 and started in its exponential law.

    τ is the integral of its autocorrelation. Its transform is computed numerically, for Re s ≥ 0 and just
    left of 0; further left, `log_laplace` is `nan`.
    """

    mean: float
    tau: float

    def __post_init__(self) -> None:
        arguments.check_fields(self, mean="finite and positive", tau="finite and positive")

    def _latex(self) -> str:
        drift, noise = tex(2 * self.mean / self.tau), tex(2 * self.mean / np.sqrt(self.tau))
        return rf"d\lambda = -{drift}\,dt + {noise}\,dW \text{{, reflected at }} 0"

    @property
    def _sharp(self) -> bool:
        return False

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        sigma, u = np.broadcast_arrays(s * self.mean * self.tau / 2 + 0j, 2 * t / self.tau)
        logs = np.where((sigma == 0) | (u == 0), np.log(self.mean) if side else 0, np.nan + 0j)
        todo = np.isnan(logs) & ((-sigma.real <= 0.3 / u + 0.004) | (sigma.real >= 0))
        sigma, u = sigma[todo], u[todo]
        # Keep the y that survive: until σuy is large at short times, and the Airy layer at long ones.
        reach = np.maximum(60 / np.abs(sigma * u), 14 / np.cbrt(np.abs(sigma)))
        lengths = _LONGEST * 2 ** np.minimum(np.ceil(np.log2(reach / _LONGEST)), 0)
        lengths = np.where(sigma.real < 0, _LONGEST, lengths)
        # At short times the wall is felt only in a layer of width √u, which the basis has to resolve.
        crowding = np.clip(2 * np.round(np.log(lengths / np.sqrt(u)) / 2 - 1) + 1, 3, 7)
        problems, which = np.unique(np.column_stack([sigma, lengths, crowding]), axis=0, return_inverse=True)
        require(len(problems), _MOST_PROBLEMS, "eigenvalue problems", "ask for less, or use `simulate`")
        modes = np.array([_modes(row[0], *row[1:].real) for row in problems]).reshape(-1, 3, _DEGREE + 1)
        found, which = np.empty(u.size, complex), which.ravel()
        for part in np.split(np.arange(u.size), range(4096, u.size, 4096)):
            terms = modes[which[part], 2 if side else 1] - u[part, None] * modes[which[part], 0]
            found[part] = log_sum(terms.T)
        logs[todo] = found + (np.log(self.mean) if side else 0)
        return logs if np.iscomplexobj(s) else logs.real

    def pieces(self, size: int, rng: Generator) -> Pieces:
        """Yield the rate on a fine grid of times, at each of which its law is exact."""
        return drift_diffusion_pieces(self, None, size, rng)

    def _pieces_for(self, readings: Array, size: int, rng: Generator) -> Pieces:
        return drift_diffusion_pieces(self, readings, size, rng)


@cache
def _basis(crowding: float) -> tuple[Array, ...]:
    """Return points in (0, 1), and the pieces of H in a basis that is crowded towards the wall.

    The basis functions are 1 and the integrals of Legendre polynomials, which keeps ∫ψ'² well conditioned.
    """
    x, weights = legendre.leggauss(3 * _DEGREE)
    y = np.sinh(crowding * (x + 1) / 2) / np.sinh(crowding)
    dy = crowding / 2 * np.cosh(crowding * (x + 1) / 2) / np.sinh(crowding)
    series = np.column_stack([np.eye(_DEGREE + 1)[0], legendre.legint(np.eye(_DEGREE), lbnd=1)])
    values, slopes = legendre.legval(x, series), legendre.legval(x, legendre.legder(series))
    wall, far = legendre.legval([-1, 1], series).T
    project, ends = values * weights * dy, np.outer(far, far) - np.outer(wall, wall)
    return y, project, project @ values.T, slopes * weights / dy @ slopes.T, ends, project * y @ values.T


@lru_cache(maxsize=_MOST_PROBLEMS)
def _modes(sigma: complex, length: float, crowding: float) -> Array:
    """Return the eigenvalues of H on (0, length), and the logs of their weights in Λ̃ and in ⟨y exp(−sΛ)⟩."""
    y, project, mass, kinetic, ends, position = _basis(crowding)
    # Along a ray in the complex plane of y, the solution decays where it would otherwise oscillate.
    ray = length * np.exp(-0.36j * np.angle(sigma)) if sigma.real >= 0 else length + 0j
    # Diagonalising the inverse of H + shift keeps the digits of the low eigenvalues, which matter most.
    shift = (_LONGEST / length) ** 2 + abs(sigma) * length / 10
    shifted = kinetic / ray**2 + ends / (2 * ray) + sigma * ray * position + (0.25 + shift) * mass
    g = np.exp(-ray * y / 2)
    solved = np.linalg.solve(shifted, np.column_stack([mass, project @ g]))
    inverses, vectors = np.linalg.eig(solved[:, :-1])
    energies, shares = 1 / inverses - shift, ray * np.linalg.solve(vectors, solved[:, -1]) / inverses
    plain, weighted = project @ g @ vectors, project @ (ray * y * g) @ vectors
    if abs(sigma) < 0.05 and length == _LONGEST:
        # Hg = σyg gives the lowest eigenvalue to a small relative error, which long times need.
        lowest = energies.real.argmin()
        energies[lowest] = sigma * weighted[lowest] / plain[lowest]
    return np.array([energies, np.log(plain * shares), np.log(weighted * shares)])
