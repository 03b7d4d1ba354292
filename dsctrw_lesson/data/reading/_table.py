"""The wanted columns of a text file, a workbook or a DataFrame."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from ..._support.tables import Rows, find_separator, split, wrong_width
from ._layout import Layout, Wanted, cells, find_decimal, find_layout, is_footer
from ._names import unit
from ._numbers import MISSING, is_missing, numbers
from ._source import SAMPLE, load


@dataclass
class Table:
    """Raw columns by meaning, indexed by their row in the file, and what to tell the user about them."""

    columns: dict[str, pd.Series]
    body: pd.DataFrame  # all the columns that have a name or a meaning, by their place
    sample: Rows  # rows from both ends, as they were written
    layout: Layout
    decimal: str
    notes: list[str]
    left_out: int = 0

    def measure(self, place: int) -> tuple[pd.Series, str | None]:
        """Return a column as numbers, and the unit that stands above it or in its cells, as in '0.05 s'."""
        column = self.body[place].rename(self.layout.header[place])
        ending = re.sub(r".*\d\s*", "", "".join(cells(self.sample, [place])[:1]))
        if unit([ending]):
            column = column.map(
                lambda cell: cell.strip().removesuffix(ending) if isinstance(cell, str) else cell
            )
        return numbers(column, self.decimal), unit([ending, *cells(self.layout.above, [place])])

    def leave_out(self, rows: pd.DataFrame, bad: pd.Series, reason: str) -> pd.DataFrame:
        """Drop the bad rows, and count them."""
        if not (count := int(bad.sum())):
            return rows
        if count == len(rows):
            empty = [c.name for m, c in self.columns.items() if m != "z" and c.map(is_missing).all()]
            cause = " ".join(f"Column {name!r} is empty." for name in empty) or "Are these the right columns?"
            raise ValueError(f"Nothing is left to read: every row has {reason}. {cause}")
        self.left_out += count
        noun = "row" if count == 1 else "rows"
        self.notes.append(f"Left out {count} {noun} with {reason} (the first is row {bad.idxmax()}).")
        return rows[~bad]

    def report(self, result: pd.DataFrame | pd.Series, **stated: Any) -> None:
        known = {name: value for name, value in stated.items() if value}
        result.attrs = {"left_out": self.left_out, "notes": self.notes} | known
        if self.notes:
            warnings.warn(" ".join(self.notes), stacklevel=3)


def read_table(source: Any, wanted: Wanted, decimal: str | None, sheet: str | None, advice: str) -> Table:
    for meaning, given in wanted.items():
        if isinstance(given, bool) or not isinstance(given, str | int | None):
            raise TypeError(f"{meaning} must be a column's name, or its number from 1; got {given!r:.60}.")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ','; got {decimal!r}.")

    def fits(grid: pd.DataFrame) -> bool:
        try:
            return bool(find_layout(_as_text(grid), wanted, advice))
        except ValueError:
            return False

    notes: list[str] = []
    is_pandas = isinstance(source, pd.DataFrame | pd.Series)
    names, content = _unpack(source) if is_pandas else ([], load(source, sheet, fits, advice, notes))
    if isinstance(content, bytes):
        separator = find_separator(content[:200_000].decode(errors="ignore"), or_spaces=True)
        head = list(islice(_split(io.BytesIO(content), separator), SAMPLE))
        lines = content[-100_000:].splitlines(keepends=True)[1:][-SAMPLE:]
        tail = [next(_split([line], separator), []) for line in lines]
    else:
        separator, head, tail = "", names + _as_text(content.head(SAMPLE)), _as_text(content.tail(SAMPLE))
    layout = find_layout(head, wanted, advice)
    first = layout.start
    end = next((n for n in range(len(tail), 0, -1) if not is_footer(tail[n - 1], head[first])), len(tail))
    if remarks := [" ".join(row).strip() for row in tail[end:] if any(row)]:
        notes.append(f"Ignored the text or totals below the table, from {remarks[0]!r:.60} on.")
    sample = head[first:] + (tail[first:end] if len(head) >= SAMPLE else [])  # a short file is all in `head`
    decimal = decimal or find_decimal(sample, layout, separator, notes)
    if isinstance(content, bytes):
        body = _read_text(content.removesuffix(b"".join(lines[end:])), separator, decimal, layout)
        body.index += first + 1
    else:
        body = content.iloc[first - len(names) : len(content) - len(tail[end:])]
    return Table(_choose(body, layout), body, sample, layout, decimal, notes)


def _choose(body: pd.DataFrame, layout: Layout) -> dict[str, pd.Series]:
    """Take the first column for each meaning, if its rivals agree with it or belong to other particles."""
    columns = {}
    taken: dict[int, str] = {}
    for meaning, (place, *rivals) in layout.places.items():
        compared = [body[i] for i in (place, *rivals) if rivals and len(rivals) + 1 != layout.particles]
        if meaning == "track":  # two ways to label the same tracks
            compared = [pd.Series(pd.factorize(column)[0]) for column in compared]
        if not all(column.equals(compared[0]) for column in compared[1:]):
            choices = " or ".join(map(layout.describe, [place, *rivals][:12]))
            raise ValueError(
                f"The {meaning} is ambiguous: it could be {choices}. "
                f"Choose one by its name or number, as in {meaning}={place + 1}."
            )
        if taken.setdefault(place, meaning) != meaning:
            raise ValueError(
                f"Both {taken[place]} and {meaning} would be {layout.describe(place)}. Name both."
            )
        columns[meaning] = body[place].rename(layout.header[place])
    return columns


def _split(lines: Iterable[bytes], separator: str) -> Iterator[list[str]]:
    text = (line.decode().lstrip("# ") if separator == " " else line.decode() for line in lines)
    return ([cell.strip() for cell in row] for row in split(text, separator))


def _read_text(text: bytes, separator: str, decimal: str, layout: Layout) -> pd.DataFrame:
    stream = io.BytesIO(text)
    list(islice(_split(stream, separator), layout.start))
    start = stream.tell()
    needed = {place for places in layout.places.values() for place in places}
    used = sorted(needed.union(i for i, name in enumerate(layout.header) if name))
    missing = {"NaN", *MISSING, *map(str.upper, MISSING), *map(str.title, MISSING)}
    # pandas does not notice a row of the wrong width, whose cells may be under the wrong names.
    if separator == " " or not _is_regular(text, start, separator, len(layout.header)):
        _check_widths(stream, separator, layout, max(needed))
    stream.seek(start)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            return pd.read_csv(
                stream,
                sep=separator,
                decimal=decimal,
                names=range(used[-1] + 1),
                usecols=used,
                index_col=False,
                dtype=dict.fromkeys(layout.places.get("date", []), object),
                # In another column, "none" may be the name of a condition.
                na_values={place: missing if place in needed else {"", "NaN", "nan"} for place in used},
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
            )
    except pd.errors.ParserError as error:
        raise ValueError(f"The rows do not fit the header, or a quote is never closed ({error}).") from error


def _is_regular(text: bytes, start: int, separator: str, width: int) -> bool:
    """Tell quickly whether every line from `start` on has `width` cells, by looking at punctuation alone."""
    others = bytes(set(range(256)) - set(f'{separator}"\n'.encode()))
    skeleton = text.translate(None, others)[len(text[:start].translate(None, others)) :]
    skeleton = skeleton.replace(b'""', b"").removesuffix(b"\n") + b"\n"
    return skeleton == (separator * (width - 1) + "\n").encode() * (len(skeleton) // width)


def _check_widths(stream: io.BytesIO, separator: str, layout: Layout, last_used: int) -> None:
    """Refuse a row with too many cells, and one with too few that would otherwise pass for complete."""
    width = len(layout.header)
    named = max(i for i, name in enumerate(layout.header, 1) if name)
    for number, row in enumerate(split(map(bytes.decode, stream), separator), layout.start + 1):
        suspect = row if last_used < len(row) < named else row[width:]
        if suspect and "".join(suspect).strip():
            raise wrong_width(number, row, width, separator)


def _as_text(grid: pd.DataFrame) -> Rows:
    return [
        ["" if pd.isna(cell) is True else str(cell).strip() for cell in row] for row in grid.to_numpy(object)
    ]


def _unpack(data: pd.DataFrame | pd.Series) -> tuple[Rows, pd.DataFrame]:
    """Return the header rows and the cells of a DataFrame, with a meaningful index as a column."""
    if isinstance(data, pd.Series):
        data = data.to_frame("price" if data.name is None else data.name)
    if any(data.index.names) or data.index.dtype.kind not in "iu":
        data = data.reset_index(allow_duplicates=True)
    names = [[str(name) for name in data.columns.get_level_values(i)] for i in range(data.columns.nlevels)]
    rows = pd.RangeIndex(len(data)) + len(names) + 1
    return names, data.set_axis(range(data.shape[1]), axis=1).set_axis(rows)
