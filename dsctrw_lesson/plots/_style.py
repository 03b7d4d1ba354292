"""Colours, sizes and Matplotlib settings."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.rcsetup import cycler

# From Okabe and Ito's palette for colour-blind readers, with a neutral grey.
POSITION = "#0072B2"
RATE = "#D55E00"
JUMPS = "#009E73"
CLOCK = "#CC79A7"
EXIT = "#E69F00"
REFERENCE = "#555555"

WIDTH = 720  # of every figure, in screen pixels
DPI = 200  # with 100 screen pixels to the inch, so that figures stay sharp on dense screens

_INK = "#222222"
_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # ships with Matplotlib, so the layout is the same everywhere
    "font.size": 9,
    "text.color": _INK,
    "text.usetex": False,
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.edgecolor": REFERENCE,
    "axes.labelcolor": _INK,
    "axes.labelsize": 9.5,
    "axes.titlesize": 9.5,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=[POSITION, RATE, JUMPS, CLOCK, EXIT, REFERENCE]),
    "xtick.color": REFERENCE,
    "ytick.color": REFERENCE,
    "xtick.labelcolor": _INK,
    "ytick.labelcolor": _INK,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "legend.handlelength": 1.8,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 1.2,
    "legend.borderaxespad": 0.3,
    "image.aspect": "auto",
    "image.origin": "lower",
    "image.interpolation": "nearest",
    "agg.path.chunksize": 10_000,  # a long sample path would overflow the renderer in one piece
}
if "image.interpolation_stage" in mpl.rcParams:  # from Matplotlib 3.9; before, it is chosen for each image
    _SETTINGS["image.interpolation_stage"] = "rgba"  # colour the few cells, not the many pixels

# Jupyter may run a slider's callback in one thread while a cell runs in another. Matplotlib's settings and
# its maths parser are global, so only one figure is drawn at a time.
_LOCK = threading.RLock()
_applied = False


@contextmanager
def styled() -> Iterator[None]:
    """Hold the drawing lock and apply the style, leaving the learner's own settings as they were."""
    global _applied
    # Saving the settings takes a millisecond or two, so a nested call does not do it again.
    with _LOCK, nullcontext() if _applied else mpl.rc_context(_SETTINGS):
        before, _applied = _applied, True
        try:
            yield
        finally:
            _applied = before


def shades(count: int) -> list[str]:
    """Return `count` ordered colours, dark to light, for several times or values of a parameter."""
    if not isinstance(count, int | np.integer) or count < 1:
        raise ValueError(f"count must be a whole number of at least 1, got {count!r}")
    return [to_hex(colour) for colour in mpl.colormaps["viridis"](np.linspace(0.08, 0.78, count))]
