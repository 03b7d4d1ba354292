"""Reads a notebook, tells whether its text has changed, and makes it fit to be stored."""

import json
import zlib
from pathlib import Path
from typing import Any

from .._support.mime import WIDGET_VIEW

Cell = dict[str, Any]
Notebook = dict[str, Any]


def parse(content: bytes) -> Notebook:
    """Return a notebook with each cell's text in one string, or raise ValueError.

    It reads the JSON itself. A browser's kernel has no nbformat, and a slip that fails nbformat's schema is
    no reason to refuse somebody's work.
    """
    try:
        notebook = json.loads(content.decode("utf-8-sig", errors="replace"))
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell.get("source") or "").replace("\r\n", "\n")
            cell["cell_type"], cell["metadata"] = str(cell.get("cell_type")), dict(cell.get("metadata") or {})
        notebook["metadata"] = dict(notebook.get("metadata") or {})
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError("it is not made of cells") from None
    return notebook


def read_cells(path: Path) -> list[Cell]:
    return parse(path.read_bytes())["cells"]


def printed(cell: Cell) -> str:
    """Return the text that a cell's saved outputs show it to have printed."""
    try:
        return "".join("".join(output.get("text", "")) for output in cell.get("outputs", []))
    except (TypeError, AttributeError):
        return ""


def fingerprint(notebook: Notebook) -> str:
    """Return a checksum of what a learner can type. Browsers store it, and notebook.js must give the same."""
    cells = [f"{cell['cell_type']}\n{cell['source']}" for cell in notebook["cells"] if cell["source"]]
    text = "\0".join(cells).encode(errors="replace")
    return f"{zlib.crc32(text)}-{len(text)}"


def strip_widget_views(notebook: Notebook) -> None:
    """Leave each widget's still picture in place of its live view.

    The view dies with the kernel, and would show "model not found" when the notebook is opened again.
    """
    notebook.get("metadata", {}).pop("widgets", None)
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)
