"""Signs that the data break the model, so that the fit should not be taken at its word."""

import numpy as np

from ..._support.arguments import Array
from ._bootstrap import interval
from ._camera import unmix
from ._notes import note
from ._points import Points, effective_number
from ._statistics import Increments, average

STRICTNESS = 1.5  # times the usual margin, as many things are tried: about three standard errors
BENT_LAGS = (3, 8, 32)  # at which the MSD must be on the line through lags 1 and 2, if tracks reach them
NEARBY = 3, 20  # lags at which an increment shares no picture with a pair, but may share its noise level
SHORT_TRACK = 10  # points
ENOUGH_TRACKS, ENOUGH_POINTS = 30, 2000  # with fewer, the intervals have not been calibrated


def sign(values: Array) -> int:
    """Return 1 or −1 if a resampled statistic is clearly positive or negative, and otherwise 0."""
    value, low, high = interval(values)
    return int(value > STRICTNESS * (value - low)) - int(-value > STRICTNESS * (high - value))


def of_motion(points: Points, weights: Array, steps: Increments, motion: Array, reach: float) -> list[str]:
    """Return the doubts about any data. `motion` is the slope of the MSD along each axis, at the start."""

    def bend(lag: int) -> Array:
        start, moves = points.moves(lag)
        return (average(points, weights, start, moves**2) - steps.square - (lag - 1) * motion).sum(axis=1)

    lengths = np.diff(np.flatnonzero(points.age == 0), append=len(points.age))
    few = not points.in_blocks and effective_number(np.bincount(points.group)) < ENOUGH_TRACKS
    signs = {
        note("bent"): any(sign(bend(lag)) for lag in {min(lag, int(reach) + 1) for lag in BENT_LAGS}),
        note("drift"): any(map(sign, steps.mean.T)),
        note("unequal_axes"): any(map(sign, motion.T - motion.mean(axis=1))),
        note("short_tracks", points=SHORT_TRACK): np.median(lengths) < SHORT_TRACK,
        note("few_data", tracks=ENOUGH_TRACKS, points=ENOUGH_POINTS): few or len(points.key) < ENOUGH_POINTS,
    }
    return [words for words, seen in signs.items() if seen]


def of_camera(points: Points, weights: Array, steps: Increments, exposure: float) -> list[str]:
    """Return the doubts about tracks. Each pair of neighbours estimates σ², which should follow nothing."""
    start, before, after = steps.pairs
    size = np.mean(before**2 + after**2, axis=1) / 2
    error = unmix(size, np.mean(before * after, axis=1), exposure, None)[1]
    count, total = points.over_partners(start, np.vstack([np.ones(len(size)), size - size.mean()]), *NEARBY)

    def follows(values: Array, other: Array) -> int:  # the sign of their covariance
        a, b, both = average(points, weights, start, np.column_stack([values, other, values * other])).T
        return sign(both - a * b) if np.ptp(other) else 0

    times = points.age[start], points.frame[start] - points.frame.min()
    with_size = follows(error, total / count.clip(1))
    signs = {
        "changing_noise": with_size > 0 or any(follows(error, time) for time in times),
        "changing_size": not points.in_blocks and any(follows(size, time) for time in times),
        # Blur that was not allowed for lowers the estimate of σ², and most where the rate is high.
        "blur": with_size < 0 or sign(average(points, weights, start, error)[:, 0]) < 0,
    }
    return [note(name) for name, seen in signs.items() if seen]
