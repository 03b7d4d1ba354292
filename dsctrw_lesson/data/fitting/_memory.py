"""Fit the size and the decay time of the correlation of squared steps. Times here are in frames."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._support.arguments import Array
from . import _camera
from ._bootstrap import RESAMPLED
from ._points import Points, effective_number
from ._statistics import correlation, longest_lag

FEWEST_GROUPS = 6  # a lag that rests on fewer tracks or blocks is not used
BIN_RATIO = 1.3  # neighbouring lags are pooled in bins that grow by this factor
SHORTEST_TAU = 0.3  # any faster rate gives the same curve: one raised point at lag 1
LONGEST_TAU = 30  # times the longest lag; any slower rate looks frozen
GRID = 500  # values of τ, which are then about 2% apart


def _exponential(t: Array, tau: Array) -> Array:
    return 2 * tau * (t + tau * np.expm1(-t / tau))


def _redrawn(t: Array, tau: Array) -> Array:
    within = np.minimum(t, tau)
    return within**2 * (1 - within / (3 * tau)) + (t - within) * tau


# Var Λ_t, for a rate of variance 1 whose autocorrelation is exp(−u/τ), or 1 − u/τ
CLOCK_VARIANCES: dict[str, Callable[..., Array]] = {"exponential": _exponential, "redrawn": _redrawn}


class Curve(NamedTuple):
    """The correlation of squared steps, with a row for each resampled data set and a column for each lag."""

    lags: Array
    values: Array
    weights: Array


class Decay(NamedTuple):
    """The best amplitude × shape(lag, τ) for each resampled data set."""

    amplitude: Array
    tau: Array
    at_zero: Array  # the shape at lag 0, which was not fitted
    p_value: float  # the chance of so large a misfit, if the shape is right


def measure(points: Points, weights: Array, from_neighbours: Array) -> Curve:
    """Measure the correlation in bins of lags, less the part that a shared picture adds at lag 1."""
    count = int(np.log(longest_lag(points)) / np.log(BIN_RATIO)) + 2
    start, steps = points.moves(1)
    lags, columns, importance = [], [], []
    for low, high in pairwise(np.unique(np.ceil(BIN_RATIO ** np.arange(count)).astype(np.int64))):
        values, pairs, lag = correlation(points, weights, start, steps, low, high)
        values = values - from_neighbours if low == 1 else values
        if effective_number(pairs) >= FEWEST_GROUPS and np.isfinite(values[0]):
            lags.append(lag)
            columns.append(np.where(np.isnan(values), values[0], values))
            # Each decade of lags counts alike, as τ may lie in any. Weights from the measured errors would
            # favour the lags that came out low.
            importance.append(pairs.sum() / lag)
    if len(lags) < 2:
        raise ValueError(
            f"The tracks are too few or too short to fit: at least {FEWEST_GROUPS} need four points in "
            "consecutive frames. data.statistics still works."
        )
    return Curve(np.array(lags), np.column_stack(columns), np.array(importance) / np.sum(importance))


def shape(variance: _camera.Variance, lags: Array, exposure: float, axes: int) -> Array:
    """Return the covariance of squared increments at these lags, for a clock of this variance."""
    shared = 2 / axes * _camera.shared_variance(variance, exposure)  # ⟨a²b²⟩ = ⟨a²⟩⟨b²⟩ + 2⟨ab⟩², on one axis
    return _camera.own_covariance(variance, lags, exposure) + shared * (lags == 1)


def decay(curve: Curve, memory: str, exposure: float, axes: int) -> Decay:
    """Fit by least squares. For a given τ the amplitude is a projection, so a grid of τ is one product."""
    taus, lags = np.geomspace(SHORTEST_TAU, LONGEST_TAU * curve.lags[-1], GRID), np.append(0, curve.lags)
    variances = partial(CLOCK_VARIANCES[memory], tau=taus[:, None, None]), np.square  # and a frozen rate
    table = np.vstack([shape(variance, lags, exposure, axes) for variance in variances])
    at_zero, shapes = table[:, 0], table[:, 1:]
    norms = np.sqrt(shapes**2 @ curve.weights).clip(np.finfo(float).eps)
    projections = (curve.values * curve.weights) @ (shapes / norms[:, None]).T
    best = projections.argmax(axis=1)
    amplitude = projections.max(axis=1).clip(0) / norms[best]

    residuals = curve.values - amplitude[:, None] * shapes[best]
    by_chance = (residuals[RESAMPLED] - residuals[0]) ** 2 @ curve.weights
    p_value = float(np.mean(by_chance >= residuals[0] ** 2 @ curve.weights))
    return Decay(amplitude, np.append(taus, np.inf)[best], at_zero[best], p_value)
