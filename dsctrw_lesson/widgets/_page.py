"""The browser's side of a live figure: its style, and what ipywidgets has no option for."""

from importlib.resources import files

import anywidget
from traitlets import Bool, Unicode

REVIVE = "For live controls, choose Run ▸ Run All Cells from the menu."


class Head(anywidget.AnyWidget):
    """The first child of a live figure's box. It runs page.js on the box, and says if Python stops."""

    _esm, _css = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.js", "page.css"))
    alt = Unicode().tag(sync=True)
    dead = Unicode(f"Python has stopped or restarted. {REVIVE}").tag(sync=True)
    coarse = Bool().tag(sync=True)  # the screen would halve each frame anyway, so spare it the work
