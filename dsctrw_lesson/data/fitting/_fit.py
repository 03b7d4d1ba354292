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
from . import _doubts, _memory
from ._bootstrap import UNKNOWN, Estimate, draw_weights, interval
from ._camera import unmix
from ._notes import note
from ._points import Points, prepare
from ._result import Fit
from ._statistics import Increments, doubling_lags, increments, ratio, tabulate
from ._units import choose_units

FEWEST_RUNS = 50  # of three points: with fewer, the error of D is over 40%
FINE_JUMPS = 1000  # jumps a frame in a walk whose step is not known: too many to show in any statistic
MISFIT = 0.01  # the chance below which a misfit of the correlation's shape gets a note
TAUS_IN_A_BLOCK = 5  # with fewer, resampled blocks are not independent


def fit(
    data: Any,
    *,
    pixel_size: ArrayLike = 1,
    frame_interval: float | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    exposure: float | None = None,
    drift: str | None = None,
    memory: str = "exponential",
    noise: float | None = None,
    step: float | None = None,
    rng: Seed = 0,
) -> Fit:
    """Fit a walk whose axes share one rate, and compare a constant, a frozen and a fluctuating rate.

    For increments d over a frame h, 2Dh = ⟨d²⟩ + 2⟨dd′⟩. The squares of increments a time u apart have the
    correlation c² exp(−u/τ), diluted by noise and blur, which gives the rate's spread c and τ (lesson 13).

    Parameters
    ----------
    data, pixel_size, drift, rng
        As in `statistics`.
    frame_interval
        The time between frames. Without it the results are per frame, whatever the file states.
    length_unit, time_unit
        Labels for `pixel_size` and `frame_interval`, such as "µm" and "s". By default they are the file's,
        where those apply.
    exposure
        The share of a frame for which the shutter is open, from 0 to 1. Without it, 0 is assumed.
    memory
        How the rate forgets: ``"exponential"``, as exp(−u/τ), or ``"redrawn"`` every τ, as in the paper.
    noise
        The standard error of a position, after `pixel_size`. By default it is fitted, or 0 for prices.
    step
        The root mean square jump along an axis, if known. Without it only D = rate × step²/2 is found.

    Examples
    --------
    >>> from dsctrw_lesson import data
    >>> tracks = data.film(rates.CIR(4, tau=8, shape=1), 2000, 60, noise=0.5, exposure=1, rng=1)
    >>> found = fit(tracks, exposure=1)
    >>> found.verdict, round(found.diffusivity.value), round(found.spread.value)
    ('fluctuating', 2, 1)
    """
    frame_interval = _optional("frame_interval", frame_interval, "finite and positive")
    exposure = _optional("exposure, a share of the frame and not a time,", exposure, "between 0 and 1")
    noise = _optional("noise", noise, "finite and at least 0")
    step = _optional("step", step, "finite and positive")
    arguments.choice("memory", memory, tuple(_memory.CLOCK_VARIANCES))
    points, filmed = prepare(data, pixel_size, drift, drop_leaps=True), not isinstance(data, pd.Series)
    scaled = bool(np.any(np.asarray(pixel_size) != 1))
    units, notes = choose_units(points.stated, scaled, frame_interval, length_unit, time_unit)
    h, shutter = (frame_interval or 1) * points.stride, (exposure or 0) / points.stride
    weights = draw_weights(points.group.max() + 1, rng)

    # Second moments give 2Dh and σ², by data set and axis.
    seen = increments(points, weights)
    motion, error = unmix(seen.square, seen.neighbours, shutter, noise if filmed else noise or 0)
    variance = _detected(seen, motion)

    # Fourth moments: the correlation of squared increments is the rate's, diluted by the camera.
    square, axes = seen.square.sum(axis=1), motion.shape[1]
    curve = _memory.measure(points, weights, ratio(2 * (seen.neighbours**2).sum(axis=1), square**2))
    decay, reach = _memory.decay(curve, memory, shutter, axes), float(curve.lags[-1])
    spreads = np.sqrt(decay.amplitude) * ratio(square, motion.sum(axis=1))
    cumulant = (seen.fourth - 3 * seen.square**2).mean(axis=1)

    slope = unmix(seen.square, seen.neighbours, shutter, None)[0] if filmed else motion
    notes += [*points.notes, *_doubts.of_motion(points, weights, seen, slope, reach)]
    notes += _doubts.of_camera(points, weights, seen, shutter) if filmed else []
    notes += _contradicted(seen, shutter, noise, h) if noise is not None else []
    if interval(curve.values @ curve.weights).low > 0 and spreads[0] > 0:
        verdict, spread, tau = _judge(spreads, decay, reach, points, notes)
        cumulant -= 3 * decay.amplitude * decay.at_zero * (square / axes) ** 2  # what the rate explains
    else:
        verdict, spread, tau = "constant", UNKNOWN, UNKNOWN
        notes.append(note("looks_constant"))
    if filmed and exposure is None:
        notes.append(_if_fully_exposed(seen, 1 / points.stride, noise, h, spread.value))

    # Gaussian jumps of size s add 3s² ∫w⁴ dΛ to the fourth cumulant, and the mean of w⁴ is 1 − 3e/5.
    jump_squares = ratio(cumulant, 3 * motion.mean(axis=1) * (1 - 3 * shutter / 5))
    size = step or _step(interval(jump_squares), variance.value, notes)
    rate = _rate(verdict, memory, variance.value / (h * size**2), spreads[0], decay.tau[0] * h)
    table = tabulate(points, weights, doubling_lags(points, reach), frame_interval or 1)
    camera = {
        "pixel size": f"{' × '.join(f'{side:g}' for side in np.ravel(pixel_size))} {units[0]}",
        "frame interval": frame_interval and f"{frame_interval:g} {units[1]}",
        "exposure": "0 (assumed)" if exposure is None else f"{exposure:g} of a frame",
        "noise": f"{noise:g} (given)" if noise is not None else "fitted" if filmed else 0,
    }
    settings = {"drift": f"removed ({drift})" if drift else "kept", "memory": memory, "step": step}
    settings = camera | settings if filmed or scaled or frame_interval or exposure or noise else settings
    return Fit(
        verdict=verdict,
        non_gaussian=bool(table["kurtosis_low"].iloc[0] > 3),
        diffusivity=_times(variance, 1 / (2 * h)),
        rate=_times(variance, 1 / (h * step**2)) if step else UNKNOWN,
        spread=spread,
        tau=_times(tau, h),
        noise=_root(interval(error.mean(axis=1))),
        walk=Walk(rate, steps.Gaussian(std=size)),
        statistics=table,
        notes=tuple(notes),
        _steps=points.moves(1)[1],
        _exposure=shutter,
        _units=units,
        _settings=", ".join(f"{name} {value or 'not given'}" for name, value in settings.items()),
    )


def _optional(name: str, value: Any, allowed: str) -> float | None:
    return None if value is None else arguments.number(name, value, allowed)


def _times(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(*(factor * number for number in estimate))


def _root(estimate: Estimate) -> Estimate:
    return Estimate(*(math.sqrt(max(0, number)) for number in estimate))


def _detected(seen: Increments, motion: Array) -> Estimate:
    """Return 2Dh, or refuse data that do not show it."""
    if (runs := len(seen.pairs[0])) < FEWEST_RUNS:
        raise ValueError(
            f"Too few data to fit: {runs} runs of three consecutive frames, where at least {FEWEST_RUNS} are "
            "needed. data.statistics still works."
        )
    if not (variance := interval(motion.mean(axis=1))).low > 0:
        raise ValueError(
            "No diffusion can be told from the noise: each move mostly undoes the one before, one jump "
            "dwarfs the rest, or the noise given is too large. Look for stuck particles or a wrong point, "
            "or keep only every few frames."
        )
    return variance


def _contradicted(seen: Increments, shutter: float, noise: float, h: float) -> list[str]:
    """Return a note if neighbouring increments show another noise than the one given."""
    motion, error = (part.mean(axis=1) for part in unmix(seen.square, seen.neighbours, shutter, None))
    found, diffusivity = _root(interval(error)), interval(motion / 2 / h)
    words = note("contradicted", given=noise, found=found, diffusivity=diffusivity)
    return [words] if _doubts.sign(error - noise**2) else []


def _if_fully_exposed(seen: Increments, shutter: float, noise: float | None, h: float, spread: float) -> str:
    """Say how far the results would move if the shutter never closed."""
    motion, error = (part.mean() for part in unmix(seen.square[0], seen.neighbours[0], shutter, noise))
    factor = 1 / (1 - shutter / 3)
    if noise is not None:
        return note("exposure_moves_d", factor=factor, diffusivity=motion / (2 * h))
    larger = f" ({factor * spread:.3g})" if spread > 0 else ""
    return note("exposure_moves_spread", factor=factor, noise=math.sqrt(max(0, error)), spread=larger)


def _judge(
    spreads: Array, decay: _memory.Decay, reach: float, points: Points, notes: list[str]
) -> tuple[str, Estimate, Estimate]:
    """Choose between frozen and fluctuating, and leave open whatever lies outside the lags seen."""
    spread = interval(spreads)
    tau, high, low = (1 / speed if speed else math.inf for speed in interval(1 / decay.tau))
    one_track = points.key[-1] == points.span  # in which a frozen rate would look constant
    verdict = "fluctuating" if high < math.inf or one_track else "frozen" if tau > reach else "undecided"
    if decay.p_value < MISFIT:
        notes.append(note("misfit"))
    if points.in_blocks and tau > reach / TAUS_IN_A_BLOCK:
        notes.append(note("short_blocks"))
    if low < 1:
        notes.append(note("fast"))
        seen = interval(spreads * np.sqrt(decay.at_zero))  # of the rate's mean over a frame, at most
        spread = Estimate(spread.value if tau >= 1 else math.nan, min(seen.low, spread.low), math.inf)
        low, high = 0.0, max(high, 1.0)
    if high > reach:
        notes.append(note("slow_series" if one_track else "slow_tracks", lag=reach * points.stride))
        low, high = min(low, reach), math.inf
    return verdict, spread, Estimate(tau if tau >= 1 and high < math.inf else math.nan, low, high)


def _rate(verdict: str, memory: str, mean: float, spread: float, tau: float) -> rates.Rate:
    """Return the fitted rate. The data give only its mean and its spread: its law is taken to be Gamma."""
    if verdict == "constant":
        return rates.Constant(mean)
    law = laws.Gamma(spread**-2, mean * spread**2)
    if verdict == "frozen" or tau == math.inf:
        return rates.Frozen(law)
    if memory == "redrawn":
        return rates.Redrawn(law, tau, random_phase=True)
    return rates.CIR(mean, tau, law.shape)


def _step(square: Estimate, variance: float, notes: list[str]) -> float:
    """Choose the walk's step, given the squared jump that would explain the tails."""
    if not square.low > 0:
        notes.append(note("arbitrary_step"))
        return math.sqrt(variance / FINE_JUMPS)
    notes.append(note("heavy_tails", size=math.sqrt(square.value)))
    return math.sqrt(square.value)
