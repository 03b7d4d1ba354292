"""Draw each widget beforehand on a grid of its controls' values, so that it can move with no kernel."""

import hashlib
import itertools
import json
import math
import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbformat import NotebookNode
from PIL import Image

from dsctrw_lesson.plots._output import on_palette
from dsctrw_lesson.widgets import Slider
from dsctrw_lesson.widgets._controls import Control
from dsctrw_lesson.widgets._explore import Explorer, shown
from tools.refresh import ROOT, RefreshError, execute_then

FRAMES = 100  # the aim for one widget
MOST_STOPS = 41  # of one slider
LEAST_STOPS, LEAST_PLAYED = 3, 10  # however many frames that makes
MAIN_WEIGHT = 3  # the main slider gets about this many times the stops of another
COLOURS = 48  # of one frame
SAMPLES = 6  # frames that are compared, to find what never changes


@dataclass(frozen=True)
class Film:
    """The frames of one widget: `0.webp`, `1.webp`, ... in `folder`, with the last control changing fastest.

    A frame is clear wherever it matches `base.webp`, on which it is drawn. The axes and their labels are
    most of a picture's bytes, and so they are stored once.

    A control is a dict: `label`, the `texts` of its stops, `start`, and the flags `slider` and `play`.
    `presets` gives, for each button, the stop of every control, and `printed` the settings that stand for
    that button on paper.
    """

    folder: Path
    controls: list[dict[str, Any]]
    presets: dict[str, list[int]]
    printed: dict[str, list[list[int]]]

    @property
    def size(self) -> int:
        return math.prod(len(control["texts"]) for control in self.controls)

    @property
    def name(self) -> str:
        """A hash of the frames, so that a figure which the workshop borrows from a lesson is stored once."""
        files = sorted(self.folder.iterdir())
        return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def is_live(output: NotebookNode) -> bool:
    """Say whether a stored output is the still of a widget."""
    return output.get("data", {}).get("text/plain", "").startswith("Live figure: ")


def _spread(control: Control, count: int, named: set[int]) -> list[int]:
    """Return about `count` evenly spread, round stops, with the ends, the start and those `named`."""
    last = len(control._values) - 1
    if count > last or not isinstance(control, Slider):
        return list(range(last + 1))
    needed = {0, control._start, last, *named}
    spacing = last / (count - 1)
    targets = np.linspace(0, last, count).tolist()
    targets = [target for target in targets if all(abs(target - index) >= spacing / 2 for index in needed)]
    reach = max(0.5, 0.35 * spacing)

    def roundest(target: float) -> int:
        near = [index for index in range(last + 1) if abs(index - target) <= reach]
        digits = {index: control._texts[index].replace(".", "").strip("−0") for index in near}
        return min(near, key=lambda index: (len(digits[index]), digits[index] > "1", abs(index - target)))

    return sorted({*needed, *map(roundest, targets)})


def stops(
    controls: Mapping[str, Control], presets: Iterable[Mapping[str, Sequence[int]]] = ()
) -> dict[str, list[int]]:
    """Return, for each control, the indices of the values that get frames.

    What the presets leave of the frames goes mostly to the slider with a play button, or else the first.
    """
    presets = list(presets)
    named = {name: {index for preset in presets for index in preset.get(name, ())} for name in controls}
    sliders = {name: control for name, control in controls.items() if isinstance(control, Slider)}
    main = max(sliders, key=lambda name: sliders[name]._play, default=None)
    counts = {name: LEAST_PLAYED if slider._play else LEAST_STOPS for name, slider in sliders.items()}

    def grid(counts: Mapping[str, int]) -> dict[str, list[int]]:
        return {name: _spread(controls[name], counts.get(name, 0), named[name]) for name in controls}

    while growing := [
        name
        for name, count in counts.items()
        if count < MOST_STOPS and math.prod(map(len, grid(counts | {name: count + 1}).values())) <= FRAMES
    ]:
        counts[min(growing, key=lambda name: counts[name] / (MAIN_WEIGHT if name == main else 1))] += 1
    return grid(counts)


def save(picture: Image.Image, path: Path) -> None:
    """Lossless WebP packs a plot with few colours tighter than PNG, lossy WebP or AVIF."""
    picture.save(path, lossless=True, quality=50)


def _pixels(picture: Image.Image) -> Any:
    """Return each pixel as one number."""
    return np.asarray(picture.convert("RGBA")).view(np.uint32)[..., 0]


def _picture(pixels: Any) -> Image.Image:
    return Image.frombytes("RGBA", pixels.shape[::-1], pixels.astype(np.uint32).tobytes())


def _on_paper(widget: Explorer, preset: str) -> list[dict[str, int]]:
    """Return the first and the last setting of a preset's try. A rewound time is there to be played."""
    first = widget.setting(preset)
    last = first | {name: indices[-1] for name, indices in widget.presets[preset].items()}
    if rewound := next((name for name in widget.players if first[name] == 0), None):
        return [last | {rewound: last[rewound] or len(widget.controls[rewound]._values) - 1}]
    return [first] if first == last else [first, last]


def record(widget: Explorer, folder: Path) -> Film:
    """Draw and save the frames of one widget."""
    folder.mkdir()
    grid = stops(widget.controls, widget.presets.values())
    settings = [dict(zip(grid, indices, strict=True)) for indices in itertools.product(*grid.values())]
    white, clear = np.uint32(2**32 - 1), np.uint32(0)
    picks = np.random.default_rng(0).permutation(len(settings))[:SAMPLES]
    samples = np.array([_pixels(widget.frame(**settings[pick])) for pick in picks])
    base = np.where((samples == samples[0]).all(axis=0), samples[0], white)
    save(on_palette(_picture(base), 256), folder / "base.webp")
    for number, setting in enumerate(settings):
        pixels = _pixels(widget.frame(**setting))
        changed = pixels != base
        marks = _pixels(on_palette(_picture(np.where(changed, pixels, white)), COLOURS))
        save(_picture(np.where(changed, marks, clear)), folder / f"{number}.webp")

    controls = [
        {
            "label": control._label,
            "texts": [control._texts[index] for index in grid[name]],
            "start": grid[name].index(control._start),
            "slider": isinstance(control, Slider),
            "play": isinstance(control, Slider) and control._play,
        }
        for name, control in widget.controls.items()
    ]

    def on_grid(setting: Mapping[str, int]) -> list[int]:
        return [grid[name].index(index) for name, index in setting.items()]

    presets = {label: on_grid(widget.setting(label)) for label in widget.presets}
    printed = {label: list(map(on_grid, _on_paper(widget, label))) for label in widget.presets}
    return Film(folder, controls, presets, printed)


def draw(folder: str) -> None:
    """Inside a notebook's kernel: save the frames of each widget, and last a list of their controls."""
    films = [record(widget, Path(folder, str(number))) for number, widget in enumerate(shown)]
    described = [(film.controls, film.presets, film.printed) for film in films]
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
        execute_then(nbformat.v4.new_notebook(cells=cells), path.parent, draw, str(folder))
    described = json.loads((folder / "controls.json").read_text(encoding="utf-8"))
    if len(described) != len(live):
        raise RefreshError(f"it stores {len(live)} widgets but makes {len(described)}: refresh it")
    return [Film(folder / str(number), *parts) for number, parts in enumerate(described)]
