"""Marks one submission: runs the student's cells, and the marker's checks among them."""

import ast
import contextlib
import json
import re
import shutil
import tempfile
from collections.abc import AsyncIterator, Sequence
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager

from dsctrw_lesson.course._feedback import UNATTEMPTED, WRONG, Verdict, shorten

from .._files import is_clutter
from .results import Result, not_marked
from .session import KernelLost, Session
from .submissions import Sheet, Submission, defines

EXAMINER = "__import__('importlib').import_module('dsctrw_classroom._grading.examiner')"
OFFERED, NAMED = "judge_offered", "judge_named"  # the examiner's two ways to find an answer
LARGEST_FILE = 50_000_000  # bytes, for a file that is copied from beside the notebook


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
        wanted = path.suffix != ".ipynb" and not is_clutter(relative)
        with contextlib.suppress(OSError):
            inside = path.resolve().is_relative_to(source.resolve())
            if wanted and inside and path.is_file() and path.stat().st_size <= LARGEST_FILE:
                (target / relative).parent.mkdir(exist_ok=True)
                shutil.copyfile(path, target / relative)


async def run_cell(session: Session, number: int, source: str) -> str | None:
    """Run a cell. If it fails, save what it defines, and return a note on the fault."""
    try:
        fault = await session.run(source)
    except KernelLost as lost:
        fault = str(lost)
    if fault is None:
        return None
    for definition in definitions(source):
        with contextlib.suppress(KernelLost):
            await session.run(definition)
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
        self.fatal: dict[tuple[str, str], Verdict] = {}  # the answers that, as they stand, lose the kernel

    def pending(self) -> list[str]:
        return [key for key in self.sheet.checks if key not in self.verdicts or not self.verdicts[key].passed]

    async def mark(self) -> Result:
        for number, cell in enumerate(self.submission.cells, 1):
            if cell.is_code and self.pending():
                if fault := await run_cell(self.session, number, cell.source):
                    self.faults[cell.source] = fault
                for key in self.pending():
                    if defines(cell.source, self.sheet.checks[key].name):
                        self.fatal.pop((key, NAMED), None)
                    if f'"{key}"' in cell.source or f"'{key}'" in cell.source:
                        self.fatal.pop((key, OFFERED), None)
                        await self.judge(key)
        for key in self.pending():
            await self.judge(key)
        return Result({key: self.explained(key) for key in self.sheet.checks}, list(self.faults.values()))

    async def judge(self, key: str) -> None:
        """Give the mark if what the student checked passes, or else the function that the sheet names."""
        offered = await self.try_answer(key, OFFERED)
        named = offered if offered.passed else await self.try_answer(key, NAMED)
        silent = offered.status == UNATTEMPTED and (named.status != UNATTEMPTED or not offered.message)
        self.verdicts[key] = named if named.passed or silent else offered

    async def try_answer(self, key: str, way: str) -> Verdict:
        if (key, way) in self.fatal:
            return self.fatal[key, way]
        verdict_file = self.session.folder / "verdict.json"
        verdict_file.unlink(missing_ok=True)
        lost = False
        try:
            error = await self.session.run(f"{EXAMINER}.{way}({key!r}, {str(verdict_file)!r})", replay=False)
        except KernelLost as cause:
            error, lost = str(cause), True
        if not error:
            return Verdict(**json.loads(verdict_file.read_text(encoding="utf-8")))
        verdict = Verdict(
            WRONG, f"The check of {self.sheet.checks[key].name} could not finish: {error}.", error
        )
        if lost:
            self.fatal[key, way] = verdict
        return verdict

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


@contextlib.asynccontextmanager
async def session_for(
    submission: Submission, check_files: Sequence[Path], imports: str, timeout: int
) -> AsyncIterator[Session]:
    """Give a submission a kernel, in a copy of its folder. The imports are off the student's clock."""
    with tempfile.TemporaryDirectory(prefix="marking-", ignore_cleanup_errors=True) as temporary:
        work = Path(temporary) / "work"
        work.mkdir()
        copy_neighbours(submission.path.parent, work)
        preamble = (
            # The kernel must find this package even if the marker found it only by its working folder.
            f"__import__('sys').path.append({str(Path(__file__).resolve().parents[2])!r})\n"
            f"{EXAMINER}.prepare({[str(path) for path in check_files]!r})\n"
            f"{imports}\n__import__('os').chdir({str(work)!r})"
        )
        session = Session(Path(temporary), preamble, timeout)
        try:
            yield session
        finally:
            await session.close()


async def mark(submission: Submission, sheet: Sheet, timeout: int) -> Result:
    """Mark one student's sheet. Whatever goes wrong becomes part of the result."""
    # The sheet's first cell has its imports. Running the marker's copy forgives a spoilt one.
    imports = next((cell.source for cell in sheet.cells if cell.is_code), "")
    try:
        async with session_for(submission, sheet.check_files, imports, timeout) as session:
            return await Marker(submission, sheet, session).mark()
    except Exception as error:
        return not_marked(sheet, f"{shorten(repr(error), 300)}; run the command again")
