"""Carries a learner's answers and added cells from their notebook into a newer version of it.

Ids say little across versions, since a lesson's ids follow the text and a sheet's the position. So each of
their cells is paired with a cell of the newer version by its text. What they wrote is kept in any case.
"""

import itertools
import json
import re
import uuid
from typing import NamedTuple

from dsctrw_lesson.course._notebooks import Cell, Notebook
from dsctrw_lesson.course._sheets import WRITTEN_LABEL

from ._versions import Outline, cell_hash, written_cells

STUB = "YOUR ANSWER HERE"
LEAST_LIKENESS = 0.4  # the share of their words that two versions of one cell have in common
NEW_TASK = "> **Updated.** The next cell is your answer. The course has changed how that cell starts, to:"
OLD_CELL = "> **Updated.** The next cell is your version of one that the course has since changed or removed."


class Own(NamedTuple):
    """A cell of the learner's notebook."""

    cell: Cell
    given: str | None  # the hash that it had when it was handed out, if it was
    heading: str

    @property
    def is_work(self) -> bool:
        return self.given != cell_hash(self.cell)


def carry_over(mine: Notebook, given: Outline, newer: Notebook) -> bytes:
    """Return the file of the newer version, with all that the learner changed or added in `given`."""
    own, new = _trace(written_cells(mine), given), newer["cells"]
    partners, unchanged = _pair(own, new), {text for _, text in given}
    slots = [[cell] for cell in new]  # what takes the place of each new cell
    following: dict[int, list[Cell]] = {place: [] for place in range(-1, len(new))}
    place = -1
    for number, each in enumerate(own):
        if number in partners:
            place = partners[number]
            slots[place] = _combine(each, new[place], cell_hash(new[place]) in unchanged)
        elif each.is_work:
            following[place] += [_note(OLD_CELL), _apart(each.cell)] if each.given else [each.cell]
    cells = following[-1] + [cell for place, slot in enumerate(slots) for cell in slot + following[place]]
    metadata = newer["metadata"] | {key: value for key, value in mine["metadata"].items() if key != "widgets"}
    return _serialise(newer | {"cells": cells, "metadata": metadata})


def _headings(cells: list[Cell]) -> list[str]:
    """Return the last heading of a section at or before each cell."""
    lines = (cell["source"].partition("\n")[0] * (cell["cell_type"] == "markdown") for cell in cells)
    return list(itertools.accumulate(lines, lambda last, line: line if line.startswith("## ") else last))


def _trace(cells: list[Cell], given: Outline) -> list[Own]:
    """Find what each cell was at first: by its id and text, or else by one of them."""
    ids, left = [str(cell.get("id")) for cell in cells], dict(given)
    origins: list[str | None] = [None] * len(cells)
    for by_id, by_text in [(True, True), (False, True), (True, False)]:
        for number, (own_id, own_text) in enumerate(zip(ids, map(cell_hash, cells), strict=True)):
            for key, text in left.items():
                # A cell that the learner duplicated must not take the place of the one that they edited.
                is_duplicate = key in ids and own_id not in dict(given)
                fits = (key == own_id or not by_id) and (text == own_text or not by_text)
                if fits and origins[number] is None and not is_duplicate:
                    origins[number] = left.pop(key)
                    break
    return list(map(Own, cells, origins, _headings(cells)))


def _is_task(cell: Cell) -> bool:
    return bool(re.search(f"# YOUR CODE HERE|{STUB}", cell["source"]))


def _names(cell: Cell) -> set[str]:
    """Return the label of a written answer, or the functions and classes that a cell defines."""
    pattern = r"^(?:def|class) (\w+)" if cell["cell_type"] == "code" else WRITTEN_LABEL.pattern
    return set(re.findall(pattern, cell["source"], re.MULTILINE))


def _likeness(own: Own, new: Cell) -> float:
    if own.given == cell_hash(new):
        return 3
    if own.cell["cell_type"] != new["cell_type"]:
        return 0
    if _is_task(new) and _names(own.cell) & _names(new):
        return 2 if own.given else 1.5
    if not own.given or _is_task(new):  # one exercise's answer must never be taken for another's
        return 0
    first, second = (set(re.findall(r"\w+", cell["source"])) for cell in (own.cell, new))
    return len(first & second) / max(len(first | second), 1)


def _pair(own: list[Own], new: list[Cell]) -> dict[int, int]:
    """Return the place in the newer version of each cell that has one. The likeliest pairs go first."""
    headings = _headings(new)
    candidates = [
        (-likeness, each.heading != headings[place], number, place)
        for (number, each), (place, cell) in itertools.product(enumerate(own), enumerate(new))
        if (likeness := _likeness(each, cell)) >= LEAST_LIKENESS
    ]
    partners: dict[int, int] = {}
    for *_, number, place in sorted(candidates):
        if number not in partners and place not in partners.values():
            partners[number] = place
    return partners


def _combine(own: Own, new: Cell, is_unchanged: bool) -> list[Cell]:
    """Return what stands for a pair of cells."""
    in_place = own.cell | {"id": new["id"], "metadata": new["metadata"]}
    if not own.is_work:  # keep a check's verdict, which is the learner's progress
        return [in_place if cell_hash(new) == own.given and not new.get("outputs") else new]
    if is_unchanged:
        return [in_place]
    if not _is_task(new):  # the course's cell runs last, so that the rest of the lesson has the correction
        return [_note(OLD_CELL), _apart(own.cell), new]
    if new["cell_type"] == "code":
        return [_note(f"{NEW_TASK}\n\n```python\n{new['source']}\n```"), in_place]
    text = own.cell["source"]
    for gap in re.finditer("\n\n", text):
        if cell_hash(new | {"source": text[: gap.end()] + STUB}) == own.given:
            return [in_place | {"source": new["source"].replace(STUB, text[gap.end() :])}]
    return [_note(f"{NEW_TASK}\n\n{new['source'].removesuffix(STUB).rstrip()}"), in_place]


def _note(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _apart(cell: Cell) -> Cell:
    """Return a cell of the course as one of the learner's own, without its id and its role in marking."""
    return cell | {"id": None, "metadata": {}}


def _serialise(notebook: Notebook) -> bytes:
    seen = set()
    for cell in notebook["cells"]:
        if not isinstance(cell.get("id"), str) or cell["id"] in seen:
            cell["id"] = str(uuid.uuid4())
        seen.add(cell["id"])
        cell["source"] = cell["source"].splitlines(keepends=True)
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    return f"{text}\n".encode(errors="backslashreplace")
