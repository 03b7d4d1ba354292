"""Simulated tracks, as a camera would record them."""

import numpy as np
import pandas as pd

from .. import simulate
from .._support import arguments, limits
from ..rates import Rate
from ..simulate._engine.blocks import Seed
from .fitting._tables import from_array

SLICES = 4  # of one exposure. The blur is exact for a rate that is steady within each


def film(
    rate: Rate,
    tracks: int,
    frames: int,
    *,
    axes: int = 2,
    frame_interval: float = 1,
    noise: float = 0,
    exposure: float = 0,
    loss: float = 0,
    missed: float = 0,
    rng: Seed = None,
) -> pd.DataFrame:
    """Film walkers whose axes share one clock, and return the table that `fit` takes (lesson 13).

    There are many jumps in a frame, so given the clock a move along an axis is Gaussian, with the variance
    ΔΛ. The rate is then a mean square distance per unit time, and D is half its mean.

    Parameters
    ----------
    rate
        Each track has its own history of this rate, and starts at the origin at time 0.
    tracks, frames
        The number of tracks, and of pictures in a whole track.
    axes
        1, 2 or 3.
    frame_interval
        The time from one picture to the next, in the rate's unit.
    noise
        The standard deviation of a position's error, along each axis.
    exposure
        The share of a frame for which the shutter is open. A picture shows the mean position in that time.
    loss
        The chance, after each picture, that a track ends for good.
    missed
        The chance that a point is missing, which leaves a gap.
    rng
        A seed or a NumPy generator.

    Returns
    -------
    DataFrame
        A row for each point, with `track`, `frame`, `x`, and `y` and `z` if there are such axes.

    Examples
    --------
    >>> from dsctrw_lesson import data, rates
    >>> tracks = data.film(rates.Constant(4), tracks=2000, frames=50, exposure=1, rng=1)
    >>> list(tracks)
    ['track', 'frame', 'x', 'y']
    >>> print(f"{np.mean(data.displacements(tracks) ** 2):.1f}")  # 2Dh(1 − exposure/3)
    2.7
    """
    tracks, frames = arguments.count("tracks", tracks), arguments.count("frames", frames)
    if (axes := arguments.count("axes", axes)) not in (1, 2, 3):
        raise ValueError(f"axes must be 1, 2 or 3, got {axes}")
    frame_interval = arguments.number("frame_interval", frame_interval, "finite and positive")
    noise = arguments.number("noise", noise, "finite and at least 0")
    for name, share in {"exposure": exposure, "loss": loss, "missed": missed}.items():
        arguments.number(name, share, "between 0 and 1")
    edges = np.linspace(0, exposure, SLICES + 1 if exposure else 1)  # of the slices, within a frame
    limits.require_memory(4.0 * tracks * frames * edges.size * (axes + 1), "film fewer tracks or frames")

    rng = np.random.default_rng(rng)
    times = frame_interval * (np.arange(frames)[:, None] + edges)
    advance = np.diff(simulate.integrated_rate(rate, times.ravel(), tracks, rng=rng), prepend=0).clip(0)
    path = rng.normal(0, np.sqrt(advance), (axes, *advance.shape)).cumsum(axis=-1)
    path, advance = path.reshape(axes, tracks, *times.shape), advance.reshape(tracks, *times.shape)
    seen = path[..., 0]
    if exposure:  # over a slice, the mean of a Brownian path is that of its ends, give or take √(ΔΛ/12)
        seen = rng.normal((path[..., :-1] + path[..., 1:]) / 2, np.sqrt(advance[..., 1:] / 12)).mean(axis=-1)
    lost = (rng.random((tracks, frames)) < loss) & (np.arange(frames) > 0)
    unseen = (lost.cumsum(axis=1) > 0) | (rng.random(lost.shape) < missed)
    return from_array(np.moveaxis(np.where(unseen, np.nan, rng.normal(seen, noise)), 0, -1))
