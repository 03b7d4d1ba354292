"""Marks a whole class, a few students at a time, and keeps nothing of a student but the results."""

import asyncio
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dsctrw_lesson.course._feedback import UNATTEMPTED, Verdict

from .._tables import show_points
from . import written
from .answers import mark_homework
from .files import lay_out
from .recognition import find_work, is_untouched
from .results import Result, Student, not_marked, nothing_earned
from .submissions import Sheet, Submission


@dataclass
class Batch:
    known: Sequence[Sheet]  # every sheet that a file might be
    chosen: Sequence[Sheet]  # those to mark; if none, all that anyone handed in
    timeout: int
    handed_in: set[str] = field(default_factory=set)
    done: int = 0

    def mark(self, students: Sequence[Student], jobs: int) -> list[Sheet]:
        """Give every student a result for each of the sheets that are returned."""
        # ZeroMQ needs a selector loop, which is not the default on Windows.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self._mark_all(students, jobs))
        sheets = list(self.chosen) or [sheet for sheet in self.known if sheet.name in self.handed_in]
        for sheet in sheets:
            for student in students:
                if sheet.name not in student.results:
                    student.results[sheet.name] = _missing(student, sheet)
            written.note_missing_cells(students, sheet)
        return sheets

    async def _mark_all(self, students: Sequence[Student], jobs: int) -> None:
        async def work_through(queue: Iterator[Student]) -> None:
            for student in queue:
                await self._mark_student(student)
                self.done += 1
                print(f"[{self.done}/{len(students)}] {student.name}, {self._summary(student)}", flush=True)
                await asyncio.sleep(0)  # homework needs no kernel, and Ctrl+C is heard only at a pause

        queue = iter(students)
        async with asyncio.TaskGroup() as group:
            for _ in range(jobs):
                group.create_task(work_through(queue))

    async def _mark_student(self, student: Student) -> None:
        with tempfile.TemporaryDirectory(prefix="handed-in-", ignore_cleanup_errors=True) as scratch:
            files = lay_out(student.sender.uploads, Path(scratch))
            work = find_work(files.found, self.known)
            student.seen, student.obstacles = work.seen, files.obstacles
            # A lesson that only lies beside real work asks for no columns of its own.
            self.handed_in |= (set(work.submissions) - work.lessons) or work.lessons
            for sheet in self.chosen or self.known:
                if submission := work.submissions.get(sheet.name):
                    result = student.results[sheet.name] = await self._mark_sheet(student, submission, sheet)
                    if not submission.problem:
                        answers, student.loose_text[sheet.name] = written.collect(submission, sheet)
                        student.written[sheet.name] = answers
                    result.notes[:0] = [
                        *submission.notes,
                        *(f"passed over: {why}" for why in files.obstacles),
                    ]

    async def _mark_sheet(self, student: Student, submission: Submission, sheet: Sheet) -> Result:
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
            return await mark_homework(submission, sheet, sheet.key, student.entry, self.timeout)
        from .marking import mark  # slow to import, and only a kernel needs it

        return await mark(submission, sheet, self.timeout)

    def _summary(self, student: Student) -> str:
        parts = []
        for sheet in (sheet for sheet in self.known if sheet.name in student.results):
            notes = student.results[sheet.name].notes
            if student.is_marked([sheet]):
                points, most = student.checked_points([sheet]), sum(map(sheet.weight, sheet.ids))
                line = f"{show_points(points)} of {show_points(most)}" + " (see its notes)" * bool(notes)
            else:
                line = "; ".join(notes)
            parts.append(f"{sheet.name}: {line}")
        return "; ".join(parts) or "; ".join(["nothing to mark", *student.obstacles])


def _missing(student: Student, sheet: Sheet) -> Result:
    seen = f"the files seen were {student.seen}" if student.seen else "no files were seen"
    if student.obstacles:
        return not_marked(sheet, "; ".join([*student.obstacles, seen]))
    return nothing_earned(sheet, f"the file is missing; {seen}")
