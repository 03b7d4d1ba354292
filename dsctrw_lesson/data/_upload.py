"""The whole analysis on an uploaded file."""

import base64
import contextlib
import html
import inspect
import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display
from PIL import Image
from traitlets import List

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
CAMERA = dict.fromkeys(["pixel_size", "length_unit", "frame_interval", "time_unit"], "as in file")
CAMERA |= {"exposure": "0 to 1", "noise": "fitted"}
DRIFTS = {"remove steady": "steady", "remove varying": "varying", "keep": None}
_FIELD = {"style": {"description_width": "initial"}, "layout": {"width": "170px"}}
_ROW = {"flex_flow": "row wrap"}
_FOLD = "<details><summary>{}, to copy</summary>{}</details>"
_LINK = '<a download="{0}" href="data:application/octet-stream;base64,{1}">{0}</a>'
_ALERT = 'role="alert" style="padding: 8px; background: var(--jp-rendermime-error-background)"'


class _Watch(anywidget.AnyWidget):
    """Hides the result while any box holds a text other than the one that was `applied`."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    _css = """
        .dsctrw-typing::after { content: "Press Enter to apply what you typed."; font-weight: bold; }
        .dsctrw-links a { color: var(--jp-content-link-color); text-decoration: underline; }
        .dsctrw-typing .dsctrw-links,
        .jp-OutputArea-child:has(.dsctrw-typing) ~ :has(.dsctrw-result, img) { visibility: hidden; }
    """
    applied: Any = List().tag(sync=True)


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
        self._outputs: list[Any] = []  # for the report and the picture: unlike a widget, they are saved
        self._html = ""
        self._kind = widgets.ToggleButtons(options=list(KEYWORDS), style={"button_width": "80px"})
        self._file = widgets.FileUpload(description="Choose a file", layout={"width": "160px"})
        self._path = _box("or its path", "for a large file", "300px")
        self._settings = {name: _box(name.replace("_", " "), empty) for name, empty in CAMERA.items()} | {
            "drift": widgets.Dropdown(options=DRIFTS, description="drift", **_FIELD),
            "memory": widgets.Dropdown(options=["exponential", "redrawn"], description="memory", **_FIELD),
            "file_is_wrong": widgets.Checkbox(description="the file's units are wrong", indent=False),
        }
        self._keywords = {name: _box(f"{name}=") for name in KEYWORDS["tracks"][:5] + KEYWORDS["prices"]}
        self._status, self._watch = widgets.HTML().add_class("dsctrw-links"), _Watch()
        extra = widgets.HBox(list(self._keywords.values()), layout=_ROW)
        rows = [
            widgets.HBox([self._kind, self._file, self._path], layout=_ROW),
            widgets.HBox(list(self._settings.values()), layout=_ROW),
            widgets.Accordion([extra], titles=["If a message asks you to name something"]),
            self._status,
            self._watch,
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
            self._take((change.new[0]["name"], change.new[0]["content"]))

    def _take_path(self, change: Any) -> None:
        path = change.new.strip().strip("\"'")
        self._take((path, Path(path)) if path else None)

    def _take(self, source: tuple[str, Any] | None) -> None:
        last, self._source = self._source, None  # so that emptying a box starts no analysis
        for box in self._keywords.values() if last else ():  # they were typed for the last file
            box.value = ""
        self._source = source
        self._update()

    def _update(self, _change: object = None) -> None:
        kind, self.table, self.fit = self._kind.value, None, None
        for name, box in self._keywords.items():
            box.layout.display = None if name in KEYWORDS[kind] else "none"
        for name in *CAMERA, "file_is_wrong":
            self._settings[name].disabled = kind == "prices"
        self._show("")
        self._status.value = _text(
            ["Working..." if self._source else f"Choose a file of {kind}: text or .xlsx."]
        )
        boxes = self._path, *map(self._settings.__getitem__, CAMERA), *self._keywords.values()
        self._watch.applied = [box.value for box in boxes]
        if self._source is None:
            return
        lines = [f"File: {self._source[0]}"]
        try:
            self.fit = self._analyse(kind, self._source[1], lines)
            self._report(self.fit, lines)
        except Exception as error:  # Jupyter would send it to a log that nobody has open
            message = [str(error) if isinstance(error, ValueError | OSError) else repr(error)]
            if self.table is None:
                message.append(f"(The file was read as {kind}. The buttons above change that.)")
            self._status.value = ""
            self._show(_text(lines[:1]) + _text(message, _ALERT) + _text(lines[1:]))

    def _show(self, report: str, picture: str = "") -> None:
        """Replace the result. A notebook that is not trusted would drop a picture that lay in the HTML."""
        self._html = report and f'<div class="dsctrw-result" style="max-width: 720px">{report}</div>'
        about = {"image/png": {"width": WIDTH, "alt": DESCRIPTION}}
        for output, kind, content in zip(
            self._outputs, ["text/html", "image/png"], [self._html, picture], strict=False
        ):
            output.update({"text/plain": ""} | ({kind: content} if content else {}), raw=True, metadata=about)

    def _analyse(self, kind: str, source: Any, lines: list[str]) -> Fit:
        """Read and fit. What is known so far goes into `lines`, in case a later step fails."""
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
        boxes = {name: box for name, box in self._settings.items() if not box.disabled}
        settings = {name: _setting(name, box.value) for name, box in boxes.items() if str(box.value).strip()}
        try:
            return fit(self.table, **settings)
        except ValueError:
            with contextlib.suppress(ValueError):  # too few data for a fit still have their statistics
                shared = settings.keys() & inspect.signature(statistics).parameters
                measured = statistics(self.table, **{name: settings[name] for name in shared})
                columns = ["time", "pairs", "msd", "kurtosis", "correlation"]
                lines += ["", measured[columns].to_string(float_format="{:.3g}".format)]
            raise

    def _report(self, result: Fit, lines: list[str]) -> None:
        """Show the result. The links are in the live form, since a saved output's may be stripped."""
        canvas, pdf, units = result._draw(), io.BytesIO(), result._points.units
        picture = encoded(on_palette(canvas.picture()), "png")
        canvas.figure.savefig(pdf, format="pdf")
        measured = result.statistics.assign(time_unit=units.time, msd_unit=f"{units.length}²")
        texts = {"estimates.csv": result.estimates.to_csv(), "statistics.csv": measured.to_csv()}
        folds = "".join(_FOLD.format(name, _text(text.splitlines())) for name, text in texts.items())
        self._show(_text(lines) + result._repr_html_() + folds, picture)
        texts["report.txt"] = "\n".join([*lines, str(result), ""])
        files = {name: text.encode("utf-8-sig") for name, text in texts.items()}  # or Excel garbles µ
        files["figure.pdf"] = pdf.getvalue()
        links = [_LINK.format(name, base64.b64encode(file).decode()) for name, file in files.items()]
        self._status.value = f"Download: {' · '.join(links)}"


def _setting(name: str, value: Any) -> Any:
    if name not in CAMERA:
        return value
    try:
        return value.strip() if "unit" in name else float(value.replace(",", "."))
    except ValueError:
        raise ValueError(f"{name} must be a number, such as 0.05, got {value!r}") from None


def _describe(table: pd.DataFrame | pd.Series) -> str:
    if isinstance(table, pd.Series):
        first, last = table.index[[0, -1]]
        return f"{len(table):,} prices in column {table.name!r}, from {first:%Y-%m-%d} to {last:%Y-%m-%d}."
    sizes = table["track"].value_counts()
    return (
        f"{len(table):,} points ({', '.join(table.filter(list('xyz')))}) in {len(sizes):,} tracks. "
        f"The median track has {sizes.median():g}, and the longest {sizes.max()}."
    )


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
    if get_ipython():
        form._outputs = [display({"text/plain": ""}, raw=True, display_id=True) for _ in range(2)]
    return form
