"""What a figure leaves in a notebook: a small PNG, a few exact numbers as plain text, and a caption."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray
from PIL import Image

from .._support.mime import WIDGET_VIEW
from ._style import DPI

EXACT = "exact"  # the `gid` of a mark that holds no sampled data


def significant(value: float, digits: int = 4) -> str:
    """Format `value` so that rounding noise cannot tip a tie, such as 0.015625, either way."""
    denoised = float(f"{value:.{digits + 4}g}") + 0.0  # adding 0.0 turns −0.0 into 0.0
    return f"{denoised:#.{digits}g}".rstrip(".")


def _coordinates(mark: Artist) -> dict[str, Any]:
    """Return the data behind a mark, by the name of each coordinate."""
    if isinstance(mark, AxesImage | Collection) and mark.get_array() is not None:
        return {"value": mark.get_array()}
    points: Any
    if isinstance(mark, Line2D):
        points = mark.get_xydata()
    elif isinstance(mark, Collection) and np.any(mark.get_offsets()):
        points = mark.get_offsets()
    elif isinstance(mark, Collection):
        points = np.concatenate([np.empty((0, 2)), *(path.vertices for path in mark.get_paths())])
    elif isinstance(mark, Patch):
        points = mark.get_patch_transform().transform(mark.get_path().vertices)
    else:
        raise TypeError(f'gid="exact" suits lines, patches, collections and images, got {mark!r}')
    return {"x": points[:, 0], "y": points[:, 1]}


def _summary(data: Any) -> str:
    """Return three of the values, and the mean size of them all, which feels a change in any."""
    values: NDArray[np.float64] = np.ma.masked_invalid(data).compressed().astype(float)
    if values.size == 0:
        return "none"
    # Values far below the largest may be rounding noise, which differs between machines.
    values[np.abs(values) < 3e-7 * np.abs(values).max()] = 0
    picks = values[(np.array([0.2137, 0.5473, 0.8719]) * values.size).astype(int)]
    return f"{' '.join(map(significant, picks))} (mean size {significant(np.abs(values).mean())})"


def exact_numbers(axes: Sequence[Axes]) -> list[str]:
    """Describe each exact mark in a line of text, so that a test of the notebook notices a changed curve."""
    return [
        f"panel {number}: "
        + ", ".join(f"{name} {_summary(data)}" for name, data in _coordinates(mark).items())
        for number, ax in enumerate(axes, start=1)
        for mark in ax.findobj(lambda artist: artist.get_gid() == EXACT)
    ]


def on_palette(picture: Image.Image, colours: int = 128) -> Image.Image:
    """Redraw with at most so many colours: a third of the size, and no visible change in a plot.

    Pillow's quantisers tint the background or lose the colour of a thin line. Here each new palette
    entry is the picture's own colour that is served worst so far, so flat colours stay exact.
    """
    picture = picture.convert("RGB")
    # Pillow reserves room for as many colours as we allow, and a plot has a few thousand.
    census: Any = picture.getcolors(2**15) or picture.getcolors(picture.width * picture.height)
    counts, used = map(np.array, zip(*sorted(census), strict=True))
    channels = np.ascontiguousarray(used.T, dtype=np.int32)
    palette: list[int] = []
    nearest, error = np.zeros(len(used), np.uint8), np.full(len(used), 3.0 * 256**2)
    for entry in range(min(colours, len(used))):
        colour = channels[:, np.argmax(error * counts)]
        distance = ((channels - colour[:, None]) ** 2).sum(axis=0)
        nearest[distance < error] = entry
        error = np.minimum(error, distance)
        palette.extend(colour.tolist())

    entries = np.zeros(2**24, np.uint8)  # of each colour, at red + 256 green + 256² blue
    entries[used @ (1, 2**8, 2**16)] = nearest
    pixels = np.frombuffer(picture.tobytes("raw", "RGBX"), "<u4") & 0xFFFFFF
    small = Image.frombytes("P", picture.size, entries[pixels].tobytes())
    small.putpalette(palette)
    return small


def encoded(picture: Image.Image, kind: str, **options: Any) -> str:
    """Return the picture as a file of this kind, in base64."""
    file = io.BytesIO()
    picture.save(file, kind, **options)
    return base64.b64encode(file.getvalue()).decode("ascii")


def publish(
    picture: Image.Image, text: Sequence[str], caption: str, alt: str, live: Any = None, about: Any = ()
) -> None:
    """Show one output that each front end renders as best it can: the `live` ipywidget, picture, or text."""
    if get_ipython() is None:  # a script, where `display` would print the picture's bytes
        print(f"[{text[0]}. It can be shown only in a notebook.] {caption}".strip())
        return
    bundle: dict[str, Any] = {"image/png": encoded(on_palette(picture), "png"), "text/plain": "\n".join(text)}
    if live is not None:
        bundle[WIDGET_VIEW] = {"model_id": live.model_id, "version_major": 2, "version_minor": 0}
    shown = {"width": picture.width * 100 // DPI, "alt": alt or caption}
    display(bundle, raw=True, metadata={"image/png": shown, **dict(about)})
    if caption:
        display({"text/markdown": caption, "text/plain": caption}, raw=True)
