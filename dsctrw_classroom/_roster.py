"""Reads who is in a class, from a gradebook of Canvas, Moodle or Blackboard, or from a plain list."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ._tables import Table

CANVAS, MOODLE, BLACKBOARD, PLAIN = "Canvas", "Moodle", "Blackboard", "plain"

# The columns that hold something which a student knows about themselves, the most lasting first.
LOGIN_COLUMNS = (
    *("sis login id", "username", "login", "email address", "email", "e-mail"),
    *("sis user id", "student id", "student number", "id number"),
)
PARTICIPANT = re.compile(r"(\D+?) ?(\d+)")  # "Participant 12", in any language
MOODLE_COLUMNS = 5  # the fewest that a grading worksheet has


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


def system_of(table: Table) -> str:
    if table.column("student") == 0 and table.column("id") == 1 and table.column("section"):
        return CANVAS
    if any(re.search(r"\|\d+\s*$", title) for title in table.rows[0]):
        return BLACKBOARD
    firsts = [PARTICIPANT.fullmatch(row[0].strip()) for row in table.rows[1:] if any(row)]
    words = {first and first[1] for first in firsts}
    translated = len(table.rows[0]) >= MOODLE_COLUMNS and table.column("id", *LOGIN_COLUMNS) != 0
    if len(words) == 1 and None not in words and (table.column("identifier") == 0 or translated):
        return MOODLE
    return PLAIN


def read_people(table: Table) -> dict[int, Person]:
    """Return the students of a table, each under the number of their row."""
    system, logins = system_of(table), _login_columns(table)
    if system == PLAIN and not logins and not any(_name(table, row) for row in table.rows):
        if len(table.rows[0]) > 1:
            raise ValueError(f"found no column such as Username, Email or Name among {table.rows[0]}")
        return {
            n: Person("", PLAIN, "", [tidy(row[0])]) for n, row in enumerate(table.rows) if row[0].strip()
        }

    people = {}
    for n, row in enumerate(table.rows[1:], 1):
        name, number = _name(table, row), ""
        own = list(dict.fromkeys(tidy(row[column]) for column in logins if row[column].strip()))
        if system == CANVAS:
            number = row[1].strip()
            if not number and not own:  # "Points Possible", "Manual Posting" and the like
                continue
        elif system == MOODLE:
            number = re.sub(r"\D", "", row[0])
            name = name or ("" if table.column("identifier") == 0 else row[1].strip())
        elif system == BLACKBOARD:
            column = table.column("username")
            number = tidy(row[2 if column is None else column])  # the third column, in any language
            own = list(dict.fromkeys([number, *own] if number else own))
        if name or number or own:
            people[n] = Person(name, system, number, own)
    uses = Counter(login for person in people.values() for login in person.logins)
    for person in people.values():
        person.logins = [login for login in person.logins if uses[login] == 1]
    return people


def login_titles(table: Table) -> list[str]:
    """Return the columns that hold logins, in words that a student would know."""
    plain = {"sis login id": "login", "sis user id": "student number", "id": "ID", "id number": "ID number"}
    columns = [n for n in _login_columns(table) if any(row[n].strip() for row in table.rows[1:])]
    titles = [table.rows[0][n].strip() for n in columns]
    return [plain.get(title.lower(), title.lower().replace(" id", " ID")) for title in titles]


def _login_columns(table: Table) -> list[int]:
    titles = [*LOGIN_COLUMNS, *(["id"] if system_of(table) == PLAIN else [])]
    named = [column for column in map(table.column, titles) if column is not None]
    if len(table.rows[0]) == 1:
        return named
    emails = [
        column
        for column in range(len(table.rows[0]))
        if table.rows[1:] and all(re.fullmatch(r"\S+@\S+", row[column]) for row in table.rows[1:])
    ]
    return list(dict.fromkeys(named + emails))


def _name(table: Table, row: list[str]) -> str:
    whole = table.column("student", "full name", "name")
    parts = [table.column("first name"), table.column("last name", "surname")] if whole is None else [whole]
    return " ".join(row[column].strip() for column in parts if column is not None).strip()


def same_name(first: str, second: str) -> bool:
    """Compare names as Canvas packs them too: the surname first, and the letters run together."""
    words, letters = re.findall(r"[^\W_]+", tidy(first)), "".join(re.findall(r"[^\W_]+", tidy(second)))
    return any("".join(words[n:] + words[:n]) == letters for n in range(len(words)))


class Register:
    """Finds the one person who is meant by what another file says of them. It never guesses."""

    def __init__(self, people: Sequence[Person]) -> None:
        self.people = people
        self.systems = {person.system for person in people}
        self.by_number = {(p.system, p.number): n for n, p in enumerate(people) if p.number}
        self.by_login = {login: n for n, person in enumerate(people) for login in person.logins}

    def find(self, wanted: Person, *, same_assignment: bool, by_name: bool = True) -> int | None:
        """Return a person's place. Moodle numbers its participants afresh for each assignment."""
        by_login = next((self.by_login[key] for key in wanted.logins if key in self.by_login), None)
        by_number = self.by_number.get((wanted.system, wanted.number))
        if wanted.system in self.systems - {PLAIN} and (same_assignment or wanted.system != MOODLE):
            return by_login if by_number is None else by_number
        if by_login is not None:
            return by_login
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
