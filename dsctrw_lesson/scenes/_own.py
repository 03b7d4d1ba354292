"""A learner's own walk as a scene. It is sampled here, and travels as a film of a byte for each number."""

import base64
import math
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from PIL import Image

from .. import simulate
from .._support import arguments
from .._support.arguments import Array
from .._support.tracebacks import own_lines
from ..domains import Domain, _axes_for, _Axis
from ..plots._figure import Panel, lay_out
from ..plots._style import EXIT, POSITION, RATE, REFERENCE, styled
from ..walk import Walk, _parts
from ._scene import show

_WALKERS, _FRAMES = 800, 51
_MOST_BINS = 41
_OUT_OF_VIEW, _GONE = 254, 255  # bytes that are no position


def crowd(walk: Walk, t: float = 50, *, domain: Domain | None = None, rng: int | None = 1) -> None:
    """Show 800 walkers of any model, coloured by rate, with their histogram (appendix E).

    Parameters
    ----------
    walk
        Any walk that `simulate.paths` can sample, so a rate of your own needs only `pieces`.
    t
        The time at which the scene ends.
    domain
        The walls, and where the walkers start. A `Box` may have one or two sides.
    rng
        The seed, or `None` for new walkers each time.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, domains, rates, scenes, steps
    >>> walk = Walk(rates.Constant(2), steps.Simple(p=0.6))
    >>> scenes.crowd(walk, t=30, domain=domains.Interval(length=20, start=5))  # doctest: +SKIP
    """
    try:
        step, t = _parts(walk)[1], arguments.number("t", t, "finite and positive")
        axes = (_Axis(np.inf, 0),) if domain is None else _axes_for(domain, step)
        if len(axes) > 2:
            raise ValueError(f"domain must have one or two dimensions to be drawn, got {domain!r}")
        positions, rates = _sample(walk, t, domain, axes, rng)
    except (Exception, KeyboardInterrupt) as error:
        raise own_lines(error) from None
    mean = float(rates.mean()) or 1.0
    if on_lattice := step._traits.on_lattice:  # each bead a little aside, so that none hides another
        positions += np.random.default_rng(0).uniform(-0.35, 0.35, (len(axes), 1, _WALKERS))
        if domain is not None:  # but never behind a wall
            positions = positions.clip(0, np.reshape([axis.length for axis in axes], (-1, 1, 1)))
    views = [
        _view(x, [] if domain is None else _walls(axis), on_lattice)
        for x, axis in zip(positions, axes, strict=True)
    ]
    # Sixteen levels to each doubling of the rate, with the mean at 128.
    levels = 128 + 16 * np.log2(np.clip(rates / mean, 2**-7, 2**7))
    show(
        "crowd",
        {"end": t, "walkers": _WALKERS, "meanRate": mean, "rates": _encoded(levels.round()), "axes": views},
        caption=f"{_WALKERS} walkers, coloured by their present rate. "
        + "Each has a lane of its own, and only its position from left to right matters. " * (len(axes) == 1)
        + "Amber walls absorb, and any others reflect." * (domain is not None),
        alt="A crowd of beads spreads out. The slow ones are small and blue, and the fast large and orange.",
        still=_still(positions[:, _FRAMES // 2], levels[_FRAMES // 2], views, t / 2),
    )


def _walls(axis: _Axis) -> list[tuple[float, bool]]:
    """Return the place of each wall, and whether it absorbs."""
    ends = [(0.0, not axis.left_reflects), (float(axis.length), not axis.right_reflects)]
    return [end for end in ends if end[0] < np.inf]


def _sample(
    walk: Walk, t: float, domain: Domain | None, axes: tuple[_Axis, ...], rng: int | None
) -> tuple[Array, Array]:
    """Return the positions by axis, frame and walker, `nan` once absorbed; and the rates likewise."""
    times = np.linspace(0, t, _FRAMES)
    paths = simulate.paths(walk, t, _WALKERS, domain=domain, rng=rng)
    held = [path.positions[path.times.searchsorted(times, "right") - 1] for path in paths]
    rates = [path.rates[path.rate_times.searchsorted(times, "right") - 1] for path in paths]
    positions = np.array(held, float).reshape(_WALKERS, _FRAMES, len(axes)).T
    if domain is not None:
        for x, (length, _, left_reflects, right_reflects) in zip(positions, axes, strict=True):
            positions[:, ((x <= 0) & (not left_reflects)) | ((x >= length) & (not right_reflects))] = np.nan
    return positions, np.array(rates).T


def _view(x: Array, walls: list[tuple[float, bool]], on_lattice: bool) -> dict[str, Any]:
    """Choose the range and the bins of one axis, and give each position as a level within that range."""
    # A heavy tail must not squeeze the rest of the crowd into a line.
    seen = [*np.nanquantile(x, [0.002, 0.998]), *(place for place, _ in walls)]
    lo, hi = min(seen), max(seen)
    if on_lattice:  # whole sites to a bin
        lo, sites = round(lo) - 0.5, round(hi) - round(lo) + 1
        width = float(math.ceil(sites / _MOST_BINS))
        bins = math.ceil(sites / width)
    else:
        bins, width = _MOST_BINS, (hi - lo or 1.0) / (_MOST_BINS - 1)
        lo -= width / 2
    levels = bins * (_OUT_OF_VIEW // bins)
    level = np.floor((x - lo) / (bins * width) * levels)
    film = np.select([np.isnan(x), (level < 0) | (level >= levels)], [_GONE, _OUT_OF_VIEW], level)
    limits = [float(lo), float(lo + bins * width)]
    return {"range": limits, "bins": bins, "levels": levels, "film": _encoded(film), "walls": walls}


def _encoded(numbers: Array) -> str:
    return base64.b64encode(numbers.astype(np.uint8).tobytes()).decode("ascii")


def _still(positions: Array, levels: Array, views: list[dict[str, Any]], t: float) -> Image.Image:
    """Draw one frame of the film. No stored picture could show a learner's own walkers."""
    x, y, *_ = *positions, np.arange(_WALKERS)  # on a line, each walker has a lane
    colours = LinearSegmentedColormap.from_list("rate", [POSITION, "darkgrey", RATE])
    speed = np.clip((levels - 96) / 64, 0, 1)  # from a quarter of the mean to four times it
    with styled():
        panel = Panel("position $x$", "", xlim=tuple(views[0]["range"]), title=f"$t$ = {t:g}")
        canvas, (ax,) = lay_out([panel], stacked=False, height=300)
        ax.scatter(x, y, 4 + 22 * speed**2, colours(speed), linewidths=0)
        for view, line in zip(views, [ax.axvline, ax.axhline], strict=False):
            for place, absorbs in view["walls"]:
                line(place, color=EXIT if absorbs else REFERENCE, linewidth=3)
        if len(views) == 1:
            ax.set_yticks([])
        canvas.draw()
        return canvas.picture()
