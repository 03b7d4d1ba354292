"""The transform of a rate that drifts down, diffuses, and is reflected at 0.

In units y = λ/mean, u = 2t/τ and σ = s·mean·τ/2, the Feynman–Kac formula reads Λ̃ = ⟨g| exp(−uH) |g⟩, with
g = exp(−y/2), H = −∂² + 1/4 + σy, and ψ' = −ψ/2 at the wall. H is diagonalised in a basis of polynomials.
"""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre

from .._support.arguments import Array
from .._support.limits import require
from .._support.progress import batches, tracked
from .quadrature import log_sum

_DEGREE = 44  # of the polynomials, which then give Λ̃ to about 10⁻¹¹
_MOST_PROBLEMS = 2**15  # about a minute's work
_LONGEST = 50.0  # the range of y outside which the stationary law is below rounding


def log_transform(sigma: Array, u: Array, weighted: bool) -> Array:
    """Return log ⟨exp(−sΛ)⟩, or log ⟨y exp(−sΛ)⟩ if `weighted`. It is nan too far to the left of σ = 0."""
    sigma, u = np.broadcast_arrays(sigma + 0j, u)
    logs = np.where((sigma == 0) | (u == 0), 0, np.nan + 0j)
    # Left of 0 the largest y are favoured, and past this bound those beyond `_LONGEST` would matter.
    todo = np.isnan(logs) & ((-sigma.real <= 0.3 / u + 0.004) | (sigma.real >= 0))
    sigma, u = sigma[todo], u[todo]
    problems, which = np.unique(np.column_stack([sigma, *_grid(sigma, u)]), axis=0, return_inverse=True)
    require(len(problems), _MOST_PROBLEMS, "eigenvalue problems", "ask for less, or use `simulate`")
    modes = np.array([_modes(row[0], *row[1:].real) for row in tracked(problems)]).reshape(-1, 3, _DEGREE + 1)
    found, which = np.empty(u.size, complex), which.ravel()
    for part in batches(np.arange(u.size), width=_DEGREE):
        found[part] = log_sum((modes[which[part], 1 + weighted] - u[part, None] * modes[which[part], 0]).T)
    logs[todo] = found
    return logs


def _grid(sigma: Array, u: Array) -> tuple[Array, Array]:
    """Return the range of y and the crowding for each case. Both are rounded, so that times share them."""
    # Keep the y that survive: up to σuy = 60 at short times, and 14 widths of the Airy layer at long ones.
    reach = np.maximum(60 / np.abs(sigma * u), 14 / np.cbrt(np.abs(sigma)))
    lengths = _LONGEST * 2 ** np.minimum(np.ceil(np.log2(reach / _LONGEST)), 0)
    lengths = np.where(sigma.real < 0, _LONGEST, lengths)
    # At short times the wall is felt only in a layer of width √u. A crowding of 3, 5 or 7 resolves that.
    return lengths, np.clip(2 * np.round(np.log(lengths / np.sqrt(u)) / 2 - 1) + 1, 3, 7)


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
    # Turning by a third of σ's angle would make the Airy layer real. A little more helps at short times.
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
