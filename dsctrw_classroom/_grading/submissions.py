"""Reads the marker's sheets and the students' notebooks. It never writes."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from dsctrw_lesson.course import _notebooks
from dsctrw_lesson.course._checks import Check, Formula
from dsctrw_lesson.course._feedback import shorten
from dsctrw_lesson.course._sampler import Sampler
from dsctrw_lesson.course._sheets import SHEETS, check_files, read_checks

from .._homework.key import Key
from .._homework.saved import Answers, read_answers

COLUMNS = {"student", "total", "notes"}
LARGEST = 50_000_000  # bytes in a notebook
MOST_ITEMS = 2_000_000  # in its JSON, where each line of output is one, and takes a hundred bytes to hold
LONGEST, MOST_CELLS = 2_000_000, 5000  # characters in its cells, and cells
LABEL = re.compile(r"[#*_\s]*Written answer \(([A-Za-z0-9_-]+)\)", re.IGNORECASE)  # however it was retyped


class Cell(NamedTuple):
    is_code: bool
    source: str
    written_id: str | None  # of the question that it answers in words
    is_given: bool  # it came with the sheet


@dataclass
class Sheet:
    """The marker's copy of a sheet. A private one has no cells, and a homework has a key for checks."""

    name: str
    cells: list[Cell] = field(default_factory=list)
    check_files: list[Path] = field(default_factory=list)
    key: Key | None = None
    weights: dict[str, float] = field(default_factory=dict)  # of checks and written answers, by id

    def __post_init__(self) -> None:
        self.checks = {key: check for path in self.check_files for key, check in read_checks(path).items()}

    def __reduce__(self) -> tuple[Any, ...]:
        """Checks hold functions, so another process reads them from their files."""
        return Sheet, (self.name, self.cells, self.check_files, self.key, self.weights)

    @property
    def ids(self) -> list[str]:
        """The columns of the table of marks."""
        return list(self.key.forms if self.key else self.checks)

    def weight(self, key: str) -> float:
        """Unless the lecturer says otherwise, a check is worth 1, and a written answer is extra."""
        return self.weights.get(key, float(key in self.ids))

    def questions(self) -> dict[str, str]:
        """Return the text of each written question, by id."""
        written = [(cell.written_id, cell.source) for cell in self.cells if cell.written_id]
        return {key: source.partition("YOUR ANSWER HERE")[0].strip() for key, source in written}


@dataclass
class Submission:
    """One student's file for one sheet."""

    path: Path
    cells: list[Cell] = field(default_factory=list)
    problem: str | None = None  # why it cannot be read
    notes: list[str] = field(default_factory=list)
    out_of_reach: bool = False  # the work may be sound, for all that the problem tells
    is_lesson: bool = False  # and not the sheet of the same name
    answers: Answers = field(default_factory=dict)  # to a homework

    @property
    def code(self) -> str:
        return "\n".join(cell.source for cell in self.cells if cell.is_code)


def defines(source: str, name: str) -> bool:
    return bool(re.search(rf"^[ \t]*(?:(?:def|class)\s+{name}\b|{name}\s*=)", source, re.MULTILINE))


def read_cells(path: Path) -> list[Cell]:
    return [_cell(cell) for cell in _notebooks.read_cells(path)]


def _cell(cell: dict[str, Any]) -> Cell:
    # JSON can hold half a character; a kernel cannot.
    source = cell["source"].encode(errors="replace").decode()
    metadata = cell["metadata"]
    role = metadata.get("nbgrader") or {}
    key = str(role.get("grade_id")) if role.get("grade") and role.get("solution") else None
    if label := LABEL.match(source):
        key = label[1]
    is_given = bool(role) or "aid" in (metadata.get("tags") or [])
    return Cell(cell["cell_type"] == "code", source, key, is_given)


def read_submission(path: Path) -> Submission:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST + 1)
        if len(content) > LARGEST or sum(map(content.count, b",[{")) > MOST_ITEMS:
            return _too_large(path, f"{LARGEST // 10**6} MB, or {MOST_ITEMS:,} lines and commas")
        cells = _notebooks.parse(content)["cells"]
        if len(cells) > MOST_CELLS or sum(len(cell["source"]) for cell in cells) > LONGEST:
            return _too_large(path, f"{MOST_CELLS:,} cells, or {LONGEST:,} characters in them")
        submission = Submission(path, [_cell(cell) for cell in cells])
        submission.answers = read_answers(cells) if ".answer" in submission.code else {}
        return submission
    except (OSError, MemoryError) as error:
        return Submission(path, problem=f"{path.name} could not be opened ({error!r})", out_of_reach=True)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        return Submission(path, problem=f"{path.name} is not a readable notebook ({shorten(str(error), 80)})")


def _too_large(path: Path, limit: str) -> Submission:
    return Submission(path, problem=f"{path.name} is past the limit of {limit}", out_of_reach=True)


def homework_sheet(key: Key) -> Sheet:
    return Sheet(key.name, [_cell(cell) for cell in key.cells], key=key, weights=dict(key.weights))


def read_private(path: Path) -> dict[str, Check]:
    """Read a lecturer's checks, and stop at a fault in them before it costs the whole class a mark."""
    try:
        checks = read_checks(path)
    except Exception as error:
        raise ValueError(f"cannot use {path}: {type(error).__name__}: {error}") from None
    for check in checks.values():
        if isinstance(check, Formula | Sampler) and not (verdict := check._judge(check.reference)).passed:
            raise ValueError(f"in {path}, a reference fails its own check:\n{verdict.report(check.id)}")
    return checks


def read_sheets(private: Path | None) -> dict[str, Sheet]:
    """Return the course's sheets, joined by the checks in a lecturer's private folder."""
    sheets = {
        name: Sheet(name, read_cells(SHEETS / f"{name}.ipynb"), [path])
        for name, path in check_files().items()
        if (SHEETS / f"{name}.ipynb").exists()
    }
    paths = sorted(private.resolve().glob("[!_.]*.py")) if private else []
    if private and not paths:
        raise ValueError(f"--private must be a folder with files named <sheet>.py, got {private}")
    for path in paths:
        checks = read_private(path)
        if taken := set(checks) & COLUMNS.union(*(sheet.checks for sheet in sheets.values())):
            raise ValueError(f"{path} uses ids that are taken already: {sorted(taken)}")
        shipped = sheets.get(path.stem, Sheet(path.stem))
        sheets[path.stem] = Sheet(path.stem, shipped.cells, [*shipped.check_files, path])
    return sheets
