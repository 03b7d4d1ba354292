"""Fast frames: the axes are drawn once, and each frame adds only its own marks to a copy of them."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.container import Container
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox
from PIL import Image

from ..plots._figure import Panel, add_legend, lay_out
from ..plots._output import exact_numbers
from ..plots._style import DPI, styled

_LEGENDS_KEPT = 12
_USE_THE_AXES = "Draw on the axes that your function is given: write ax.plot(...), not plt.plot(...)."
_LOOKS = ("color", "facecolor", "edgecolor", "linestyle", "linewidth", "marker", "markerfacecolor", "alpha")
_FRAMING = ("xscale", "yscale", "xlim", "ylim", "xlabel", "ylabel", "title")


def _look(handle: Any) -> str:
    """Return what decides how a mark appears in a legend."""
    if isinstance(handle, Container):
        handle = next(iter(handle.get_children()), None)
    return str([getattr(handle, f"get_{name}", type(None))() for name in _LOOKS])


def _framing(ax: Axes) -> dict[str, Any]:
    return {name: getattr(ax, f"get_{name}")() for name in _FRAMING}


def _pyplot_figures() -> set[int]:
    pyplot = sys.modules.get("matplotlib.pyplot")  # importing it is slow, and the lessons never do
    return set(pyplot.get_fignums()) if pyplot else set()


def _nearest_place(legend: Legend) -> str:
    """Name the place that Matplotlib found best, so that the legend can stay there."""
    box = legend.get_window_extent().transformed(legend.axes.transAxes.inverted())  # type: ignore[union-attr]
    row = ("lower", "center", "upper")[1 + int(np.sign(round(box.y0 + box.y1 - 1, 2)))]
    column = ("left", "center", "right")[1 + int(np.sign(round(box.x0 + box.x1 - 1, 2)))]
    return row if row == column else f"{row} {column}"


class Stage:
    """A figure with a frozen layout, which shows `draw(*axes, **values)` one frame at a time."""

    def __init__(
        self,
        draw: Callable[..., object],
        panels: Sequence[Panel],
        first: Mapping[str, Any],
        backdrop: Callable[..., object] | None,
        stacked: bool,
        height: float | None,
    ) -> None:
        self.draw, self.panels, self.backdrop, self.stacked = draw, panels, backdrop, stacked
        self.hint = ""  # about the last frame
        self._legends: dict[tuple[Any, ...], tuple[int, int, Any]] = {}
        self._first_framing: list[dict[str, Any]] = []
        self._background: Any = None
        self._background_framing: list[dict[str, Any]] = []
        with styled():
            self.canvas, self.axes = lay_out(panels, stacked, height)
            self._places = [panel.legend for panel in panels]
            if backdrop is not None:
                backdrop(*self.axes)
            with self.marks(first):
                self._freeze()
                self.numbers = exact_numbers(self.canvas.figure.axes)

    def _freeze(self) -> None:
        """Fit the limits, the layout and the legends' places to the first frame, and keep them."""
        legends = [add_legend(ax, place) for ax, place in zip(self.axes, self._places, strict=True)]
        figure = self.canvas.figure
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        for index, (ax, legend) in enumerate(zip(self.axes, legends, strict=True)):
            ax.set_autoscale_on(False)
            if self._places[index] == "best":
                self._places[index] = _nearest_place(legend) if legend else "upper right"
        self._first_framing = [_framing(ax) for ax in self.axes]

    def _artists(self) -> list[Artist]:
        return [child for parent in (self.canvas.figure, *self.axes) for child in parent.get_children()]

    @contextmanager
    def marks(self, values: Mapping[str, Any]) -> Iterator[list[Artist]]:
        """Call the plotting function and give the artists that it made. Afterwards, remove them."""
        with styled():
            for ax, first in zip(self.axes, self._first_framing, strict=False):
                if _framing(ax) != first:  # the last frame moved the axes
                    ax.set(**{name: value for name, value in first.items() if value != _framing(ax)[name]})
            lasting = set(self._artists())
            containers = [len(ax.containers) for ax in self.axes]
            figures = _pyplot_figures()
            try:
                for ax in self.axes:
                    ax.set_prop_cycle(None)
                self.draw(*self.axes, **values)
                for panel, ax in zip(self.panels, self.axes, strict=True):
                    panel._shape(ax)
                new = [artist for artist in self._artists() if artist not in lasting]
                self.hint = _USE_THE_AXES if _pyplot_figures() - figures or (figures and not new) else ""
                if any(artist in self.canvas.figure.axes for artist in new):
                    raise ValueError("a frame cannot add axes: make colour bars and twin axes in backdrop=")
                yield new
            finally:
                for stray in _pyplot_figures() - figures:
                    sys.modules["matplotlib.pyplot"].close(stray)
                for artist in self._artists():
                    if artist not in lasting:
                        artist.remove()
                for ax, count in zip(self.axes, containers, strict=True):
                    del ax.containers[count:]

    def render(self, values: Mapping[str, Any]) -> Image.Image:
        """Return the picture for these values of the controls."""
        with self.marks(values) as marks:
            return self.paint(marks)

    def paint(self, marks: list[Artist]) -> Image.Image:
        """Return the picture of the axes with a frame's `marks` on them."""
        renderer = self.canvas.get_renderer()
        legends = [self._legend(ax, place) for ax, place in zip(self.axes, self._places, strict=True)]
        self._restore_background(renderer, marks)
        for mark in sorted(marks, key=Artist.get_zorder):
            mark.draw(renderer)
        for legend in filter(None, legends):
            renderer.draw_image(renderer.new_gc(), *legend)
        return self.canvas.picture()

    def _restore_background(self, renderer: RendererAgg, marks: list[Artist]) -> None:
        """Paint the bare axes: from memory, unless the plotting function changed a limit or a label."""
        framing = [_framing(ax) for ax in self.axes]
        if framing == self._background_framing:
            renderer.restore_region(self._background)
            return
        shown = [mark for mark in marks if mark.get_visible()]
        for mark in shown:
            mark.set_visible(False)
        self.canvas.draw()
        for mark in shown:
            mark.set_visible(True)
        self._background = renderer.copy_from_bbox(Bbox.from_bounds(0, 0, renderer.width, renderer.height))
        self._background_framing = framing

    def _legend(self, ax: Axes, place: str | None) -> tuple[int, int, Any] | None:
        """Return the corner and pixels of the legend, typeset only if its entries are new."""
        handles, labels = ax.get_legend_handles_labels()
        if not labels or place is None or ax.get_legend() is not None:
            return None
        key = (ax, *labels, *map(_look, handles))
        if key not in self._legends:
            if len(self._legends) >= _LEGENDS_KEPT:
                del self._legends[next(iter(self._legends))]
            legend: Any = add_legend(ax, place)
            renderer = self.canvas.get_renderer()
            renderer.clear()
            legend.draw(renderer)
            extent = legend.get_window_extent(renderer).padded(DPI / 100).extents
            left, bottom, right, top = np.maximum(extent, 0).astype(int).tolist()
            pixels = np.asarray(renderer.buffer_rgba())[::-1][bottom:top, left:right].copy()
            legend.remove()
            self._legends[key] = left, bottom, pixels
        self._legends[key] = self._legends.pop(key)  # the last used is the last to be dropped
        return self._legends[key]
