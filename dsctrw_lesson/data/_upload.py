"""The whole analysis on an uploaded file."""

import html
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from .fitting._fit import fit
from .fitting._result import Fit
from .fitting._statistics import statistics
from .reading._prices import read_prices
from .reading._tracks import read_tracks

# The keywords of each reader, which its messages may ask for.
KEYWORDS = {
    "tracks": ("track", "frame", "x", "y", "z", "decimal", "sheet"),
    "prices": ("date", "price", "date_order", "decimal", "sheet"),
}
_FIELD = {"style": {"description_width": "initial"}, "layout": {"width": "170px"}}
_ROW = {"flex_flow": "row wrap"}
_ALERT = 'role="alert" style="padding: 8px; background: var(--jp-rendermime-error-background)"'


def _text(lines: Iterable[str], attributes: str = "") -> str:
    """Return HTML in which whatever came from a file stays text. MathJax leaves `pre` alone."""
    style = "white-space: pre-wrap; word-break: break-word; line-height: 1.35; font-size: 12px; margin: 4px 0"
    text = html.escape("\n".join(lines))
    return f'<div {attributes}><pre style="{style}">{text}</pre></div>'


class Upload:
    """The form that `upload` shows. `table` is what was last read and `fit` its fit, or else None."""

    def __init__(self) -> None:
        self.table: pd.DataFrame | pd.Series | None = None
        self.fit: Fit | None = None
        self._source: tuple[str, Any] | None = None
        self._kind = widgets.ToggleButtons(options=list(KEYWORDS), style={"button_width": "80px"})
        self._file = widgets.FileUpload(description="Choose a file", layout={"width": "160px"})
        self._path = widgets.Text(
            description="or its path", placeholder="for a large file", continuous_update=False
        )
        self._settings = {
            "pixel_size": widgets.FloatText(1, description="pixel size", **_FIELD),
            "frame_interval": widgets.FloatText(1, description="frame interval", **_FIELD),
            "drift": widgets.Dropdown(
                options={"keep": "", "remove steady": "steady", "remove varying": "varying"},
                description="drift",
                **_FIELD,
            ),
            "memory": widgets.Dropdown(options=["exponential", "redrawn"], description="memory", **_FIELD),
        }
        self._keywords = {
            name: widgets.Text(description=f"{name}=", continuous_update=False, **_FIELD)
            for name in dict.fromkeys(KEYWORDS["tracks"][:5] + KEYWORDS["prices"])
        }
        self._result = widgets.HTML()
        extra = widgets.HBox(list(self._keywords.values()), layout=_ROW)
        rows = [
            widgets.HBox([self._kind, self._file, self._path], layout=_ROW),
            widgets.HBox(list(self._settings.values()), layout=_ROW),
            widgets.Accordion([extra], titles=["If a message asks you to name something"]),
            self._result,
        ]
        self._box = widgets.VBox(rows, layout={"max_width": "720px"})
        self._box.add_class("dsctrw-upload")
        self._file.observe(self._take_file, "value")
        self._path.observe(self._take_path, "value")
        for control in (self._kind, *self._settings.values(), *self._keywords.values()):
            control.observe(self._update, "value")
        self._update()

    def _take_file(self, change: Any) -> None:
        if change.new:
            self._source = change.new[0]["name"], change.new[0]["content"]
            self._path.value = ""
            self._update()

    def _take_path(self, change: Any) -> None:
        if path := change.new.strip().strip("\"'"):
            self._source = path, Path(path)
            self._update()

    def _update(self, _change: object = None) -> None:
        kind, self.table, self.fit = self._kind.value, None, None
        for name, box in self._keywords.items():
            box.layout.display = None if name in KEYWORDS[kind] else "none"
        self._settings["pixel_size"].disabled = self._settings["frame_interval"].disabled = kind == "prices"
        if self._source is None:
            self._result.value = _text([f"Choose a file of {kind}: CSV, other text, or .xlsx."])
            return
        lines = [f"File: {self._source[0]}"]
        self._result.value = _text([*lines, "Working..."])
        try:
            self._result.value = self._analyse(kind, self._source[1], lines)
        except Exception as error:  # Jupyter would send it to a log that nobody has open
            expected = isinstance(error, ValueError | OSError)
            message = [str(error) if expected else f"{type(error).__name__}: {error}"]
            if self.table is None:
                message.append(f"(The file was read as {kind}. The buttons above change that.)")
            self._result.value = _text(lines[:1]) + _text(message, _ALERT) + _text(lines[1:])

    def _analyse(self, kind: str, source: Any, lines: list[str]) -> str:
        """Return the report as HTML. What is known so far goes into `lines`, in case a later step fails."""
        from ..plots._output import encoded
        from .fitting._report import DESCRIPTION, draw

        typed = {name: self._keywords[name].value.strip().strip("\"'") for name in KEYWORDS[kind]}
        keywords: dict[str, Any] = {
            name: int(text) if text.isdecimal() and name != "sheet" else text
            for name, text in typed.items()
            if text
        }
        settings = {name: control.value for name, control in self._settings.items() if not control.disabled}
        settings["drift"] = settings["drift"] or None
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # they are in the notes too
            self.table = (read_tracks if kind == "tracks" else read_prices)(source, **keywords)
        lines += [_describe(self.table), *(f"- {note}" for note in self.table.attrs["notes"])]

        try:
            self.fit = fit(self.table, **settings)
        except ValueError:
            del settings["memory"]
            measured = statistics(self.table, **settings)[["time", "pairs", "msd", "kurtosis", "correlation"]]
            lines += ["", measured.to_string(float_format="{:.3g}".format)]
            raise
        picture = encoded(draw(self.fit), "jpeg", quality=90, subsampling=0)
        image = f'<img src="data:image/jpeg;base64,{picture}" alt="{DESCRIPTION}" style="max-width: 100%">'
        return _text(lines) + image + _text([str(self.fit)])


def _describe(table: pd.DataFrame | pd.Series) -> str:
    if isinstance(table, pd.Series):
        first, last = table.index[[0, -1]]
        return f"{len(table):,} prices in column {table.name!r}, from {first:%Y-%m-%d} to {last:%Y-%m-%d}."
    sizes = table["track"].value_counts()
    return (
        f"{len(table):,} points ({', '.join(table.columns[2:])}) in {len(sizes):,} tracks. "
        f"The median track has {sizes.median():g}, and the longest {sizes.max()}."
    )


def upload(caption: str = "") -> Upload:
    """Show a form that reads a file of tracks or prices, fits it and draws the result.

    The file goes to the notebook's kernel and nowhere else. The form is returned: its `table` and `fit` hold
    the latest data and their fit, for further work.
    """
    from ..plots._output import publish
    from .fitting._report import still_form

    form = Upload()
    publish(still_form(), ["Form: upload a file"], caption, "A form to upload tracks or prices.", form._box)
    return form
