"""Finds the sheets that students handed in, and reads their cells. It never writes."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from dsctrw_lesson.course._checks import Check, Formula
from dsctrw_lesson.course._feedback import shorten
from dsctrw_lesson.course._sampler import Sampler
from dsctrw_lesson.course._sheets import SHEETS, WRITTEN_LABEL, check_files, read_checks

COLUMNS = {"student", "total", "notes"}
NOT_AN_ANSWER = re.compile(r"YOUR ANSWER HERE|<!-- (?:BEGIN|END) SOLUTION -->")


class Cell(NamedTuple):
    is_code: bool
    source: str
    written_id: str | None  # of the question that it answers in words
    is_given: bool  # it came with the sheet


@dataclass
class Sheet:
    """The marker's copy of a sheet. A private one has checks, but no cells."""

    name: str
    cells: list[Cell] = field(default_factory=list)
    checks: dict[str, Check] = field(default_factory=dict)
    check_files: list[Path] = field(default_factory=list)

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


def read_cells(path: Path) -> list[Cell]:
    """Read the JSON itself: a slip that fails nbformat's schema is no reason to refuse a student's work."""
    cells = []
    for cell in json.loads(path.read_bytes().decode("utf-8-sig", errors="replace"))["cells"]:
        source = "".join(cell.get("source") or "").replace("\r\n", "\n")
        source = source.encode(errors="replace").decode()  # JSON can hold half a character; a kernel cannot
        role = (cell.get("metadata") or {}).get("nbgrader") or {}
        key = str(role.get("grade_id")) if role.get("grade") and role.get("solution") else None
        if label := WRITTEN_LABEL.match(source.lstrip()):
            key = label[1]
        cells.append(Cell(cell.get("cell_type") == "code", source, key, bool(role)))
    return cells


def read_submission(path: Path) -> Submission:
    try:
        return Submission(path, read_cells(path))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        return Submission(path, problem=f"{path.name} is not a readable notebook ({shorten(str(error), 80)})")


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
        name: Sheet(name, read_cells(SHEETS / f"{name}.ipynb"), dict(read_checks(path)), [path])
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
        sheet = sheets.setdefault(path.stem, Sheet(path.stem))
        sheet.checks.update(checks)
        sheet.check_files.append(path)
    return sheets


def is_clutter(name: str) -> bool:
    """Tell what Jupyter, git and archivers leave behind from a student's own files."""
    return name.startswith(".") or name in ("__MACOSX", "__pycache__")


def identify(submission: Submission, sheets: Sequence[Sheet]) -> tuple[Sheet, bool] | None:
    """Return the sheet whose checks a file calls, or whose name it has, and whether by its checks."""
    code = "\n".join(cell.source for cell in submission.cells if cell.is_code)
    calls = set(re.findall(r"""check\(\s*["']([\w-]+)""", code))
    by_checks = [sheet for sheet in sheets if 2 * len(calls & set(sheet.checks)) > len(sheet.checks)]
    stem = submission.path.stem.casefold()
    by_name = [sheet for sheet in sheets if sheet.name.casefold() in stem]
    if not by_checks and not by_name:
        return None
    return max(by_checks or by_name, key=lambda sheet: (sheet in by_name, len(sheet.name))), bool(by_checks)


def find_submissions(student: Path, sheets: Sequence[Sheet]) -> tuple[dict[str, Submission], list[str]]:
    """Return a student's submission for each sheet, and the names of the notebooks that are no sheet."""
    candidates: dict[str, list[tuple[tuple[bool, bool, bool, float], Submission]]] = {}
    unknown = []
    for path in sorted(student.rglob("*.[iI][pP][yY][nN][bB]")):
        parts = path.relative_to(student).parts
        if any(map(is_clutter, parts)) or "solutions" in parts or not path.is_file():
            continue
        submission = read_submission(path)
        if found := identify(submission, sheets):
            sheet, by_checks = found
            exact = path.stem == sheet.name
            rank = (exact and len(parts) == 1, by_checks, exact, path.stat().st_mtime)
            candidates.setdefault(sheet.name, []).append((rank, submission))
        else:
            unknown.append(path.name)

    chosen = {}
    for name, ranked in candidates.items():
        chosen[name] = best = max(ranked, key=lambda pair: pair[0])[1]
        if len(ranked) > 1 or best.path != student / f"{name}.ipynb":
            among = f", one of {len(ranked)} files for this sheet" if len(ranked) > 1 else ""
            best.notes.append(f"marked {best.path.relative_to(student).as_posix()}{among}")
    return chosen, unknown


def written_answers(submission: Submission, sheet: Sheet) -> dict[str, str]:
    """Return each written answer by id, with the text cells that the student added just after it."""
    questions, given = sheet.questions(), {cell.source for cell in sheet.cells}
    answers = dict.fromkeys(questions, "")
    current = None
    for cell in submission.cells:
        if cell.written_id:
            current = cell.written_id
        elif cell.is_given or cell.source in given or cell.source.startswith("## Exercise"):
            current = None
        if current and (cell.written_id or not cell.is_code):
            text = NOT_AN_ANSWER.sub("", cell.source.strip().removeprefix(questions.get(current, "")))
            answers[current] = f"{answers.get(current, '')}\n\n{text.strip()}".strip()
    return answers
