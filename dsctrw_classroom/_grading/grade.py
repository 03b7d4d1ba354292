"""The `dsctrw-lesson grade` command."""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .._homework.key import read_key
from .._roster import MOODLE
from . import reports, written
from .batch import Batch
from .downloads import read_download
from .files import is_zip
from .gradebook import Gradebook
from .reports import Outputs
from .results import Student
from .submissions import Sheet, homework_sheet, read_sheets

EXPECTED = "a download from Canvas, Moodle or Blackboard, or <student>/<sheet>.ipynb"


def run(args: argparse.Namespace) -> int:
    """Mark the class. The status is 0 if every sheet was marked, whatever the marks."""
    source, outputs = _places(args)
    known, chosen = _sheets(args)
    gradebook = _gradebook(args, chosen)
    outputs.try_writing()
    written.read_marks(outputs.written_marks)  # a slip in it, too, is best found before the marking

    with tempfile.TemporaryDirectory(prefix="class-", ignore_cleanup_errors=True) as scratch:
        students = _students(args, source, Path(scratch), outputs, known, gradebook)
        sheets = Batch(known, chosen, args.timeout, args.sandboxed).mark(students, args.jobs)
    if not sheets:
        seen = f". For {students[0].name}, the files seen were {students[0].seen}" if students[0].seen else ""
        raise ValueError(f"found no sheets in {args.folder}; it should hold {EXPECTED}{seen}")

    warnings = _write(outputs, students, sheets)
    if gradebook:
        warnings += gradebook.fill(outputs.gradebook, students, sheets)
        print(f"Gradebook to upload, with {gradebook.title!r} filled in: {outputs.gradebook}")
    for warning in warnings:
        print(warning)
    return int(not all(student.is_marked(sheets) for student in students))


def _places(args: argparse.Namespace) -> tuple[Path, Outputs]:
    source, out = args.folder.resolve(), args.out.resolve()
    if not source.is_dir() and not is_zip(source):
        raise ValueError(f"FOLDER must be a folder or a ZIP that holds {EXPECTED}, got {args.folder}")
    if out.is_dir() or out.suffix == ".ipynb" or source in out.parents[1:]:
        raise ValueError(f"--out must name a CSV file outside every student's folder, got {args.out}")
    outputs = Outputs(out, args.gradebook.suffix if args.gradebook else ".csv")
    for given in filter(None, [args.folder, args.key, args.gradebook]):
        if given.resolve() in outputs.paths():
            raise ValueError(f"the results would replace {given}; choose another --out")
    return source, outputs


def _sheets(args: argparse.Namespace) -> tuple[list[Sheet], list[Sheet]]:
    """Return the sheets that a file might be, and those that the lecturer asked for, with their weights."""
    known = read_sheets(args.private)
    names = {name for text in args.sheet or [] for name in _named(text, known)}
    if args.key:
        sheet = homework_sheet(read_key(args.key.resolve()))
        known[sheet.name] = sheet
        names.add(sheet.name)
    chosen = [sheet for name, sheet in known.items() if name in names]
    for key, weight in args.weight:
        _owner(key, chosen or list(known.values())).weights[key] = weight
    return list(known.values()), chosen


def _named(text: str, known: dict[str, Sheet]) -> list[str]:
    stem = text.removesuffix(".ipynb")
    matches = [key for key in known if key == stem or key.partition("_")[0] in (stem, stem.zfill(2))]
    if not matches:
        raise ValueError(f"--sheet must be the name or number of one of {', '.join(known)}; got {text!r}")
    return matches


def _owner(key: str, sheets: Sequence[Sheet]) -> Sheet:
    """The marker has no copy of a private sheet's questions, so their ids start with the sheet's name."""
    for sheet in sheets:
        if (
            key in sheet.ids
            or key in sheet.questions()
            or (not sheet.cells and key.startswith(f"{sheet.name}-"))
        ):
            return sheet
    raise ValueError(
        f"--weight must name a check, problem or written answer that is being marked; got {key!r}"
    )


def _gradebook(args: argparse.Namespace, chosen: Sequence[Sheet]) -> Gradebook | None:
    if args.gradebook:
        work = chosen[0].name if len(chosen) == 1 else ""
        gradebook = Gradebook(args.gradebook, args.column, work, args.scale)
        if chosen:
            gradebook.factor(chosen)
        return gradebook
    if args.column or args.scale:
        raise ValueError("--column and --scale need --gradebook")
    return None


def _students(
    args: argparse.Namespace,
    source: Path,
    scratch: Path,
    outputs: Outputs,
    known: Sequence[Sheet],
    gradebook: Gradebook | None,
) -> list[Student]:
    """Return those who handed something in, in the order of their names."""
    ignored = {*outputs.paths(), *(path.resolve() for path in [args.private] if path)}
    keys = [sheet.key for sheet in known if sheet.key]
    ignored.update(key.hand_out for key in keys)
    listed = [entry.person for key in keys for entry in key.entries]
    listed += gradebook.people.values() if gradebook else []
    students = read_download(source, scratch, ignored, known, listed)
    if not students:
        raise ValueError(f"found no sheets in {args.folder}; it should hold {EXPECTED}")
    if gradebook:
        for student in students:
            gradebook.identify(student)
    for key in keys:
        for student, entry in zip(students, key.match([s.listed or s.sender for s in students]), strict=True):
            student.entry = entry
    # Moodle names a group's folder like a student's, and would give its feedback to whoever has that number.
    for student in students:
        if student.sender.system == MOODLE and not (student.listed or student.entry):
            student.feedback_name = ""
    print(f"Marking the work of {len(students)} student{'s' * (len(students) > 1)}.", flush=True)
    return sorted(students, key=lambda student: (student.name.casefold(), student.name))


def _write(outputs: Outputs, students: Sequence[Student], sheets: Sequence[Sheet]) -> list[str]:
    """Write the results, say where they are, and return what the lecturer should look into."""
    reports.write_marks(outputs.marks, students, sheets)
    reports.write_written_answers(outputs.written_answers, students, sheets)
    warnings = written.update_marks(outputs.written_marks, students, sheets)
    reports.write_totals(outputs.totals, students, sheets)
    reports.write_feedback(outputs, students, sheets)

    print(f"Marks: {outputs.marks}\nTotals, with the written answers: {outputs.totals}")
    print(f"Feedback: {outputs.feedback}\nWritten answers: {outputs.written_answers}")
    if any(student.answers(sheets) for student in students):
        print(f"Your marks for them go in: {outputs.written_marks}")
    if any(student.feedback_name for student in students):
        print(f"Feedback to upload: {outputs.feedback_zip}")
        if others := [student.name for student in students if not student.feedback_name]:
            warnings.append(f"Not in the ZIP of feedback, so send theirs by hand: {'; '.join(others)}")
    elif any((student.listed or student.sender).system == MOODLE for student in students):
        warnings.append("There is no ZIP of feedback. It is made for students whom --gradebook lists.")
    if unread := sum(student.unread(sheets) for student in students):
        warnings.append(f"Written answers with no mark yet: {unread}. Enter the marks, and run this again.")
    return warnings + [f"Not marked: {s.name}; see the notes." for s in students if not s.is_marked(sheets)]
