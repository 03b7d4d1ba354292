"""Fit a walk to tracks or prices, and say what the data leave open. docs/fitting.md has the method."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import laws, rates, steps
from ..._support import arguments
from ..._support.arguments import Array
from ...simulate._engine.blocks import Seed
from ...walk import Walk
from . import _memory
from ._bootstrap import UNKNOWN, Estimate, draw_weights, interval
from ._points import Points, effective_number, partners, prepare
from ._result import Fit
from ._statistics import average, moments, ratio, tabulate

FEWEST_STEPS = 50
FINE_JUMPS = 1000  # jumps a frame in a walk whose step is not known: too many to show in any statistic


def fit(
    data: Any,
    *,
    pixel_size: ArrayLike = 1,
    frame_interval: float = 1,
    drift: str | None = None,
    memory: str = "exponential",
    noise: float | None = None,
    step: float | None = None,
    rng: Seed = 0,
) -> Fit:
    """Fit a walk whose axes share one rate, and compare a constant, a frozen and a fluctuating rate.

    Parameters
    ----------
    data, pixel_size, frame_interval, drift, rng
        As in `statistics`.
    memory
        How the rate forgets: ``"exponential"``, as exp(−u/τ), or ``"redrawn"`` every τ, as in the paper.
    noise
        The standard error of a position, if known. By default it is fitted for tracks, and 0 for prices.
    step
        The root mean square jump along an axis, if known. Without it only D = rate × step²/2 is found.
    """
    frame = arguments.number("frame_interval", frame_interval, "finite and positive")
    arguments.choice("memory", memory, tuple(_memory.SHAPES))
    step = None if step is None else arguments.number("step", step, "finite and positive")
    noise = 0 if noise is None and isinstance(data, pd.Series) else noise
    noise = None if noise is None else arguments.number("noise", noise, "finite and at least 0")
    points = prepare(data, pixel_size, drift)
    weights = draw_weights(points.group.max() + 1, rng)

    # Second moments, by data set and axis: ⟨d²⟩ = 2DΔt + 2σ², and ⟨d d′⟩ = −σ² for consecutive steps.
    start, moves = points.moves(1)
    first, second = partners(points.key[start], 1)
    if len(first) < FEWEST_STEPS:
        raise ValueError(
            f"Too few data to fit: {len(first)} runs of three consecutive frames, where at least "
            f"{FEWEST_STEPS} are needed. data.statistics still works."
        )
    mean, square, _, fourth = moments(points, weights, 1)[1]
    neighbours = average(points, weights, start[first], moves[first] * moves[second])
    error = -neighbours if noise is None else np.full_like(square, noise**2)
    motion = square - 2 * error
    variance = interval(motion.mean(axis=1))
    if not variance.low > 0:
        raise ValueError(
            "No diffusion can be told from the noise: each move mostly undoes the one before, or one jump "
            "dwarfs the rest. Look for stuck particles or a wrong point, or keep only every few frames."
        )
    notes = [*points.notes, *_doubts(points, weights, mean, motion, error)]

    # Fourth moments: the correlation of squared steps is the rate's, diluted by the noise.
    curve = _memory.measure(points, weights, ratio(2 * (neighbours**2).sum(axis=1), square.sum(axis=1) ** 2))
    decay, reach = _memory.decay(curve, memory), float(curve.lags[-1])
    spreads = np.sqrt(decay.amplitude) * ratio(square.sum(axis=1), motion.sum(axis=1))
    cumulant = (fourth - 3 * square**2).mean(axis=1)
    if interval(curve.values @ curve.weights).low > 0 and spreads[0] > 0:
        verdict, spread, tau = _judge(spreads, decay, reach, points, notes)
        cumulant -= (
            3 * decay.amplitude * decay.at_zero * square.mean(axis=1) ** 2
        )  # the part that the rate explains
    else:
        verdict, spread, tau = "constant", UNKNOWN, UNKNOWN
        notes.append("A rate that varies little, or forgets within about a frame, would also look constant.")

    size = step or _step(interval(ratio(cumulant, 3 * motion.mean(axis=1))), variance.value, notes)
    rate = _rate(verdict, memory, variance.value / (frame * size**2), spreads[0], decay.tau[0] * frame)
    table = tabulate(points, weights, [2**n for n in range(int(reach).bit_length())], frame)
    return Fit(
        verdict=verdict,
        non_gaussian=bool(table.loc[1, "kurtosis_low"] > 3),
        diffusivity=_times(variance, 1 / (2 * frame)),
        rate=_times(variance, 1 / (frame * step**2)) if step else UNKNOWN,
        spread=spread,
        tau=_times(tau, frame),
        noise=Estimate(*(math.sqrt(max(0, number)) for number in interval(error.mean(axis=1)))),
        walk=Walk(rate, steps.Gaussian(std=size)),
        statistics=table,
        notes=tuple(notes),
        _steps=moves,
    )


def _times(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(*(factor * number for number in estimate))


def _judge(
    spreads: Array, decay: _memory.Decay, reach: float, points: Points, notes: list[str]
) -> tuple[str, Estimate, Estimate]:
    """Choose between frozen and fluctuating, and leave open whatever lies outside the lags seen."""
    spread = interval(spreads)
    tau, high, low = (1 / speed if speed else math.inf for speed in interval(1 / decay.tau))
    one_track = points.key[-1] == points.span  # in which a frozen rate would look constant
    verdict = "fluctuating" if high < math.inf or one_track else "frozen" if tau > reach else "undecided"
    if decay.p_value < 0.01:
        notes.append(
            "The correlation does not have the fitted shape, so the spread and τ describe it only roughly. "
            "Try the other memory; or there may be several times, or a mixture of particles."
        )
    if points.in_blocks and tau > reach / 5:
        notes.append("The memory is not far shorter than a resampled block, so all intervals are too narrow.")
    if low < 1:
        notes.append(
            "τ may be shorter than a frame, which would hide an unknown part of the rate's spread. "
            "Misplaced points look the same."
        )
        seen = interval(spreads * np.sqrt(decay.at_zero))  # the spread of the rate's mean over a frame
        spread = Estimate(spread.value if tau >= 1 else math.nan, min(seen.low, spread.low), math.inf)
        low, high = 0.0, max(high, 1.0)
    if high > reach:
        notes.append(
            f"τ may be longer than the longest usable lag, {reach:.0f} frames."
            + " So slow a rate cannot be told from a mixture of unlike particles." * (not one_track)
        )
        low, high = min(low, reach), math.inf
    return verdict, spread, Estimate(tau if tau >= 1 and high < math.inf else math.nan, low, high)


def _rate(verdict: str, memory: str, mean: float, spread: float, tau: float) -> rates.Rate:
    """Return the fitted rate. The data give only its mean and its spread: its law is taken to be Gamma."""
    if verdict == "constant":
        return rates.Constant(mean)
    law = laws.Gamma(spread**-2, mean * spread**2)
    if verdict == "frozen" or tau == math.inf:
        return rates.Frozen(law)
    return (
        rates.Redrawn(law, tau, random_phase=True) if memory == "redrawn" else rates.CIR(mean, tau, law.shape)
    )


def _step(excess: Estimate, variance: float, notes: list[str]) -> float:
    """Choose the walk's step. Gaussian jumps of size s add 3s² × variance to a step's fourth cumulant."""
    if not excess.low > 0:
        notes.append(
            "Only D = rate × step²/2 is determined, not each factor. The walk's small step is arbitrary."
        )
        return math.sqrt(variance / FINE_JUMPS)
    notes.append(
        "Increments have heavier tails than the rate explains. The walk puts this down to single jumps of "
        f"size {math.sqrt(excess.value):.2g}, but a faster rate or wrong points would do the same."
    )
    return math.sqrt(excess.value)


def _doubts(points: Points, weights: Array, mean: Array, motion: Array, error: Array) -> list[str]:
    """Return the signs, in the first two moments, that the fit should not be taken at its word."""

    def clearly(values: Array) -> bool:  # 1.5 times the usual margin, as several things are tried
        value, low, high = interval(values)
        return abs(value) > 1.5 * (value - low if value > 0 else high - value)

    unequal = motion - motion.mean(axis=1, keepdims=True)
    later = moments(points, weights, 8)[1][1]
    bent = (later - 8 * motion - 2 * error).sum(axis=1)
    few = not points.in_blocks and effective_number(np.bincount(points.group)) < 30
    signs = {
        "The MSD is not linear, so the model does not hold and D is that of the first frames. The increments "
        "may be correlated (confinement, a drift), or fast tracks may end early.": clearly(bent),
        "There is a drift, which inflates D. Remove it with drift='steady'.": any(map(clearly, mean.T)),
        "The axes diffuse at different speeds, and D is their mean. Are they in one unit?": any(
            map(clearly, unequal.T)
        ),
        "Consecutive increments point the same way, which noise cannot cause: suspect motion blur, a drift "
        "or directed motion.": error[0].mean() < 0 and clearly(error.mean(axis=1)),
        "With under 30 tracks or 2000 points, a varying rate is easily missed, and intervals are rough.": (
            few or len(points.key) < 2000
        ),
    }
    return [note for note, seen in signs.items() if seen]
