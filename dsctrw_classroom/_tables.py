"""A lecturer's tables as files, and the marks and text in their cells."""

import math
import re
from collections.abc import Callable
from pathlib import Path

from dsctrw_lesson._support.tables import Table, read_table


def open_table(path: Path, is_title: Callable[[str], object]) -> Table:
    try:
        return read_table(path.read_bytes(), is_title)
    except ValueError as error:
        raise ValueError(f"cannot read {path}. {error}") from None


def as_text(value: str) -> str:
    """Stop a spreadsheet from reading text as a formula. A lone dash or a signed number is none."""
    return f"'{value}" if re.match(r"\s*([=@]|[+-](?![\d.,]*\Z))", value) else value


def read_points(text: str) -> float | None:
    """Return a number of marks, written with a point or a comma, or None if the text is not one."""
    try:
        points = float(text.replace(",", "."))
    except ValueError:
        return None
    return points if 0 <= points < math.inf else None


def show_points(points: float) -> str:
    return f"{points:.4f}".rstrip("0").rstrip(".")
