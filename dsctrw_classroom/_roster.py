"""Reads who is in a class, from a gradebook of Canvas, Moodle or Blackboard, or from a plain list."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dsctrw_lesson._support.tables import Table

from ._tables import open_table

CANVAS, MOODLE, BLACKBOARD, PLAIN = "Canvas", "Moodle", "Blackboard", "plain"

# The columns that hold something which a student knows about themselves, the most lasting first.
LOGINS = (
    *("sis login id", "username", "login", "email address", "email", "e-mail"),
    *("sis user id", "student id", "student number", "id number"),
)
PLAIN_LOGINS = ("id", "identifier", "netid")  # the three systems mean something else by these
WHOLE_NAME, FIRST_NAME = ("student", "full name", "name"), ("first name", "firstname")
LAST_NAME = ("last name", "lastname", "surname")
TITLES = {*LOGINS, *PLAIN_LOGINS, *WHOLE_NAME, *FIRST_NAME, *LAST_NAME}
STATUS = ("status", "statut", "estado", "stato", "stav", "статус")
PARTICIPANT = re.compile(r"\D+\d+")  # "Participant 12", in any language
EMAIL = re.compile(r"\S+@\S+")


@dataclass
class Person:
    name: str
    system: str
    number: str  # what the system calls them in the names of the files that it packs
    logins: list[str] = field(default_factory=list)  # none is shared with a classmate

    def __str__(self) -> str:
        tag = self.number or next(iter(self.logins), "")
        return f"{self.name} ({tag})" if self.name and tag else self.name or tag


def tidy(text: str) -> str:
    """Return an ID or a name in the form in which it is compared."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def as_id(text: str) -> str:
    """Return an ID as its owner knows it, without the `.0` that a spreadsheet may have added."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(text))


class Roster:
    """A table of students, and which system wrote it."""

    def __init__(self, path: Path) -> None:
        self.path, self.table = path, open_table(path, TITLES.__contains__)
        table, header = self.table, self.table.rows[0]
        if len(header) == 1 and tidy(header[0]) not in TITLES:
            table.notes.append(f"There is no header, so the first line, {header[0]!r}, is a student's login.")
            table.rows.insert(0, ["login"])
        elif any(EMAIL.fullmatch(title.strip()) for title in header):
            raise ValueError(f"{path} has no header; add a first row with titles such as Name and Email")
        elif table.above:
            table.notes.append(f"The header is row {table.numbers[0]}; the rows above it were passed over.")

        self.grade = _moodle_grade(table)  # this and the next three are places in a row
        self.status = self.grade and (table.column(*STATUS) or self.grade - 1)
        self.system, self.number = self._system()
        self.logins = self._login_columns()
        self.people = self._people()  # by row
        for note in table.notes:
            print(f"{path.name}: {note}")

    def _system(self) -> tuple[str, int | None]:
        """Return the system, and the column with what it calls a student in the names of their files."""
        column, header = self.table.column, self.table.rows[0]
        if column("section") and column("id") in (1, 2) and column("student", "lastname") == 0:
            return CANVAS, column("id")
        if self.grade:
            return MOODLE, 0
        assignments = [n for n, title in enumerate(header) if re.search(r"\|\d+\s*$", title)]
        if assignments and (column("username") is not None or assignments[0] > 2):
            return BLACKBOARD, 2 if column("username") is None else column("username")  # in any language
        return PLAIN, None

    def _login_columns(self) -> list[int]:
        header, *rows = self.table.rows
        own, plain = ([*map(self.table.column, titles)] for titles in (LOGINS, PLAIN_LOGINS))
        emails = [n for n in range(len(header)) if all(EMAIL.fullmatch(row[n].strip()) for row in rows)]
        first = [self.number] if self.system == BLACKBOARD else []
        found = first + own + (plain + emails if self.system == PLAIN else emails)
        return [n for n in dict.fromkeys(found) if n is not None and any(row[n].strip() for row in rows)]

    def _name_columns(self) -> list[int]:
        column = self.table.column
        if self.system == MOODLE:
            return [] if 1 in (self.status, *self.logins) else [1]  # anonymous marking leaves the names out
        whole = column(*WHOLE_NAME)
        parts = [column(*FIRST_NAME), column(*LAST_NAME)] if whole is None else [whole]
        return [n for n in parts if n is not None]

    def _people(self) -> dict[int, Person]:
        names, people = self._name_columns(), {}
        if self.system == PLAIN and not names and not self.logins and self.table.rows[1:]:
            raise ValueError(f"found no column such as Username, Email or Name among {self.table.rows[0]}")
        for n, row in enumerate(self.table.rows[1:], 1):
            name = " ".join(" ".join(row[column] for column in names).split())
            number = "" if self.number is None else as_id(row[self.number])
            own = list(dict.fromkeys(filter(None, (as_id(row[column]) for column in self.logins))))
            if rounded := [text for text in [number, *own] if re.fullmatch(r"\d([.,]\d+)?e\+\d+", text)]:
                raise ValueError(
                    f"a spreadsheet has rounded the IDs in {self.path}, as in {rounded[0].upper()}; "
                    "download it again, and use it without saving it from a spreadsheet"
                )
            if self.system == MOODLE:
                number = re.sub(r"\D", "", number)
            if number or own or (name and self.system in (PLAIN, BLACKBOARD)):  # not "Points Possible"
                people[n] = Person(name, self.system, number, own)
        if not people:
            raise ValueError(f"{self.path} lists no students")
        uses = Counter(login for person in people.values() for login in person.logins)
        for person in people.values():
            person.logins = [login for login in person.logins if uses[login] == 1]
        return people

    def login_titles(self) -> list[str]:
        """Return the columns that hold logins, in words that a student would know."""
        plain = {"sis login id": "login", "sis user id": "student number"}
        titles = [tidy(self.table.rows[0][n]) for n in self.logins]
        return [plain.get(title) or re.sub(r"\bid\b", "ID", title) for title in titles]


def _moodle_grade(table: Table) -> int | None:
    """Return the column for grades, if this is a grading worksheet.

    In any language, the maximum or the scale comes next, which all rows share, and later titles repeat the
    word for a grade, as "Grade can be changed" and "Last modified (grade)" do.
    """
    header = [tidy(title) for title in table.rows[0]]
    rows = [row for row in table.rows[1:] if PARTICIPANT.fullmatch(tidy(row[0]))]
    words = {tidy(row[0]).rstrip(" 0123456789") for row in rows}
    if len(words) != 1:
        return None
    (word,) = words
    if header[0] == "identifier" and word == "participant" and "grade" in header:
        return header.index("grade")
    for n, title in enumerate(header[2:-1], 2):
        signs = sum(title in later for later in header[n + 1 :]) + word.startswith("particip")
        if title and signs > 1 and rows[0][n + 1] and len({row[n + 1] for row in rows}) == 1:
            return n
    return None


def same_name(first: str, second: str) -> bool:
    """Compare names as Canvas packs them too: the surname first, and the letters run together."""
    words, letters = re.findall(r"[^\W_]+", tidy(first)), "".join(re.findall(r"[^\W_]+", tidy(second)))
    return any("".join(words[n:] + words[:n]) == letters for n in range(len(words)))


def _unpadded(text: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", as_id(text))


def _look_up(places: dict[str, int], wanted: str) -> int | None:
    """Find an ID as it stands, or else without the zeros in front, which a spreadsheet drops."""
    if wanted in places or not as_id(wanted).isdecimal():
        return places.get(wanted)
    found = {place for known, place in places.items() if _unpadded(known) == _unpadded(wanted)}
    return found.pop() if len(found) == 1 else None


class Register:
    """Finds the one person who is meant by what another file says of them. It never guesses."""

    def __init__(self, people: Sequence[Person]) -> None:
        self.people, self.system = people, people[0].system
        self.by_number = {person.number: n for n, person in enumerate(people) if person.number}
        self.by_login = {login: n for n, person in enumerate(people) for login in person.logins}

    def find(self, wanted: Person, *, by_name: bool = True) -> int | None:
        """Return a person's place."""
        logins = (_look_up(self.by_login, login) for login in wanted.logins)
        by_login = next((place for place in logins if place is not None), None)
        by_number = _look_up(self.by_number, wanted.number) if wanted.system == self.system else None
        if wanted.system == self.system and self.system in (CANVAS, BLACKBOARD):
            return by_login if by_number is None else by_number
        if by_login is not None:
            return by_login
        # Moodle numbers its participants afresh for each assignment, so the name must agree too.
        if by_number is not None and (
            not self.people[by_number].name or same_name(self.people[by_number].name, wanted.name)
        ):
            return by_number
        if not by_name:
            return None
        if wanted.system != PLAIN and wanted.logins and self.by_login:
            return None  # they have a login that nobody here has, so at best they are a namesake
        namesakes = [n for n, person in enumerate(self.people) if same_name(person.name, wanted.name)]
        return namesakes[0] if len(namesakes) == 1 else None
