"""Step through the widgets of a notebook without a browser.

    python -m tools.frames FOLDER NOTEBOOK ...

writes one contact sheet a widget, with each control in turn at its ends and choices, and each preset.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from tools.refresh import ROOT, execute


def run(notebook: NotebookNode, folder: Path, job: str, *arguments: str) -> list[Any]:
    """Run a notebook, call `job`, a function of frame_jobs.py, on each widget, and return the results."""
    source = f"""
import json as _json, sys as _sys
_sys.path.insert(0, {str(ROOT)!r})
from tools import frame_jobs as _frames
print(_json.dumps([_frames.{job}(widget, *{arguments!r}) for widget in _frames.shown]))
"""
    notebook.cells.append(nbformat.v4.new_code_cell(source))
    execute(notebook, folder)
    printed = "".join(output.get("text", "") for output in notebook.cells.pop().outputs)
    return json.loads(printed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("notebooks", nargs="+", type=Path, metavar="NOTEBOOK")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for path in args.notebooks:
        prefix = str(args.folder.resolve() / path.stem)
        print(*run(nbformat.read(path, as_version=4), path.parent, "contact_sheet", prefix), sep="\n")


if __name__ == "__main__":
    main()
