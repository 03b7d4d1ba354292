"""Marks a homework: reads the answers that the student gave, and compares them with that student's truth."""

import ast
import contextlib
from collections.abc import Iterator
from typing import Any

from dsctrw_lesson.course._feedback import CORRECT, UNATTEMPTED, WRONG, Verdict, shorten

from .._homework.form import LOAD_CALL, RECEIPT, Form, FormError, Values, read_receipt, tidied
from .._homework.key import Entry, Key
from .._roster import tidy
from .results import Result, not_marked
from .submissions import Sheet, Submission

Answers = dict[str, dict[str, Any] | None]  # by problem; None if only running the notebook can tell


async def mark_homework(
    submission: Submission, sheet: Sheet, key: Key, entry: Entry | None, timeout: int
) -> Result:
    """Go by who handed the work in. The ID that they typed serves only to explain a lost mark."""
    if entry is None:
        advice = "give --gradebook, or add them to the roster and run assign again"
        return not_marked(sheet, f"they match no single student on the homework's roster; {advice}")
    answers = read_answers(submission, sheet)
    notes: list[str] = []
    if unknown := [problem for problem, answer in answers.items() if answer is None]:
        if not key.hand_out.is_file():
            return not_marked(sheet, f"it has to be run, which needs {key.hand_out.name} beside the key")
        try:
            computed, notes = await _run(submission, key, timeout)
        except Exception as error:
            return not_marked(sheet, f"{shorten(repr(error), 300)}; run the command again")
        answers.update({problem: computed.get(problem) for problem in unknown})
    verdicts = {p: judge(key.forms[p], answers.get(p, {}), entry.truths[p]) for p in sheet.ids}
    typed = [call["id"] for call in LOAD_CALL.finditer(submission.code) if call["id"]]
    if typed and tidy(typed[-1]) not in entry.ids:
        notes.append("the ID typed in the notebook is not that of the student who handed it in")
    return Result(verdicts, notes)


def read_answers(submission: Submission, sheet: Sheet) -> Answers:
    """Return each problem's last answer: as typed if it is plain numbers, or else as it was printed."""
    answers: Answers = {}
    for cell in (cell for cell in submission.cells if cell.is_code):
        printed = dict(map(read_receipt, cell.receipts))
        answers.update(printed)
        for problem, typed in _calls(cell.source, sheet.ids):
            if typed is None:
                answers[problem] = printed.get(problem)
            elif any(value is not ... for value in typed.values()):
                answers[problem] = typed
    return {problem: answer for problem, answer in answers.items() if problem in sheet.ids}


def _calls(source: str, problems: list[str]) -> Iterator[tuple[str, dict[str, Any] | None]]:
    """Yield each `.answer("problem", ...)` in a cell, with its values if they can be read off."""
    if ".answer" not in source:
        return
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # perhaps only a magic
        yield from ((problem, None) for problem in problems if problem in source)
        return
    calls = [n for n in ast.walk(tree) if isinstance(n, ast.Call) and getattr(n.func, "attr", "") == "answer"]
    for call in sorted(calls, key=lambda call: call.lineno):
        if call.args and isinstance(call.args[0], ast.Constant):
            typed = None
            with contextlib.suppress(ValueError, TypeError, RecursionError):
                if all(word.arg for word in call.keywords):
                    typed = {str(word.arg): ast.literal_eval(word.value) for word in call.keywords}
            yield str(call.args[0].value), typed


async def _run(submission: Submission, key: Key, timeout: int) -> tuple[dict[str, Values], list[str]]:
    """Run a notebook that was saved without its outputs, with the ID that the student typed."""
    from .marking import EXAMINER, run_cell, session_for  # slow to import, and seldom needed

    notes = ["an answer was saved without its output, so the notebook was run"]
    async with session_for(submission, [], "", timeout) as session:
        receipts = session.folder / "receipts.txt"
        receipts.touch()
        await session.run(f"{EXAMINER}.watch_homework({str(key.hand_out)!r}, {str(receipts)!r})")
        for number, cell in enumerate(submission.cells, 1):
            if cell.is_code and (fault := await run_cell(session, number, cell.source)):
                notes.append(fault)
        lines = RECEIPT.finditer(receipts.read_text(encoding="utf-8"))
        return dict(read_receipt(line[0]) for line in lines), notes


def judge(form: Form, answer: dict[str, Any] | None, truth: Values) -> Verdict:
    """A problem's marks need every part of its answer."""
    if answer is None:
        return Verdict(WRONG, "Running the notebook recorded no answer.", "its cell recorded no answer")
    if not answer:
        return Verdict(UNATTEMPTED, "No answer was filled in.")
    try:
        values = tidied(form, answer)
    except FormError as error:
        return Verdict(WRONG, str(error), str(error))
    wrong = [part.name for part in form if not part.accepts(values[part.name], truth[part.name])]
    lines = [part.compare(values[part.name], truth[part.name]) for part in form]
    return Verdict(
        WRONG if wrong else CORRECT, "\n".join(lines), f"wrong {' and '.join(wrong)}" if wrong else ""
    )
