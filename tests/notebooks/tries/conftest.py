"""The `lesson` fixture: what a live figure plots at a setting that a try names.

A file test_08_first_passage.py gets notebooks/08_first_passage.ipynb:

    def test_mode_2_fades_first(lesson):
        left, right = lesson.plotted("decaying_modes", "τ = 1", t=50)
        assert right["mode 2"].at(50) < right["mode 1"].at(50) / 100
"""

import contextlib
import io
import re
import sys
import types
from dataclasses import dataclass
from unittest import mock

import nbformat
import numpy as np
import pytest
from matplotlib.collections import Collection, PolyCollection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from dsctrw_lesson import widgets
from dsctrw_lesson.plots import _figure, _output
from dsctrw_lesson.widgets import _explore
from tools.refresh import ROOT


@dataclass
class Mark:
    """A line, markers, bars (their centres and heights), a filled shape, or an image (its `value`)."""

    artist: object
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    value: np.ndarray | None = None

    def at(self, x):
        """Read the curve at `x`, which it must reach."""
        order = np.argsort(self.x, kind="stable")
        assert np.all((np.nanmin(self.x) <= x) & (x <= np.nanmax(self.x))), f"the mark does not reach {x}"
        return np.interp(x, self.x[order], self.y[order])


def _mark(artist):
    shapes = [path.vertices for path in artist.get_paths()] if isinstance(artist, PolyCollection) else []
    if shapes and all(len(corners) == 5 for corners in shapes):  # from plots.bars
        corners = np.array(shapes)
        return Mark(artist, corners[:, 1:3, 0].mean(axis=1), corners[:, 1, 1])
    return Mark(artist, **{name: np.array(data) for name, data in _output._coordinates(artist).items()})


class Plotted:
    """One panel of a frame. `panel[2]` is its third mark, and `panel["flow"]` the one so labelled."""

    def __init__(self, ax, artists):
        artists = [artist for artist in artists if artist.axes is ax]
        kinds = Line2D | Collection | AxesImage | Patch
        self.marks = [_mark(artist) for artist in artists if isinstance(artist, kinds)]
        self.text = " ".join(text.get_text() for artist in artists for text in artist.findobj(Text))
        self.xlim, self.ylim, self.title = ax.get_xlim(), ax.get_ylim(), ax.get_title()

    def __getitem__(self, key):
        if not isinstance(key, str):
            return self.marks[key]
        labels = [mark.artist.get_label() for mark in self.marks]
        assert labels.count(key) == 1, f"{key!r} is not exactly one of {labels}"
        return self.marks[labels.index(key)]

    def number(self, after):
        """Return the first number that follows these words in the panel's readout."""
        found = re.search(re.escape(after) + r".*?(-?\d+\.?\d*(e[-+]?\d+)?)", self.text.replace("−", "-"))
        assert found, f"no number follows {after!r} in {self.text!r}"
        return float(found[1])


class Lesson:
    """A notebook, run in this process up to its last live figure. `names` holds what it defined."""

    def __init__(self, path, module):
        self.names, self._calls, self._figures = vars(module), {}, {}
        cells = [cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
        last = max(index for index, source in enumerate(cells) if "explore(" in source)
        self.names["display"] = lambda *_, **__: None
        with (
            mock.patch.object(widgets, "explore", self._record),
            mock.patch.object(_figure.Canvas, "draw"),
            mock.patch.object(_figure, "publish"),
            contextlib.redirect_stdout(io.StringIO()),
        ):
            for index, source in enumerate(cells[: last + 1]):
                exec(compile(source, f"<{path.stem}, code cell {index + 1}>", "exec"), self.names)

    def _record(self, draw, /, *parts, **options):
        self._calls[draw.__name__] = (draw, *parts), options

    def figure(self, name):
        """Return the live figure that the function of this name draws."""
        if name not in self._figures:
            parts, options = self._calls[name]
            with mock.patch.object(_explore, "publish"):
                widgets.explore(*parts, **options)
            self._figures[name] = _explore.shown.pop()
        return self._figures[name]

    def stops(self, name, control):
        """Return every value of a slider, or every key of a choice."""
        control = self.figure(name).controls[control]
        return list(getattr(control, "_keys", control._values))

    def plotted(self, name, preset=None, /, **moved):
        """Press a preset's button, move controls to other stops, and return the panel, or a list of them."""
        figure = self.figure(name)
        assert preset is None or preset in figure.presets, f"the buttons are {list(figure.presets)}"
        setting = figure.setting(preset)
        for control, value in moved.items():
            try:
                setting[control] = figure.controls[control]._index(value)
            except ValueError:
                pytest.fail(f"{control} has no stop at {value!r}, only {self.stops(name, control)}")
        with figure.stage.marks(figure.values(**setting)) as artists:
            panels = [Plotted(ax, artists) for ax in figure.stage.axes]
        return panels if len(panels) > 1 else panels[0]


@pytest.fixture(scope="module")
def lesson(request):
    name = request.path.stem.removeprefix("test_")
    module = types.ModuleType(f"lesson_{name}")
    sys.modules[module.__name__] = module  # dataclasses look for it there
    yield Lesson(ROOT / "notebooks" / f"{name}.ipynb", module)
    del sys.modules[module.__name__]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "lesson" in getattr(item, "fixturenames", ()):  # one worker runs a lesson, once
            item.add_marker(pytest.mark.xdist_group(f"tries-{item.path.stem}"))
