"""The part of marking that runs inside the kernel, beside a student's code."""

import contextlib
import dataclasses
import json
import os
import sys
from pathlib import Path
from typing import Any

from IPython import get_ipython

from dsctrw_lesson import course
from dsctrw_lesson.course._checks import Check
from dsctrw_lesson.course._feedback import UNATTEMPTED, Verdict
from dsctrw_lesson.course._sheets import read_checks

MEMORY_LIMIT = 4 * 2**30  # bytes; a list that grows for ever must not take the marker's machine with it

_checks: dict[str, Check] = {}
_offered: dict[str, Any] = {}  # what the student's own calls of `course.check` passed


def _ignore(*args: Any, **kwargs: Any) -> None:
    pass


def _record(exercise_id: str, answer: Any) -> None:
    _offered[exercise_id] = answer


def prepare(check_files: list[str]) -> None:
    """Load the marker's checks, and make the kernel a safe place for an ordinary notebook's habits."""
    for path in check_files:
        _checks.update(read_checks(Path(path)))
    course.check = _record

    shell: Any = get_ipython()
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: SIM115
    shell.display_pub.publish = shell.display_pub.clear_output = _ignore
    shell.ast_node_interactivity = "none"
    shell.InteractiveTB.set_mode("Minimal")
    shell.system = _ignore  # `!pip install` and `%pip` would change the marker's environment
    shell.ask_exit = sys.exit  # `exit()` would stop the kernel a moment later, during another cell
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))


def judge(exercise_id: str, verdict_file: str) -> None:
    """Judge the function that the sheet asks for or, failing that, the one that the student offered."""
    check, shell = _checks[exercise_id], get_ipython()
    assert shell is not None
    verdict = Verdict(UNATTEMPTED)
    if check.name in shell.user_ns:
        verdict = check._judge(shell.user_ns[check.name])
    offered = _offered.get(exercise_id)
    if verdict.status == UNATTEMPTED and callable(offered):
        verdict = check._judge(offered)
    Path(verdict_file).write_text(json.dumps(dataclasses.asdict(verdict)), encoding="utf-8")
