"""Marks a homework: reads the answers that the student gave, and compares them with that student's truth."""

from dsctrw_lesson.course._feedback import CORRECT, NOT_MARKED, UNATTEMPTED, WRONG, Verdict

from .._homework.form import LOAD_CALL, Form, FormError, Values, tidied
from .._homework.key import Entry, Key
from .._homework.saved import Answer
from .._roster import tidy
from .results import Result, not_marked
from .submissions import Sheet, Submission

AGAIN = "Run the whole notebook, save it, and hand it in again."


def mark_homework(submission: Submission, sheet: Sheet, key: Key, entry: Entry | None) -> Result:
    """Go by who handed the work in. The ID that they typed serves only to explain a lost mark."""
    if entry is None:
        advice = "give --gradebook, or add them to the roster and run assign again"
        return not_marked(sheet, f"they match no single student on the homework's roster; {advice}")
    verdicts = {p: judge(key.forms[p], submission.answers.get(p, {}), entry.truths[p]) for p in sheet.ids}
    notes = []
    typed = [call["id"] for call in LOAD_CALL.finditer(submission.code) if call["id"]]
    if typed and tidy(typed[-1]) not in entry.ids:
        notes.append("the ID typed in the notebook is not that of the student who handed it in")
    return Result(verdicts, notes)


def judge(form: Form, answer: Answer, truth: Values) -> Verdict:
    """A problem's marks need every part of its answer."""
    if isinstance(answer, str):
        return Verdict(NOT_MARKED, f"There is no answer to mark: {answer}. {AGAIN}", f"not marked: {answer}")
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
