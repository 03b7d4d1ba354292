"""The walk in a domain as a sum of modes: an answer after n steps is Σ c_j (1 − a_j)ⁿ (Eq. 5).

In time that becomes Σ c_j Λ̃_t(a_j) (Eq. 6), whose cost does not grow with t. But its terms can cancel, at
short times and under a bias. So each weight comes with an error, and the sum is used only where those allow.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse import csgraph

from ..._numerics.quadrature import NODES, WEIGHTS
from ..._support.arguments import Array
from ...domains import _Axis
from ...steps import _IntegerStep
from .chain import one_step

_MOST = 5e6  # weights
_ROUNDING = 4e-16


class Modes(NamedTuple):
    a: Array
    a_error: Array
    c: Array  # a row for each mode, and a column for each question
    c_error: Array


def modes(step: _IntegerStep, axes: tuple[_Axis, ...], points: Array | None = None) -> Modes | None:
    """Return the modes of the survival, or of the propagator at `points`, unless they are too many."""
    total = None
    for number, axis in enumerate(axes):
        x = None if points is None else points[:, number]
        fair = step._is_fair and not (axis.left_reflects or axis.right_reflects)
        one = _sines(axis, x) if fair else _eigenmodes(step, axis, x)
        if one is None or (total and total.c.size * one.a.size > _MOST):
            return None
        # The axes share the jumps equally and are otherwise independent, so a adds and c multiplies.
        one = one._replace(a=one.a / len(axes), a_error=one.a_error / len(axes))
        if total:
            c, error = total.c[:, None], total.c_error[:, None]
            error = np.abs(c) * one.c_error + error * (np.abs(one.c) + one.c_error)
            a, a_error = (np.add.outer(total[part], one[part]).ravel() for part in (0, 1))
            one = Modes(a, a_error, (c * one.c).reshape(a.size, -1), error.reshape(a.size, -1))
        total = one
    return total


def _sines(axis: _Axis, x: Array | None) -> Modes | None:
    """Return the modes sin(kx) of the symmetric walk between absorbing walls."""
    endless, farthest = axis.length == np.inf, axis.start + (0 if x is None else x.max())
    if (3 * farthest + 1500 if endless else axis.length) * (1 if x is None else x.size) > _MOST:
        return None
    if endless:  # every k is allowed, and the sum is an integral
        even = np.linspace(0, np.pi, int(farthest / 6) + 3)
        edges = np.concatenate([[0], even[1] * 5.0 ** -np.arange(44, 0, -1), even[1:]])[:, None]
        half = np.diff(edges, axis=0) / 2
        k, weight = (edges[:-1] + half * (1 + NODES)).ravel(), (2 / np.pi * half * WEIGHTS).ravel()
    else:  # the modes that are odd about the middle sum to 0
        k = np.pi / axis.length * np.arange(1, axis.length, 2 if x is None else 1)
        weight = np.full(k.size, 2 / axis.length)
    a, k = 2 * np.sin(k / 2) ** 2, k[:, None]
    # Summed over x, sin(kx) gives cot(k/2) for those that are left, and half of that on average.
    shape = np.sin(k * x) if x is not None else (0.5 if endless else 1) / np.tan(k / 2)
    c = weight[:, None] * np.sin(k * axis.start) * shape
    error = np.abs(c) + weight[:, None] * k * (axis.start * np.abs(shape))
    error = _ROUNDING * (
        error if x is None else error + weight[:, None] * k * x * np.minimum(k * axis.start, 1)
    )
    if endless:
        error[: NODES.size] = np.abs(c[: NODES.size])  # nothing is resolved inside the first panel
    return Modes(a, _ROUNDING * a, c, error)


def _eigenmodes(step: _IntegerStep, axis: _Axis, x: Array | None) -> Modes | None:
    found = _diagonalise(step, axis) if axis.length <= 2000 and all(step._directions) else None
    if found is None:
        return None
    sites, a, a_error, shapes, scale, error = found
    picks = np.ones((sites.size, 1)) if x is None else 1.0 * (sites[:, None] == x)
    c = shapes @ picks
    return Modes(
        a, a_error, c, error[:, None] * np.linalg.norm(scale[:, None] * picks, axis=0) + 1e-14 * np.abs(c)
    )


@lru_cache(maxsize=4)
def _diagonalise(step: _IntegerStep, axis: _Axis) -> tuple[Array, ...] | None:
    """Return the sites; each mode's a, its error and its weights there; and what bounds their error."""
    sites, matrix, exits = one_step(step, axis)
    kept = np.sort(csgraph.breadth_first_order(matrix, int(axis.start - sites[0]), return_predecessors=False))
    sites, moves, exits = sites[kept], matrix[kept][:, kept].toarray(), exits[kept]
    start = int(sites.searchsorted(axis.start))
    # Weighting the sites by an exponential takes out the bias, and for steps ±1 leaves a symmetric matrix.
    tilt = np.sign(step._drift) * step._lundberg / 2 * (sites - axis.start)
    if np.ptp(tilt) > 300:
        return None
    scale = np.exp(tilt)
    balanced = np.eye(sites.size) - moves * scale[:, None] / scale
    if np.allclose(balanced, balanced.T, rtol=0, atol=1e-13):
        a, right = linalg.eigh((balanced + balanced.T) / 2)
        left = right.T
    elif sites.size <= 600:
        a, left, right = linalg.eig(balanced, left=True)
        left = (left.conj() / (left.conj() * right).sum(axis=0)).T
    else:
        return None
    condition = np.linalg.norm(left, axis=1)
    # Modes that nearly coincide need not add up to the whole, and then none can be trusted.
    if not np.abs(right[start] @ left - (sites == axis.start)).max() < 1e-13 * np.sum(condition**2) < 1e6:
        return None
    a = np.where(a.real > 0, a, 0)
    shapes = right[start, :, None] * left * scale
    a_error = 2 * _ROUNDING * condition
    error = _ROUNDING * sites.size * condition**2
    slowest = a.real.argmin()
    if a[slowest].real < 1e-5 and sites.size <= 600:
        # A trapped walker leaves far more slowly than rounding can show. But high powers of the matrix give
        # the shape of its mode with no subtraction, and the flow out of that shape is a.
        power = moves + np.eye(sites.size)
        for _ in range(48):
            power = power @ power
            power /= power.max()
        shapes[slowest] = power[start] / power.trace()
        a[slowest] = power[start] @ exits / power[start].sum()
        a_error[slowest], error[slowest] = 1e-13 * a[slowest].real, 0
    return sites, a, a_error, shapes, scale, error
