"""Numbers and missing values as people write them."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from ._names import NAMES

MISSING = {"", *NAMES["missing"]}
CURRENCY = re.compile(r"[A-Z]{0,2}\$|[€£¥₹₩₽₺₪円]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|zł|kr\.?")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{group} '’]\d{{2,3}})*[{group} '’]\d{{3}}"  # 1,234,567 and 12,34,567
    return re.compile(rf"[-+]?(({grouped}|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?")


NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}  # by decimal mark


def is_missing(cell: object) -> bool:
    return str(cell).strip().casefold() in MISSING


def _bare(cell: str) -> str:
    cell = CURRENCY.sub("", unicodedata.normalize("NFKC", cell))
    return cell.replace("−", "-").strip()


@lru_cache(maxsize=4096)
def possible_marks(cell: str) -> str:
    """Return the decimal marks that make a cell a number: '.' for 1.5, '.,' for 1.500, '' for text."""
    bare = _bare(cell).rstrip("% ")
    return "".join(mark for mark, pattern in NUMBER.items() if pattern.fullmatch(bare))


def proven_marks(cells: Iterable[str]) -> list[str]:
    """Return the decimal mark of each cell that allows only one."""
    return [marks for marks in map(possible_marks, cells) if len(marks) == 1]


def number(cell: object, mark: str) -> float | None:
    """Return a cell's value, nan if it is missing, and None if it is not a number."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    if is_missing(cell):
        return np.nan
    bare = _bare(cell) if isinstance(cell, str) else str(cell)
    if not NUMBER[mark].fullmatch(bare):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", bare).replace(",", "."))


def tidy(column: pd.Series, mark: str) -> pd.Series:
    """Return a column of unknown meaning as numbers if it holds only numbers, and else as text."""
    if pd.api.types.infer_dtype(column) not in ("string", "mixed", "mixed-integer"):
        return column.infer_objects()
    if any(possible_marks(str(cell)) for cell in column.head(1000)):
        with contextlib.suppress(ValueError):
            return numbers(column, mark)
    return column.astype(str).str.strip().where(column.notna())


def numbers(column: pd.Series, mark: str) -> pd.Series:
    """Return a column as floats, with nan where a value is missing or infinite."""
    if column.dtype.kind in "iuf":
        values = column.to_numpy(float, na_value=np.nan)
    else:
        cells = column.to_numpy(object)
        parsed = [number(cell, mark) for cell in cells]
        if None in parsed:
            bad = parsed.index(None)
            other = possible_marks(str(cells[bad])).replace(mark, "")
            raise ValueError(
                f"Row {column.index[bad]}, column {column.name!r}: {cells[bad]!r:.60} is not a number. "
                "Correct or empty that cell."
                + (f" If {other!r} is the file's decimal mark, pass decimal={other!r}." if other else "")
            )
        values = np.array(parsed, float)
    if np.isinf(values).any():
        values = np.where(np.isinf(values), np.nan, values)
    return pd.Series(values, column.index, name=column.name, copy=False)
