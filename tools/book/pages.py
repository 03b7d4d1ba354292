"""Turn a stored notebook into a page of Markdown, with its pictures and frames in files beside it."""

import base64
import html
import io
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from PIL import Image

from dsctrw_lesson.plots._figure import FOOTER_LINE
from dsctrw_lesson.scenes._scene import markup
from tools.book.frames import Film, is_live, save
from tools.refresh import is_wiring

_MARKDOWN = MarkdownIt().use(dollarmath_plugin, renderer=lambda tex, _: rf"\({html.escape(tex)}\)")
_ANSWER = re.compile(r"<!-- BEGIN (SOLUTION|MARK SCHEME) -->(.*?)<!-- END \1 -->", re.DOTALL)
_CODE_MARKER = re.compile(r"^ *### (BEGIN|END) SOLUTION *(\n|\Z)", re.MULTILINE)
_BOOK_ONLY = re.compile(r"<!-- book:\s*(.*?)\s*-->", re.DOTALL)
_FORM = "*The notebook has a form here, which analyses a file of your own.*"
_SCENE_CALL = re.compile(r"scenes\.\w+\((\s*(caption=)?r?\".*\",?)*\s*\)")  # with no arguments but words


def _inline(text: str) -> str:
    """Render a line of Markdown with maths, for use inside HTML, where Sphinx would not look."""
    return _MARKDOWN.renderInline(text)


def _fence(text: str, language: str = "") -> str:
    return f"``````{language}\n{text.rstrip()}\n``````"


def _box(kind: str, *parts: str) -> str:
    return "\n\n".join([f'<div class="{kind}">', *parts, "</div>"])


def _fold(kind: str, summary: str, *parts: str) -> str:
    return "\n\n".join([f'<details class="{kind}"><summary>{summary}</summary>', *parts, "</details>"])


def _prose(cell: NotebookNode) -> str:
    text = _BOOK_ONLY.sub(r"\1", cell.source)
    text = re.sub(r"(?<=<summary>).*?(?=</summary>)", lambda match: _inline(match[0]), text)
    titles = {"SOLUTION": "A model answer", "MARK SCHEME": "The worked solution"}
    text = _ANSWER.sub(lambda match: _fold("solution", titles[match[1]], match[2].strip()), text)
    if "quiz" not in cell.metadata.get("tags", []):
        return text
    return _box("quiz", re.sub(r"<details>(?=<summary>.*\s+\*\*Yes)", '<details class="right">', text))


def _control(control: dict[str, Any]) -> str:
    """Return a slider or a list. Each stop's text is an option, which book.js reads."""
    start, texts = control["start"], [html.escape(text) for text in control["texts"]]
    options = "".join(f"<option{' selected' * (n == start)}>{text}</option>" for n, text in enumerate(texts))
    field = f'<select autocomplete="off">{options}</select>'
    if control["slider"]:
        field = (
            f'<input type="range" max="{len(texts) - 1}" value="{start}" autocomplete="off">'
            f'<span class="value" aria-hidden="true">{texts[start]}</span><template>{options}</template>'
        )
    play = '<button type="button" class="play">Play</button>' if control["play"] else ""
    return f'<div class="control"><label><span>{_inline(control["label"])}</span>{field}</label>{play}</div>'


def _controls(film: Film) -> str:
    buttons = [
        f'<button type="button" class="preset" data-stops="{stops}" data-printed="{film.printed[label]}">'
        f"{html.escape(label)}</button>"
        for label, stops in film.presets.items()
    ]
    buttons.append('<button type="button" class="reset">Reset</button>')
    controls = "".join(map(_control, film.controls))
    return f'<div class="controls">{controls}<div class="buttons">{"".join(buttons)}</div></div>'


def stored_picture(output: NotebookNode) -> Image.Image:
    """Return an output's picture. A still loses its last line, which says how to run it."""
    picture = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"])))
    cut = round(1.25 * FOOTER_LINE) if is_live(output) or "scene" in output.metadata else 0
    return picture.crop((0, 0, picture.width, picture.height - cut))


def as_scene(output: NotebookNode, image: str) -> str:
    """Return the HTML of an output: its scene, if it has one, with `image` for print, or else just that."""
    scene = output.metadata.get("scene")
    return markup(scene["name"], scene["settings"], image) if scene else image


def needs_kernel(cell: NotebookNode) -> bool:
    return "kernel-only" in cell.metadata.get("tags", [])


class Page:
    """The page of one notebook. Its pictures go in `folder`, beside the page, and its frames in ../frames."""

    def __init__(self, folder: Path, films: Iterable[Film] = ()) -> None:
        self._folder, self._films, self._pictures = folder, iter(films), 0

    def markdown(self, notebook: NotebookNode) -> str:
        parts, introduction = [], ""
        for cell in notebook.cells:
            if needs_kernel(cell):
                parts += _BOOK_ONLY.findall(cell.source)
                for _ in filter(is_live, cell.get("outputs", [])):
                    next(self._films, None)
            elif cell.cell_type == "markdown":
                parts.append(_prose(cell))
            elif cell.cell_type == "code" and cell.source.strip():
                parts.append(self._code(cell, taught="Build it" in introduction))
            introduction = cell.source
        return "\n\n".join(parts) + "\n"

    def _code(self, cell: NotebookNode, taught: bool) -> str:
        """Return a cell with its outputs. Code that only draws is folded, unless the text teaches it."""
        if any(output.get("data", {}).get("text/plain", "").startswith("Form: ") for output in cell.outputs):
            return _FORM
        source = _fence(_CODE_MARKER.sub("", cell.source), "python")
        outputs = [self._output(output) for output in cell.outputs]
        if _CODE_MARKER.search(cell.source):
            return _fold("solution", "The code of the answer", source, *outputs)
        kinds = {kind for output in cell.outputs for kind in output.get("data", ["printed"])}
        if _SCENE_CALL.fullmatch(cell.source):
            source = ""
        elif "image/png" in kinds and "printed" not in kinds and (is_wiring(cell.source) or not taught):
            source = _fold("figure-code", "The code of this figure", source)
        # A caption is the Markdown output that follows a picture.
        for index, output in enumerate(cell.outputs):
            if "image/png" in output.get("data", {}):
                following = [later.get("data", {}) for later in cell.outputs[index + 1 : index + 2]]
                caption = ""
                if following and "text/markdown" in following[0]:
                    caption, outputs[index + 1] = _inline(following[0]["text/markdown"]), ""
                outputs[index] = f"<figure>{outputs[index]}<figcaption>{caption}</figcaption></figure>"
        return "\n\n".join([source, *outputs])

    def _output(self, output: NotebookNode) -> str:
        if output.output_type == "stream":
            return _box("printed", _fence(output.text))
        data = output.data
        if "image/png" in data:
            return self._picture(output)
        if "text/markdown" in data:
            return data["text/markdown"]
        return _box("printed", _fence(data["text/plain"]))

    def _picture(self, output: NotebookNode) -> str:
        about = output.metadata.get("image/png", {})
        alt = html.escape(" ".join(about.get("alt", "").split()))
        if film := next(self._films, None) if is_live(output) else None:
            shared = f"../frames/{film.name}"
            shutil.copytree(film.folder, (self._folder.parent / shared).resolve(), dirs_exist_ok=True)
            with Image.open(film.folder / "base.webp") as base:
                size = f'width="{base.width}" height="{base.height}"'
            canvas = f'<canvas role="img" aria-label="{alt}" data-frames="{shared}" {size}></canvas>'
            return f'{_controls(film)}<div class="picture">{canvas}</div>'
        self._pictures += 1
        self._folder.mkdir(parents=True, exist_ok=True)
        name = f"{self._pictures}.webp"
        save(picture := stored_picture(output), self._folder / name)
        width = about.get("width", picture.width // 2)
        size = f'width="{width}" height="{round(width * picture.height / picture.width)}"'
        return as_scene(
            output, f'<div class="picture"><img src="{self._folder.name}/{name}" alt="{alt}" {size}></div>'
        )
