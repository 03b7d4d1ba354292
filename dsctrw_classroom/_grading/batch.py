"""Marks a whole class, a few students at a time, and keeps nothing of a student but the results."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dsctrw_lesson.course._feedback import UNATTEMPTED, Verdict

from .._sandbox import library
from .._tables import show_points
from . import written
from .answers import mark_homework
from .files import Files
from .limits import run_apart
from .marking import mark
from .recognition import find_work, is_untouched
from .results import Result, Student, not_marked, nothing_earned
from .submissions import Sheet, Submission

STEPS = 20  # a sheet may take this many times the limit for one cell
START = 120  # seconds more, to start and to judge
REFUSAL = (
    "sheets are not marked here, because the students' code would run without a sandbox ({}). Mark them "
    "on Linux or macOS; homework, with --key, needs no sandbox. If this computer holds nothing that "
    "you would mind a student reading, changing or deleting, you may add --run-students-code-with-my-rights"
)


@dataclass
class Batch:
    known: Sequence[Sheet]  # every sheet that a file might be
    chosen: Sequence[Sheet]  # those to mark; if none, all that anyone handed in
    timeout: int
    sandboxed: bool = True
    library: Path | None = None

    def mark(self, students: Sequence[Student], jobs: int) -> list[Sheet]:
        """Give every student a result for each of the sheets that are returned."""
        handed_in: set[str] = set()
        with tempfile.TemporaryDirectory(prefix="library-") as folder:
            if self.sandboxed and not all(sheet.key for sheet in self.chosen or self.known):
                self.library = Path(folder).resolve()
                try:
                    library.prepare(self.library)
                except library.NoSandbox as reason:
                    raise ValueError(REFUSAL.format(reason)) from None
            for done, job in enumerate(run_apart(self._mark_student, students, jobs), 1):
                student, (marked, names) = job.item, job.found or (job.item, ())
                vars(student).update(vars(marked))
                student.obstacles += [f"marking was stopped: {job.fault}"] * bool(job.fault)
                handed_in.update(names)
                print(f"[{done}/{len(students)}] {student.name}, {self._summary(student)}", flush=True)
        sheets = list(self.chosen) or [sheet for sheet in self.known if sheet.name in handed_in]
        for sheet in sheets:
            for student in students:
                if sheet.name not in student.results:
                    student.results[sheet.name] = _missing(student, sheet)
            written.note_missing_cells(students, sheet)
        return sheets

    def _mark_student(self, student: Student, scratch: Path) -> Iterator[tuple[Any, float]]:
        """This runs in a process of its own, and reports before each sheet and at the end."""
        files = Files(student.uploads, scratch)
        work, student.seen = find_work(files, self.known)
        student.obstacles = files.obstacles
        # A lesson that only lies beside real work asks for no columns of its own.
        names = [name for name in work if not work[name].is_lesson] or list(work)
        report = (student, names), START + STEPS * self.timeout
        for sheet in self.chosen or self.known:
            if submission := work.get(sheet.name):
                if not submission.problem:
                    answers, student.loose_text[sheet.name] = written.collect(submission, sheet)
                    student.written[sheet.name] = answers
                yield report
                result = student.results[sheet.name] = self._mark_sheet(student, submission, sheet, scratch)
                result.notes[:0] = [*submission.notes, *(f"passed over: {why}" for why in student.obstacles)]
        yield report

    def _mark_sheet(self, student: Student, submission: Submission, sheet: Sheet, scratch: Path) -> Result:
        if submission.problem:
            unsure = submission.out_of_reach or student.obstacles
            return (not_marked if unsure else nothing_earned)(sheet, submission.problem)
        if is_untouched(submission, sheet):
            reason = f"the code in {submission.path.name} is that of the blank sheet"
            if student.obstacles:
                return not_marked(sheet, reason)
            blank = Verdict(UNATTEMPTED, "Nothing was filled in. Was the notebook saved?")
            return Result(dict.fromkeys(sheet.ids, blank), [reason])
        if sheet.key:
            return mark_homework(submission, sheet, sheet.key, student.entry)
        return mark(submission, sheet, self.library, scratch, self.timeout)

    def _summary(self, student: Student) -> str:
        parts = []
        for sheet in (sheet for sheet in self.known if sheet.name in student.results):
            notes = student.results[sheet.name].notes
            if student.is_marked([sheet]):
                points, most = student.checked_points([sheet]), sum(map(sheet.weight, sheet.ids))
                line = f"{show_points(points)} of {show_points(most)}" + " (see its notes)" * bool(notes)
            else:
                line = "; ".join(notes) or "not marked (see its notes)"
            parts.append(f"{sheet.name}: {line}")
        return "; ".join(parts) or "; ".join(["nothing to mark", *student.obstacles])


def _missing(student: Student, sheet: Sheet) -> Result:
    seen = f"the files seen were {student.seen}" if student.seen else "no files were seen"
    if student.obstacles:
        return not_marked(sheet, "; ".join([*student.obstacles, seen]))
    return nothing_earned(sheet, f"the file is missing; {seen}")
