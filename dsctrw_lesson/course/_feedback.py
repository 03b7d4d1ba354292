"""The words of a check's feedback: verdicts, inputs, values and a learner's errors."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.tracebacks import own_frames

CORRECT, WRONG, UNATTEMPTED = "correct", "not right yet", "not attempted"
NOT_MARKED = "not marked"  # the fault lay with the marker's machine, so there is no mark, not even 0
SYMBOLS = {CORRECT: "✓", WRONG: "✗", UNATTEMPTED: "○", NOT_MARKED: "?"}
NAN = "Look for 0/0, ∞ − ∞, or the root or logarithm of a negative number."


@dataclass(frozen=True)
class Verdict:
    """What a check found, and why."""

    status: str
    message: str = ""
    reason: str = ""  # a few words for the table of marks, where the status does not say enough

    @property
    def passed(self) -> bool:
        return self.status == CORRECT

    def report(self, exercise_id: str) -> str:
        """Return the verdict as the learner reads it."""
        lines = [f"{SYMBOLS[self.status]} {exercise_id}: {self.status}"]
        for line in self.message.splitlines():
            lines.append(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="  "))
        return "\n".join(lines)


def shorten(text: str, limit: int = 160) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def show(value: Any) -> str:
    """Return a value in a short form that does not depend on NumPy's version."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float | complex):
        return f"{value:.7g}"
    if isinstance(value, list | tuple):
        items = [show(item) for item in value[:6]] + ["…"] * (len(value) > 6)
        return shorten(f"[{', '.join(items)}]")
    return shorten(getattr(value, "__name__", None) or repr(value))


def show_call(name: str, arguments: Mapping[str, Any]) -> str:
    """Return the call as the learner could type it."""
    shown = (key if key == "rng" else f"{key}={show(value)}" for key, value in arguments.items())
    return f"{name}({', '.join(shown)})"


def show_error(error: BaseException) -> str:
    """Return an error's message and the last line that it passed through outside any library."""
    lines = [shorten(f"{type(error).__name__}: {error}".removesuffix(": "), 300)]
    lines += [f"in {frame.name}, at: {shorten(str(frame.line))}" for frame in own_frames(error)[-1:]]
    return "\n".join(lines)
