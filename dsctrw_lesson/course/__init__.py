"""Feedback on the exercises of the course.

A learner needs `check`, `worked_answer` and `progress`. A lecturer uses `Formula`, `Sampler` and `Property`
to write the check of a private exercise for `python start.py grade`.
"""

import os
from typing import Any

from .._support.tracebacks import own_lines
from . import _progress, _sheets
from ._checks import Formula, Property
from ._sampler import Sampler
from ._watch import watched
from ._worked import worked_answer

__all__ = ["Formula", "Property", "Sampler", "check", "progress", "worked_answer"]


def check(exercise_id: str, answer: Any) -> None:
    """Try your answer to one exercise, and print what was found.

    Parameters
    ----------
    exercise_id
        The name that the sheet gives the exercise, such as ``"02-thinning"``.
    answer
        Your function itself, not its result: the check calls it with several inputs, and hides
        whatever it prints or draws.
    """
    try:
        found = _sheets.find_check(exercise_id)
        _progress.note(exercise_id, "not finished")
        with watched():
            verdict = found._judge(answer)
    except (KeyboardInterrupt, TypeError, ValueError) as error:
        raise own_lines(error) from None
    print(verdict.report(exercise_id))
    _progress.note(exercise_id, verdict.status)
    # nbgrader gives full marks to any cell that does not raise.
    if not verdict.passed and os.environ.get("NBGRADER_EXECUTION"):
        raise AssertionError(f"{exercise_id}: {verdict.status}")


def progress() -> None:
    """Show how many checks you have passed on each sheet, and what to do next."""
    from IPython.display import display

    text = _progress.report(_progress.find_top())
    display({"text/markdown": text, "text/plain": text}, raw=True)
