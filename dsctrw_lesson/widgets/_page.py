"""The browser's side of a live output. It travels inside the widget, so no front end needs an extension."""

import html
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import ipywidgets

from ..plots._style import WIDTH

REVIVE = "For live controls, choose Run ▸ Run All Cells from the menu."

_STYLE, _SCRIPT = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))


def live_box(parts: Sequence[Any], kind: str, alt: str = "") -> Any:
    """Stack ipywidgets in a box of CSS class `kind`, which keeps its keys and says if Python stops."""
    head = ipywidgets.HTML(
        f'<style>{_STYLE}</style><p class="dsctrw-dead">Python has stopped or restarted. {REVIVE}</p>'
        f'<span class="dsctrw-hook" data-alt="{html.escape(alt)}" onanimationstart="{html.escape(_SCRIPT)}">'
    )
    box = ipywidgets.VBox([head, *parts], layout={"max_width": f"{WIDTH}px"})
    return box.add_class("dsctrw-live").add_class(kind)
