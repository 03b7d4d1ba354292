"""The Laplace transform of the inverse Gamma law, F(z) = 2 z^(β/2) K_β(2√z)/Γ(β), for Re z ≥ 0."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from .._support.arguments import Array

# Debye's polynomials u_j(p)/p^j, in powers of p², for the Bessel function of large order.
_DEBYE = [
    np.array([1.0]),
    np.array([3, -5]) / 24,
    np.array([81, -462, 385]) / 1152,
    np.array([30375, -369603, 765765, -425425]) / 414720,
    np.array([4465125, -94121676, 349922430, -446185740, 185910725]) / 39813120,
]


def log_transform(beta: float, z: Array) -> Array:
    """Return log F(z), to a small relative error even where F is nearly 1."""
    logs = np.zeros(z.shape, complex)
    small = np.abs(z) < 0.01 * max(1, beta)  # where ten terms of the series reach rounding
    near = small & (z != 0)
    logs[near] = special.log1p(_minus_one(beta, z[near]))
    far = z[~small]
    # Past an order of 50 the Bessel function overflows, and Debye's five terms are good to 10⁻¹¹.
    logs[~small] = _log_debye(beta, far) if beta > 50 else _log_bessel(beta, far) - special.gammaln(beta)
    return logs


def log_slope(beta: float, z: Array) -> Array:
    """Return log(−F′(z)). Differentiating lowers the order by one."""
    if beta > 1:
        return log_transform(beta - 1, z) - np.log(beta - 1)
    return np.where(z == 0, np.inf, _log_bessel(beta - 1, z) - special.gammaln(beta))


def _log_bessel(order: float, z: Array) -> Array:
    """Return log(2 z^(order/2) K_order(2√z))."""
    root = 2 * np.sqrt(z)
    # SciPy gives up on huge arguments, where the first asymptotic term is ample.
    scaled = np.where(np.abs(root) < 1e8, special.kve(order, root), np.sqrt(np.pi / (2 * root)))
    return np.log(2 * scaled) + order * np.log(root / 2) - root


def _minus_one(beta: float, z: Array) -> Array:
    """Return F − 1 = Σ_{k>0} Γ(β − k)/Γ(β) (−z)^k/k! + z^β Σ_k Γ(−β − k)/Γ(β) (−z)^k/k!."""
    k = np.arange(1, 11)
    if beta > 20:  # z^β is below rounding
        return -z * polyval(-z, np.cumprod(1 / (k * (beta - k))))
    # At a whole β both series have poles, which cancel. F is analytic in β, so average round a small circle.
    near_pole = beta > 0.5 and abs(beta - round(beta)) < 0.003
    circle = beta + 0.01 * np.exp(2j * np.pi * np.arange(16) / 16) if near_pole else np.array([beta])
    total = np.zeros(z.shape, complex)
    for b in circle:
        total -= z * polyval(-z, np.cumprod(1 / (k * (b - k))))
        singular = polyval(z, np.append(1, np.cumprod(1 / (k * (b + k)))))
        total += z**b * singular * special.gamma(-b) / special.gamma(b)
    return total / len(circle)


def _log_debye(beta: float, z: Array) -> Array:
    def series(p: Array | float) -> Array:
        return np.asarray(sum((-p / beta) ** j * polyval(p**2, u) for j, u in enumerate(_DEBYE)))

    w = np.sqrt(1 + 4 * z / beta**2)
    excess = 4 * z / beta**2 / (w + 1)  # w − 1
    return beta * (special.log1p(excess / 2) - excess) - np.log(w) / 2 + np.log(series(1 / w) / series(1.0))
