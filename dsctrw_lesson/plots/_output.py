"""What a figure leaves in a notebook: a small PNG, a few exact numbers as plain text, and a caption."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray
from PIL import Image

from ._style import WIDTH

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


def palette_png(picture: Image.Image) -> bytes:
    """Encode with at most 256 colours: a third of the size, and no visible change in a plot."""
    file = io.BytesIO()
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(file, "png")
    return file.getvalue()


def publish(
    picture: Image.Image, text: Sequence[str], caption: str, alt: str, view: dict[str, Any] | None = None
) -> None:
    """Show one output that each front end renders as best it can: live `view`, picture, or text."""
    png = base64.b64encode(palette_png(picture)).decode("ascii")
    bundle = {**(view or {}), "image/png": png, "text/plain": "\n".join(text)}
    display(bundle, raw=True, metadata={"image/png": {"width": WIDTH, "alt": alt or caption}})
    if caption:
        display({"text/markdown": caption, "text/plain": caption}, raw=True)
