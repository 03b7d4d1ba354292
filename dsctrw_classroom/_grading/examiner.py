"""The part of marking that runs inside the kernel, beside a student's code."""

import contextlib
import dataclasses
import json
import os
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from IPython import get_ipython
from IPython.utils.text import SList

from dsctrw_lesson import course
from dsctrw_lesson.course._checks import Check
from dsctrw_lesson.course._feedback import UNATTEMPTED, Verdict
from dsctrw_lesson.course._sheets import read_checks

from .. import homework

MEMORY_LIMIT = 4 * 2**30  # bytes; a list that grows for ever must not take the marker's machine with it

_checks: dict[str, Check] = {}
_offered: dict[str, list[Any]] = defaultdict(list)  # what the student's own calls of `course.check` passed


def _ignore(*args: Any, **kwargs: Any) -> None:
    pass


def _record(exercise_id: str, answer: Any) -> None:
    _offered[exercise_id].append(answer)


def prepare(check_files: list[str]) -> None:
    """Load the marker's checks, and make the kernel a safe place for an ordinary notebook's habits."""
    for path in check_files:
        _checks.update(read_checks(Path(path)))
    course.check = _record
    course.worked_answer = course.progress = _ignore

    shell: Any = get_ipython()
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: SIM115
    shell.display_pub.publish = shell.display_pub.clear_output = _ignore
    shell.ast_node_interactivity = "none"
    shell.InteractiveTB.set_mode("Minimal")
    _skip_shell_commands(shell)
    shell.ask_exit = sys.exit  # `exit()` would stop the kernel a moment later, during another cell
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))


def _skip_shell_commands(shell: Any) -> None:
    """`!pip install` and its kin would change the marker's environment. IPython has three ways to a shell."""
    shell.system = shell.system_raw = shell.system_piped = _ignore  # !cmd, %pip, %ls
    shell.getoutput = lambda *args, **kwargs: SList()  # x = !cmd, !!cmd, %sx, %%!
    scripts = shell.find_cell_magic("script").__self__  # %%script, and its short forms such as %%bash
    for name in ["script", *scripts.script_magics]:
        shell.register_magic_function(_ignore, "cell", name)


def judge_named(exercise_id: str, verdict_file: str) -> None:
    """Judge the function that has the name which the sheet asks for."""
    check = _checks[exercise_id]
    _report(check._judge(_named(check)), verdict_file)


def judge_offered(exercise_id: str, verdict_file: str) -> None:
    """Judge the other functions that the student checked, the latest first, until one passes."""
    check, offered = _checks[exercise_id], _offered[exercise_id]
    others = {id(answer): answer for answer in offered if callable(answer) and answer is not _named(check)}
    del offered[:-1]  # the last may yet pass, once a helper further down is defined
    verdicts = []
    for answer in reversed(others.values()):
        verdicts.append(check._judge(answer))
        if verdicts[-1].passed:
            return _report(verdicts[-1], verdict_file)
    _report(verdicts[0] if verdicts else Verdict(UNATTEMPTED), verdict_file)


def _named(check: Check) -> Any:
    shell: Any = get_ipython()
    return shell.user_ns.get(check.name)


def _report(verdict: Verdict, verdict_file: str) -> None:
    Path(verdict_file).write_text(json.dumps(dataclasses.asdict(verdict)), encoding="utf-8")


def watch_homework(hand_out: str, receipts_file: str) -> None:
    """Let a homework find its data, and keep what it says of each answer."""

    def answer(self: homework.Homework, problem: str, **values: Any) -> None:
        with open(receipts_file, "a", encoding="utf-8") as file:
            print(self._receipt(problem, values), file=file)

    homework._candidates = lambda name: [Path(hand_out)]
    homework.Homework.answer = answer  # type: ignore[method-assign]
