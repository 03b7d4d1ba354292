"""Find the table in a file's first and last rows: its header, its columns and its decimal mark."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..._support.tables import TOP, Rows
from ._dates import fields
from ._names import is_other_quote, matches, plain
from ._numbers import is_missing, possible_marks, proven_marks

Wanted = Mapping[str, str | int | None]  # each meaning, and the column that the user gave for it
OPTIONAL = ("track", "z")  # unless the user names the column
TOTAL = re.compile(r"(grand )?(totals?|totale|sum|summe|gesamt|mean|average|median|count)\W*", re.IGNORECASE)


@dataclass
class Layout:
    header: list[str]
    start: int  # the number of rows above the data
    places: dict[str, list[int]]  # the candidate columns for each meaning
    above: Rows  # the header and the rows of tickers or units next to it
    particles: int  # side by side, each with its own x and y; or 0 if they are one below another

    def hints(self, meaning: str) -> list[int]:
        """Return the columns of a meaning that only tells of the wanted ones, such as the movie."""
        return [i for i in matches(self.header, meaning) if all(i not in p for p in self.places.values())]

    def describe(self, place: int) -> str:
        return f"column {place + 1} ({' '.join(dict.fromkeys(cells(self.above, [place])))!r:.60})"


def is_value(cell: str) -> bool:
    return bool(possible_marks(cell) or fields(cell))


def is_footer(row: list[str], first: list[str]) -> bool:
    """Tell whether a row at the end of a table is empty, a remark or a total, given the first row of data."""
    filled = [cell for cell in row if cell]
    labels = set(filled[:1] + filled[-1:]) - set(first)
    return not any(map(is_value, filled)) or any(map(TOTAL.fullmatch, labels))


def find_layout(rows: Rows, wanted: Wanted, advice: str) -> Layout:
    """Find the header among the first rows, and in it the columns that are wanted."""
    if not any(map(any, rows)):
        raise ValueError(f"The table is empty. {advice}")
    needed = [meaning for meaning, given in wanted.items() if meaning not in OPTIONAL or given is not None]

    def merit(row: list[str]) -> tuple[int, bool, int]:
        found = sum(bool(matches(row, meaning, wanted[meaning])) for meaning in needed)
        return found, not any(map(is_value, row)), 0 if found == len(needed) else sum(map(bool, row))

    top = max(range(min(len(rows), TOP)), key=lambda i: (sum(map(bool, rows[i])) > 1, merit(rows[i])))
    header = rows[top]
    places = {meaning: matches(header, meaning, given) for meaning, given in wanted.items()}
    if sum(map(is_value, header)) >= max(2, sum(map(bool, header)) / 2):
        raise ValueError(f"The table has no header row. Add a first row that names the columns. {advice}")
    if "date" in wanted:
        _fill_in_by_content(header, rows[top + 1 :], places, wanted)
    particles = _side_by_side(header, places) if wanted.get("x", 0) is None and not places["track"] else 0
    if absent := [meaning for meaning in needed if not places[meaning]]:
        asked = ", ".join(m if wanted[m] is None else f"{m}={wanted[m]!r}" for m in absent)
        raise ValueError(
            f"Found no column for {asked} among {header!r:.600}. "
            f"If it is there, name it with {absent[0]}='its name'. {advice}"
        )
    used = [place for candidates in places.values() for place in candidates]
    data = (i for i in range(top + 1, len(rows)) if any(map(is_value, cells([rows[i]], used))))
    if (start := next(data, None)) is None:
        raise ValueError(f"Found a header but no rows of data below it. {advice}")
    above = [row for row in rows[max(top - 1, 0) : start] if len(row) == len(header)]
    return Layout(header, start, {m: found for m, found in places.items() if found}, above, particles)


def stem(name: str) -> str:
    """Return a column's name without its particle's number: 'x' for 'x12' and for 'bead12_x'."""
    return re.sub(r"^[a-z]*\d+(?=\D+$)|\d+$", "", plain(name))


def _side_by_side(header: list[str], places: dict[str, list[int]]) -> int:
    """Count the particles in a header like x, y, x, y or x1, y1, x2, y2, and take all their columns."""
    found = {axis: [i for i, name in enumerate(header) if stem(name) == axis] for axis in "xyz"}
    names = {header[i] for i in found["x"]}  # x (px) and x (µm) are one particle
    if len(found["x"]) < 2 or len(names) != len(set(map(plain, names))):
        return 0
    numbers = {i: re.findall(r"\d+", plain(header[i])) for columns in found.values() for i in columns}
    order = [numbers[i] for i in found["x"]]
    for axis in "yz" if found["z"] else "y":
        if sorted(numbers[i] for i in found[axis]) != sorted(order):
            raise ValueError(
                f"The particles side by side do not each have an x and a {axis}: {header!r:.600}."
            )
        found[axis].sort(key=lambda i: order.index(numbers[i]))
    places |= found
    return len(order)


def cells(rows: Rows, places: list[int]) -> list[str]:
    return [row[place] for row in rows for place in places if place < len(row) and row[place]]


def _fill_in_by_content(header: list[str], rows: Rows, places: dict[str, list[int]], wanted: Wanted) -> None:
    """Take a column of dates as the date (yfinance heads it 'Price'), and lone numbers as the price."""
    columns = [cells(rows, [place]) for place in range(len(header))]
    if not places["date"] and wanted["date"] is None:
        places["date"] = [
            i
            for i, column in enumerate(columns)
            if matches(column[:2], "date") or 2 * sum(bool(fields(cell)) for cell in column) > len(column)
        ]
    if wanted["price"] is None:
        others = ["" if i in places["date"] else name for i, name in enumerate(header)]
        numeric = [i for i, name in enumerate(others) if name and any(map(possible_marks, columns[i]))]
        numeric = numeric or [i for i, name in enumerate(others) if name and all(map(is_missing, columns[i]))]
        numeric = [i for i in numeric if len(set(columns[i])) > 1] or numeric  # not a multiplier, say
        alone = len(numeric) == 1 and not is_other_quote(header[numeric[0]])
        places["price"] = matches(others, "price") or (numeric if alone else [])


def find_decimal(rows: Rows, layout: Layout, separator: str, notes: list[str]) -> str:
    """Decide between 1.5 and 1,5: from the wanted columns if they tell, or else from the others."""
    places = [i for m, found in layout.places.items() if m not in ("date", "track") for i in found]
    own = cells(rows, places)
    if proven := proven_marks(own):
        return max(".,", key=proven.count)
    elsewhere = set(proven_marks(cell for row in rows for cell in row))
    doubtful = [cell for cell in own if possible_marks(cell) and re.search("[.,]", cell)]  # like 1,234
    if not doubtful:
        return elsewhere.pop() if len(elsewhere) == 1 else "."
    written = "," if "," in doubtful[0] else "."
    if len(elsewhere) == 1:
        if written not in elsewhere:
            notes.append(f"Read the {written!r} in {doubtful[0]!r} as a thousands separator.")
        return elsewhere.pop()
    # Take three digits for decimals in positions, and in prices such as 1.234, but not next to a whole 998.
    measured = cells(rows, [i for m in ("x", "y", "price") for i in layout.places.get(m, [])])
    likely = "x" in layout.places or (written == "." and separator != ";")
    if likely and not any(re.fullmatch(r"\d{3}", cell) for cell in measured):
        return written
    raise ValueError(
        f"The numbers are ambiguous: the {written!r} in {doubtful[0]!r} could mark decimals or thousands. "
        "Pass the decimal mark, as decimal=',' or decimal='.'."
    )
