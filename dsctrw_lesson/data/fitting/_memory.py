"""The rate's spread and memory, from products in which no point is used twice. Times here are in frames.

Along one axis, y = (x₂ − x₁)(x₃ − x₀)/h has the mean 2D, averaged over the inner move. A point's error enters
it only to the first power, and so drops out of the mean, whatever its size or law. The outer move contains
all of the blurred inner one, so the exposure drops out too. Both still hold for the product of two such y
that are three points apart or more, whose covariance is therefore the rate's alone.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._support.arguments import Array
from ._bootstrap import RESAMPLED
from ._points import Points, effective_number
from ._statistics import average, ratio

FEWEST_GROUPS = 6  # a lag that rests on fewer tracks or blocks is not used
LAGS = 3, 4, 5  # between single y, then between sums of 2, 4, 8... of them, so the work is twice the first's
SHORTEST_TAU = 0.7  # strides. Any faster rate gives the same curve: one raised point at the first lag
SHORTEST_PASSING = 2  # and beside a lasting part, a faster one would only fit the scatter of that point
LONGEST_TAU = 30  # times the longest lag; any slower rate looks frozen
EVEN_LAGS = 10  # the first lags scatter alike, and so count about alike in the fit
GRID = 150  # values of τ, which are then about 5% apart
HANDICAP = 2.5  # a shape of memory gives way to the other only if that one's misfit is so many times less


def _exponential(t: Array, tau: Array) -> Array:
    return 2 * tau * (t + tau * np.expm1(-t / tau))


def _redrawn(t: Array, tau: Array) -> Array:
    within = np.minimum(t, tau)
    return within**2 * (1 - within / (3 * tau)) + (t - within) * tau


# Var Λ_t, for a rate of variance 1 whose autocorrelation is exp(−u/τ), or 1 − u/τ
CLOCK_VARIANCES: dict[str, Callable[..., Array]] = {"exponential": _exponential, "redrawn": _redrawn}
AREAS = {"exponential": 1, "redrawn": 0.5}  # under each autocorrelation, over τ


class Curve(NamedTuple):
    """The rate's autocovariance over its squared mean, by resampled data set (row) and lag (column)."""

    lags: Array
    widths: Array  # the time over which the rate was averaged, on each side of a pair
    weights: Array
    values: Array


class Decay(NamedTuple):
    """The best lasting + passing × shape(lag, τ) for each resampled data set."""

    tau: Array
    variance: Array  # its value at lag 0
    between: Array  # the lasting part; or, with none fitted, what is left at the longest lag
    line: Array  # its values for the data themselves
    p_value: float  # the chance of so large a misfit, if the shape is right


def measure(points: Points, weights: Array, stride: int, camera: bool) -> Curve:
    """Measure the covariance of y, from points `stride` apart. With no camera, y is the squared move."""
    start, (before, move, after), (_, time, _) = points.runs(stride, 3)
    time = time[start]
    y = np.einsum("ij,ij->i", move, camera * (before + after) + move)[start] / time
    mean = average(points, weights, start, y[:, None])
    place = points.place[start]
    sums = np.vstack([np.ones(len(y)), y, points.age[start + stride] + time / 2])
    bins, totals, size = [], [], 1
    while len(start) and place.max() >= LAGS[0]:
        for lag in (lag for lag in LAGS if (lag - 1) * size + 1 >= 3 * stride and lag * size <= points.reach):
            (n, early, t), (m, late, u) = sums[:, :-lag], sums[:, lag:] * (place[lag:] >= lag)
            total = points.totals(start[:-lag], [n * m, early * m, n * late, early * late])
            if effective_number(total[:, 0]) >= FEWEST_GROUPS:
                apart = (n @ u - t @ m) / (n @ m)
                bins.append([apart, np.sqrt(stride**2 + size**2 - 1) * apart / (lag * size)])
                totals.append(total.T)
        even = np.flatnonzero(place % 2 == 0)
        start, place = start[even], place[even] // 2
        sums, size = np.add.reduceat(sums, even, axis=1), 2 * size
    resampled = np.reshape(totals, (-1, weights.shape[1])) @ weights.T
    pairs, left, right, both = resampled.reshape(-1, 4, len(weights)).transpose(1, 2, 0)
    values = ratio(both * pairs - left * right, (pairs * mean) ** 2)
    # Each decade of lags counts alike, as τ may lie in any. Weights from the measured errors would favour the
    # lags that came out low.
    lags, widths = np.reshape(bins, (-1, 2)).T
    importance = pairs[0] / lags
    return Curve(lags, widths, importance / importance.sum(), np.where(np.isnan(values), values[0], values))


def decay(curve: Curve, memory: str, stride: int, lasting: bool) -> dict[str, Decay]:
    """Fit by least squares, with no part negative, and return the result of favouring each shape in turn.

    For a given τ the fit is linear, so τ runs over a grid. It is the τ of `memory` in every result.
    """
    lags, widths, weights, values = curve
    weights = weights * lags / (lags + EVEN_LAGS * stride)
    weights /= weights.sum()
    taus = np.geomspace(SHORTEST_TAU * stride, LONGEST_TAU * lags[-1], GRID)
    rows = [np.ones((1, len(lags)))]  # a frozen rate, and then each shape with the same area under it
    for name, variance in CLOCK_VARIANCES.items():
        own = taus[:, None] * AREAS[memory] / AREAS[name]
        earlier, at, later = (variance(lags + side * widths, own) for side in (-1, 0, 1))
        rows.append((earlier - 2 * at + later) / (2 * widths**2))
    shapes, taus = np.vstack(rows), np.concatenate([[np.inf], taus, taus])
    level, mean, square = (values @ weights)[:, None], shapes @ weights, (shapes**2 @ weights).clip(1e-12)
    product = (values * weights) @ shapes.T
    passing, offset = product.clip(0) / square, np.zeros_like(product)
    between = passing * shapes[:, -1]
    if lasting:
        slope = (product - level * mean) / (square - mean**2).clip(1e-12)
        both = (slope > 0) & (level > slope * mean) & (taus > SHORTEST_PASSING * stride)
        passing = np.where(both, slope, passing)
        between = offset = np.where(both, level - slope * mean, 0)
    misfit = (values**2 @ weights)[:, None] - passing * product - offset * level

    def favouring(name: str) -> Decay:
        handicap = np.append(1, np.repeat([1 if other == name else HANDICAP for other in AREAS], GRID))
        best = (handicap * misfit).argmin(axis=1)
        at = np.arange(len(best)), best
        lines = offset[at][:, None] + passing[at][:, None] * shapes[best]
        residuals = values - lines
        p_value = np.mean((residuals[RESAMPLED] - residuals[0]) ** 2 @ weights >= residuals[0] ** 2 @ weights)
        return Decay(taus[best], passing[at] + offset[at], between[at], lines[0], float(p_value))

    return {name: favouring(name) for name in AREAS}
