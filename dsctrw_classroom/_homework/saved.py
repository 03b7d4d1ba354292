"""Reads the answers in a saved homework, without running it. The student and the marker see the same."""

import ast
import contextlib
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from dsctrw_lesson.course._notebooks import Cell, printed

from .form import RECEIPT, FormError, Part, stamp

Answer = dict[str, Any] | str  # the values, or why they cannot be taken
Answers = dict[str, Answer]  # by problem
MISSING = "its cell was saved with no recorded answer under it"
EDITED = "its cell was changed after the answer under it was recorded"
OUTDATED = "the cell that sets {} was run again after the answer was recorded"
LONGEST_CELL = 100_000  # characters; parsing takes hundreds of bytes for each


def read_answers(cells: Sequence[Cell]) -> Answers:
    """Return each problem's last answer: as typed if it is plain numbers, or else as it was printed."""
    answers: Answers = {}
    set_at: dict[str, Any] = {}  # the execution count of the last cell above that sets each name
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        source, count, nodes = cell["source"], cell.get("execution_count"), _nodes(cell["source"])
        set_at |= dict.fromkeys(_names(nodes, ast.Store) - {"given", "mine"}, count)
        recorded: Answers = {}
        for receipt in RECEIPT.finditer(printed(cell)):
            values = dict(value.split(" = ", 1) for value in receipt["values"].split(", "))
            recorded[receipt["problem"]] = values if receipt["stamp"] in (None, stamp(source)) else EDITED
        # A call in a cell that cannot be parsed counts too.
        answers |= dict.fromkeys(re.findall(r"""\.answer\(\s*["']([\w-]+)""", source * (not nodes)), MISSING)
        answers |= recorded
        for problem, call in _calls(nodes):
            typed = _typed(call)
            if len(typed) < len(call.keywords):
                names = sorted(_names(list(ast.walk(call)), ast.Load))
                later = [name for name in names if _is_later(set_at.get(name), count)]
                answers[problem] = _computed(recorded.get(problem, MISSING), typed, later)
            elif any(value is not ... for value in typed.values()):
                answers[problem] = typed
    return answers


def _computed(recorded: Answer, typed: dict[str, Any], later: list[str]) -> Answer:
    """Take what was printed, unless it is out of date. With no stamp, only a part that is typed can tell."""
    if isinstance(recorded, str):
        return recorded
    if not all(_is_printed(value, recorded.get(name, "")) for name, value in typed.items()):
        return EDITED
    return OUTDATED.format(later[0]) if later else recorded


def _is_printed(value: Any, text: str) -> bool:
    with contextlib.suppress(FormError):
        return Part("", "").tidied(value) == Part("", "").tidied(text)
    return isinstance(value, str) and value.strip().casefold() == text


def _is_later(first: Any, second: Any) -> bool:
    return isinstance(first, int) and isinstance(second, int) and first > second


def _nodes(source: str) -> list[ast.AST]:
    """Return the nodes of a cell's code. A cell with nothing to run has one, and a faulty cell has none."""
    without_magics = re.sub(r"(?m)^([ \t]*)[%!].*", r"\1pass", source)
    for text in [source, without_magics] * (len(source) <= LONGEST_CELL):
        faults = (SyntaxError, ValueError, RecursionError, MemoryError)
        with contextlib.suppress(*faults), warnings.catch_warnings(action="ignore"):
            return list(ast.walk(ast.parse(text)))
    return []


def _names(nodes: Sequence[ast.AST], use: type) -> set[str]:
    return {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, use)}


def _calls(nodes: Sequence[ast.AST]) -> Iterator[tuple[str, ast.Call]]:
    calls = [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "attr", "") == "answer"]
    for call in sorted(calls, key=lambda call: call.lineno):
        if call.args and isinstance(call.args[0], ast.Constant) and isinstance(call.args[0].value, str):
            yield call.args[0].value, call


def _typed(call: ast.Call) -> dict[str, Any]:
    typed = {}
    for word in (word for word in call.keywords if word.arg):
        with contextlib.suppress(ValueError, TypeError, OverflowError, RecursionError):
            typed[str(word.arg)] = ast.literal_eval(word.value)
    return typed
