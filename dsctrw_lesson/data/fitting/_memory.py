"""The rate's spread and memory, from products that a camera's faults drop out of. Times are in frames.

Along one axis, y = (x₂ − x₁)(x₃ − x₀)/h has the mean 2D, averaged over the inner move. A point's error enters
it only to the first power, and so drops out of the mean, whatever its size or law. The outer move contains
all of the blurred inner one, so the exposure drops out too. Both still hold for the product of two such y
that are three points apart or more, whose covariance is therefore the rate's alone.
"""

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


def _exponential(t: Array, tau: Array) -> Array:
    """Return Var Λ_t, for a rate of variance 1 whose autocorrelation is exp(−u/τ)."""
    return 2 * tau * (t + tau * np.expm1(-t / tau))


def _redrawn(t: Array, tau: Array) -> Array:
    """Return the same for 1 − u/2τ, which has the same area under it: the paper's rate, redrawn every 2τ."""
    within = np.minimum(t, 2 * tau)
    return within**2 * (1 - within / (6 * tau)) + (t - within) * 2 * tau


class Curve(NamedTuple):
    """The rate's autocovariance over its squared mean, by resampled data set (row) and lag (column)."""

    lags: Array
    widths: Array  # the time over which the rate was averaged, on each side of a pair
    pairs: Array
    values: Array

    @property
    def weights(self) -> Array:
        """Each decade of lags counts alike, as τ may lie in any. Measured errors would favour low values."""
        return self.pairs / self.lags / np.sum(self.pairs / self.lags)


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
    lags, widths = np.reshape(bins, (-1, 2)).T
    return Curve(lags, widths, pairs[0], np.where(np.isnan(values), values[0], values))


def with_lag_one(curve: Curve, points: Points, weights: Array, stride: int, camera: bool) -> Curve:
    """Add neighbouring moves. Shapes of memory that fit alike from lag 3 on can differ threefold at lag 0.

    Along one axis, (x₂ − x₁)(x₃ − x₂)(x₃ − x₁)(x₄ − x₀)/2 has the mean (2Dh)(2D′h), as the squared errors of
    x₁ and x₃ add just what that of x₂ takes away. For stationary Gaussian moves its mean is exactly the
    product of two slopes of the MSD, `near` and `far`, so errors that last for a few frames drop out too.
    """
    start, (before, first, second, after), (_, early, late, _) = points.runs(stride, 4)

    def mean(values: Array, time: Array) -> Array:
        return average(points, weights, start, values.take(start, axis=0) / time[start, None])

    wide = (first + second) * (before + first + second + after) if camera else 2 * first * second
    both = mean(first * second * wide, 2 * early * late)
    near = mean(first**2 + second * (second + 4 * camera * first), early + late)
    far = mean(wide, early + late) if camera else near
    value = ratio(both.sum(axis=1), np.abs(near * far).sum(axis=1)) - 1
    lag, pairs = np.mean((early + late)[start]) / 2, stride * len(start)
    values = np.column_stack([np.where(np.isnan(value), value[0], value), curve.values])
    return Curve(np.r_[lag, curve.lags], np.r_[lag, curve.widths], np.r_[pairs, curve.pairs], values)


def decay(curve: Curve, stride: int, lasting: bool) -> Decay:
    """Fit each shape of memory by least squares, with no part negative, and return the better fit.

    For a given τ the fit is linear, so τ runs over a grid.
    """
    lags, widths, pairs, values = curve
    weights = pairs / (lags + EVEN_LAGS * stride)
    weights /= weights.sum()
    taus = np.geomspace(SHORTEST_TAU * stride, LONGEST_TAU * lags[-1], GRID)
    rows = [np.ones((1, len(lags)))]  # a frozen rate, and then each shape
    for variance in _exponential, _redrawn:
        earlier, now, later = (variance(lags + side * widths, taus[:, None]) for side in (-1, 0, 1))
        rows.append((earlier - 2 * now + later) / (2 * widths**2))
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
    best = (passing * product + offset * level).argmax(axis=1)  # what the fit takes off the sum of squares
    at = np.arange(len(best)), best
    lines = offset[at][:, None] + passing[at][:, None] * shapes[best]
    residuals = values - lines
    p_value = np.mean((residuals[RESAMPLED] - residuals[0]) ** 2 @ weights >= residuals[0] ** 2 @ weights)
    return Decay(taus[best], passing[at] + offset[at], between[at], lines[0], float(p_value))
