"""Takes the answers out of a worked notebook: one of the course's sheets or, by `blank`, a lecturer's own."""

import argparse
import copy
import functools
import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode

from dsctrw_lesson.course._notebooks import fingerprint, parse, strip_widget_views
from dsctrw_lesson.course._sheets import REGION, WRITTEN_LABEL, check_files, read_checks

from ._files import write_atomically
from ._versions import short_hash

MADE_HERE = "dsctrw_blank"  # in a sheet's metadata: its fingerprint as it was made
CHECK_CALL = re.compile(r'^course\.check\(\s*"([^"]+)",\s*(\w+),?\s*\)$', re.MULTILINE)
STRAY_MARKER = re.compile(r"(?:#|<!--)\s*(?i:begin|end)\s+(?i:solu|mark)|(?:BEGIN|END) (?:SOL|MARK|HIDDEN)")
WORKED_TEXT = re.compile(r"^[#*\s]*(?:Solution|Usual mistakes)\b[.:*]*(?:\*|$)", re.MULTILINE)


def run(args: argparse.Namespace) -> None:
    source = args.notebook
    target = args.out or source.parent / "blank" / source.name
    if target.suffix != ".ipynb":
        target /= source.name
    worked = with_roles(_read(source))
    if not any(REGION.search(cell.source) for cell in worked.cells):
        raise ValueError(f"{source} has no answer between `### BEGIN SOLUTION` and `### END SOLUTION`")
    if target.exists():
        old = _read(target)
        earlier = short_hash(*(cell.source for cell in old.cells))  # what release 99ec772 stored
        if old.metadata.get(MADE_HERE) not in (fingerprint(old), earlier):
            raise ValueError(f"{target} is there already, and may hold work; move it, or change --out")

    sheet = emptied(worked)
    shipped = {key for path in check_files().values() for key in read_checks(path)}
    for cell in sheet.cells:
        if (call := CHECK_CALL.fullmatch(cell.source)) and call[1] not in shipped:
            print(f"Left out the check {call[1]}: it is private, so students could not run it.")
            cell.source = ""
    sheet.cells = [cell for cell in sheet.cells if cell.source]
    refuse_leaks(worked, sheet)
    sheet.nbformat_minor = max(sheet.nbformat_minor, 5)  # the first in which cells have ids
    sheet.metadata[MADE_HERE] = fingerprint(sheet)
    write_atomically(target, (nbformat.writes(sheet) + "\n").encode())
    print(f"Blank sheet: {target.resolve()}")


def _read(path: Path) -> NotebookNode:
    try:
        return nbformat.from_dict(parse(path.read_bytes()))
    except ValueError as error:
        raise ValueError(f"{path} is not a readable notebook ({error})") from None


def role(cell: NotebookNode) -> dict[str, object]:
    """Return the nbgrader fields that a cell's text calls for."""
    regions = list(REGION.finditer(cell.source))
    kinds = {region["kind"] for region in regions}
    if STRAY_MARKER.search(REGION.sub("", cell.source)) or any(
        STRAY_MARKER.search(r["body"]) for r in regions
    ):
        raise ValueError(f"a marker is misspelt, nested or without its partner in:\n{cell.source}")
    if len(kinds) > 1 or (cell.cell_type == "code" and "MARK SCHEME" in kinds):
        raise ValueError(f"a mark scheme needs a Markdown cell of its own:\n{cell.source}")

    if cell.cell_type == "code" and "course.check(" in cell.source:
        call = CHECK_CALL.fullmatch(cell.source)
        if not call:
            raise ValueError(f'a check is a cell with just `course.check("id", name)`, not:\n{cell.source}')
        return {"grade_id": call[1], "grade": True, "locked": True, "points": 1}
    if "MARK SCHEME" in kinds:
        return {"task": True, "locked": True, "points": 0}
    if kinds and cell.cell_type == "markdown":
        label = WRITTEN_LABEL.match(cell.source)
        if not label:
            raise ValueError(f"a written answer starts with `**Written answer (id).**`:\n{cell.source}")
        # The course's marks are those of the checks; a lecturer may give a written answer points.
        return {"grade_id": label[1], "grade": True, "solution": True, "points": 0}
    return {"solution": True} if kinds else {"locked": True}


def with_roles(worked: NotebookNode) -> NotebookNode:
    """Return the notebook with nbgrader's metadata on every cell."""
    worked = copy.deepcopy(worked)
    for number, cell in enumerate(worked.cells):
        plain = {"grade": False, "locked": False, "solution": False, "task": False, "schema_version": 3}
        cell.metadata.nbgrader = {**plain, "grade_id": f"cell-{number}", **role(cell)}
    repeated = [
        key for key, n in Counter(c.metadata.nbgrader["grade_id"] for c in worked.cells).items() if n > 1
    ]
    if repeated:
        raise ValueError(f"these ids are used twice: {repeated}")
    return worked


def stub(region: re.Match[str], cell_type: str) -> str:
    """Return nbgrader's stub, except that it raises only inside a function: a blank sheet must run."""
    if region["kind"] == "MARK SCHEME":
        return ""
    if cell_type == "markdown":
        return "YOUR ANSWER HERE"
    indent = region["indent"]
    return f"{indent}# YOUR CODE HERE" + (f"\n{indent}raise NotImplementedError()" if indent else "")


def emptied(worked: NotebookNode) -> NotebookNode:
    """Return a notebook that has its roles without its answers and outputs. A mark scheme's cell is empty."""
    sheet = copy.deepcopy(worked)
    strip_widget_views(sheet)  # their saved state holds outputs
    for cell in sheet.cells:
        cell.source = REGION.sub(functools.partial(stub, cell_type=cell.cell_type), cell.source).strip()
        # The id must not depend on the solution's text, or mending a solution would change the blank sheet.
        cell.id = short_hash(cell.metadata.nbgrader["grade_id"])
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        for picture in [name for name in cell.get("attachments", {}) if name not in unquote(cell.source)]:
            del cell.attachments[picture]
    return sheet


def refuse_leaks(worked: NotebookNode, sheet: NotebookNode) -> None:
    """Raise ValueError if a piece of the worked sheet's answers can be read in the blank one."""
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
    if found:
        raise ValueError(f"the blank sheet would give this away:\n{found[0]}")
