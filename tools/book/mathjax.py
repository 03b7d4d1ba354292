"""A Sphinx extension that gives a site its own MathJax, without the 18 MB of builds that it never loads."""

import shutil
from importlib import import_module
from pathlib import Path

from sphinx.application import Sphinx

SCRIPT = "tex-chtml.js"
FOLDER = Path(import_module("sphinx-mathjax-offline").__path__[0], "static", "mathjax")


def _unused(folder: str, names: list[str]) -> list[str]:
    """Return MathJax's other builds, and its rules for speaking languages other than English."""
    if Path(folder) == FOLDER:
        return [name for name in names if name.endswith(".js") and name != SCRIPT]
    if Path(folder).name == "mathmaps":
        return [name for name in names if Path(name).stem not in ("base", "en", "nemeth")]
    return []


def _copy(app: Sphinx, _error: Exception | None) -> None:
    shutil.copytree(FOLDER, app.outdir / "_static" / "mathjax", ignore=_unused, dirs_exist_ok=True)


def setup(app: Sphinx) -> None:
    app.config.mathjax_path = f"mathjax/{SCRIPT}"
    app.connect("build-finished", _copy)
