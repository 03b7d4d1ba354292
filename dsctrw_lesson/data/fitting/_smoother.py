"""The hidden rate of each track, by the forward–backward algorithm of lesson 14."""

import numpy as np
from scipy import special

from ..._support import limits
from ..._support.arguments import Array
from ..._support.progress import batches, solving, tracked
from ._bootstrap import TAIL
from ._points import Points

STATES = 32  # equally likely, which stand in for the Gamma law
LEAPS = 0.25  # the share of its forgetting that the rate does by being redrawn
CELLS_IN_TAU = 20  # the rate is held fixed through so short a part of its memory, which shortens the loop


@solving()
def smooth(points: Points, spread: float, tau: float, motion: float, offset: float) -> Array:
    """Return the posterior mean and 95% limits of the rate over its mean, a row for each point.

    The rate has a Gamma law, and forgets in `tau` frames. Given its relative value r,
    a move over n frames is Gaussian along each axis, with the variance r·n·motion + offset.
    """
    shape = spread**-2
    edges = special.gammaincinv(shape, np.arange(STATES + 1) / STATES)
    states = STATES * np.diff(special.gammainc(shape + 1, edges))  # the mean of r in each

    time = points.age // max(1, min(tau / CELLS_IN_TAU, points.span + 1))
    opens = (points.age == 0) | (np.diff(time, prepend=0) != 0)
    first, cell = np.flatnonzero(opens), np.cumsum(opens) - 1
    limits.require_memory(3.0 * STATES * len(first), "fit a part of the tracks")
    start, (move,), (frames,) = points.runs(1, 1)
    square, belief = (move**2).sum(axis=1)[start], np.empty((len(first), STATES))
    for state, r in enumerate(states):
        variance = (r * frames[start] * motion + offset).clip(1e-12 * motion)
        cost = square / variance + move.shape[1] * np.log(variance)
        belief[:, state] = -np.bincount(cell[start], cost, len(first)) / 2
    belief = np.exp((belief - belief.max(axis=1, keepdims=True)).clip(-300))

    # All tracks advance together: `turns` holds their second cells, then their third, and so on.
    age = points.age[first]
    place = np.arange(len(first)) - np.flatnonzero(age == 0)[points.track[first]]
    turns = np.split(np.argsort(place, kind="stable"), np.cumsum(np.bincount(place))[:-1])[1:]
    speeds, modes = np.linalg.eigh(_generator())
    elapsed = (np.diff(age, prepend=0) / tau).clip(1e-9)[:, None]

    def wait(values: Array, rows: Array) -> Array:  # multiply by M = exp(Qt), which is symmetric
        return ((values @ modes) * np.exp(speeds * elapsed[rows])) @ modes.T

    belief /= belief.sum(axis=1, keepdims=True)
    for rows in tracked(turns):  # wait, then look
        after = wait(belief[rows - 1], rows) * belief[rows]
        belief[rows] = after / after.sum(axis=1, keepdims=True)
    for rows in tracked(turns[::-1]):  # hindsight
        belief[rows - 1] *= wait(belief[rows] / wait(belief[rows - 1], rows), rows)

    # Within a state the posterior has the shape of the prior, so a limit is one of the prior's quantiles.
    shares, levels = np.linspace(0, 1, 10_000, endpoint=False), np.array([TAIL, 1 - TAIL])[:, None, None]
    below = [((levels - b.cumsum(axis=1)) / b + 1).clip(0, 1).mean(axis=2) for b in batches(belief, STATES)]
    band = np.interp(np.hstack(below), shares, special.gammaincinv(shape, shares) / shape)
    return np.column_stack([belief @ states, *band])[cell]


def _generator() -> Array:
    """Return Q, for τ = 1. Real rates both creep and leap, and either alone would give too narrow a band.

    To creep is to go to a neighbouring state, as an Ornstein–Uhlenbeck process does among its quantiles.
    """
    z = special.ndtri(np.arange(1, 2 * STATES) / (2 * STATES))  # the states' centres and edges, in turn
    flow = np.diag(STATES * np.exp(-(z[1::2] ** 2) / 2) / np.sqrt(2 * np.pi) / np.diff(z[::2]), 1)
    moves = (1 - LEAPS) * (flow + flow.T) + LEAPS / STATES
    return moves - np.diag(moves.sum(axis=1))
