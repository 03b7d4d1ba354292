"""Reads a table as a spreadsheet or a course's web page saved it, and writes it back in the same way."""

import codecs
import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path

from ._files import write_atomically


@dataclass
class Table:
    rows: list[list[str]]  # the header first
    delimiter: str = ","
    encoding: str = "utf-8-sig"  # without the byte order mark, Excel garbles accents

    def column(self, *titles: str) -> int | None:
        """Return the place of the first of these titles that the header has, in any case."""
        header = [title.strip().casefold() for title in self.rows[0]]
        return next((header.index(title) for title in titles if title in header), None)

    def save(self, path: Path) -> None:
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows(self.rows)
        write_atomically(path, text.getvalue().encode(self.encoding, errors="replace"))


def read_table(path: Path) -> Table:
    """Read a table with commas, semicolons or tabs. Short rows are filled out with empty cells."""
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive; save the table as CSV")
    encoding = _encoding(content)
    text = content.decode(encoding, errors="replace")
    try:
        delimiter = max(",;\t", key=lambda mark: len(next(_rows(text, mark), [])))
        rows = list(_rows(text, delimiter))
    except csv.Error as error:
        raise ValueError(f"{path} is not a readable table ({error})") from None
    if not rows:
        raise ValueError(f"{path} is empty")
    return Table([row + [""] * (len(rows[0]) - len(row)) for row in rows], delimiter, encoding)


def _rows(text: str, delimiter: str) -> "filter[list[str]]":
    return filter(None, csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"  # what Excel calls plain CSV, in western Europe and the Americas
    return "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"


def as_text(value: str) -> str:
    """Stop a spreadsheet from reading text as a formula."""
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def read_points(text: str) -> float | None:
    """Return a number of marks, written with a point or a comma, or None if the text is not one."""
    try:
        points = float(text.replace(",", "."))
    except ValueError:
        return None
    return points if 0 <= points < math.inf else None


def show_points(points: float) -> str:
    return f"{points:.4f}".rstrip("0").rstrip(".")
