"""What `tools.frames` does with each widget, inside the notebook's kernel."""

import itertools
import time
from statistics import median

import numpy as np
from matplotlib.axes import Axes
from PIL import Image, ImageDraw

from dsctrw_lesson.widgets import Choice
from dsctrw_lesson.widgets._explore import Explorer, explain, shown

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


def cost(widget: Explorer) -> tuple[str, float, float, str]:
    """Return the widget's name, its median and worst CPU milliseconds a frame, and where the worst is."""
    times = []
    for name, control in widget.controls.items():
        indices = np.unique(np.linspace(0, len(control._values) - 1, 7).astype(int)).tolist()
        for index in indices:
            start = time.process_time()
            widget.show(widget.frame(**{name: index}))
            times.append((1000 * (time.process_time() - start), _describe(widget, {name: index})))
    return widget.name, median(milliseconds for milliseconds, _ in times), *max(times)


def contact_sheet(widget: Explorer, prefix: str) -> str:
    """Save the frames side by side, and return the file's name."""
    settings = _one_at_a_time(widget)
    frames = [widget.frame(**setting).reduce(2) for setting in settings]
    width, height = frames[0].width, frames[0].height + 24
    sheet = Image.new("RGB", (2 * width, (len(frames) + 1) // 2 * height), "white")
    for number, (frame, setting) in enumerate(zip(frames, settings, strict=True)):
        left, top = number % 2 * width, number // 2 * height
        sheet.paste(frame, (left, top + 24))
        ImageDraw.Draw(sheet).text((left + 8, top + 5), _describe(widget, setting), "red", font_size=14)
    name = f"{prefix}_{shown.index(widget) + 1}_{widget.name}.png"
    sheet.save(name)
    return name
