"""The `dsctrw-lesson grade` command."""

import argparse
import asyncio
import os
from collections.abc import Sequence
from pathlib import Path

from dsctrw_lesson.course._feedback import NOT_MARKED

from .reports import Student, write_feedback, write_marks, write_written_answers
from .submissions import Sheet, find_submissions, is_clutter, read_sheets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Marking runs the students' code with your rights. Use an account that has nothing to lose."
    )
    option = parser.add_argument
    option("folder", type=Path, metavar="FOLDER", help="holds <student>/<sheet>.ipynb")
    option("--out", type=Path, default=Path("marks.csv"), help="the table of marks (default: marks.csv)")
    option(
        "--sheet", action="append", metavar="NAME", help="mark only this sheet, such as 02; may be repeated"
    )
    option("--private", type=Path, metavar="CHECKS", help="a folder of your own checks, named <sheet>.py")
    option("--timeout", type=_positive, default=30, help="seconds for each cell and each check (default: 30)")
    jobs = min(os.cpu_count() or 1, 4)
    option("--jobs", type=_positive, default=jobs, help=f"sheets to mark at once (default: {jobs})")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"got {text!r}, but it must be a whole number, at least 1")
    return int(text)


def run(args: argparse.Namespace) -> int:
    """Mark the class. The status is 0 if every sheet was marked, whatever the marks."""
    folder, out = args.folder.expanduser().resolve(), args.out.expanduser().resolve()
    feedback, written = out.with_name(f"{out.stem}_feedback"), out.with_name(f"{out.stem}_written.md")
    private = args.private and args.private.expanduser().resolve()
    if not folder.is_dir():
        raise ValueError(f"FOLDER must be a folder that holds <student>/<sheet>.ipynb, got {args.folder}")
    if out.is_dir() or out.suffix == ".ipynb" or folder in out.parents[1:]:
        raise ValueError(f"--out must name a CSV file outside every student's folder, got {args.out}")

    known = read_sheets(private)
    students = [
        Student(path, *find_submissions(path, list(known.values())))
        for path in sorted(folder.iterdir(), key=lambda path: (path.name.casefold(), path.name))
        if path.is_dir() and not is_clutter(path.name) and path != private and not _is_feedback(path)
    ]
    handed_in = [sheet for name, sheet in known.items() if any(name in s.submissions for s in students)]
    sheets = _named(args.sheet, known) if args.sheet else handed_in
    if not students or not sheets:
        raise ValueError(f"found no sheets in {args.folder}; it should hold <student>/<sheet>.ipynb")
    for stray in sorted(folder.glob("*.ipynb")):
        print(f"Not marked: {stray.name} is in no student's folder.")

    # Find out now, not after the marking, if the results cannot be written.
    feedback.mkdir(parents=True, exist_ok=True)
    if out.exists():
        out.open("a").close()

    # ZeroMQ needs a selector loop, which is not the default on Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_mark_class(students, sheets, args.timeout, args.jobs))
    write_marks(out, students, sheets)
    write_written_answers(written, students, sheets)
    for student in students:
        write_feedback(feedback, student, sheets)
    print(f"Marks: {out}\nFeedback: {feedback}\nWritten answers: {written}")
    verdicts = [v for s in students for result in s.results.values() for v in result.verdicts.values()]
    return int(any(verdict.status == NOT_MARKED for verdict in verdicts))


def _is_feedback(path: Path) -> bool:
    """Recognise the feedback of an earlier run whose results were put among the students' folders."""
    return path.name.endswith("_feedback") and not any(path.rglob("*.ipynb"))


def _named(names: Sequence[str], known: dict[str, Sheet]) -> list[Sheet]:
    wanted = set()
    for name in names:
        stem = name.removesuffix(".ipynb")
        matches = [key for key in known if key == stem or key.partition("_")[0] in (stem, stem.zfill(2))]
        if not matches:
            raise ValueError(f"--sheet must be the name or number of one of {', '.join(known)}; got {name!r}")
        wanted.update(matches)
    return [sheet for name, sheet in known.items() if name in wanted]


async def _mark_class(students: Sequence[Student], sheets: Sequence[Sheet], timeout: int, jobs: int) -> None:
    from .marking import mark  # slow to import, and the other commands do not need it

    count = len(students) * len(sheets)
    print(f"Marking {', '.join(sheet.name for sheet in sheets)} for {len(students)} students.", flush=True)
    places = asyncio.Semaphore(jobs)

    async def mark_one(student: Student, sheet: Sheet) -> None:
        async with places:
            result = await mark(student.submissions.get(sheet.name), sheet, timeout)
        student.results[sheet.name] = result
        done = sum(len(other.results) for other in students)
        line = f"[{done}/{count}] {student.name}, {sheet.name}: {result.marks} of {len(sheet.checks)}"
        print(line + (" (see its notes)" if result.notes else ""), flush=True)

    async with asyncio.TaskGroup() as group:
        for student in students:
            for sheet in sheets:
                group.create_task(mark_one(student, sheet))
