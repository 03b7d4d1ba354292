"""Colours, sizes and Matplotlib settings."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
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

_SHEET = Path(__file__).with_name("course.mplstyle")
_SETTINGS: dict[Any, Any] = dict(mpl.rc_params_from_file(_SHEET, use_default_template=False))
_SETTINGS["axes.prop_cycle"] = cycler(color=[POSITION, RATE, JUMPS, CLOCK, EXIT, REFERENCE])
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
