"""The whole analysis on an uploaded file."""

import base64
import html
import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display
from PIL import Image

from ..plots._figure import with_footer
from ..plots._output import encoded, on_palette, publish
from ..plots._style import DPI, WIDTH
from ..widgets._page import REVIVE
from .fitting._fit import fit
from .fitting._result import DESCRIPTION, Fit
from .fitting._statistics import statistics
from .reading._prices import read_prices
from .reading._tracks import read_tracks

# The keywords of each reader, which its messages may ask for.
KEYWORDS = {
    "tracks": ("track", "frame", "x", "y", "z", "decimal", "sheet"),
    "prices": ("date", "price", "date_order", "decimal", "sheet"),
}
# The settings that are typed for tracks, and what each box shows while it is empty.
CAMERA = {"pixel_size": "1", "length_unit": "e.g. µm", "frame_interval": "1 frame", "time_unit": "e.g. s"}
CAMERA |= {"exposure": "0 to 1", "noise": "fitted"}
SCALES = {"pixel_size", "frame_interval", "drift"}  # the settings that `statistics` takes too
DRIFTS = {"keep": "", "remove steady": "steady", "remove varying": "varying"}
_FIELD = {"style": {"description_width": "initial"}, "layout": {"width": "170px"}}
_ROW = {"flex_flow": "row wrap"}
_LINK = '<a download="{0}" href="data:application/octet-stream;base64,{1}">{0}</a>'
_ALERT = 'role="alert" style="padding: 8px; background: var(--jp-rendermime-error-background)"'


def _text(lines: Iterable[str], attributes: str = "") -> str:
    """Return HTML in which whatever came from a file stays text. MathJax leaves `pre` alone."""
    style = "white-space: pre-wrap; word-break: break-word; font-size: 12px; margin: 4px 0; background: none"
    text = html.escape("\n".join(lines))
    return f'<div {attributes}><pre style="{style}">{text}</pre></div>'


def _box(label: str, placeholder: str = "", width: str = "170px") -> widgets.Text:
    """Return a box for text. A browser's box for numbers would drop the comma of 0,05."""
    look = _FIELD | {"layout": {"width": width}}
    return widgets.Text(description=label, placeholder=placeholder, continuous_update=False, **look)


class Upload:
    """The form that `upload` shows. `table` is what was last read and `fit` its fit, or else None."""

    def __init__(self) -> None:
        self.table: pd.DataFrame | pd.Series | None = None
        self.fit: Fit | None = None
        self._source: tuple[str, Any] | None = None
        self._stated: dict[str, str] = {}  # what the last file put in the boxes
        self._output: Any = None  # an ordinary output, which unlike a widget is saved with the notebook
        self._html = ""
        self._kind = widgets.ToggleButtons(options=list(KEYWORDS), style={"button_width": "80px"})
        self._file = widgets.FileUpload(description="Choose a file", layout={"width": "160px"})
        self._path = _box("or its path", "for a large file", "300px")
        self._settings = {name: _box(name.replace("_", " "), empty) for name, empty in CAMERA.items()} | {
            "drift": widgets.Dropdown(options=DRIFTS, description="drift", **_FIELD),
            "memory": widgets.Dropdown(options=["exponential", "redrawn"], description="memory", **_FIELD),
        }
        self._keywords = {name: _box(f"{name}=") for name in KEYWORDS["tracks"][:5] + KEYWORDS["prices"]}
        self._status = widgets.HTML()
        extra = widgets.HBox(list(self._keywords.values()), layout=_ROW)
        rows = [
            widgets.HBox([self._kind, self._file, self._path], layout=_ROW),
            widgets.HBox(list(self._settings.values()), layout=_ROW),
            widgets.Accordion([extra], titles=["If a message asks you to name something"]),
            self._status,
        ]
        self._box = widgets.VBox(rows, layout={"max_width": "720px"}).add_class("dsctrw-upload")
        self._file.observe(self._take_file, "value")
        self._path.observe(self._take_path, "value")
        for control in (self._kind, *self._settings.values(), *self._keywords.values()):
            control.observe(self._update, "value")
        self._update()

    def _take_file(self, change: Any) -> None:
        if change.new:
            self._path.value = ""
            self._take(change.new[0]["name"], change.new[0]["content"])

    def _take_path(self, change: Any) -> None:
        if path := change.new.strip().strip("\"'"):
            self._take(path, Path(path))

    def _take(self, name: str, content: Any) -> None:
        for box in self._keywords.values() if self._source else ():  # they were typed for the last file
            self._fill(box, "")
        self._source = name, content
        self._update()

    def _fill(self, box: widgets.Text, text: str) -> None:
        """Write in a box without starting another analysis."""
        box.unobserve(self._update, "value")
        box.value = text
        box.observe(self._update, "value")

    def _update(self, _change: object = None) -> None:
        kind, self.table, self.fit = self._kind.value, None, None
        for name, box in self._keywords.items():
            box.layout.display = None if name in KEYWORDS[kind] else "none"
        for name in CAMERA:
            self._settings[name].disabled = kind == "prices"
        if self._source is None:
            self._status.value = _text([f"Choose a file of {kind}: CSV, other text, or .xlsx."])
            return
        lines, self._status.value = [f"File: {self._source[0]}"], _text(["Working..."])
        try:
            self._html = self._analyse(kind, self._source[1], lines)
        except Exception as error:  # Jupyter would send it to a log that nobody has open
            message = [str(error) if isinstance(error, ValueError | OSError) else repr(error)]
            if self.table is None:
                message.append(f"(The file was read as {kind}. The buttons above change that.)")
            self._html = _text(lines[:1]) + _text(message, _ALERT) + _text(lines[1:])
        self._status.value = ""
        if self._output:
            page = f'<div class="dsctrw-result" style="max-width: 720px">{self._html}</div>'
            self._output.update({"text/html": page, "text/plain": "\n".join(lines)}, raw=True)

    def _analyse(self, kind: str, source: Any, lines: list[str]) -> str:
        """Return the report as HTML. What is known so far goes into `lines`, in case a later step fails."""
        typed = {name: self._keywords[name].value.strip().strip("\"'") for name in KEYWORDS[kind]}
        keywords: dict[str, Any] = {
            name: int(text) if text.isdecimal() and name != "sheet" else text
            for name, text in typed.items()
            if text
        }
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # they are in the notes too
            self.table = (read_tracks if kind == "tracks" else read_prices)(source, **keywords)
        lines += [_describe(self.table), *(f"- {note}" for note in self.table.attrs["notes"])]
        if keywords:
            lines.append("Read with " + ", ".join(f"{name}={value!r}" for name, value in keywords.items()))
        self._adopt(self.table.attrs)
        boxes = {name: box.value.strip() for name, box in self._settings.items() if not box.disabled}
        settings = {name: _setting(name, text) for name, text in boxes.items() if text}
        try:
            self.fit = fit(self.table, **settings)
        except ValueError:
            scales = {name: settings[name] for name in settings.keys() & SCALES}
            measured = statistics(self.table, **scales)[["time", "pairs", "msd", "kurtosis", "correlation"]]
            lines += ["", measured.to_string(float_format="{:.3g}".format)]
            raise
        return _report(self.fit, lines)

    def _adopt(self, attrs: dict[Any, Any]) -> None:
        """Put what a new file states in the boxes, in place of what the last one stated."""
        stated = {"frame_interval": f"{attrs['frame_interval']:.5g}"} if "frame_interval" in attrs else {}
        stated |= {"time_unit": attrs.get("time_unit", "")} if stated else {}
        if attrs.get("length_unit", "px") != "px":
            stated |= {"pixel_size": "1", "length_unit": attrs["length_unit"]}
        for name in stated | self._stated if stated != self._stated else ():
            self._fill(self._settings[name], stated.get(name, ""))
        self._stated = stated


def _setting(name: str, text: str) -> Any:
    try:
        return float(text.replace(",", ".")) if name in CAMERA and "unit" not in name else text
    except ValueError:
        raise ValueError(f"{name} must be a number, such as 0.05, got {text!r}") from None


def _describe(table: pd.DataFrame | pd.Series) -> str:
    if isinstance(table, pd.Series):
        first, last = table.index[[0, -1]]
        return f"{len(table):,} prices in column {table.name!r}, from {first:%Y-%m-%d} to {last:%Y-%m-%d}."
    sizes = table["track"].value_counts()
    return (
        f"{len(table):,} points ({', '.join(table.columns[2:])}) in {len(sizes):,} tracks. "
        f"The median track has {sizes.median():g}, and the longest {sizes.max()}."
    )


def _report(result: Fit, lines: list[str]) -> str:
    """Return the result as HTML. Each link holds its file, so a download needs neither kernel nor server."""
    canvas, pdf, (length, time) = result._draw(), io.BytesIO(), result._units
    picture = encoded(on_palette(canvas.picture()), "png")
    canvas.figure.savefig(pdf, format="pdf")
    table = result.statistics.assign(time_unit=time, msd_unit=f"{length}²")
    texts = {"report.txt": "\n".join([*lines, str(result), ""]), "estimates.csv": result.estimates.to_csv()}
    texts["statistics.csv"] = table.to_csv()
    files = {name: text.encode("utf-8-sig") for name, text in texts.items()}  # Excel needs the mark, for µ
    files["figure.pdf"] = pdf.getvalue()
    links = " · ".join(_LINK.format(name, base64.b64encode(file).decode()) for name, file in files.items())
    image = f'<img src="data:image/png;base64,{picture}" alt="{DESCRIPTION}" width="720">'
    return f"{_text(lines)}{image}{_text([str(result)])}<p>Download: {links}</p>"


def upload(caption: str = "") -> Upload:
    """Show a form that reads a file of tracks or prices, fits it and draws the result (lesson 13).

    The file goes to the notebook's kernel and nowhere else. The result is saved with the notebook. The form
    is returned: its `table` and `fit` hold the latest data and their fit, for further work.

    Parameters
    ----------
    caption
        Markdown, shown under the form.

    Examples
    --------
    >>> form = upload()  # doctest: +ELLIPSIS
    [Form: ...
    >>> form.fit is None  # until a file is chosen
    True
    """
    form, words = Upload(), "A form that reads and fits a file of tracks or prices."
    still = with_footer(Image.new("RGB", (WIDTH * DPI // 100, 1), "white"), [words, REVIVE])
    publish(still, ["Form: upload a file"], caption, words, form._box)
    form._output = display({"text/plain": ""}, raw=True, display_id=True)
    return form
