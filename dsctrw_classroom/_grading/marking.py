"""Marks one submission: runs the student's cells, and the marker's checks among them."""

import ast
import contextlib
import json
import re
import shutil
import tempfile
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager

from dsctrw_lesson.course._feedback import NOT_MARKED, UNATTEMPTED, WRONG, Result, Verdict, shorten

from .session import KernelLost, Session
from .submissions import Sheet, Submission, is_clutter

EXAMINER = "__import__('importlib').import_module('dsctrw_classroom._grading.examiner')"
LARGEST_FILE = 50_000_000  # bytes, for a file that is copied from beside the notebook


def defines(source: str, name: str) -> bool:
    return bool(re.search(rf"^\s*(?:(?:def|class)\s+{name}\b|{name}\s*=)", source, re.MULTILINE))


def definitions(source: str) -> list[str]:
    """Return a cell's imports, functions, classes and constants: what is worth saving if it fails."""
    try:
        statements = ast.parse(TransformerManager().transform_cell(source)).body
    except (SyntaxError, ValueError, RecursionError):
        return []

    def is_definition(node: ast.stmt) -> bool:
        if isinstance(node, ast.Assign):
            return isinstance(node.value, ast.Lambda) or not any(
                isinstance(n, ast.Call) for n in ast.walk(node)
            )
        return isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef)

    return [ast.unparse(node) for node in statements if is_definition(node)]


def copy_neighbours(source: Path, target: Path) -> None:
    """Copy the modules and data beside a notebook, so that its code never runs among the originals."""
    for path in [*source.glob("*"), *source.glob("*/*")]:
        relative = path.relative_to(source)
        wanted = path.suffix != ".ipynb" and not any(map(is_clutter, relative.parts))
        with contextlib.suppress(OSError):
            inside = path.resolve().is_relative_to(source.resolve())
            if wanted and inside and path.is_file() and path.stat().st_size <= LARGEST_FILE:
                (target / relative).parent.mkdir(exist_ok=True)
                shutil.copyfile(path, target / relative)


class Marker:
    """Judges an answer where the student checks it, and again at the end if it has not passed.

    The first suits a student who reuses a name further down; the second, one who moved or deleted cells.
    """

    def __init__(self, submission: Submission, sheet: Sheet, session: Session) -> None:
        self.submission, self.sheet, self.session = submission, sheet, session
        self.verdicts: dict[str, Verdict] = {}
        self.faults: dict[str, str] = {}  # by the source of the cell
        self.fatal: set[str] = set()  # the exercises whose present answer loses the kernel

    def pending(self) -> list[str]:
        return [key for key in self.sheet.checks if key not in self.verdicts or not self.verdicts[key].passed]

    async def mark(self) -> Result:
        for number, cell in enumerate(self.submission.cells, 1):
            if cell.is_code and self.pending():
                await self.run_cell(number, cell.source)
                self.fatal -= {key for key in self.fatal if defines(cell.source, self.sheet.checks[key].name)}
                for key in self.pending():
                    if f'"{key}"' in cell.source or f"'{key}'" in cell.source:
                        await self.judge(key)
        for key in self.pending():
            await self.judge(key)
        return Result({key: self.explained(key) for key in self.sheet.checks}, list(self.faults.values()))

    async def run_cell(self, number: int, source: str) -> None:
        try:
            fault = await self.session.run(source)
        except KernelLost as lost:
            fault = str(lost)
        if fault is None:
            return
        # These two only repeat what a verdict says.
        if fault != "NotImplementedError" and not re.fullmatch(r"\s*course\.check\([^()]*\)\s*", source):
            opening = shorten(source.strip().partition("\n")[0], 40)
            self.faults[source] = f"cell {number} (`{opening}`) failed: {fault}"
        for definition in definitions(source):
            with contextlib.suppress(KernelLost):
                await self.session.run(definition)

    async def judge(self, key: str) -> None:
        if key in self.fatal:
            return
        verdict_file = self.session.folder / "verdict.json"
        verdict_file.unlink(missing_ok=True)
        try:
            error = await self.session.run(f"{EXAMINER}.judge({key!r}, {str(verdict_file)!r})", replay=False)
        except KernelLost as lost:
            error = str(lost)
            self.fatal.add(key)
        if error:
            name = self.sheet.checks[key].name
            self.verdicts[key] = Verdict(WRONG, f"The check of {name} could not finish: {error}.", error)
        else:
            self.verdicts[key] = Verdict(**json.loads(verdict_file.read_text(encoding="utf-8")))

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


async def mark(submission: Submission | None, sheet: Sheet, timeout: int) -> Result:
    """Mark one student's sheet. Whatever goes wrong becomes part of the result."""
    if submission is None or submission.problem:
        problem = submission.problem if submission else None
        return Result(dict.fromkeys(sheet.checks, Verdict(UNATTEMPTED)), [problem or "the file is missing"])

    with tempfile.TemporaryDirectory(prefix="marking-", ignore_cleanup_errors=True) as temporary:
        work = Path(temporary) / "work"
        work.mkdir()
        copy_neighbours(submission.path.parent, work)
        # The sheet's first cell has its imports. Running the marker's copy forgives a spoilt one, and
        # keeps the time that they take off the student's clock.
        imports = next((cell.source for cell in sheet.cells if cell.is_code), "")
        preamble = (
            f"{EXAMINER}.prepare({[str(path) for path in sheet.check_files]!r})\n"
            f"{imports}\n__import__('os').chdir({str(work)!r})"
        )
        session = Session(Path(temporary), preamble, timeout)
        try:
            result = await Marker(submission, sheet, session).mark()
        except Exception as error:
            reason = f"not marked, so run the command again: {shorten(repr(error), 300)}"
            result = Result(dict.fromkeys(sheet.checks, Verdict(NOT_MARKED)), [reason])
        finally:
            await session.close()
    result.notes[:0] = submission.notes
    return result
