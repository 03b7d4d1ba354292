"""The linear algebra of a rate that is a Markov chain, with no subtraction that could cancel.

`values` holds the rate in each state, `moves` is the matrix Q without its diagonal, and `start` is π.
"""

import numpy as np
from scipy import special

from .._support.arguments import Array
from .._support.limits import require
from .._support.progress import batches, tracked
from .poisson import log_poisson
from .quadrature import log_sum

_TAYLOR_TERMS = 11  # of the exponential of a matrix of size below 1/8, which leaves an error of 10⁻¹⁹
_RESCALE = 1e50  # a matrix this far from 1 in size is rescaled, before squaring can overflow
_MOST_TERMS = 3e8  # in uniformisation: about ten seconds


def stationary(moves: Array) -> Array:
    """Solve πQ = 0 by eliminating one state at a time, which needs no subtraction (Grassmann's method)."""
    if len(moves) == 1:
        return np.ones(1)
    into, out = moves[:-1, -1] / moves[-1, :-1].sum(), moves[-1, :-1]
    rest = stationary(moves[:-1, :-1] + np.outer(into, out))
    return np.append(rest, rest @ into) / (1 + rest @ into)


def log_transform(values: Array, moves: Array, start: Array, s: Array, t: Array, weighted: bool) -> Array:
    """Return log π exp(t(Q − s diag λ)) 1, or with λ in place of that 1 if `weighted`."""
    s, t = np.broadcast_arrays(s, t)
    logs = np.empty(s.shape, np.result_type(s, float))
    for part in batches(np.arange(s.size), width=4 * moves.size):
        power, log_scale, loss = _exponential(moves, values[:, None] * s.flat[part], t.flat[part])
        whole = log_scale + np.log(np.einsum("i,ijb,j->b", start, power, values**weighted))
        loss = start @ loss
        near_one = (np.abs(loss) < 0.5) & (log_scale == 0) & (not weighted)
        logs.flat[part] = np.where(near_one, special.log1p(-loss), whole)
    return logs


def _exponential(moves: Array, killing: Array, t: Array) -> tuple[Array, Array, Array]:
    """Find E = exp(t(Q − diag killing)) by scaling and squaring, for many cases on the last axis.

    Returns E over its scale, the log of that scale, and the loss 1 − E·1. Squaring doubles the rounding
    errors, which would ruin fast switching. So the loss is carried along, and while it is small it resets the
    diagonal of E.
    """
    state = np.arange(len(moves))
    matrix = np.repeat(moves[:, :, None], t.size, axis=2).astype(killing.dtype)
    matrix[state, state] = -moves.sum(axis=1)[:, None] - killing
    squarings = np.maximum(np.frexp(t * np.abs(matrix).sum(axis=1).max(axis=0))[1] + 3, 0)  # from below 2⁻³
    step = np.ldexp(t, -squarings)
    matrix, identity = matrix * step, np.eye(state.size)[:, :, None]
    series = identity + 0 * matrix  # (E − 1)/matrix, by Horner's rule
    for j in range(_TAYLOR_TERMS, 1, -1):
        series = identity + _product(matrix, series) / j
    power, loss = identity + _product(matrix, series), (series * killing * step).sum(axis=1)
    log_scale = np.zeros(t.size)
    for turn in range(squarings.max(initial=0)):
        going = turn < squarings
        loss = np.where(going, loss + (power * loss).sum(axis=1), loss)
        power, log_scale = np.where(going, _product(power, power), power), log_scale * (1 + going)
        exact = (np.abs(loss) < 0.5) & (log_scale == 0)
        power[state, state] += np.where(exact, 1 - loss - power.sum(axis=1), 0)
        size = np.abs(power).max(axis=(0, 1))
        size = np.where((size > _RESCALE) | ((size > 0) & (size < 1 / _RESCALE)), size, 1)
        power, log_scale = power / size, log_scale + np.log(size)
    return power, log_scale, loss


def _product(a: Array, b: Array) -> Array:
    return np.einsum("ijb,jkb->ikb", a, b)


def occupation(values: Array, moves: Array, start: Array, s: Array) -> Array:
    """Return ∫₀^∞ Λ̃_t(s) dt = π (s diag λ − Q)⁻¹ 1, by eliminating one state at a time."""
    moves = np.repeat(moves[:, :, None], s.size, axis=2).astype(s.dtype)
    killing, time, start = values[:, None] * s, np.ones(moves.shape[1:]), start[:, None]
    total = 0 * s
    for _ in values:
        leaving = killing[-1] + moves[-1, :-1].sum(axis=0)
        into, first = moves[:-1, -1] / leaving, start[-1] / leaving
        total, start = total + first * time[-1], start[:-1] + first * moves[-1, :-1]
        killing, time = killing[:-1] + into * killing[-1], time[:-1] + into * time[-1]
        moves = moves[:-1, :-1] + into[:, None] * moves[-1, :-1]
    return total


def log_counts(values: Array, moves: Array, start: Array, size: int, t: Array, weighted: bool) -> Array:
    """Return log χ_n(t) for n < size, by uniformisation.

    At each tick of one fast Poisson clock, the walker switches, jumps or does nothing.
    """
    busy = moves.sum(axis=1) + values
    pace = 1.01 * busy.max()  # a little faster than any state, so that doing nothing has a chance
    ticks = int(2 * pace * t.max()) + 2 * size + 100  # far into the Poisson tail, with enough for every jump
    work = ticks * (size * busy.size**2 + 1000.0)  # Python adds about a thousand to each tick
    require(work, _MOST_TERMS, "terms", "ask for a smaller t, or a point nearer the bulk")
    stay = np.log((moves + np.diag(pace - busy)) / pace)[:, :, None]
    jump = np.log(values / pace)[:, None]
    logs = np.full((busy.size, size), -np.inf)  # of each state and number of jumps
    logs[:, 0] = np.log(start)
    total, weights = np.full((t.size, size), -np.inf), np.log(values**weighted)[:, None]
    for chance in tracked(log_poisson(np.arange(ticks)[:, None], pace * t)):
        total = np.logaddexp(total, chance[:, None] + log_sum(logs + weights))
        logs, jumped = log_sum(logs[:, None] + stay), logs[:, :-1] + jump
        logs[:, 1:] = np.logaddexp(logs[:, 1:], jumped)
    return total
