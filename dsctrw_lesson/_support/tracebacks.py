"""Tells a learner's own lines of code from those of the course and its libraries."""

import functools
import os
import re
import traceback
from typing import TypeVar

Error = TypeVar("Error", bound=BaseException)
_FOLDERS = r"site-packages|dist-packages|dsctrw_lesson|dsctrw_classroom|exercises[/\\]checks"
_LIBRARY = re.compile(rf"^<frozen|[/\\]({_FOLDERS})[/\\]")


@functools.cache
def is_own(filename: str) -> bool:
    return not (_LIBRARY.search(filename) or filename.startswith(os.path.dirname(traceback.__file__)))


def frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Return where an error arose. One from the marker's sandbox brings its frames with it."""
    return getattr(error, "_frames", None) or traceback.extract_tb(error.__traceback__)


def own_frames(error: BaseException) -> list[traceback.FrameSummary]:
    return [frame for frame in frames(error) if frame.line and is_own(frame.filename)]


def own_lines(error: Error) -> Error:
    """Return the error, marked so that a notebook shows only the learner's lines of its traceback."""
    error._render_traceback_ = functools.partial(_render, error)  # type: ignore[attr-defined]
    return error


def _render(error: BaseException) -> list[str]:
    lines = [
        f"In {f.name.replace('<module>', 'the cell')}, line {f.lineno}:\n    {f.line}"
        for f in own_frames(error)
    ]
    return [*lines[-4:], f"{type(error).__name__}: {error}".removesuffix(": ")]
