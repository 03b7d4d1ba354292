"""How a scene reaches a page: as a widget with a still behind it, or as an element and one shared script."""

import html
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from PIL import Image

from ..plots._figure import with_footer
from ..plots._output import publish
from ..plots._style import REFERENCE
from ..widgets._page import REVIVE

HERE = Path(__file__).resolve().parent
_SOURCES = HERE / "js"
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(.+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:function|const|class) (\w+))", re.MULTILINE)


def _joined(*names: str) -> str:
    """Return code that defines `css`, and `modules` with these files and all that they import.

    A widget's module is loaded from a blob, and the book may be opened from a file. Neither can follow an
    import, so each file becomes a function that returns its exports.
    """
    parts: dict[str, str] = {}

    def include(path: Path) -> str:
        key = path.resolve().relative_to(_SOURCES).with_suffix("").as_posix()
        if key not in parts:
            text = path.read_text("utf-8")
            body = _IMPORT.sub(lambda line: f"const {line[1]} = {include(path.parent / line[2])};", text)
            exports = ", ".join(_EXPORT.findall(body))
            parts[key] = (
                f'modules["{key}"] = (() => {{\n{_EXPORT.sub("", body)}return {{ {exports} }};\n}})();'
            )
        return f'modules["{key}"]'

    for name in ("lib/mount", *names):
        include(_SOURCES / f"{name}.js")
    css = json.dumps((HERE / "scene.css").read_text("utf-8"))
    return "\n".join([f"const modules = {{}}, css = {css};", *parts.values()])


def script() -> str:
    """Return the one script of a static site. It mounts each element that `markup` has made."""
    names = sorted(path.stem for path in _SOURCES.glob("*.js"))
    scenes = ", ".join(f"{name}: modules.{name}.scene" for name in names)
    start = f'modules["lib/mount"].mountAll({{ {scenes} }}, css);'
    return f'(() => {{\n"use strict";\n{_joined(*names)}\n{start}\n}})();\n'


def markup(name: str, settings: Mapping[str, Any], inner: str = "") -> str:
    """Return a scene's element for a static page. `inner` is the HTML for print: an image, with its `alt`."""
    data = html.escape(json.dumps(settings, separators=(",", ":"), allow_nan=False))
    return f'<div class="dsctrw-scene" data-scene="{name}" data-settings="{data}">{inner}</div>'


class _Widget(anywidget.AnyWidget):
    _esm = traitlets.Unicode().tag(sync=True)
    settings = traitlets.Dict().tag(sync=True)
    alt = traitlets.Unicode().tag(sync=True)


def _module(name: str) -> str:
    return f"""{_joined(name)}
export default {{
  render({{ model, el }}) {{
    const host = el.appendChild(document.createElement("div"));
    host.className = "dsctrw-scene";
    const {{ mount }} = modules["lib/mount"];
    return mount(host, modules.{name}.scene, model.get("settings"), model.get("alt"), css).dispose;
  }},
}};"""


def _stored(name: str) -> Image.Image:
    with Image.open(HERE / "stills" / f"{name}.png") as picture:
        return picture.convert("RGB")


def show(
    name: str, settings: dict[str, Any], *, caption: str, alt: str, still: Image.Image | None = None
) -> None:
    """Show the scene `js/NAME.js`. Where no widget can run, its `still` is seen, or else the stored one."""
    picture = with_footer(still or _stored(name), [f"This is a still. {REVIVE}"], color=REFERENCE)
    widget = _Widget(_esm=_module(name), settings=settings, alt=alt)
    about = {"scene": {"name": name, "settings": settings}}
    publish(picture, [f"Scene: {name}"], caption, alt, widget, about)
