"""Draw each widget beforehand on a grid of its controls' values, so that it can move with no kernel."""

import hashlib
import itertools
import json
import math
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbformat import NotebookNode
from PIL import Image

from dsctrw_lesson.widgets import Slider
from dsctrw_lesson.widgets._controls import Control
from dsctrw_lesson.widgets._explore import shown
from tools.refresh import ROOT, RefreshError, execute

FRAMES = 100  # the aim for one widget
MOST_STOPS = 41  # of one slider
MAIN_WEIGHT = 3  # the main slider gets about this many times the stops of another


@dataclass(frozen=True)
class Film:
    """The frames of one widget: `0.png`, `1.png`, ... in `folder`, with the last control changing fastest.

    A control is a dict: `label`, the `texts` of its stops, `start`, and the flags `slider` and `play`.
    """

    folder: Path
    controls: list[dict[str, Any]]

    @property
    def size(self) -> int:
        return math.prod(len(control["texts"]) for control in self.controls)


def is_live(output: NotebookNode) -> bool:
    """Say whether a stored output is the still of a widget."""
    return output.get("data", {}).get("text/plain", "").startswith("Live figure: ")


def _counts(controls: Mapping[str, Control]) -> dict[str, int]:
    """Share the frames out. The main slider is the one with a play button, or else the first."""
    sliders = {name: control for name, control in controls.items() if isinstance(control, Slider)}
    main = max(sliders, key=lambda name: sliders[name]._play, default=None)
    counts = {name: len(control._values) for name, control in controls.items()}
    most = {name: min(counts[name], MOST_STOPS) for name in sliders}
    counts |= {name: min(most[name], 3) for name in sliders}
    while growing := [
        name
        for name in sliders
        if counts[name] < most[name] and math.prod((counts | {name: counts[name] + 1}).values()) <= FRAMES
    ]:
        counts[min(growing, key=lambda name: counts[name] / (MAIN_WEIGHT if name == main else 1))] += 1
    return counts


def _spread(control: Control, count: int) -> list[int]:
    """Return the indices of the ends, the start, and round values between: `count` in all, or one more."""
    last = len(control._values) - 1
    if count > last:
        return list(range(last + 1))
    targets = np.linspace(0, last, count)[1:-1].tolist()
    spacing = last / (count - 1)
    targets = [target for target in targets if abs(target - control._start) >= spacing / 2]
    reach = max(0.5, 0.35 * spacing)

    def roundest(target: float) -> int:
        near = [index for index in range(last + 1) if abs(index - target) <= reach]
        digits = {index: control._texts[index].replace(".", "").strip("−0") for index in near}
        return min(near, key=lambda index: (len(digits[index]), digits[index] > "1", abs(index - target)))

    return sorted({0, control._start, last, *map(roundest, targets)})


def stops(controls: Mapping[str, Control]) -> dict[str, list[int]]:
    """Return, for each control, the indices of the values that get frames."""
    return {name: _spread(controls[name], count) for name, count in _counts(controls).items()}


def _save(picture: Image.Image, path: Path) -> None:
    """Store a frame on a palette. The fast quantiser tints the background, so that is made white again."""
    small = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    palette = np.array(small.getpalette()).reshape(-1, 3)
    palette[palette.min(axis=1) >= 248] = 255
    small.putpalette(palette.ravel().tolist())
    small.save(path)


def draw(folder: str) -> None:
    """Inside a notebook's kernel: save the frames of each widget, and last a list of their controls."""
    described = []
    for number, widget in enumerate(shown):
        grid = stops(widget.controls)
        Path(folder, str(number)).mkdir()
        for frame, indices in enumerate(itertools.product(*grid.values())):
            picture = widget.frame(**dict(zip(grid, indices, strict=True)))
            _save(picture, Path(folder, str(number), f"{frame}.png"))
        described.append(
            [
                {
                    "label": control._label,
                    "texts": [control._texts[index] for index in grid[name]],
                    "start": grid[name].index(control._start),
                    "slider": isinstance(control, Slider),
                    "play": isinstance(control, Slider) and control._play,
                }
                for name, control in widget.controls.items()
            ]
        )
    Path(folder, "controls.json").write_text(json.dumps(described), encoding="utf-8")


def _fingerprint(cells: list[NotebookNode]) -> str:
    """Hash what a frame depends on: the cells, the package and its data, this file and the libraries."""
    digest = hashlib.sha256(repr([cell.source for cell in cells]).encode())
    digest.update(repr([version(name) for name in ("matplotlib", "numba", "numpy", "scipy")]).encode())
    for path in [Path(__file__), *sorted((ROOT / "dsctrw_lesson").rglob("*"))]:
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def films(path: Path, cache: Path) -> list[Film]:
    """Return a film for each widget of a notebook. Run it, up to its last widget, unless `cache` has them."""
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    live = [index for index, cell in enumerate(cells) for output in cell.outputs if is_live(output)]
    if not live:
        return []
    cells = cells[: live[-1] + 1]
    folder = cache / _fingerprint(cells)
    if not (folder / "controls.json").exists():
        shutil.rmtree(cache, ignore_errors=True)
        folder.mkdir(parents=True)
        job = f"from {__name__} import draw\ndraw({str(folder)!r})"
        job = f"import sys\nsys.path.insert(0, {str(ROOT)!r})\n{job}"
        execute(nbformat.v4.new_notebook(cells=[*cells, nbformat.v4.new_code_cell(job)]), path.parent)
    described = json.loads((folder / "controls.json").read_text(encoding="utf-8"))
    if len(described) != len(live):
        raise RefreshError(f"it stores {len(live)} widgets but makes {len(described)}: refresh it")
    return [Film(folder / str(number), controls) for number, controls in enumerate(described)]
