"""The one reader of tables as people save them: tracks, prices, rosters, gradebooks and marks.

`decode`, `find_separator` and `split` take any table from bytes to rows. `read_table` does all three for a
small one, which `Table.to_bytes` can write back. `data.reading` hands the body of a large one to pandas.
"""

import csv
import io
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from charset_normalizer import from_bytes

Rows = list[list[str]]
TOP = 100  # the header is among this many rows
# How a file begins, and what that makes it.
NOT_TABLES = {
    rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|tracks|trackmate)": "XML or a web page",
    rb"(\xef\xbb\xbf)?\s*(\{|\[\s*[\[{])": "JSON",
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    rb"\x1f\x8b|PK\x03\x04": "a workbook, a document or a compressed archive",
    rb"%PDF": "a PDF",
}

csv.field_size_limit(2**31 - 1)  # the default, 131,072 characters, is less than a pasted answer can have


def decode(data: bytes, advice: str, notes: list[str]) -> tuple[str, str]:
    """Return a file's text and its encoding, and note a guess. `advice` says what to save instead."""
    for start, kind in NOT_TABLES.items():
        if re.match(start, data[:4096], re.IGNORECASE):
            raise ValueError(f"This is {kind}, not a table that can be read. {advice}")
    # The library's scoring is made for prose, and takes some sound UTF-8 tables for Windows-1252. These
    # options switch it off, so that the first encoding in which the whole file is valid wins.
    best = from_bytes(
        data, cp_isolation=["utf_8", "utf_16", "cp1252"], steps=1, chunk_size=1, threshold=100
    ).best()
    if best is None or "\0" in (text := str(best)):
        raise ValueError(f"The file is binary or damaged, or its encoding is not UTF-8. {advice}")
    if not text or text.isspace():
        raise ValueError(f"The file is empty. {advice}")
    if best.encoding == "cp1252":
        word = re.findall(r"\w{0,20}[^\0-\x7f]\w{0,20}|$", text[:100_000])[0]
        notes.append(
            f"The file is not in UTF-8, so it was read as Western European (Windows-1252), as in {word!r}. "
            "If its letters look wrong, save it as CSV UTF-8."
        )
    return text, "utf_8_sig" if best.bom and best.encoding == "utf_8" else best.encoding


def split(lines: Iterable[str], separator: str, spaced: bool = True) -> Iterator[list[str]]:
    """Yield the cells of each row. If `spaced`, the spaces after a separator belong to no cell."""
    return csv.reader(lines, delimiter=separator, skipinitialspace=spaced)


def find_separator(text: str, or_spaces: bool = False) -> str:
    """Return the separator that a first line `sep=;` states, or else the one that cuts the cleanest table."""
    if stated := re.match(r'"?sep=([\t;|,])', text, re.IGNORECASE):
        return stated[1]
    lines = [line for line in re.sub(r'"[^"]*"', "q", text[:200_000]).splitlines() if line.strip()]
    lines = lines[: 2 * TOP]

    def merit(separator: str) -> tuple[int, int]:
        """Count the cells with no other separator, in rows of one width. A comma may be in any cell."""
        clean = defaultdict(list)
        for row in split(lines, separator):
            if len(row) > 1:
                clean[len(row)].append(sum(not re.search("[\t;|]", cell) for cell in row))
        return max(((sum(cells) - max(cells), sum(cells)) for cells in clean.values()), default=(0, 0))

    best = max([mark for mark in "\t;|," if any(mark in line for line in lines)], key=merit, default=",")
    # Spaces also occur inside cells, so they count only if most lines have no other separator.
    rare = sum(best in line for line in lines) < len(lines) / 2
    return " " if or_spaces and rare and merit(" ") > merit(best) else best


@dataclass
class Table:
    """A small table as text, with the dialect in which it was saved."""

    rows: Rows  # the header first, and all as wide as it
    delimiter: str = ","
    encoding: str = "utf_8_sig"  # without the byte order mark, Excel garbles accents
    above: Rows = field(default_factory=list)  # the titles above the header
    numbers: list[int] = field(default_factory=list)  # of each row in the file, from 1
    notes: list[str] = field(default_factory=list)  # what was guessed, for the user to see

    def column(self, *titles: str) -> int | None:
        """Return the place of the first of these titles that the header has, in any case."""
        header = [title.strip().casefold() for title in self.rows[0]]
        return next((header.index(title) for title in titles if title in header), None)

    def to_bytes(self) -> bytes:
        """Return the file. Where the table's encoding lacks a letter, it is written in UTF-8."""
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows(self.above + self.rows)
        try:
            return text.getvalue().encode(self.encoding)
        except UnicodeEncodeError:
            return text.getvalue().encode("utf_8_sig", errors="replace")


def read_table(data: bytes, is_title: Callable[[str], object] = lambda cell: False) -> Table:
    """Read a table whole, without its empty rows. `is_title` knows a header's cell, given in lower case.

    The header is the row with the most such cells, or else the first that is as full as most rows are.
    """
    notes: list[str] = []
    text, encoding = decode(data, "Save the table as CSV UTF-8.", notes)
    separator, lines = find_separator(text), list(io.StringIO(text + "\n\n\n", newline=""))
    rows = list(split(lines, separator, spaced=False))
    if any(cell.startswith(" ") for row in rows for cell in row[1:]):  # Canvas indents first cells only
        rows = list(split(lines, separator))
    if rows[-1]:
        raise ValueError(f"A quotation mark in row {len(rows)} is never closed.")
    stated = bool(re.match('"?sep=', text, re.IGNORECASE))
    numbers = [n for n, row in enumerate(rows, 1) if "".join(row).strip() and n > stated]
    if not (rows := [rows[n - 1] for n in numbers]):
        raise ValueError("The table is empty.")
    top = _find_header([[cell.strip().casefold() for cell in row] for row in rows[:TOP]], is_title)
    width = len(rows[top])
    for number, row in zip(numbers[top:], rows[top:], strict=True):
        if "".join(row[width:]).strip():
            raise wrong_width(number, row, width, separator)
    body = [(row + [""] * width)[:width] for row in rows[top:]]
    return Table(body, separator, encoding, rows[:top], numbers[top:], notes)


def _find_header(rows: Rows, is_title: Callable[[str], object]) -> int:
    uses = Counter(cell for row in rows for cell in enumerate(row))  # a role such as "student" is no title
    titles = [sum(bool(is_title(cell)) for i, cell in enumerate(row) if uses[i, cell] == 1) for row in rows]
    filled = [sum(map(bool, row)) for row in rows]
    usual = statistics.median_high(filled)
    return max(range(len(rows)), key=lambda n: (titles[n], filled[n] >= usual))


def wrong_width(number: int, row: list[str], width: int, separator: str) -> ValueError:
    return ValueError(
        f"Row {number} has {len(row)} cells but the header has {width}: {row!r:.200}. Is it "
        f"cut short, or is there a {separator!r} inside a cell? Correct or delete that row."
    )
