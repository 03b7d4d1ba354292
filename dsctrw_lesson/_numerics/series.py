"""Moments and cumulants. In each array, entry j − 1 of the first axis has order j."""

from math import comb

import numpy as np

from .._support.arguments import Array


def moments_of(cumulants: Array) -> Array:
    moments = np.array(cumulants, dtype=float)
    for n in range(1, len(moments)):
        moments[n] += sum(comb(n, j) * cumulants[j] * moments[n - 1 - j] for j in range(n))
    return moments


def cumulants_of(moments: Array) -> Array:
    cumulants = np.array(moments, dtype=float)
    for n in range(1, len(cumulants)):
        cumulants[n] -= sum(comb(n, j) * cumulants[j] * moments[n - 1 - j] for j in range(n))
    return cumulants


def compose(outer: Array, inner: Array) -> Array:
    """Return the derivatives at 0 of f(g(θ)), from those of f and of g, where g(0) = 0 (Faà di Bruno)."""
    order = len(inner)
    bell = np.zeros((order + 1, order + 1))
    bell[0, 0] = 1
    for n in range(1, order + 1):
        bell[n, 1:] = sum(comb(n - 1, j) * inner[j] * bell[n - 1 - j, :-1] for j in range(n))
    return np.tensordot(bell[1:, 1 : len(outer) + 1], outer, axes=1)
