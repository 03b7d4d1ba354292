"""Fills in a copy of the gradebook that the lecturer downloaded, for upload."""

import dataclasses
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from string import digits

from .._files import write_atomically
from .._roster import BLACKBOARD, CANVAS, MOODLE, TITLES, Person, Register, Roster, tidy
from .._tables import as_text, read_points, show_points
from .results import Student, full_marks
from .submissions import Sheet

# An assignment's title, with what Canvas or Blackboard adds. Blackboard's running totals say "up to".
TITLE = re.compile(
    r"(?P<title>.*?) *(?:\(\d+\)|(?:\[[^:]*: *(?P<most>\d[\d.,]*)[^\]]*\] *)?\|\d+)?", re.DOTALL
)
NO_SCORE = re.compile(r"\[Total Pts:[\d., ]*+(?!Score|\])|\[.*(%|p\w+[cz]ent).*\]", re.IGNORECASE)
THOUSANDS = re.compile(r"(?<=\d)(,(?=\d{3}\b)|\.(?=\d{3},|\d\d0$))")
# As Moodle answers "Grade can be changed". In a language that is missing here, Moodle keeps the grade itself.
NO = {"no", "nein", "non", "nee", "não", "nej", "nei", "ei", "nie", "ne", "nem", "нет", "否", "いいえ"}


class Gradebook(Roster):
    def __init__(self, path: Path, title: str | None, work: str, scale: bool) -> None:
        """Read the file and choose its column: by `title`, or else by the name of the `work`."""
        super().__init__(path)
        self.scale, self.register = scale, Register(list(self.people.values()))
        self.column = self._choose_column(title or work) if title or not self.grade else self.grade
        self.title = self.table.rows[0][self.column]
        self.maximum = self._maximum().strip()
        if NO_SCORE.search(self.title):
            raise ValueError(
                f"the column {self.title!r} does not hold a score; show it as Score in Blackboard"
            )
        if self.system == MOODLE and self.maximum and read_points(self.maximum) is None:
            raise ValueError(
                f"{path.name} has {self.maximum!r} for a maximum. If these are the words of a scale, "
                "give the assignment points instead"
            )

    def _choose_column(self, wanted: str) -> int:
        titles = {n: text.strip() for n, text in enumerate(self.table.rows[0]) if tidy(text) not in TITLES}
        found = [n for n, text in titles.items() if tidy(text) == tidy(wanted)] or [
            n for n, text in titles.items() if _words(_parts(text)["title"]) == _words(wanted)
        ]
        if len(found) != 1 or not wanted:
            offered = [text for text in titles.values() if _parts(text)["title"] != text] or titles.values()
            raise ValueError(
                f"say with --column which column of {self.path.name} takes the marks: "
                + ", ".join(map(repr, offered))
            )
        return found[0]

    def _maximum(self) -> str:
        """Return the most that the column allows, with no mark for thousands; empty if it does not say."""
        rows = self.table.rows
        if self.column == self.grade:
            return "".join(rows[min(self.people)][self.column + 1 : self.column + 2])
        points = (row[self.column] for row in rows if "points possible" in map(tidy, row))
        return THOUSANDS.sub("", next(points, _parts(self.title)["most"] or ""))

    def factor(self, sheets: Sequence[Sheet]) -> float:
        """Return what a mark is worth in the column, and refuse to guess."""
        most, full = read_points(self.maximum), full_marks(sheets)
        if self.scale and not (most and full):
            raise ValueError(f"--scale needs a maximum, and {self.path.name} gives none for {self.title!r}")
        if most is not None and abs(most - full) > 0.005 and not self.scale:
            raise ValueError(
                f"the work is out of {full:g}, but the column {self.title!r} is out of {most:g}. Add --scale "
                f"to convert the marks, or make its maximum {full:g} and download the gradebook again"
            )
        return most / full if self.scale and most else 1

    def identify(self, student: Student) -> None:
        """Give a student their whole name and their logins, and note what Moodle says of them."""
        own, rows = student.sender, self._rows_of(student.sender)
        status = self.table.rows[rows[0]][self.status].strip() if rows and self.status else ""
        if not re.fullmatch(r"(Submitted( for grading)?)?[ -]*(Graded)?[ -]*", status):
            student.notes.append(f"Moodle gives the status {status!r}")
        if len(rows) == 1 and not self._members(own):
            student.listed = dataclasses.replace(
                self.people[rows[0]], name=self.people[rows[0]].name or own.name
            )

    def _members(self, group: Person) -> list[int]:
        """Return the rows that give this as their group, which a worksheet does just before the grade."""
        columns = range(self.status + 1, self.column) if self.status and group.system == MOODLE else ()
        rows, name = self.table.rows, _letters(group.name)
        if any(p.number == group.number and _letters(p.name) == name for p in self.people.values()):
            return []  # a student, who may have taken the name of a marker or a group
        return [n for n in self.people if name and name in (_letters(rows[n][column]) for column in columns)]

    def _rows_of(self, sender: Person) -> list[int]:
        """Return the row of a student, or the rows of a group."""
        if members := self._members(sender):
            return members
        if self.system == sender.system == MOODLE:
            # A group's number is no participant's, so the name must fit too, or be the word "Participant".
            own = [n for n, person in self.people.items() if person.number == sender.number]
            word = _letters(self.table.rows[min(self.people)][0]).rstrip(digits)
            return [
                n for n in own if word == _letters(sender.name) or _fits(self.people[n].name, sender.name)
            ]
        place = self.register.find(sender)
        return [] if place is None else [list(self.people)[place]]

    def fill(self, target: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> list[str]:
        """Write the copy, and return a line on each mark that changes and each cell that is left alone."""
        rows, factor, lines = [list(map(as_text, row)) for row in self.table.rows], self.factor(sheets), []
        comma = "," in self.maximum or (self.table.delimiter == ";" and "." not in self.maximum)
        places = [self._rows_of(student.sender) for student in students]
        claims = Counter(n for own in places for n in own)
        for student, own in zip(students, places, strict=True):
            if not own:
                lines.append(f"Not in the gradebook: {student.name} matches no single row.")
            for n in own:
                who, old = self.people[n], rows[n][self.column].strip()
                obstacle = (
                    "has two submissions" if claims[n] > 1 else self._obstacle(rows[n], student, sheets)
                )
                if obstacle:
                    lines.append(f"Left as it was: {who} {obstacle}.")
                    continue
                points = round(student.points(sheets) * factor, 2)
                new = rows[n][self.column] = show_points(points).replace(".", "," if comma else ".")
                if self.number is not None and self.system == student.sender.system != MOODLE:
                    rows[n][self.number] = _respelt(rows[n][self.number], student.sender.number)
                if tidy(old) not in ("", "-", "needs grading") and read_points(old) != points:
                    lines.append(f"Changed: {who} had {old}, and now has {new}.")
                if self.system == MOODLE and points > (read_points(self.maximum) or points):
                    lines.append(f"Moodle will skip {who}, whose {new} is over the maximum.")
        lines += [
            f"Left as it was: {p} handed in nothing." for n, p in self.people.items() if n not in claims
        ]

        if section := self.system == CANVAS and self.table.column("section"):
            # Canvas takes in every column, so a stale cell in another would undo a later change.
            rows = [[*row[: section + 1], row[self.column]] for row in rows]
        above = [] if self.system in (CANVAS, MOODLE, BLACKBOARD) else self.table.above
        write_atomically(target, dataclasses.replace(self.table, rows=rows, above=above).to_bytes())
        return lines

    def _obstacle(self, row: list[str], student: Student, sheets: Sequence[Sheet]) -> str | None:
        if tidy(row[self.column]) == "ex":
            return "is excused"
        if self.grade and NO & set(map(tidy, row[self.grade + 2 : self.grade + 4])):
            return "has a locked grade"
        if not any(sheet.name in student.written for sheet in sheets):
            return "handed in no notebook that could be marked"
        if not student.is_marked(sheets):
            return "could not be marked"
        return "has a written answer with no mark yet" if student.unread(sheets) else None


def _parts(title: str) -> re.Match[str]:
    match = TITLE.fullmatch(title.strip())
    assert match  # all that follows the title is optional
    return match


def _respelt(cell: str, number: str) -> str:
    """Return a number as the system wrote it in a file's name, if a spreadsheet has spoilt the cell."""
    return number if number.isdecimal() and read_points(cell) == float(number) else cell


def _fits(listed: str, packed: str) -> bool:
    """Tell whether a folder's name holds a student's. Moodle drops some signs, and may add a username."""
    return bool(listed) and _letters(listed) in _letters(packed)


def _words(title: str) -> list[str]:
    """Return a title in a form in which "Week 3" is "week3", and "Lab 1.2" is not "lab12"."""
    return re.findall(r"\d+|[^\W_]", tidy(title))


def _letters(name: str) -> str:
    return "".join(_words(name))
