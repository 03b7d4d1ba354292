"""Decides which of a student's files is their work on which sheet."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path

from dsctrw_lesson.course._feedback import shorten
from dsctrw_lesson.course._material import MATERIAL

from .._files import within
from .._homework.form import LOAD_CALL
from .files import File, Files, may_be_notebook
from .submissions import Cell, Sheet, Submission, defines, read_cells, read_submission

MOST_NAMES = 12  # of files, in a note
DOCUMENTS = (".pdf", ".doc", ".docx", ".odt")


def _title(cells: Sequence[Cell]) -> str:
    return next(
        (cell.source.partition("\n")[0].strip() for cell in cells if cell.source.startswith("# ")), ""
    )


@functools.cache
def _lessons() -> dict[str, str]:
    """Return each lesson's name under its title, which its sheet does not share."""
    return {_title(read_cells(path)): path.stem for path in MATERIAL.glob("notebooks/[!.]*.ipynb")}


def lesson_of(submission: Submission) -> str | None:
    title = _title(submission.cells)
    return _lessons().get(title) if " · " in title else None


def identify(submission: Submission, sheets: Sequence[Sheet]) -> tuple[Sheet, bool] | None:
    """Return the sheet whose checks a file calls, or whose name or functions it has, and if by checks."""
    code, stem = submission.code, submission.path.stem.casefold()
    calls = set(re.findall(r"""(?:check|\.answer|\.data)\(\s*["']([\w-]+)""", code))
    if loaded := {call["name"] for call in LOAD_CALL.finditer(code)}:
        return next(((sheet, True) for sheet in sheets if sheet.key and sheet.name in loaded), None)
    by_checks = [sheet for sheet in sheets if 2 * len(calls & set(sheet.ids)) > len(sheet.ids)]
    by_name = [sheet for sheet in sheets if sheet.name.casefold() in stem]
    if found := by_checks or by_name:
        return max(found, key=lambda sheet: (sheet in by_name, len(sheet.name))), bool(by_checks)
    if lesson_of(submission):
        return None
    # A private sheet calls no checks, so one function tells it. A name on a shipped sheet may be chance.
    shares = {
        n: sum(defines(code, check.name) for check in sheet.checks.values()) / max(len(sheet.checks), 1)
        for n, sheet in enumerate(sheets)
    }
    likely = [n for n, share in shares.items() if share > (0.5 if sheets[n].cells else 0)]
    return (sheets[max(likely, key=shares.__getitem__)], False) if likely else None


def sheets_in(folder: Path, sheets: Sequence[Sheet]) -> set[str]:
    notebooks = (path for path in within(folder) if path.is_file() and may_be_notebook(path))
    return {found[0].name for path in notebooks if (found := identify(read_submission(path), sheets))}


def is_untouched(submission: Submission, sheet: Sheet) -> bool:
    """Tell whether a file's code is still just that of the blank sheet."""
    blank = {cell.source for cell in sheet.cells if cell.is_code}
    code = [cell.source for cell in submission.cells if cell.is_code and cell.source.strip()]
    return bool(blank and code) and blank.issuperset(code)


def find_work(files: Files, sheets: Sequence[Sheet]) -> tuple[dict[str, Submission], str]:
    """Return a student's submission for each sheet, and a description of all that they handed in.

    Notebooks that could not be looked into are added to the obstacles of `files`.
    """
    candidates: dict[str, list[tuple[tuple[float, ...], File, Submission]]] = {}
    notebooks, others, obstacles, work = [], [], [], {}
    for file in files.found:
        if not may_be_notebook(file.path):
            others.append(file.name)
        elif "solutions" in file.name.split("/"):
            notebooks.append(f"{file.name} (the folder of worked sheets is skipped)")
        else:
            submission = read_submission(file.path)
            found = identify(submission, sheets)
            notebooks.append(f"{file.name} ({_description(submission, found and found[0])})")
            if found:
                sheet, by_checks = found
                submission.is_lesson = not by_checks and bool(lesson_of(submission))
                rank = _rank(file, submission, sheet, by_checks)
                candidates.setdefault(sheet.name, []).append((rank, file, submission))
            elif submission.out_of_reach:
                obstacles.append(str(submission.problem))

    if unread := [name for name in others if not notebooks or name.lower().endswith(DOCUMENTS)]:
        obstacles.append(f"there may be work in {_listed(unread)}, but only notebooks are read")
    files.obstacles += obstacles[:MOST_NAMES]
    for sheet in (sheet for sheet in sheets if sheet.name in candidates):
        (_, file, best), *rest = sorted(candidates[sheet.name], key=lambda one: one[0], reverse=True)
        work[sheet.name] = best
        rivals = [other.name for _, other, rival in rest if not rival.is_lesson]
        if best.is_lesson:
            _note_lesson(file, best, sheet)
        elif rivals or "/" in file.name or not _is_exact(file, sheet):
            best.notes.append(f"marked {file.name}" + (f", and not {_listed(rivals)}" if rivals else ""))
    return work, _listed(notebooks + others)


def _is_exact(file: File, sheet: Sheet) -> bool:
    return file.path.stem == sheet.name and file.path.suffix.lower() == ".ipynb"


def _rank(file: File, submission: Submission, sheet: Sheet, by_checks: bool) -> tuple[float, ...]:
    """Of several files for one sheet, the one that comes highest is marked."""
    return (
        not submission.is_lesson,
        # A homework's blank hand-out often comes back beside the work.
        bool(sheet.key and submission.cells) and not is_untouched(submission, sheet),
        file.order,
        _is_exact(file, sheet) and "/" not in file.name,
        by_checks,
        _is_exact(file, sheet),
        sheet.name.casefold() in file.path.stem.casefold(),
        file.path.stat().st_mtime,
    )


def _note_lesson(file: File, submission: Submission, sheet: Sheet) -> None:
    """A lesson is run only if the student may have answered in it."""
    note = f"{file.name} is the lesson, not its exercise sheet"
    if any(
        defines(submission.code, check.name) or key in submission.code for key, check in sheet.checks.items()
    ):
        submission.notes.append(note)
    else:
        submission.problem = f"{note}, which is in the folder exercises"


def _description(submission: Submission, sheet: Sheet | None) -> str:
    if lesson := lesson_of(submission):
        return f"the lesson {lesson}, not a sheet"
    if sheet:
        return f"for {sheet.name}"
    if call := LOAD_CALL.search(submission.code):
        return f"the homework {call['name']}, whose --key was not given"
    return "not a readable notebook" if submission.problem else "not recognised as a sheet"


def _listed(names: Sequence[str]) -> str:
    more = [f"and {len(names) - MOST_NAMES} more"] if len(names) > MOST_NAMES else []
    return ", ".join([*(shorten(name) for name in names[:MOST_NAMES]), *more])
