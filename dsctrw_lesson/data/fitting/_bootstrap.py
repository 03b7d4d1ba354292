"""Intervals from resampling whole tracks, or blocks of one series.

Every statistic here is a function of sums over groups. A resampled data set is then just a row of weights,
and one matrix product gives the sums of all of them. Row 0 is the data itself, the next `RESAMPLES` rows are
the bootstrap, and the rest leave out one group each (the jackknife).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._support.arguments import Array
from ...simulate._engine.blocks import Seed

RESAMPLES = 2000
RESAMPLED = slice(1, RESAMPLES + 1)
TAIL = 0.025  # on each side of a 95% interval
STRICTNESS = 1.7  # times that margin, for a check: over three standard errors, as many checks are made
MOST_SKEW = 0.9  # of the resamples on one side of the value: more would push both limits to that side
LEAST_FREEDOM = 4  # of Student's t, however much one group dominates: fewer would give endless intervals


class Estimate(NamedTuple):
    """A value and its 95% interval. The value is `nan` where the data give only a bound, or nothing."""

    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Estimate":
        return Estimate(*(factor * number for number in self))

    def root(self) -> "Estimate":
        return Estimate(*np.sqrt(np.clip(self, 0, None)).tolist())

    def __str__(self) -> str:
        if math.isnan(self.low):
            return f"{self.value:.3g} (too few data for an interval)"
        if self.low == self.high:
            return f"{self.low:.3g}"
        if math.isfinite(self.value + self.high):
            return f"{self.value:.3g} ({self.low:.3g} to {self.high:.3g})"
        above = f", above {self.low:.3g}" if self.low > 0 else ""
        below = f", below {self.high:.3g}" if self.high < math.inf else ""
        return f"not determined{above}{below}"


UNKNOWN = Estimate(math.nan, 0.0, math.inf)


def draw_weights(groups: int, rng: Seed) -> Array:
    """Return how often each group (column) occurs in each data set (row)."""
    picks = np.random.default_rng(rng).integers(groups, size=(RESAMPLES, groups)).astype(np.intp)
    counts = np.bincount((picks + groups * np.arange(RESAMPLES)[:, None]).ravel(), minlength=picks.size)
    return np.vstack([np.ones(groups), counts.reshape(picks.shape), 1 - np.eye(groups)])


def interval(values: Array, tail: float = TAIL) -> Estimate:
    """Return the bias-corrected and accelerated (BCa) interval, from a statistic's value in every row.

    Fourth moments are skewed and rest on a few large steps, and plain percentiles are then too narrow.
    `scipy.stats.bootstrap` has BCa too, but not the widening for few or unequal groups.
    """
    value, resampled, left_out = float(values[0]), values[RESAMPLED], values[RESAMPLES + 1 :]
    if np.isnan(resampled).mean() > TAIL or not np.isfinite(left_out).all():  # it rests on a group or two
        return Estimate(value, math.nan, math.nan)
    resampled = resampled[~np.isnan(resampled)]
    influence, groups = left_out.mean() - left_out, len(left_out)
    influence = influence / (np.linalg.norm(influence) or 1)

    below = np.mean(resampled < value) + np.mean(resampled == value) / 2
    bias = special.ndtri(np.clip(below, 1 - MOST_SKEW, MOST_SKEW))
    acceleration = np.sum(influence**3) / 6
    # The spread is itself uncertain, the more so if a few groups dominate: use Student's t, not a Gaussian.
    freedom = max(2 / max(np.sum(influence**4) - 1 / groups, 2 / (groups - 1)), LEAST_FREEDOM)
    z = bias + special.stdtrit(freedom, [tail, 1 - tail]) * np.sqrt(groups / (groups - 1))
    levels = special.ndtr(bias + z / (1 - acceleration * z))
    low, high = np.quantile(resampled, levels, method="nearest")
    return Estimate(value, float(low), float(high))


def sign(values: Array, tolerance: float = 0, strictness: float = STRICTNESS) -> int:
    """Return the sign of a resampled statistic that is clearly not 0 and past the `tolerance`, or else 0."""
    value, low, high = interval(values)
    down, up = np.maximum(tolerance, [strictness * (value - low), strictness * (high - value)])
    return int(value > down) - int(-value > up)
