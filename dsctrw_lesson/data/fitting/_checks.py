"""D at each stride, and the checks that decide whether the model holds. Times here are in frames."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._support.arguments import Array
from ..._support.progress import tracked
from . import _memory
from ._bootstrap import interval, sign
from ._points import Points, effective_number
from ._statistics import average, ratio

STRIDES = 1, 2, 4, 8, 16  # the last that the tracks allow only serves to check the others
TOLERANCE = 0.05  # a relative change of D that is too small to matter, however certain it is
LEAST_VARIANCE = 0.01  # of the rate over its mean, and so a spread of 0.1: less is too small to matter
CONFINED = 0.6  # an MSD whose slope falls below this share of the first is levelling off
SUSPICION = 1.3  # the strictness of the check for lost particles, which is one-sided and the commonest fault
STILL, SLOW = 0.02, 0.15  # of the mean rate. A smooth law, up to a spread of 1.6, has fewer still than slow
JUDGED = 10  # the points that a track needs, to be called still or slow


class Stride(NamedTuple):
    """What is seen from points `length` apart, by resampled data set."""

    length: int
    axes: Array  # 2D along each axis
    motion: Array  # and their mean
    curve: _memory.Curve


def slopes(points: Points, stride: int, camera: bool) -> tuple[Array, Array]:
    """Return the MSD's slope, ⟨d²⟩ + 2⟨dd′⟩ over the time, from each run of three points and each axis."""
    start, (first, second), times = points.runs(stride, 2)
    squares = first**2 + second * (second + 4 * camera * first)
    return start, squares.take(start, axis=0) / np.add(*times)[start, None]


def look(points: Points, weights: Array, camera: bool) -> list[Stride]:
    """Measure at every stride that enough tracks allow. All starting points are used, so no data are lost."""
    seen = []
    for length in tracked(STRIDES):
        start, values = slopes(points, length, camera)
        groups = effective_number(np.bincount(points.group[start]))
        if groups >= _memory.FEWEST_GROUPS and 2 * length <= points.reach:
            axes = average(points, weights, start, values)
            curve = _memory.measure(points, weights, length, camera)
            seen.append(Stride(length, axes, axes.mean(axis=1), curve))
    return seen


def settled(seen: list[Stride]) -> tuple[int, str | None]:
    """Return the place of the shortest stride whose answer stays put at all longer ones, or 0 and a cause."""
    for place, stride in enumerate(seen[:-1]):
        changes = [(longer.motion - stride.motion) / abs(stride.motion[0]) for longer in seen[place + 1 :]]
        if any(sign(change, TOLERANCE) for change in changes) or _fades(stride.curve, seen[place + 1].curve):
            continue
        # A long stride is so uncertain that it agrees with anything. So D must be shown to change by less
        # than it did on the way here, as when a camera's errors die out, and not as under a steady bend.
        so_far = 1 - min(motions := (seen[0].motion[0], stride.motion[0])) / max(motions)
        if so_far <= TOLERANCE or np.abs(interval(changes[0])).max() < max(so_far / place, TOLERANCE):
            return place, None
    return 0, "confined" if min(each.motion[0] for each in seen) < CONFINED * seen[0].motion[0] else "bent"


def _fades(curve: _memory.Curve, longer: _memory.Curve) -> bool:
    """Tell whether half of the rate's covariance goes at a longer stride, at the lags that both have."""
    if not (curve.lags.size and longer.lags.size):
        return False
    nearest = np.abs(np.subtract.outer(longer.lags, curve.lags)).argmin(axis=1)
    level = curve.values[:, nearest] @ longer.weights
    return level[0] > LEAST_VARIANCE and sign(longer.values @ longer.weights - level, level[0] / 2) < 0


def slight(seen: list[Stride]) -> bool:
    """Tell whether a bend is too slight to matter to the squares: moves that correlate by ρ give them 2ρ²."""
    rho = max(abs(longer.motion[0] / stride.motion[0] - 1) for stride, longer in pairwise(seen))
    return bool(rho**2 < TOLERANCE * seen[0].curve.values[0] @ seen[0].curve.weights)


def unfair_sample(points: Points, weights: Array, camera: bool) -> str | None:
    """Name the cause if the tracks are no fair sample of one stationary rate."""
    start, values = slopes(points, 1, camera)
    speed, lengths, share = values.mean(axis=1), np.bincount(points.track), mobility(points)

    def follows(other: Array) -> Array:  # the relative change of D with `other`
        mean, level, both = average(points, weights, start, np.array([speed, other, speed * other]).T).T
        return ratio(both, mean) - level

    excess = 2.0 * (share < STILL) - (share < SLOW)  # of the still tracks over the merely slow
    if sign(average(points, weights, np.flatnonzero(points.age == 0), excess[:, None])[:, 0]) > 0:
        return "stuck"
    if sign(follows(np.log(lengths)[points.track[start]]), TOLERANCE, SUSPICION) < 0:
        return "lost"
    gone = (points.place + 1) / lengths[points.track]  # the share of its track, whose variance is 1/12
    return "ageing" if not points.in_blocks and sign(follows(12 * gone[start]), 4 * TOLERANCE) else None


def mobility(points: Points) -> Array:
    """Return how fast each track spreads out, over the mean for all tracks; `nan` if it is short.

    That is the mean square distance between any two of its points, less that between neighbours, which takes
    off the noise, over the same difference in time. For a stuck particle it is very near 0.
    """
    track, n = points.track, np.bincount(points.track)
    rank, (start, (move,), (time,)) = np.arange(len(track)) - (n.cumsum() - n)[track], points.runs(1, 1)
    scatter = sum(np.bincount(track, x * x) - np.bincount(track, x) ** 2 / n for x in points.position.T)
    apart = np.bincount(track, (2.0 * rank - n[track] + 1) * points.age) / n
    square, lag = (np.bincount(track[start], x[start], len(n)) for x in ((move**2).sum(axis=1), time))
    speed = ratio(2 * scatter - square, (2 * apart - lag) * (n >= JUDGED))
    return np.abs(ratio(speed * np.sum(n >= JUDGED), np.nansum(speed)))
