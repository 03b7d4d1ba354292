"""Survival, exit and position in a domain."""

import numpy as np
from numpy.typing import ArrayLike

from .._support import arguments
from .._support.arguments import Array
from ..domains import Domain, _Axis
from ..rates._base import Rate, Side
from ..steps import _IntegerStep
from ..walk import Walk
from ._routes.broadcast import over_table, over_times, solver
from ._routes.chain import Chain, lattice_problem
from ._routes.counts import mix
from ._routes.modes import Modes, modes


@solver
def survival(walk: Walk, domain: Domain, t: ArrayLike) -> Array:
    """Return S(t) = Σ χ_n(t) q_n, the chance of not yet having been absorbed (Eq. 6)."""
    (step, axes), t = lattice_problem(walk, domain), arguments.times(t)
    if not axes[0].can_leave(step):
        return np.ones(t.shape)
    return over_times(lambda t: _probability(walk.rate, step, axes, "survival", t, np.ones(1))[:, 0], t)


@solver
def exit_density(walk: Walk, domain: Domain, t: ArrayLike, limit: str = "after") -> Array:
    """Return f(t) = −dS/dt, the density of the time of absorption (Eq. 7).

    It jumps wherever the rate changes at a fixed time. There, `limit` picks the value just ``"before"`` or
    just ``"after"``.
    """
    (step, axes), t = lattice_problem(walk, domain), arguments.times(t)
    rate, side = walk.rate, arguments.choice("limit", limit, ("before", "after"))
    if not axes[0].can_leave(step):
        return np.zeros(t.shape)

    def solve(t: Array) -> Array:
        # The mean rate can be infinite for an instant: at a heavy-tailed redraw, or as a scaled clock starts.
        finite = rate._log_transform(np.ones(()), t, side) < np.inf
        density = np.full(t.size, np.inf)
        if finite.any():
            density[finite] = _solve(rate, step, axes, "exit", t[finite], side)[:, 0]
        if t[0] == 0 and not finite[0]:
            # Near 0 the density is a power of t, and its limit depends on the sign of that power.
            early, late = _solve(rate, step, axes, "exit", np.array([1e-40, 1e-30]), side)[:, 0]
            density[0] = np.inf if early > 1.001 * late else early if early > 0.999 * late else 0
        return density

    return over_times(solve, t)


@solver
def propagator(walk: Walk, domain: Domain, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance of being at x at time t, and not yet absorbed.

    In a `Box`, the last axis of x holds the coordinates, and the others broadcast against t.
    """
    (step, axes), x = lattice_problem(walk, domain), arguments.numbers("x", x, "a number")
    if domain._point_shape and x.shape[-1:] != domain._point_shape:
        raise ValueError(f"x must have a last axis of length {len(axes)} in this box, got shape {x.shape}")
    points, index = np.unique(x.reshape(-1, len(axes)), axis=0, return_inverse=True)
    length, start, left, right = np.array(axes).T
    live = np.all((points == np.floor(points)) & (points > -left) & (points < length + right), axis=1)

    def solve(which: Array, t: Array) -> Array:
        table, asked = np.zeros((t.size, which.size)), points[which[live[which]]]
        if asked.size:
            table[:, live[which]] = _probability(
                walk.rate, step, axes, asked, t, np.all(asked == start, axis=1)
            )
        return table

    return over_table(solve, index.reshape(x.shape[: x.ndim - len(domain._point_shape)]), arguments.times(t))


def sum_modes(rate: Rate, found: Modes, t: Array, side: Side = None) -> tuple[Array, Array]:
    """Return Σ c_j Λ̃_t(a_j), a row for each t, and a bound on its error."""
    a, a_error, c, c_error = found
    shift = a_error / np.maximum(np.abs(a), 1e-300)
    values, errors = [], []
    for part in np.array_split(t, min(t.size, 1 + t.size * a.size // 2**18)):
        logs = rate._log_transform(a, part[:, None], side)
        terms = np.exp(logs)
        # Only the sharp rates have a transform that is good to the last digits.
        wobble = np.nan_to_num(
            np.abs(terms) * (1 + np.abs(logs)) * (shift + (1e-15 if rate._sharp else 1e-13))
        )
        values.append((terms @ c).real)
        errors.append(np.abs(terms) @ c_error + wobble @ np.abs(c))
    return np.concatenate(values), np.concatenate(errors)


def _probability(
    rate: Rate, step: _IntegerStep, axes: tuple[_Axis, ...], question: str | Array, t: Array, at_first: Array
) -> Array:
    table, moved = np.tile(1.0 * at_first, (t.size, 1)), rate._has_run(t)
    if moved.any():
        table[moved] = np.minimum(_solve(rate, step, axes, question, t[moved]), 1)
    return table


def _solve(
    rate: Rate,
    step: _IntegerStep,
    axes: tuple[_Axis, ...],
    question: str | Array,
    t: Array,
    side: Side = None,
) -> Array:
    """Sum the modes where they are accurate, and go step by step at the other times."""
    found = modes(step, axes, None if isinstance(question, str) else question)
    if found is None:
        return mix(rate, t, Chain(step, axes, question), side)
    if side:  # −∂_t Λ̃_t(a) = a ⟨λ_t exp(−aΛ_t)⟩
        found = found._replace(c=found.c * found.a[:, None], c_error=found.c_error * np.abs(found.a)[:, None])
    values, errors = sum_modes(rate, found, t, side)
    good = errors <= np.maximum(4e-9 * values, 1e-310 if rate._sharp else 2e-11)
    rows, columns = ~good.all(axis=1), ~good.all(axis=0)
    if rows.any():
        rest = question if isinstance(question, str) else question[columns]
        values[np.ix_(rows, columns)] = mix(rate, t[rows], Chain(step, axes, rest), side)
    return np.maximum(values, 0)
