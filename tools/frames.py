"""Take each widget of a notebook through the ends and choices of its controls, with no browser."""

import itertools
import json
from pathlib import Path

import nbformat
import numpy as np
from matplotlib.axes import Axes

from dsctrw_lesson.widgets import Choice
from dsctrw_lesson.widgets._explore import Explorer, explain, shown
from tools.refresh import execute_then

MOST_CORNERS = 24


def _stops(widget: Explorer) -> dict[str, list[int]]:
    """Return the indices worth visiting: every choice, and both ends of a slider."""
    return {
        name: list(range(len(control._values)))
        if isinstance(control, Choice)
        else [0, len(control._values) - 1]
        for name, control in widget.controls.items()
    }


def _one_at_a_time(widget: Explorer) -> list[dict[str, int]]:
    start = {name: control._start for name, control in widget.controls.items()}
    moves = [start | {name: index} for name, stops in _stops(widget).items() for index in stops]
    moves += map(widget.setting, widget.presets)
    return [start, *(move for move in moves if move != start)]


def _corners(widget: Explorer) -> list[dict[str, int]]:
    stops = _stops(widget)
    corners = [dict(zip(stops, corner, strict=True)) for corner in itertools.product(*stops.values())]
    return [corners[index] for index in np.random.default_rng(0).permutation(len(corners))[:MOST_CORNERS]]


def _describe(widget: Explorer, setting: dict[str, int]) -> str:
    return ", ".join(f"{name}={widget.controls[name]._texts[index]}" for name, index in setting.items())


def _shows_data(widget: Explorer, ax: Axes) -> bool:
    """Say whether any line, patch, collection or image leaves a pixel inside the axes."""
    renderer = widget.stage.canvas.get_renderer()
    renderer.clear()
    for mark in (*ax.lines, *ax.patches, *ax.collections, *ax.images):
        mark.draw(renderer)
    left, bottom, right, top = map(int, ax.bbox.extents)
    return bool(np.asarray(renderer.buffer_rgba())[::-1][bottom:top, left:right, 3].any())


def faults(widget: Explorer) -> list[str]:
    """Return what goes wrong at the ends and choices of the controls, one at a time and together."""
    found = []
    pictures = {}
    for setting in _one_at_a_time(widget) + _corners(widget):
        where = f"{widget.name}({_describe(widget, setting)})"
        try:
            with widget.stage.marks(widget.values(**setting)) as marks:
                pictures[tuple(setting.values())] = hash(widget.stage.paint(marks).tobytes())
                empty = [n for n, ax in enumerate(widget.stage.axes, start=1) if not _shows_data(widget, ax)]
            found += [f"{where}: nothing is in view in panel {number}" for number in empty]
        except Exception as error:
            found.append(f"{where}: {explain(error)}")
    if found:
        return found

    for position, name in enumerate(widget.controls):
        by_others: dict[tuple[int, ...], set[int]] = {}
        for indices, picture in pictures.items():
            by_others.setdefault(indices[:position] + indices[position + 1 :], set()).add(picture)
        if all(len(different) == 1 for different in by_others.values()):
            found.append(f"{widget.name}: {name} does not change the picture")
    if hash(widget.frame().tobytes()) != next(iter(pictures.values())):
        found.append(f"{widget.name}: the same values gave another picture (is a seed missing?)")
    return found


def report() -> None:
    print(json.dumps([faults(widget) for widget in shown]))


def faults_in(notebook: nbformat.NotebookNode, folder: Path) -> list[list[str]]:
    """Run a notebook, and return the faults of each of its widgets."""
    return json.loads(execute_then(notebook, folder, report))
