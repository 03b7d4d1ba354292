"""Fills in a copy of the gradebook that the lecturer downloaded, for upload."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from .._roster import BLACKBOARD, CANVAS, MOODLE, Person, Register, read_people, system_of, tidy
from .._tables import Table, read_points, read_table, show_points
from .results import Student, full_marks
from .submissions import Sheet

# What follows an assignment's title in the header. Blackboard's running totals say "up to".
ASSIGNMENT = {
    CANVAS: re.compile(r"(?P<title>.*?) *\(\d+\)"),
    BLACKBOARD: re.compile(
        r"(?P<title>.*?) *(?:\[[^\[\]:]*: *(?P<most>[\d.,]+)[^\[\]]*\] *|(?<![\] ]) *)\|\d+"
    ),
}


class Gradebook:
    def __init__(self, path: Path, title: str | None, hints: Sequence[str]) -> None:
        """Read the file and choose its column: by `title`, as the only one, or by the name of the work."""
        self.path, self.table = path, read_table(path)
        self.system = system_of(self.table)
        people = read_people(self.table)
        if not people:
            raise ValueError(f"{path} lists no students")
        self.rows, self.people = list(people), list(people.values())
        self.register = Register(self.people)
        self.column = self._choose_column(title, hints)
        self.title = self.table.rows[0][self.column]

    def find(self, sender: Person) -> Person | None:
        place = self.register.find(sender, same_assignment=True)
        return None if place is None else self.people[place]

    def _choose_column(self, title: str | None, hints: Sequence[str]) -> int:
        header, assignments = self.table.rows[0], self._assignments()
        if title:
            named = [n for n, text in enumerate(header) if tidy(text) == tidy(title)]
            found = named or [n for n, text in assignments.items() if _letters(text) == _letters(title)]
        elif self.system == MOODLE:
            found = list(assignments)
        else:
            named = [n for n, text in assignments.items() if _letters(text) in map(_letters, hints)]
            found = named or list(assignments)
        if len(found) != 1:
            titles = ", ".join(repr(header[n]) for n in assignments or range(len(header)))
            raise ValueError(f"say with --column which column of {self.path.name} takes the marks: {titles}")
        return found[0]

    def _assignments(self) -> dict[int, str]:
        """Return the title of each column that can take marks."""
        header = self.table.rows[0]
        if self.system in ASSIGNMENT:
            matches = {n: ASSIGNMENT[self.system].fullmatch(text.strip()) for n, text in enumerate(header)}
            return {n: match["title"] for n, match in matches.items() if match}
        if (column := self.table.column("grade")) is not None:
            return {column: header[column]}
        if self.system != MOODLE:
            return {}
        # In another language, the grade is known as the column before the maximum, which all rows share.
        for n in range(len(header) - 1, 2, -1):
            values = {self.table.rows[row][n] for row in self.rows}
            if len(values) == 1 and read_points(values.pop()):
                return {n - 1: header[n - 1]}
        return {}

    def _maximum(self) -> str:
        """Return the most that the column allows, as the file writes it; empty if it does not say."""
        rows = self.table.rows
        if self.system == CANVAS:
            return next((row[self.column] for row in rows if "points possible" in row[0].casefold()), "")
        if self.system == BLACKBOARD:
            match = ASSIGNMENT[BLACKBOARD].fullmatch(rows[0][self.column].strip())
            return (match and match["most"]) or ""
        return "".join(rows[self.rows[0]][self.column + 1 : self.column + 2]) if self.system == MOODLE else ""

    def fill(
        self, target: Path, students: Sequence[Student], sheets: Sequence[Sheet], scale: bool
    ) -> list[str]:
        """Write the copy, and return a line on each thing that the lecturer should know of."""
        table = Table([list(row) for row in self.table.rows], self.table.delimiter, self.table.encoding)
        most, full = read_points(self._maximum()), full_marks(sheets)
        factor = most / full if scale and most and full else 1
        comma = "," in self._maximum() or (table.delimiter == ";" and "." not in self._maximum())
        lines = []
        if most and most != full and not scale:
            lines.append(f"The work is out of {full:g}, but its column out of {most:g}; --scale converts.")
        elif scale and not most:
            lines.append("The gradebook gives no maximum, so the marks are not scaled.")

        places = [self.register.find(student.sender.person, same_assignment=True) for student in students]
        claims = Counter(places)
        for student, place in zip(students, places, strict=True):
            if place is None or claims[place] > 1:
                why = "matches no single row" if place is None else "shares a row with another submission"
                lines.append(f"Not in the gradebook: {student.name} {why}.")
                continue
            row = table.rows[self.rows[place]]
            if obstacle := self._obstacle(row, student, sheets):
                lines.append(f"Left as it was: {student.name} {obstacle}.")
                continue
            points = round(student.points(sheets) * factor, 2)
            row[self.column] = show_points(points).replace(".", "," if comma else ".")
            if self.system == MOODLE and most and points > most:
                lines.append(f"Moodle will skip {student.name}, whose {points:g} is over the maximum.")
        lines += [
            f"Left as it was: {p} handed in nothing." for n, p in enumerate(self.people) if n not in claims
        ]
        table.save(target)
        return lines

    def _obstacle(self, row: list[str], student: Student, sheets: Sequence[Sheet]) -> str | None:
        unlocked = self.table.column("grade can be changed")
        if not student.is_marked(sheets):
            return "could not be marked"
        if row[self.column].strip().upper() == "EX":
            return "is excused"
        return "has a locked grade" if unlocked is not None and tidy(row[unlocked]) == "no" else None


def _letters(title: str) -> str:
    """Return a title in a form in which "Week 3" is "week3"."""
    return re.sub(r"[\W_]", "", tidy(title))
