"""Make the blank sheets in exercises/ from the worked sheets in solutions/.

python tools/sheets.py                 every sheet
python tools/sheets.py NAME ...        only these, such as 02_cox_process
python tools/sheets.py --check         change nothing; fail if a sheet is stale or leaks an answer

The tool also gives the worked sheet its nbgrader metadata, which it works out from the text of each cell,
and a first cell that says what it is. The blank sheet gains the cells for worked answers and for progress.
"""

import argparse
import copy
import re
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from dsctrw_classroom._blank import CHECK_CALL, emptied, refuse_leaks, with_roles
from dsctrw_classroom._files import write_atomically
from dsctrw_classroom._versions import short_hash
from dsctrw_lesson.course._sheets import REGION, exercises

ROOT = Path(__file__).resolve().parents[1]

# As a mark scheme, this is left out of the blank sheet, and of the one that nbgrader hands out.
BANNER = """<!-- BEGIN MARK SCHEME -->
> **This is the worked sheet: every answer is filled in.** To try the exercises yourself, open the file of \
the same name in the folder `exercises`.
<!-- END MARK SCHEME -->"""
ADVICE = """**Worked answers.** Each exercise ends with a cell that makes a button. Run the cell \
(Shift+Enter) and press the button to see the worked answer to that exercise, and to no other. Try first, \
and compare afterwards. To write an answer in words, double-click its cell, replace the capitals, and press \
Shift+Enter. The last cell of the sheet shows your progress."""
IMPORT = "from dsctrw_lesson import course\n\n"  # so that each cell also works first, in a new kernel


def annotated(worked: NotebookNode) -> NotebookNode:
    """Return the worked sheet with its banner, and with nbgrader's metadata on every cell."""
    worked = copy.deepcopy(worked)
    banner = new_markdown_cell(BANNER, id=short_hash(f"1 {BANNER}"), metadata={"tags": ["kernel-only"]})
    worked.cells = [
        banner,
        *(cell for cell in worked.cells if "**This is the worked sheet" not in cell.source),
    ]
    return with_roles(worked)


def aid(key: str, source: str, *, code: bool = True) -> NotebookNode:
    """Return a cell that only the blank sheet has. nbgrader, the book and the workshop pass it by."""
    new_cell = new_code_cell if code else new_markdown_cell
    return new_cell(source, id=short_hash(key), metadata={"tags": ["kernel-only", "aid"]})


def answer_cells(worked: NotebookNode, number: str) -> dict[int, NotebookNode]:
    """Return the cell that offers each worked answer, under the place of the cell that it follows."""
    places = {id(cell): place for place, cell in enumerate(worked.cells)}
    found = {}
    for exercise, cells in exercises(worked.cells).items():
        answers = [
            cell for cell in cells if REGION.search(cell["source"]) or CHECK_CALL.match(cell["source"])
        ]
        if not answers:
            raise ValueError(f"exercise {exercise} has no worked answer")
        call = f'course.worked_answer("{number}", {exercise})'
        found[places[id(answers[-1])]] = aid(call, IMPORT + call)
    return found


def blank(worked: NotebookNode, name: str) -> NotebookNode:
    """Return the learner's version of an annotated sheet."""
    sheet, added = emptied(worked), answer_cells(worked, name.partition("_")[0])
    pairs = ((cell, added.get(place)) for place, cell in enumerate(sheet.cells))
    sheet.cells = [cell for pair in pairs for cell in pair if cell and cell.source]
    sheet.cells[0].source = re.sub(r"\A# Sheet ", "# Exercise sheet ", sheet.cells[0].source)
    if added:
        sheet.cells.insert(1, aid("advice", ADVICE, code=False))
        sheet.cells.append(aid("progress", f"{IMPORT}course.progress()"))
    return sheet


def build(name: str, root: Path = ROOT) -> dict[Path, bytes]:
    """Return what the worked and the blank sheet's files should hold."""
    source, target = (root / folder / f"{name}.ipynb" for folder in ("solutions", "exercises"))
    if not source.exists():
        raise ValueError(f"there is no solutions/{source.name}")
    worked = annotated(nbformat.read(source, as_version=4))
    sheet = blank(worked, name)
    refuse_leaks(worked, sheet)
    return {path: (nbformat.writes(nb) + "\n").encode() for path, nb in [(source, worked), (target, sheet)]}


def main(arguments: list[str] | None = None, root: Path = ROOT) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", type=Path, metavar="NAME")
    parser.add_argument("--check", action="store_true")
    args = parser.parse_args(arguments)
    paths = args.names or [*root.glob("solutions/*.ipynb"), *root.glob("exercises/*.ipynb")]

    failed = False
    for name in sorted({path.stem for path in paths}):
        try:
            files = build(name, root)
            stale = [p for p in files if not p.exists() or p.read_bytes().replace(b"\r\n", b"\n") != files[p]]
            if stale and args.check:
                raise ValueError(f"stale: run `python tools/sheets.py {name}`")
        except ValueError as error:
            failed = True
            print(f"{name}: FAILED, {error}")
            continue
        for path in stale:
            write_atomically(path, files[path])
        print(f"{name}: {'written' if stale else 'up to date'}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
