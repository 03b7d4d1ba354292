"""Panels, their layout, and static figures."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import offset_copy
from PIL import Image

from ._output import exact_numbers, publish
from ._style import DPI, WIDTH, styled

FOOTER_LINE = 30  # the height of a line under a picture, in its pixels
_SCALES = ("linear", "log", "symlog")
_LEGEND_PLACES = (*Legend.codes, "below", None)


@dataclass(frozen=True)
class Panel:
    """One pair of axes.

    Parameters
    ----------
    xlabel, ylabel, title
        Text, with maths between dollar signs.
    xlim, ylim
        `(low, high)`. Left out, they fit the data; in a widget, the data of its first frame.
    xscale, yscale
        "linear", "log" or "symlog".
    legend
        Where labelled marks are listed: a Matplotlib location such as "upper left", "below", or None.
    size
        The panel's share of the width, or of the height when panels are stacked.
    square
        Whether a unit has the same length on both axes.
    """

    xlabel: str = ""
    ylabel: str = ""
    _: KW_ONLY
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    xscale: str = "linear"
    yscale: str = "linear"
    title: str = ""
    legend: str | None = "best"
    size: float = 1
    square: bool = False

    def __post_init__(self) -> None:
        for axis, scale, limits in (("x", self.xscale, self.xlim), ("y", self.yscale, self.ylim)):
            if scale not in _SCALES:
                raise ValueError(f"{axis}scale must be one of {_SCALES}, got {scale!r}")
            if limits is None:
                continue
            if np.shape(limits) != (2,) or not all(map(math.isfinite, limits)) or limits[0] == limits[1]:
                raise ValueError(f"{axis}lim must be two different finite numbers, got {limits!r}")
            if scale == "log" and min(limits) <= 0:
                raise ValueError(f"{axis}lim must be positive on a log axis, got {limits!r}")
        if self.legend not in _LEGEND_PLACES:
            raise ValueError(f"legend must be one of {_LEGEND_PLACES}, got {self.legend!r}")
        if not 0 < self.size < math.inf:
            raise ValueError(f"size must be a positive number, got {self.size!r}")

    def _apply(self, ax: Axes) -> None:
        ax.set(xlabel=self.xlabel, ylabel=self.ylabel, title=self.title)
        ax.set(xscale=self.xscale, yscale=self.yscale)
        if self.xlim is not None:
            ax.set_xlim(self.xlim)
        if self.ylim is not None:
            ax.set_ylim(self.ylim)

    def _shape(self, ax: Axes) -> None:
        """Set the aspect ratio. This comes after the drawing, since `imshow` resets it."""
        if self.square:
            ax.set_aspect("equal")


@lru_cache(maxsize=6)
def _shared_renderer(width: int, height: int) -> RendererAgg:
    return RendererAgg(width, height, DPI)


class Canvas(FigureCanvasAgg):
    """A canvas that shares its pixels, and its cache of typeset maths, with all others of its size."""

    def get_renderer(self) -> RendererAgg:
        self.renderer = _shared_renderer(*(round(side) for side in self.figure.bbox.size))
        return self.renderer

    def picture(self) -> Image.Image:
        """Return a copy of what was last drawn."""
        pixels = self.get_renderer().buffer_rgba()
        return Image.frombytes("RGB", (pixels.shape[1], pixels.shape[0]), pixels, "raw", "RGBX")


def lay_out(panels: Sequence[Panel], stacked: bool, height: float | None) -> tuple[Canvas, list[Axes]]:
    """Make a figure outside pyplot: up to three panels in a row, more in two rows, or all stacked."""
    for panel in panels:
        if not isinstance(panel, Panel):
            raise TypeError(f"each panel must be a Panel, such as Panel('$x$', '$y$'), got {panel!r}")
    count = len(panels)
    if not 1 <= count <= 6:
        raise ValueError(f"a figure takes 1 to 6 panels, got {count}")
    rows = count if stacked else math.ceil(count / 3)
    columns = math.ceil(count / rows)
    if height is None:
        height = 160 + 80 * rows if stacked else rows * {1: 320, 2: 290, 3: 250}[columns]
    if not 50 <= height <= 2000:
        raise ValueError(f"height must be between 50 and 2000 screen pixels, got {height!r}")

    canvas = Canvas(Figure(figsize=(WIDTH / 100, height / 100), dpi=DPI, layout="constrained"))
    sizes = [panel.size for panel in panels]
    ratios: dict[str, Any] = {"height_ratios": sizes} if stacked else {"width_ratios": sizes[:columns]}
    axes = list(canvas.figure.subplots(rows, columns, sharex=stacked, squeeze=False, **ratios).flat)
    for spare in axes[count:]:
        spare.remove()
    for panel, ax in zip(panels, axes, strict=False):
        panel._apply(ax)
        if stacked:
            ax.label_outer()
    if stacked:
        canvas.figure.align_ylabels()
    return canvas, axes[:count]


def add_legend(ax: Axes, place: Any) -> Legend | None:
    """List the labelled marks of `ax`, unless there are none or it has a legend already."""
    handles, labels = ax.get_legend_handles_labels()
    if not labels or place is None or ax.get_legend() is not None:
        return None
    if place != "below":
        return ax.legend(handles, labels, loc=place)
    under_label = offset_copy(ax.transAxes, ax.figure, y=-32, units="points")  # type: ignore[arg-type]
    columns = max(1, round(4 * ax.get_position().width))
    anchor: dict[str, Any] = {"bbox_to_anchor": (0.5, 0), "bbox_transform": under_label}
    return ax.legend(handles, labels, loc="upper center", ncols=columns, **anchor)


def with_footer(picture: Image.Image, lines: Sequence[str], **style: Any) -> Image.Image:
    """Add lines of small text under a picture. One that is too long is set smaller."""
    rows = len(lines) + 1
    with styled():
        canvas = Canvas(Figure(figsize=(WIDTH / 100, rows * FOOTER_LINE / DPI), dpi=DPI))
        for row, line in enumerate(reversed(lines), start=1):
            text = canvas.figure.text(0.015, (row - 0.5) / rows, line, size=8, **style)
            text.set_fontsize(8 / max(1, text.get_window_extent().width / (0.97 * picture.width)))
        canvas.draw()
        footer = canvas.picture()
    whole = picture.crop((0, 0, picture.width, picture.height + footer.height))
    whole.paste(footer, (0, picture.height))
    return whole


@contextmanager
def figure(
    *panels: Panel, caption: str = "", alt: str = "", stacked: bool = False, height: float | None = None
) -> Iterator[Any]:
    """Give styled axes to draw on in a `with` block, and show the figure when the block ends.

    One panel gives one Matplotlib `Axes`, and several give a list of them.

    Parameters
    ----------
    caption
        Markdown, shown under the picture.
    alt
        What the picture shows, for a reader who cannot see it. The default is the caption.
    stacked
        Put the panels above each other, on one shared x axis.
    height
        In screen pixels. The width is always 720.

    Examples
    --------
    >>> with figure(Panel("$t$", "MSD"), caption="Normal diffusion.") as ax:  # doctest: +SKIP
    ...     exact(ax, [0, 10], [0, 10])
    """
    panels = panels or (Panel(),)
    with styled():
        canvas, axes = lay_out(panels, stacked, height)
        yield axes if len(axes) > 1 else axes[0]
        for panel, ax in zip(panels, axes, strict=True):
            panel._shape(ax)
            add_legend(ax, panel.legend)
        canvas.draw()
        publish(canvas.picture(), ["Figure", *exact_numbers(canvas.figure.axes)], caption, alt)
