"""Fit the size and the decay time of the correlation of squared steps. Times here are in frames."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._support.arguments import Array
from ._bootstrap import RESAMPLED
from ._points import Points, effective_number
from ._statistics import correlation, longest_lag

FEWEST_GROUPS = 6  # a lag that rests on fewer tracks or blocks is not used
BIN_RATIO = 1.3  # neighbouring lags are pooled in bins that grow by this factor


def _exponential(lag: Array, tau: Array) -> Array:
    apart = (tau * np.expm1(-1 / tau)) ** 2 * np.exp(-(lag - 1) / tau)
    return np.where(lag > 0, apart, 2 * tau * (1 + tau * np.expm1(-1 / tau)))


def _redrawn(lag: Array, tau: Array) -> Array:
    before, at, after = (np.maximum(tau - np.abs(lag + shift), 0) ** 3 for shift in (-1, 0, 1))
    return (before - 2 * at + after) / (6 * tau) + tau * (lag == 0)


# The rate's autocorrelation, exp(−u/τ) or 1 − u/τ, averaged over two frames that are `lag` apart.
SHAPES: dict[str, Callable[[Array, Array], Array]] = {"exponential": _exponential, "redrawn": _redrawn}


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


def measure(points: Points, weights: Array, from_noise: Array) -> Curve:
    """Measure the correlation in bins of lags, less the part `from_noise` that noise adds at lag 1."""
    count = int(np.log(longest_lag(points)) / np.log(BIN_RATIO)) + 2
    start, steps = points.moves(1)
    lags, columns, importance = [], [], []
    for low, high in pairwise(np.unique(np.ceil(BIN_RATIO ** np.arange(count)).astype(int))):
        values, pairs, lag = correlation(points, weights, start, steps, low, high)
        values = values - from_noise if low == 1 else values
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


def decay(curve: Curve, memory: str) -> Decay:
    """Fit by least squares. For a given τ the amplitude is a projection, so a grid of τ is one product."""
    taus = np.geomspace(0.3, 30 * curve.lags[-1], 500)
    table = SHAPES[memory](np.append(0, curve.lags), taus[:, None])
    table, taus = np.vstack([table, np.ones(table.shape[1])]), np.append(taus, np.inf)  # and a frozen rate
    at_zero, shapes = table[:, 0], table[:, 1:]
    norms = np.sqrt(shapes**2 @ curve.weights).clip(1e-100)
    projections = (curve.values * curve.weights) @ (shapes / norms[:, None]).T
    best = projections.argmax(axis=1)
    amplitude = projections.max(axis=1).clip(0) / norms[best]

    residuals = curve.values - amplitude[:, None] * shapes[best]
    by_chance = (residuals[RESAMPLED] - residuals[0]) ** 2 @ curve.weights
    p_value = float(np.mean(by_chance >= residuals[0] ** 2 @ curve.weights))
    return Decay(amplitude, taus[best], at_zero[best], p_value)
