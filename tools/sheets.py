"""Make the blank sheets in exercises/ from the worked sheets in solutions/.

python tools/sheets.py                 every sheet
python tools/sheets.py NAME ...        only these, such as 02_cox_process
python tools/sheets.py --check         change nothing; fail if a sheet is stale or leaks an answer

The tool also gives the worked sheet its nbgrader metadata, which it works out from the text of each cell,
and a first cell that says what it is. The blank sheet gains the cells for worked answers and for progress.
"""

import argparse
import copy
import functools
import hashlib
import re
import sys
from collections import Counter
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from dsctrw_lesson._support.files import write_atomically
from dsctrw_lesson.course._sheets import REGION, WRITTEN_LABEL, exercises

ROOT = Path(__file__).resolve().parents[1]
CHECK_CALL = re.compile(r'^course\.check\(\s*"([^"]+)",\s*(\w+),?\s*\)$', re.MULTILINE)
STRAY_MARKER = re.compile(r"(?:#|<!--)\s*(?i:begin|end)\s+(?i:solu|mark)|(?:BEGIN|END) (?:SOL|MARK|HIDDEN)")
WORKED_TEXT = re.compile(r"^[#*\s]*(?:Solution|Usual mistakes)\b[.:*]*(?:\*|$)", re.MULTILINE)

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


class SheetError(Exception):
    """A worked sheet breaks a convention, for the reason given."""


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def role(cell: NotebookNode) -> dict[str, object]:
    """Return the nbgrader fields that a cell's text calls for."""
    regions = list(REGION.finditer(cell.source))
    kinds = {region["kind"] for region in regions}
    if STRAY_MARKER.search(REGION.sub("", cell.source)) or any(
        STRAY_MARKER.search(r["body"]) for r in regions
    ):
        raise SheetError(f"a marker is misspelt, nested or without its partner in:\n{cell.source}")
    if len(kinds) > 1 or (cell.cell_type == "code" and "MARK SCHEME" in kinds):
        raise SheetError(f"a mark scheme needs a Markdown cell of its own:\n{cell.source}")

    if cell.cell_type == "code" and "course.check(" in cell.source:
        call = CHECK_CALL.fullmatch(cell.source)
        if not call:
            raise SheetError(f'a check is a cell with just `course.check("id", name)`, not:\n{cell.source}')
        return {"grade_id": call[1], "grade": True, "locked": True, "points": 1}
    if "MARK SCHEME" in kinds:
        return {"task": True, "locked": True, "points": 0}
    if kinds and cell.cell_type == "markdown":
        label = WRITTEN_LABEL.match(cell.source)
        if not label:
            raise SheetError(f"a written answer starts with `**Written answer (id).**`:\n{cell.source}")
        # The course's marks are those of the checks; a lecturer may give a written answer points.
        return {"grade_id": label[1], "grade": True, "solution": True, "points": 0}
    return {"solution": True} if kinds else {"locked": True}


def annotated(worked: NotebookNode) -> NotebookNode:
    """Return the worked sheet with its banner, and with nbgrader's metadata on every cell."""
    worked = copy.deepcopy(worked)
    banner = new_markdown_cell(BANNER, id=short_hash(f"1 {BANNER}"), metadata={"tags": ["kernel-only"]})
    worked.cells = [
        banner,
        *(cell for cell in worked.cells if "**This is the worked sheet" not in cell.source),
    ]
    for number, cell in enumerate(worked.cells):
        plain = {"grade": False, "locked": False, "solution": False, "task": False, "schema_version": 3}
        cell.metadata.nbgrader = {**plain, "grade_id": f"cell-{number}", **role(cell)}
    repeated = [
        key for key, n in Counter(c.metadata.nbgrader["grade_id"] for c in worked.cells).items() if n > 1
    ]
    if repeated:
        raise SheetError(f"these ids are used twice: {repeated}")
    return worked


def stub(region: re.Match[str], cell_type: str) -> str:
    """Return nbgrader's stub, except that it raises only inside a function: a blank sheet must run."""
    if region["kind"] == "MARK SCHEME":
        return ""
    if cell_type == "markdown":
        return "YOUR ANSWER HERE"
    indent = region["indent"]
    return f"{indent}# YOUR CODE HERE" + (f"\n{indent}raise NotImplementedError()" if indent else "")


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
            raise SheetError(f"exercise {exercise} has no worked answer")
        call = f'course.worked_answer("{number}", {exercise})'
        found[places[id(answers[-1])]] = aid(call, IMPORT + call)
    return found


def blank(worked: NotebookNode, name: str) -> NotebookNode:
    """Return the learner's version of an annotated sheet."""
    sheet = copy.deepcopy(worked)
    added = answer_cells(worked, name.partition("_")[0])
    for cell in sheet.cells:
        cell.source = REGION.sub(functools.partial(stub, cell_type=cell.cell_type), cell.source).strip()
        # The id must not depend on the solution's text, or mending a solution would change the blank sheet.
        cell.id = short_hash(cell.metadata.nbgrader["grade_id"])
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    pairs = ((cell, added.get(place)) for place, cell in enumerate(sheet.cells))
    sheet.cells = [cell for pair in pairs for cell in pair if cell and cell.source]
    sheet.cells[0].source = re.sub(r"\A# Sheet ", "# Exercise sheet ", sheet.cells[0].source)
    if added:
        sheet.cells.insert(1, aid("advice", ADVICE, code=False))
        sheet.cells.append(aid("progress", f"{IMPORT}course.progress()"))
    return sheet


def leaks(worked: NotebookNode, sheet: NotebookNode) -> list[str]:
    """Return the pieces of the worked sheet's answers that can be read in the blank one."""
    visible = " ".join(" ".join(cell.source for cell in sheet.cells).split())
    found = [cell.source for cell in sheet.cells if cell.get("outputs") or WORKED_TEXT.search(cell.source)]
    for cell in worked.cells:
        for region in REGION.finditer(cell.source):
            if cell.cell_type == "code":
                # A mended function shares lines with the faulty one, so only all its lines are a leak.
                lines = [" ".join(line.partition("#")[0].split()) for line in region["body"].splitlines()]
                if all(line in visible for line in lines):
                    found.append(region["body"])
            else:
                paragraphs = [" ".join(text.split()) for text in region["body"].split("\n\n")]
                found += [text for text in paragraphs if len(text) > 80 and text in visible]
    return found


def build(name: str, root: Path = ROOT) -> dict[Path, bytes]:
    """Return what the worked and the blank sheet's files should hold."""
    source, target = (root / folder / f"{name}.ipynb" for folder in ("solutions", "exercises"))
    if not source.exists():
        raise SheetError(f"there is no solutions/{source.name}")
    worked = annotated(nbformat.read(source, as_version=4))
    sheet = blank(worked, name)
    if found := leaks(worked, sheet):
        raise SheetError(f"the blank sheet would give this away:\n{found[0]}")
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
                raise SheetError(f"stale: run `python tools/sheets.py {name}`")
        except SheetError as error:
            failed = True
            print(f"{name}: FAILED, {error}")
            continue
        for path in stale:
            write_atomically(path, files[path])
        print(f"{name}: {'written' if stale else 'up to date'}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
