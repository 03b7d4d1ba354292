"""Choose between a constant, a frozen and a fluctuating rate. Times here are in frames."""

import math
from typing import NamedTuple

import numpy as np

from ..._support.arguments import Array
from ._bootstrap import TAIL, UNKNOWN, Estimate, interval
from ._checks import LEAST_VARIANCE, TOLERANCE, Stride
from ._memory import Curve, decay
from ._notes import note
from ._points import Points

MISFIT = 0.01  # the chance below which a misfit of the correlation's shape is real
SLACK = 1.1  # a factor by which τ and the variance stay open however many the data, for the assumed shape
TAUS_IN_A_BLOCK = 5  # with fewer, resampled blocks are not independent


class Clock(NamedTuple):
    """What the data say of the rate."""

    verdict: str
    spread: Estimate = UNKNOWN
    tau: Estimate = UNKNOWN
    between: Estimate = UNKNOWN
    within: Estimate = UNKNOWN
    best: tuple[float, float] = 0, math.inf  # the spread and τ that fit best, determined or not
    line: Array | float = math.nan  # and the curve that they give
    notes: tuple[str, ...] = ()


def _loose(values: Array, tail: float) -> Estimate:
    value, low, high = interval(values, tail)
    return Estimate(value, low / SLACK, high * SLACK)


def judge(stride: Stride, whole: Curve, points: Points) -> Clock:
    """Take the simplest rate that the stride's curve allows, and leave open whatever lies outside its lags.

    The `whole` curve, with lag 1, only sizes what was found, since wrong points disturb that lag the most.
    """
    curve, several = stride.curve, bool(points.track[-1])
    if len(curve.lags) < 2:
        return Clock("too short")
    if not interval(curve.values @ curve.weights, TAIL / 2).low > 0:
        return Clock("constant")
    reach, logs = curve.lags[-1], np.log(curve.lags)
    trend = interval(curve.values @ (curve.weights * (logs - logs @ curve.weights)), TAIL / 2)
    changes = trend.high < 0 or not several  # in one track, a frozen rate would have looked constant
    found = decay(whole, stride.length, lasting=changes and several)
    if found.variance[0] < LEAST_VARIANCE:
        return Clock("constant")

    # The spread and τ are read as a pair, so they share the 5% chance of a miss, as 7 to 3.
    spread = _loose(found.variance, 0.7 * TAIL).root()
    within = _loose(found.variance - found.between * several, 0.7 * TAIL).root()
    unlike = interval(found.between).root()  # a lower limit that is too small to matter will become 0
    tau, high, low = (1 / speed if speed else math.inf for speed in _loose(1 / found.tau, 0.3 * TAIL))
    if tau < stride.length:  # a few wrong points in a row look the same
        return Clock("undecided")
    if low < stride.length:  # so fast a rate would hide an unknown part of its spread
        spread, within, low = spread._replace(high=math.inf), within._replace(high=math.inf), 0.0
    verdict = "fluctuating" if changes else "undecided"
    if not changes and tau > reach:
        verdict, tau = "frozen", math.inf
    miss = math.sqrt((whole.values[0] - found.line) ** 2 @ whole.weights) / found.variance[0]
    doubts = {
        "misfit": found.p_value < MISFIT and miss > TOLERANCE,
        "short_blocks": points.in_blocks and tau > reach / TAUS_IN_A_BLOCK,
    }
    return Clock(
        verdict,
        spread,
        Estimate(tau, low, high) if high <= reach else Estimate(math.nan, min(low, reach), math.inf),
        unlike._replace(low=unlike.low * (unlike.low**2 > LEAST_VARIANCE)) if several else UNKNOWN,
        within,
        (math.sqrt(found.variance[0]), tau),
        found.line,
        tuple(note(name) for name, seen in doubts.items() if seen),
    )
