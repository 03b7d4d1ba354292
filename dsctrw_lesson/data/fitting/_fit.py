"""Fit a walk to tracks or prices, and say what the data leave open. docs/fitting.md has the method."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import laws, rates, steps
from ..._support import arguments
from ..._support.arguments import Array
from ..._support.progress import solving
from ...simulate._engine.blocks import Seed
from ...walk import Walk
from . import _checks, _memory
from ._bootstrap import UNKNOWN, Estimate, draw_weights, interval, sign
from ._checks import TOLERANCE, Stride
from ._notes import note
from ._points import Points, prepare
from ._result import Fit
from ._statistics import average
from ._units import optional
from ._verdict import Clock, judge

FEWEST_POINTS = 60  # with fewer, the error of D is over 40%
ENOUGH_POINTS = 2000  # with fewer, the intervals have not been calibrated
FINE_JUMPS = 1000  # jumps a frame in a walk whose step is not known: too many to show in any statistic
LIKE_A_TIME = 0.1  # an exposure below this is as likely to be in seconds as to be a share of the frame
TAUS = {"exponential": 1, "redrawn": 2}  # the τ that is reported, over the area under the autocorrelation


@solving()
def fit(
    data: Any,
    *,
    pixel_size: ArrayLike = 1,
    frame_interval: float | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    exposure: float | None = None,
    drift: str | None = "steady",
    memory: str = "exponential",
    noise: float | None = None,
    step: float | None = None,
    file_is_wrong: bool = False,
    rng: Seed = 0,
) -> Fit:
    """Tell a constant, a frozen and a fluctuating rate apart, or say why the model does not hold (lesson 13).

    Along each axis y = (x₂ − x₁)(x₃ − x₀)/h has the mean 2D, whatever the noise and the blur. Two such y a
    time u apart have the correlation c² exp(−u/τ), which gives the rate's spread c and τ. The answer comes
    from the shortest stride, of 1, 2, 4 or 8 frames, at which it stays put.

    Parameters
    ----------
    data, pixel_size, frame_interval, file_is_wrong, rng
        As in `statistics`.
    length_unit, time_unit
        The units of `pixel_size` and `frame_interval`, such as "µm" and "s". By default they are the file's.
    exposure
        The share of a frame for which the shutter is open, from 0 to 1. Only the noise's estimate needs it.
    drift
        As in `statistics`, but a steady drift is removed unless this is ``None``.
    memory
        What τ and the walk stand for: ``"exponential"``, exp(−u/τ), or the paper's ``"redrawn"`` every τ.
    noise
        The standard error of a position, after `pixel_size`, if known. With ``noise=0, exposure=0``, as for
        prices, the positions count as exact, and plain squared moves give sharper estimates.
    step
        The root mean square jump along an axis, if known. Without it only D = rate × step²/2 is found.

    Examples
    --------
    >>> from dsctrw_lesson import data
    >>> found = fit(data.film(rates.CIR(4, tau=8, shape=1), 2000, 60, noise=0.5, exposure=1, rng=1))
    >>> found.verdict, round(found.diffusivity.value), round(found.spread.value)
    ('fluctuating', 2, 1)
    """
    exposure = optional("exposure, a share of the frame and not a time,", exposure, "between 0 and 1")
    noise = optional("noise", noise, "finite and at least 0")
    step = optional("step", step, "finite and positive")
    arguments.choice("memory", memory, tuple(TAUS))
    if isinstance(data, pd.Series):
        noise, exposure = noise or 0, exposure or 0
    given = pixel_size, frame_interval, length_unit, time_unit
    points, camera = prepare(data, drift, file_is_wrong, *given, drop_leaps=True), (noise, exposure) != (0, 0)
    weights, notes = draw_weights(points.group.max() + 1, rng), list(points.notes)
    seen = _checks.look(points, weights, camera)
    _require_motion(points, seen)

    if exposure and (exposure < LIKE_A_TIME or exposure <= 1.01 * points.units.frame_interval < 1):
        notes.append(note("exposure", exposure=exposure))
        exposure = None

    (place, bend), h = _checks.settled(seen), points.units.frame_interval * points.stride
    cause, stride = _checks.unfair_sample(points, weights, camera) or bend, seen[place]
    # A stock index's MSD is slightly bent. That leaves it no single D, but does not touch its clock.
    sound = not cause or (cause == "bent" and not camera and _checks.slight(seen))
    curve = _memory.with_lag_one(stride.curve, points, weights, stride.length, camera)
    clock = judge(stride, curve, points) if sound else Clock("")
    motion, error = (UNKNOWN, UNKNOWN) if cause else _diffusion(points, weights, seen[place:], exposure)
    diffusivity = motion.times(1 / (2 * h))

    if len(points.key) < ENOUGH_POINTS:
        notes.append(note("few_data", points=ENOUGH_POINTS))
    if any(sign(axis - stride.motion, 2 * TOLERANCE * stride.motion[0]) for axis in stride.axes.T):
        notes.append(note("unequal_axes"))
    strides = pd.Index([points.stride * each.length for each in seen], name="stride")
    settings = {"exposure": exposure, "noise": noise, "drift removed": drift, "memory": memory, "step": step}
    return Fit(
        verdict=cause or clock.verdict,
        diffusivity=diffusivity,
        rate=diffusivity.times(2 / step**2) if step else UNKNOWN,
        spread=clock.spread,
        tau=clock.tau.times(h * TAUS[memory]),
        noise=error if noise is None else Estimate(noise, noise, noise),
        between=clock.between,
        within=clock.within,
        walk=_walk(diffusivity.value, clock, memory, step, h) if diffusivity.value > 0 else None,
        stride=points.stride * stride.length,
        strides=pd.DataFrame([interval(each.motion).times(1 / (2 * h)) for each in seen], strides),
        notes=(*notes, *clock.notes),
        _points=points,
        _weights=weights,
        _curve=curve,
        _clock=clock,
        _settings=settings,
    )


def _require_motion(points: Points, seen: list[Stride]) -> None:
    if len(seen) < 2 or np.sum(points.place >= 2) < FEWEST_POINTS:
        raise ValueError(
            f"Too few data to fit, or too short tracks: it takes {FEWEST_POINTS} runs of three points, and "
            f"{_memory.FEWEST_GROUPS} tracks of five points or one long one. data.statistics still works."
        )
    if not any(interval(stride.motion).low > 0 for stride in seen):
        raise ValueError(
            "No diffusion can be told from the noise: each move mostly undoes the one before, or one jump "
            "dwarfs the rest. Look for stuck particles or a wrong point, or keep only every few frames."
        )


def _diffusion(
    points: Points, weights: Array, seen: list[Stride], exposure: float | None
) -> tuple[Estimate, Estimate]:
    """Return 2D and σ from the first stride. D's interval takes in the change that the check let pass."""
    motion, change = seen[0].motion, seen[1].motion - seen[0].motion
    if seen[0].length > 1:  # the camera's errors last: they have no one size, and some may be left
        slack, error = float(np.abs(interval(change)).max()), UNKNOWN
    else:
        slack, error = float(abs(change[0])), _noise(points, weights, motion, exposure)
    value, low, high = interval(motion)
    return Estimate(value if low > 0 else math.nan, max(low - slack, 0.0), high + slack), error


def _noise(points: Points, weights: Array, motion: Array, exposure: float | None) -> Estimate:
    """Return σ, from ⟨dd′⟩ = 2Dh·e/6 − σ². If the exposure e is not known, the interval reaches to e = 1."""
    start, (first, second), _ = points.runs(1, 2)
    neighbours = average(points, weights, start, (first * second)[start]).mean(axis=1)
    shares = (0, 1) if exposure is None else (exposure, exposure)
    least, most = (interval(motion * share / points.stride / 6 - neighbours) for share in shares)
    return Estimate(max(least.value, 0) or math.nan, least.low, most.high).root()


def _walk(diffusivity: float, clock: Clock, memory: str, step: float | None, h: float) -> Walk:
    """Return the fitted walk. The data give only the rate's mean and spread: its law is taken to be Gamma."""
    size = step or math.sqrt(2 * diffusivity * h / FINE_JUMPS)
    (spread, tau), mean, jump = clock.best, 2 * diffusivity / size**2, steps.Gaussian(std=size)
    if not spread:
        return Walk(rates.Constant(mean), jump)
    law = laws.Gamma(spread**-2, mean * spread**2)
    if tau == math.inf:
        return Walk(rates.Frozen(law), jump)
    if memory == "redrawn":
        return Walk(rates.Redrawn(law, 2 * tau * h, random_phase=True), jump)
    return Walk(rates.CIR(mean, tau * h, law.shape), jump)
