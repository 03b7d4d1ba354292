"""Marks one submission: runs the student's cells, and the marker's checks among them."""

import contextlib
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cloudpickle

from dsctrw_lesson.course._feedback import UNATTEMPTED, WRONG, Verdict, shorten

from .._files import is_clutter
from .._sandbox.examiner import named, offered
from .._sandbox.link import Lost
from .._sandbox.remote import Unfit
from .._sandbox.session import Session
from .results import Result, not_marked
from .submissions import Sheet, Submission, defines

Way = Callable[[str, str], list[Any]]  # to find an answer: `named` or `offered`
MOST_NOTES = 30
LARGEST_FILE = 50_000_000  # bytes, for a file that is copied from beside the notebook


def copy_neighbours(source: Path, target: Path) -> None:
    """Copy the modules and data beside a notebook, so that its code never runs among the originals."""
    for path in [*source.glob("*"), *source.glob("*/*")]:
        relative = path.relative_to(source)
        wanted = path.suffix != ".ipynb" and not is_clutter(relative)
        with contextlib.suppress(OSError):
            inside = path.resolve().is_relative_to(source.resolve())
            if wanted and inside and path.is_file() and path.stat().st_size <= LARGEST_FILE:
                (target / relative).parent.mkdir(exist_ok=True)
                shutil.copyfile(path, target / relative)


def run_cell(session: Session, number: int, source: str) -> str | None:
    """Run a cell. If it fails, save what it defines, and return a note on the fault."""
    try:
        fault = session.run(source)
    except Lost as lost:
        fault = str(lost)
    if fault is None:
        return None
    with contextlib.suppress(Lost):
        for definition in session.definitions(source):
            with contextlib.suppress(Lost):
                session.run(definition)
    # These two only repeat what a verdict says.
    if fault == "NotImplementedError" or re.fullmatch(r"\s*course\.check\([^()]*\)\s*", source):
        return None
    opening = shorten(source.strip().partition("\n")[0], 40)
    return f"cell {number} (`{opening}`) failed: {fault}"


class Marker:
    """Judges an answer where the student checks it, and again at the end if it has not passed.

    The first suits a student who reuses a name further down; the second, one who moved or deleted cells.
    """

    def __init__(self, submission: Submission, sheet: Sheet, session: Session) -> None:
        self.submission, self.sheet, self.session = submission, sheet, session
        self.verdicts: dict[str, Verdict] = {}
        self.faults: dict[str, str] = {}  # by the source of the cell
        self.fatal: dict[tuple[str, Way], Verdict] = {}  # the answers that, as they stand, lose the kernel

    def pending(self) -> list[str]:
        return [key for key in self.sheet.checks if key not in self.verdicts or not self.verdicts[key].passed]

    def mark(self) -> Result:
        for number, cell in enumerate(self.submission.cells, 1):
            if cell.is_code and self.pending():
                if fault := run_cell(self.session, number, cell.source):
                    self.faults[cell.source] = fault
                for key in self.pending():
                    if defines(cell.source, self.sheet.checks[key].name):
                        self.fatal.pop((key, named), None)
                    if f'"{key}"' in cell.source or f"'{key}'" in cell.source:
                        self.fatal.pop((key, offered), None)
                        self.judge(key)
        for key in self.pending():
            self.judge(key)
        notes = list(self.faults.values())[:MOST_NOTES]
        return Result({key: self.explained(key) for key in self.sheet.checks}, notes)

    def judge(self, key: str) -> None:
        """Give the mark if what the student checked passes, or else the function that the sheet names."""
        checked = self.try_answer(key, offered)
        by_name = checked if checked.passed else self.try_answer(key, named)
        silent = checked.status == UNATTEMPTED and (by_name.status != UNATTEMPTED or not checked.message)
        self.verdicts[key] = by_name if by_name.passed or silent else checked

    def try_answer(self, key: str, way: Way) -> Verdict:
        check = self.sheet.checks[key]
        if (key, way) not in self.fatal:
            try:
                return self.session.judge(check, way, self.sheet.checks.values())
            except Lost as lost:
                message = f"The check of {check.name} could not finish: {lost}."
                self.fatal[key, way] = Verdict(WRONG, message, str(lost))
        return self.fatal[key, way]

    def explained(self, key: str) -> Verdict:
        """Return the verdict, with the reason if there was no function to judge."""
        verdict, name = self.verdicts[key], self.sheet.checks[key].name
        if verdict.status == UNATTEMPTED:
            for source, fault in self.faults.items():
                if defines(source, name):
                    return Verdict(WRONG, f"{name} could not be tried, because {fault}", "its cell failed")
            if not verdict.message:
                reason = f"{name} is not defined"
                return Verdict(UNATTEMPTED, f"{reason}. Was its cell deleted, or is the sheet old?", reason)
        return verdict


def mark(submission: Submission, sheet: Sheet, library: Path | None, scratch: Path, timeout: int) -> Result:
    """Mark one student's sheet in a copy of its folder. With no library, there is no sandbox."""
    work = Path(tempfile.mkdtemp(dir=scratch), "work")
    work.mkdir()
    copy_neighbours(submission.path.parent, work)
    # The sandbox cannot import a module that lies beside the checks, so an input from one goes in whole.
    for module in list(sys.modules.values()):
        if Path(getattr(module, "__file__", None) or "").parent in (
            path.parent for path in sheet.check_files
        ):
            cloudpickle.register_pickle_by_value(module)
    # The sheet's first cell has its imports. Running the marker's copy forgives a spoilt one.
    imports = next((cell.source for cell in sheet.cells if cell.is_code), "")
    try:
        with contextlib.closing(Session(library, work, imports, timeout)) as session:
            return Marker(submission, sheet, session).mark()
    except (Exception, Unfit) as error:
        return not_marked(sheet, shorten(str(error), 300))
    finally:
        shutil.rmtree(work.parent, ignore_errors=True)
