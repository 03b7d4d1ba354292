"""Run notebooks and store their outputs in a form that is small and the same on every run.

python -m tools.refresh                               every lesson and worked sheet
python -m tools.refresh NOTEBOOK ...                  only these
python -m tools.refresh NOTEBOOK --update DRAFT.md    take the cells from a MyST text draft first
"""

import argparse
import ast
import base64
import io
import os
import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from PIL import Image

from dsctrw_classroom._files import write_atomically
from dsctrw_classroom._versions import short_hash
from dsctrw_lesson.course._notebooks import strip_widget_views
from dsctrw_lesson.plots._output import encoded, on_palette
from tools.lesson_time import TIME_LINE, time_line
from tools.references import with_references

ROOT = Path(__file__).resolve().parents[1]
SIZE_LIMIT = 1_000_000
KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
PASSING_NOTEBOOK_METADATA = ("jupytext", "language_info")
PASSING_CELL_METADATA = ("collapsed", "execution", "scrolled", "trusted")


class RefreshError(Exception):
    """A notebook cannot be stored, for the reason given."""


def read_draft(draft: Path, target: Path) -> NotebookNode:
    """Return the notebook that a MyST draft describes, with its code formatted by ruff."""
    import jupytext

    notebook = jupytext.reads(draft.read_text(encoding="utf-8"), fmt="md:myst")
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "```{code-cell}" in cell.source:
            raise RefreshError(f"a code cell is inside Markdown; put a blank line before it:\n{cell.source}")
    notebook.metadata.kernelspec = KERNEL
    ruff = [sys.executable, "-m", "ruff", "format", "--stdin-filename", target.name]
    text = nbformat.writes(notebook)
    formatted = subprocess.run(ruff, input=text, cwd=ROOT, capture_output=True, encoding="utf-8")
    if formatted.returncode:
        raise RefreshError(formatted.stderr)
    return nbformat.reads(formatted.stdout, as_version=4)


def execute(notebook: NotebookNode, folder: Path, starts: int = 2) -> None:
    """Run every cell in a new kernel of this Python, with warnings as errors."""
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    # With warnings as errors, ipykernel fails in its own shutdown, and a graceful one would wait for nothing.
    client = NotebookClient(
        notebook, km=manager, timeout=600, startup_timeout=300, shutdown_kernel="immediate"
    )
    environment = {**os.environ, "PYTHONWARNINGS": "error", "DSCTRW_PATIENCE": "3600"}
    try:
        client.execute(cwd=str(folder), env=environment, stderr=subprocess.DEVNULL, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise RefreshError(re.sub(r"\x1b\[[\d;]*m", "", str(error))) from None
    except RuntimeError:  # the kernel died before any cell was run, as when its ports have been taken
        if starts == 1:
            raise
        return execute(notebook, folder, starts - 1)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise RefreshError(f"this cell wrote to stderr:\n{cell.source}\n\n{output.text}")


def execute_then(notebook: NotebookNode, folder: Path, job: Callable[..., None], *arguments: str) -> str:
    """Run a notebook and then, in its kernel, a function of these tools. Return what that printed."""
    call = f"__import__('importlib').import_module({job.__module__!r}).{job.__name__}(*{arguments!r})"
    notebook.cells.append(
        nbformat.v4.new_code_cell(f"__import__('sys').path.insert(0, {str(ROOT)!r})\n{call}")
    )
    execute(notebook, folder)
    return "".join(output.get("text", "") for output in notebook.cells.pop().outputs)


def palette_png(png: str, colours: int) -> str:
    """Return a base64 PNG redrawn on white with at most that many colours."""
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGBA")
    on_white = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    return encoded(on_palette(on_white, colours), "png", optimize=True)


def is_wiring(source: str) -> bool:
    """Say whether a cell is only a call of `explore`, which a learner need not read."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:
        return False
    return len(statements) == 1 and bool(re.match(r"(widgets\.)?explore\(", ast.unparse(statements[0])))


def merge_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Join neighbouring pieces of printed text, which the kernel cuts up by the clock."""
    merged: list[NotebookNode] = []
    for output in outputs:
        if merged and output.output_type == merged[-1].output_type == "stream":
            merged[-1].text += output.text
        else:
            merged.append(output)
    return merged


def complete_text(notebook: NotebookNode, path: Path) -> None:
    """Write in what is worked out for the author: the references, and a numbered lesson's time."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = with_references(cell.source)
            if path.parent.name == "notebooks" and path.name[0].isdigit():
                cell.source = TIME_LINE.sub(time_line(notebook), cell.source)


def tidy(notebook: NotebookNode) -> None:
    """Remove whatever differs from run to run, name each cell after its text, and fold the wiring."""
    notebook.nbformat_minor = 5
    notebook.metadata.kernelspec = KERNEL
    for key in PASSING_NOTEBOOK_METADATA:
        notebook.metadata.pop(key, None)
    strip_widget_views(notebook)
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = short_hash(f"{seen[cell.source]} {cell.source}")
        for key in PASSING_CELL_METADATA:
            cell.metadata.pop(key, None)
        if cell.cell_type == "code":
            if is_wiring(cell.source):
                cell.metadata.jupyter = {"source_hidden": True}
            cell.outputs = merge_streams(cell.outputs)


def keep_timings(notebook: NotebookNode, stored: NotebookNode) -> None:
    """Give each unchanged cell tagged `timing` its stored output, which depends on the machine."""
    outputs = {cell.source: cell.outputs for cell in stored.cells if cell.get("outputs")}
    for cell in notebook.cells:
        if "timing" in cell.metadata.get("tags", []) and cell.source in outputs:
            cell.outputs = outputs[cell.source]
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = cell.execution_count


def serialise(notebook: NotebookNode, stored: NotebookNode) -> bytes:
    """Return the notebook's file, with as many colours in its pictures as the size limit allows."""
    for colours in (128, 64, 32):
        small = nbformat.from_dict(notebook)
        for cell in small.cells:
            for output in cell.get("outputs", []):
                if "image/png" in output.get("data", {}):
                    output.data["image/png"] = palette_png(output.data["image/png"], colours)
        keep_timings(small, stored)
        nbformat.validate(small)
        content = (nbformat.writes(small) + "\n").encode()
        if len(content) < SIZE_LIMIT:
            return content
    raise RefreshError(f"{len(content):,} bytes is over the limit of 1 MB: use fewer or simpler pictures")


def refresh(path: Path, draft: Path | None = None) -> str:
    """Run one notebook, replace its file in one step if it changed, and return a line of report."""
    before = path.read_bytes() if path.exists() else b""
    stored = nbformat.reads(before.decode(), as_version=4) if before else nbformat.v4.new_notebook()
    notebook = read_draft(draft, path) if draft else nbformat.read(path, as_version=4)
    complete_text(notebook, path)
    path.parent.mkdir(parents=True, exist_ok=True)
    start = time.perf_counter()
    execute(notebook, path.parent)
    seconds = time.perf_counter() - start
    tidy(notebook)
    after = serialise(notebook, stored)
    if after != before:
        write_atomically(path, after)
    return f"{seconds:.1f} s, {len(after) / 1000:.0f} kB, {'unchanged' if after == before else 'written'}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("notebooks", nargs="*", type=Path, metavar="NOTEBOOK")
    parser.add_argument("--update", type=Path, metavar="DRAFT", help="a MyST draft of the one notebook named")
    args = parser.parse_args()
    if args.update and len(args.notebooks) != 1:
        parser.error("--update needs exactly one notebook")
    if any(path.suffix != ".ipynb" for path in args.notebooks):
        parser.error("the name of a notebook ends in .ipynb")
    paths = args.notebooks or sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("solutions/*.ipynb")])

    failed = False
    with ProcessPoolExecutor(max_workers=2) as pool:
        jobs = {path: pool.submit(refresh, path, args.update) for path in dict.fromkeys(paths)}
        for path, job in jobs.items():
            try:
                report = job.result()
            except (RefreshError, OSError, ValueError) as error:
                failed, report = True, f"FAILED, and left as it was\n{error}"
            print(f"{path.parent.name}/{path.name}: {report}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
