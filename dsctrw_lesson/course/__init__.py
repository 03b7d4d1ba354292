"""Feedback on the exercises of the course.

A learner needs only `check`. A lecturer uses `Formula`, `Sampler` and `Property` to write the check of
a private exercise for `dsctrw-lesson grade`.
"""

import os
from typing import Any

from . import _sheets
from ._checks import Formula, Property
from ._sampler import Sampler

__all__ = ["Formula", "Property", "Sampler", "check"]


def check(exercise_id: str, answer: Any) -> None:
    """Try your answer to one exercise, and print what was found.

    Parameters
    ----------
    exercise_id
        The name that the sheet gives the exercise, such as ``"02-thinning"``.
    answer
        Your function itself, not its result: the check calls it with several inputs, and hides
        whatever it prints.
    """
    verdict = _sheets.find_check(exercise_id)._judge(answer)
    print(verdict.report(exercise_id))
    # nbgrader gives full marks to any cell that does not raise.
    if not verdict.passed and os.environ.get("NBGRADER_EXECUTION"):
        raise AssertionError(f"{exercise_id}: {verdict.status}")
