"""The one table reader: the wanted columns of a text file, a workbook or a DataFrame."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from ._layout import Layout, Rows, Wanted, find_decimal, find_layout, is_footer, is_value
from ._numbers import MISSING, is_missing
from ._source import load

SAMPLE = 250  # the rows looked at, at each end, to find the layout


@dataclass
class Table:
    """Raw columns by meaning, indexed by their row in the file, and what to tell the user about them."""

    columns: dict[str, pd.Series]
    body: pd.DataFrame  # with the columns of the layout's hints too, by their place
    layout: Layout
    decimal: str
    notes: list[str]
    left_out: int = 0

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
    content = source if isinstance(source, pd.DataFrame | pd.Series) else load(source, advice)
    notes: list[str] = []
    if isinstance(content, bytes):
        separator = _separator(content)
        head = list(islice(_split(io.BytesIO(content), separator), SAMPLE))
        layout = find_layout(head, wanted, advice)
        content, tail = _cut_footer(content, separator, head[layout.start], notes)
        decimal = decimal or find_decimal(_sample(head, tail, layout), layout, separator, notes)
        body = _read_text(content, separator, decimal, layout)
    else:
        is_book = isinstance(content, pd.ExcelFile)
        names, grid = ([], _sheet(content, sheet, wanted, advice)) if is_book else _unpack(content)
        head = names + _as_text(grid.head(SAMPLE))
        layout = find_layout(head, wanted, advice)
        tail = _as_text(grid.tail(SAMPLE))
        decimal = decimal or find_decimal(_sample(head, tail, layout), layout, "", notes)
        body = grid.iloc[layout.start - len(names) : len(grid) - _footer(tail, head[layout.start], notes)]
    body = body.set_axis(pd.RangeIndex(layout.start + 1, layout.start + 1 + len(body)))
    return Table(_choose(body, layout), body, layout, decimal, notes)


def _sample(head: Rows, tail: Rows, layout: Layout) -> Rows:
    """Return rows of data from both ends. In a short file the tail would reach above the header."""
    return head[layout.start :] + (tail[layout.start :] if len(head) >= SAMPLE else [])


def _choose(body: pd.DataFrame, layout: Layout) -> dict[str, pd.Series]:
    """Take one column for each meaning, with particles stacked. Rivals are no ambiguity if they are equal."""
    columns = {}
    taken: dict[int, str] = {}
    for meaning, (place, *rivals) in layout.places.items():
        parts = [place, *rivals] if len(rivals) + 1 == layout.particles else [place] * (layout.particles or 1)
        if not all(rival in parts or body[place].equals(body[rival]) for rival in rivals):
            choices = " or ".join(map(layout.describe, [place, *rivals][:12]))
            raise ValueError(
                f"The {meaning} is ambiguous: it could be {choices}. "
                f"Choose one by its name or number, as in {meaning}={place + 1}."
            )
        if taken.setdefault(place, meaning) != meaning:
            raise ValueError(
                f"Both {taken[place]} and {meaning} would be {layout.describe(place)}. Name both."
            )
        columns[meaning] = pd.concat([body[part] for part in parts]).rename(layout.header[place])
    return columns


def _footer(tail: Rows, first: list[str], notes: list[str]) -> int:
    """Count the rows at the end that are not data."""
    count = next((i for i, row in enumerate(reversed(tail)) if not is_footer(row, first)), 0)
    if remarks := [" ".join(row).strip() for row in tail[len(tail) - count :] if any(row)]:
        notes.append(f"Ignored the text or totals below the table, from {remarks[0]!r:.60} on.")
    return count


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    try:
        yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise ValueError(f"This is not a table, or a quotation mark is never closed ({error}).") from error


def _split(lines: Iterable[bytes], separator: str) -> Iterator[list[str]]:
    text = (line.decode().lstrip("# ") if separator == " " else line.decode() for line in lines)
    return ([cell.strip() for cell in row] for row in _rows(text, separator))


def _separator(text: bytes) -> str:
    """Return the separator that cuts the first lines into the most numbers and dates."""
    lines = [line[:2000].decode(errors="ignore").encode() for line in islice(io.BytesIO(text), 120)]

    def merit(separator: str) -> tuple[int, int]:
        rows = [row for line in lines for row in _split([line], separator) if len(row) > 1]
        return sum(is_value(cell) for row in rows for cell in row), len(rows)

    merits = {separator: merit(separator) for separator in "\t;|,"}
    best = max(merits, key=merits.__getitem__)
    # Spaces also occur inside cells, so they count only if most lines have no other separator.
    return " " if merits[best][1] < len(lines) / 2 and merit(" ")[0] > merits[best][0] else best


def _cut_footer(text: bytes, separator: str, first: list[str], notes: list[str]) -> tuple[bytes, Rows]:
    """Return the text without its footer, and its last rows of data."""
    lines = text[-100_000:].splitlines(keepends=True)[1:][-SAMPLE:]
    tail = [next(_split([line], separator), []) for line in lines]
    end = len(tail) - _footer(tail, first, notes)
    return text[: len(text) - sum(map(len, lines[end:]))], tail[:end]


def _read_text(text: bytes, separator: str, decimal: str, layout: Layout) -> pd.DataFrame:
    stream = io.BytesIO(text)
    list(islice(_split(stream, separator), layout.start))
    start = stream.tell()
    needed = {place for places in layout.places.values() for place in places}
    used = sorted(needed.union(*layout.hints.values()))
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
                na_values={"NaN", *MISSING, *map(str.upper, MISSING), *map(str.title, MISSING)},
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
    for number, row in enumerate(_rows(map(bytes.decode, stream), separator), layout.start + 1):
        suspect = row if last_used < len(row) < named else row[width:]
        if suspect and "".join(suspect).strip():
            raise ValueError(
                f"Row {number} has {len(row)} cells but the header has {width}: {row!r:.200}. Is it "
                f"cut short, or is there a {separator!r} inside a cell? Correct or delete that row."
            )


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
    return names, data.set_axis(range(data.shape[1]), axis=1)


def _sheet(book: pd.ExcelFile, sheet: str | None, wanted: Wanted, advice: str) -> pd.DataFrame:
    """Return the cells of the sheet that was asked for, or of the only one with the wanted columns."""

    def parse(name: str, rows: int | None = None) -> pd.DataFrame:
        return pd.read_excel(
            book, name, header=None, dtype=object, keep_default_na=False, na_values=[""], nrows=rows
        )

    def fits(name: str) -> bool:
        try:
            return bool(find_layout(_as_text(parse(name, SAMPLE)), wanted, advice))
        except ValueError:
            return False

    with book:
        names = book.sheet_names
        found = [
            name for name in names if name == sheet or (sheet is None and (len(names) == 1 or fits(name)))
        ]
        if len(found) != 1:
            problem = f"{len(found)} have the columns needed" if sheet is None else f"none is {sheet!r}"
            raise ValueError(f"Of the sheets {names!r:.600}, {problem}. Choose one with sheet='its name'.")
        return parse(found[0])
