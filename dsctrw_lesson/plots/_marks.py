"""The marks that lessons share. Each passes further keywords, such as `color` and `label`, to Matplotlib."""

import math
import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnchoredOffsetbox, HPacker, TextArea, VPacker
from numpy.typing import ArrayLike, NDArray

from ._output import EXACT
from ._style import JUMPS, POSITION, REFERENCE


def _with_defaults(style: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    return defaults | normalize_kwargs(style, Line2D)  # so that `ls` overrides `linestyle`


def _strokes(x: ArrayLike, low: ArrayLike, high: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return many vertical strokes as one broken line, which draws far faster than many lines."""
    x, low, high, gap = np.broadcast_arrays(np.atleast_1d(x), low, high, np.nan)
    return np.column_stack([x, x, gap]).ravel(), np.column_stack([low, high, gap]).ravel()


def exact(ax: Axes, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
    """Draw theory, as a solid line."""
    ax.plot(x, y, **_with_defaults(style, gid=EXACT))


def limit(ax: Axes, x: Any = None, y: Any = None, **style: Any) -> None:
    """Draw a limit or a reference curve, dashed. `y` alone is a horizontal line, and `x` alone a vertical."""
    style = _with_defaults(style, gid=EXACT, color=REFERENCE, linestyle="--", linewidth=1.2)
    if x is None and y is None:
        raise TypeError("limit needs x, y or both, got neither")
    if x is None:
        ax.axhline(y, **style)
    elif y is None:
        ax.axvline(x, **style)
    else:
        ax.plot(*np.broadcast_arrays(x, y), **style)


def simulated(ax: Axes, x: ArrayLike, y: ArrayLike, error: ArrayLike | None = None, **style: Any) -> None:
    """Draw simulation, as open circles with bars of ± `error`, in the colour of the last solid line."""
    solid = [line for line in ax.lines if line.get_gid() == EXACT and line.get_linestyle() == "-"]
    color = solid[-1].get_color() if solid else POSITION
    open_circles = {"marker": "o", "markerfacecolor": "white", "markeredgewidth": 0.9}
    style = _with_defaults(style, color=color, linestyle="none", zorder=3, **open_circles)
    if error is not None:
        strokes = _strokes(x, np.subtract(y, error), np.add(y, error))
        bars = Line2D(*strokes, color=style["color"], alpha=style.get("alpha"), linewidth=0.9, zorder=2.5)
        # On a log axis a bar may reach almost to 0, and must not stretch the limits.
        (ax.add_artist if ax.get_yscale() == "log" else ax.add_line)(bars)
    ax.plot(x, y, **style)


def _lattice_bins(sites: NDArray[Any], markers: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return edges that hold equally many sites each, and that number of sites."""
    first, last = sites.min(), sites.max()
    spacing = max(1, int(np.gcd.reduce((sites - first).astype(np.int64))))  # 2 after a fixed number of ±1s
    group = math.ceil(((last - first) / spacing + 1) / markers)
    edges = np.arange(first, last + group * spacing + 1, group * spacing) - spacing / 2
    return edges, np.full(edges.size - 1, group)


def _bins(ax: Axes, samples: NDArray[Any], markers: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the edges and widths of bins that cover the samples in view."""
    log = ax.get_xscale() == "log"
    seen = samples[np.isfinite(samples) & (samples > (0 if log else -np.inf))]
    on_lattice = np.array_equal(seen, np.round(seen))
    if not ax.get_autoscalex_on():
        low, high = sorted(ax.get_xlim())
        seen = seen[(low <= seen) & (seen <= high)]
    if seen.size == 0:
        return np.array([0.0]), np.array([])
    if on_lattice and not log:
        return _lattice_bins(seen, markers)
    if np.ptp(seen) == 0 and not on_lattice:  # a point mass gets one bin of the usual width
        width = np.ptp(ax.get_xlim()) / markers
        return seen[0] + np.array([-width, width]) / 2, np.array([width])
    edges = (np.geomspace if log else np.linspace)(seen.min(), seen.max() + on_lattice, markers + 1)
    edges = np.unique(np.round(edges) - 0.5 if on_lattice else edges)
    return edges, np.diff(edges)


def histogram(ax: Axes, samples: ArrayLike, bins: int | ArrayLike = 41, **style: Any) -> None:
    """Draw the distribution of `samples` as `simulated` markers, with bars of one standard error.

    Whole-number samples give the probability per site, to set beside `theory.pmf`. Others give a density.
    `bins` is the most markers to draw, or an array of edges, which always gives a density. Empty bins are
    left out. Samples that are out of view, `nan` or `inf` still count in the total.
    """
    values = np.asarray(samples, dtype=float)
    if values.ndim != 1:
        raise ValueError(f"samples must be a 1D array, got shape {values.shape}")
    if isinstance(bins, int | np.integer) and bins > 0:
        edges, widths = _bins(ax, values, int(bins))
    else:
        edges = np.atleast_1d(np.asarray(bins, dtype=float))
        widths = np.diff(edges)
        if widths.size == 0 or not (widths > 0).all():
            raise ValueError(f"bins must be a positive whole number or increasing edges, got {bins!r}")
    counts = np.histogram(values[np.isfinite(values)], edges)[0]
    filled = counts > 0
    share = counts[filled] / values.size
    error = np.sqrt(share * (1 - share) / values.size)  # of a binomial count
    centres = (edges[:-1] + edges[1:]) / 2
    simulated(ax, centres[filled], share / widths[filled], error / widths[filled], **style)


def bars(ax: Axes, x: ArrayLike, heights: ArrayLike, width: ArrayLike = 0.8, **style: Any) -> None:
    """Draw bars centred on `x`. Unlike `ax.bar`, this is fast enough for a widget."""
    x, top, half = np.broadcast_arrays(np.atleast_1d(x), heights, np.divide(width, 2))
    base = np.zeros(x.shape)
    corners = np.array([(x - half, base), (x - half, top), (x + half, top), (x + half, base)])
    shapes = PolyCollection(corners.transpose(2, 0, 1), **_with_defaults(style, color=JUMPS, linewidth=0))  # type: ignore[arg-type]
    shapes.sticky_edges.y.append(0)  # type: ignore[union-attr]
    ax.add_collection(shapes)
    ax.autoscale_view()


def barcode(ax: Axes, times: ArrayLike, low: float = 0.1, high: float = 0.9, **style: Any) -> None:
    """Draw a stroke at each of `times`, from `low` to `high` as fractions of the panel's height."""
    style = _with_defaults(style, color=JUMPS, linewidth=0.6)
    ax.plot(*_strokes(times, low, high), transform=ax.get_xaxis_transform(), scaley=False, **style)


def readout(ax: Axes, text: str, loc: str = "upper left", **style: Any) -> None:
    """Write a few lines in a corner of the panel, such as numbers that change with a slider.

    Typesetting maths is slow but remembered, so put what changes after a line's last dollar sign.
    """
    lines: list[Any] = []
    for line in text.split("\n"):
        parts = re.split(r"(?<=\$)(?=[^$]+$)", line) if line.count("$") > 1 else [line]
        lines.append(HPacker(children=[TextArea(part, textprops=style) for part in parts], align="baseline"))
    box = AnchoredOffsetbox(loc, child=VPacker(children=lines, sep=3, align="left"), pad=0.25, borderpad=0.4)
    box.patch.set(facecolor="white", edgecolor="none", alpha=0.85)
    ax.add_artist(box)
