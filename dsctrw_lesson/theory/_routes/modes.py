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
from ..._support.limits import require
from ...domains import _Axis
from ...rates._base import BuiltInRate
from ...steps import _IntegerStep
from .accuracy import LONG_ROUNDING, LOOSE_RELATIVE, ROUNDING
from .chain import one_step

_MOST_WEIGHTS = 5e6  # entries of c: 40 MB
PANEL_RATIO = 5.0  # on the half line, each panel in k is this much narrower than the next, near 0
_FINEST = 1e-31  # the k that they reach for the area under S(t), which has no last time
_MOST_SYMMETRIC, _MOST_GENERAL = 2000, 600  # sites of a matrix that is diagonalised: about a second each
_STEEPEST = 300  # the log of the ratio of two sites' weights, whose square must not overflow
_TRAPPED = 1e-5  # an a below this has lost digits that the result needs


class Modes(NamedTuple):
    a: Array
    a_error: Array
    c: Array  # a row for each mode; one column for the survival, or one for each site of the propagator
    c_error: Array

    def times_a(self) -> "Modes":
        """Return the modes of what is lost in the next step: q_n − q_(n+1) = Σ c_j a_j (1 − a_j)ⁿ."""
        return self._replace(c=self.c * self.a[:, None], c_error=self.c_error * np.abs(self.a)[:, None])

    def error_of_sum(self, logs: Array, rate: BuiltInRate) -> Array:
        """Bound the error of Σ c_j Λ̃_t(a_j), given log Λ̃ with a row for each t."""
        # A relative error in a, or in the rate's own arithmetic, is one of that size in log Λ̃.
        arithmetic = 2.5 * ROUNDING if rate._traits.exact_tails else LONG_ROUNDING
        sizes, relative = np.exp(logs.real), np.nan_to_num(self.a_error / np.abs(self.a)) + arithmetic
        return sizes @ self.c_error + np.nan_to_num(sizes * (1 + np.abs(logs)) * relative) @ np.abs(self.c)


def modes_until(
    t: Array, rate: BuiltInRate, step: _IntegerStep, axes: tuple[_Axis, ...], points: Array | None = None
) -> Modes:
    """Return modes that serve up to the latest t. On the half line, ever longer waves matter as Λ grows."""
    k, latest = 1.0, t.max(initial=0)  # lower k until its wave, whose a is about k², is still alive
    while axes[0].length == np.inf and k > abs(step._drift) and not rate.log_laplace(k**2, latest) > -1:
        k /= 1000
        require(1 / k**2, 1e290, "or more jumps", "ask for a smaller t")
    return modes_of(step, axes, points, finest=1e-10 * k)


def modes_of(
    step: _IntegerStep, axes: tuple[_Axis, ...], points: Array | None = None, finest: float = _FINEST
) -> Modes:
    """Return the modes of the survival, or of the propagator at `points`.

    If they are too many, or cannot be found, it returns one mode whose error is `nan`, so no sum is accepted.
    """
    total = None
    for number, axis in enumerate(axes):
        x = None if points is None else points[:, number]
        has_sines = step._values.tolist() == [-1, 1] and not (axis.left_reflects or axis.right_reflects)
        one = _sines(step, axis, x, finest) if has_sines else _eigenmodes(step, axis, x)
        if one is None or (total and total.c.size * one.a.size > _MOST_WEIGHTS):
            c = np.zeros((1, 1 if x is None else x.size))
            return Modes(np.zeros(1), np.zeros(1), c, c + np.nan)
        one = one._replace(a=one.a / len(axes), a_error=one.a_error / len(axes))  # the axes share the jumps
        total = _product(total, one) if total else one
    assert total
    return total


def _product(first: Modes, second: Modes) -> Modes:
    """Return the modes of two independent axes together: the a add, and the c multiply."""
    a, a_error = np.add.outer(first.a, second.a).ravel(), np.add.outer(first.a_error, second.a_error).ravel()
    c, error = first.c[:, None], first.c_error[:, None]
    error = np.abs(c) * second.c_error + error * (np.abs(second.c) + second.c_error)
    return Modes(a, a_error, (c * second.c).reshape(a.size, -1), error.reshape(a.size, -1))


def _sines(step: _IntegerStep, axis: _Axis, x: Array | None, finest: float) -> Modes | None:
    """Return the modes exp(lean·x) sin(kx) of steps ±1 between absorbing walls.

    Without bias, lean is 0 and hop = 2√(p(1 − p)) is 1. The survival on an interval of length L then has the
    modes of lesson 08: k = πj/L for odd j, a = 1 − cos k, and c = (2/L) sin(k·start)/tan(k/2).
    """
    hop, endless = 2 * np.sqrt(step._chances.prod()), axis.length == np.inf
    lean = np.arcsinh(step._drift / hop)  # exp(2 lean) = p/(1 − p)
    farthest, columns = (axis.start, 1) if x is None else (axis.start + x.max(), x.size)
    count = NODES.size * (farthest / 6 - np.log(finest)) if endless else axis.length
    # On the half line, walkers that drift away make the sum over sites diverge.
    if count * columns > _MOST_WEIGHTS or (lean > 0 if endless else abs(lean) * count > _STEEPEST):
        return None
    if endless:
        k, weight, unresolved = _half_line_waves(farthest, lean, finest)
        far_wall = np.ones(1)
    else:  # without bias, the waves that are odd about the middle add nothing to the survival
        j = np.arange(1, axis.length, 2 if x is None and not lean else 1)[:, None]
        k, weight, unresolved = np.pi / axis.length * j, np.array(2 / axis.length), 0
        far_wall = 2 * (j % 2) - (-1) ** j * np.expm1(lean * axis.length)  # 1 − (−1)^j exp(lean·length)
    a = step._drift**2 / (1 + hop) + 2 * hop * np.sin(k[:, 0] / 2) ** 2  # 1 − hop·cos k
    # For the survival, the sum over the sites of exp(lean·x) sin(kx) is a geometric series.
    summed = far_wall * np.sin(k) / (4 * np.sinh(lean / 2) ** 2 + 4 * np.sin(k / 2) ** 2)
    shape, sites = (summed, 0) if x is None else (np.sin(k * x), x)
    size = weight * np.exp(lean * (sites - axis.start))
    c = size * (np.sin(k * axis.start) * shape)
    # The argument of each sine and exponential is rounded.
    of_sines = size * k * (axis.start * np.abs(shape) + sites * np.minimum(k * axis.start, 1))
    error = ROUNDING * (np.abs(c) * (1 + abs(lean) * farthest) + of_sines)
    error[:unresolved] = np.abs(c[:unresolved])
    return Modes(a, ROUNDING * a, c, error)


def _half_line_waves(farthest: float, lean: float, finest: float) -> tuple[Array, Array, int]:
    """Return the nodes and weights of (2/π) ∫₀^π dk, and how many of the first are not to be trusted."""
    even = np.linspace(0, np.pi, int(farthest / 6) + 3)  # three waves of sin(k·farthest) to a panel
    # Towards 0 the panels shrink, for late times. With a bias, nothing changes at a k far below `lean`.
    depth = max(np.ceil(np.log(even[1] / max(abs(lean) / 100, finest)) / np.log(PANEL_RATIO)), 0)
    edges = np.concatenate([[0], even[1] * PANEL_RATIO ** -np.arange(depth, 0, -1), even[1:]])[:, None]
    half = np.diff(edges, axis=0) / 2
    k, weight = edges[:-1] + half * (1 + NODES), 2 / np.pi * half * WEIGHTS
    return k.reshape(-1, 1), weight.reshape(-1, 1), NODES.size if finest > abs(lean) / 100 else 0


def _eigenmodes(step: _IntegerStep, axis: _Axis, x: Array | None) -> Modes | None:
    """Return the modes of any other step or walls, from the matrix of one step."""
    feasible = axis.length <= _MOST_SYMMETRIC and all(step._traits.directions)
    if not feasible or (found := _diagonalise(step, axis)) is None:
        return None
    sites, a, a_error, shapes, scale, error = found
    picks = np.ones((sites.size, 1)) if x is None else 1.0 * (sites[:, None] == x)
    c = shapes @ picks
    c_error = error[:, None] * np.linalg.norm(scale[:, None] * picks, axis=0) + 25 * ROUNDING * np.abs(c)
    return Modes(a, a_error, c, c_error)


@lru_cache(maxsize=4)
def _diagonalise(step: _IntegerStep, axis: _Axis) -> tuple[Array, ...] | None:
    """Return the sites; each mode's a, its error and its weights there; and what bounds their error."""
    sites, matrix, exits = one_step(step, axis)
    kept = np.sort(csgraph.breadth_first_order(matrix, int(axis.start - sites[0]), return_predecessors=False))
    sites, moves, exits = sites[kept], matrix[kept][:, kept].toarray(), exits[kept]  # those within reach
    start = int(sites.searchsorted(axis.start))
    # Weighting the sites by an exponential takes out the bias, and for steps ±1 leaves a symmetric matrix.
    tilt = np.sign(step._drift) * step._lundberg / 2 * (sites - axis.start)
    scale = np.exp(tilt)
    balanced = np.eye(sites.size) - moves * scale[:, None] / scale
    if np.ptp(tilt) > _STEEPEST or (found := _eigenvectors(balanced)) is None:
        return None
    a, left, right = found
    condition = np.linalg.norm(left, axis=1)  # how much each mode magnifies rounding
    # Modes that nearly coincide need not add up to the whole, and then none can be trusted.
    missing = np.abs(right[start] @ left - (sites == axis.start)).max()
    if not missing < LONG_ROUNDING * np.sum(condition**2) < 1 / LOOSE_RELATIVE:
        return None
    a, shapes = np.where(a.real > 0, a, 0), right[start, :, None] * left * scale
    a_error, error, slowest = 2 * ROUNDING * condition, ROUNDING * sites.size * condition**2, a.real.argmin()
    if a[slowest].real < _TRAPPED and sites.size <= _MOST_GENERAL:
        a[slowest], shapes[slowest] = _trapped_mode(moves, exits, start)
        a_error[slowest], error[slowest] = LONG_ROUNDING * a[slowest].real, 0
    return sites, a, a_error, shapes, scale, error


def _eigenvectors(matrix: Array) -> tuple[Array, Array, Array] | None:
    """Return the eigenvalues, the left eigenvectors as rows, and the right ones as columns, its inverse."""
    if np.allclose(matrix, matrix.T, rtol=0, atol=LONG_ROUNDING):
        a, right = linalg.eigh((matrix + matrix.T) / 2)
        return a, right.T, right
    if len(matrix) > _MOST_GENERAL:
        return None
    a, left, right = linalg.eig(matrix, left=True)
    return a, (left.conj() / (left.conj() * right).sum(axis=0)).T, right


def _trapped_mode(moves: Array, exits: Array, start: int) -> tuple[float, Array]:
    """Return the a and the weights of the slowest mode, where a is far smaller than rounding can show.

    A high power of the matrix gives the mode's shape with no subtraction, and the flow out of it is a.
    """
    power = moves + np.eye(len(moves))  # the identity keeps the walk from alternating between sites
    for _ in range(48):  # after 2⁴⁸ steps every other mode has died
        power = power @ power
        power /= power.max()
    return power[start] @ exits / power[start].sum(), power[start] / power.trace()
