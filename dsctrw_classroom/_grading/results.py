"""What is kept of each student once their files have been put away."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dsctrw_lesson.course._feedback import NOT_MARKED, UNATTEMPTED, Verdict

from .._homework.key import Entry
from .._roster import PLAIN, Person
from .downloads import Sender
from .submissions import Sheet


@dataclass
class Result:
    """The verdict on each exercise of one sheet, and what else the student should know."""

    verdicts: dict[str, Verdict]
    notes: list[str]


class WrittenMark(NamedTuple):
    points: float | None  # None until the lecturer has read the answer
    comment: str


@dataclass
class Student:
    sender: Sender
    person: Person  # with whatever the gradebook adds
    entry: Entry | None = None  # in the homework's key
    results: dict[str, Result] = field(default_factory=dict)  # by sheet, as are the next three
    written: dict[str, dict[str, str]] = field(default_factory=dict)  # the answers, by question
    loose_text: dict[str, str] = field(default_factory=dict)  # cells of their own that answer no question
    written_marks: dict[str, dict[str, WrittenMark]] = field(default_factory=dict)
    seen: str = ""  # the names of their files
    obstacles: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        """A name that no classmate has."""
        own = self.sender.person
        return own.name if own.system == PLAIN else str(Person(self.person.name, own.system, own.number))

    def is_marked(self, sheets: Sequence[Sheet]) -> bool:
        verdicts = (verdict for sheet in sheets for verdict in self.results[sheet.name].verdicts.values())
        return all(verdict.status != NOT_MARKED for verdict in verdicts)

    def checked_points(self, sheets: Sequence[Sheet]) -> float:
        return sum(
            sheet.weight(key)
            for sheet in sheets
            for key, verdict in self.results[sheet.name].verdicts.items()
            if verdict.passed
        )

    def written_points(self, sheets: Sequence[Sheet]) -> float:
        marks = (mark for sheet in sheets for mark in self.written_marks.get(sheet.name, {}).values())
        return sum(mark.points or 0 for mark in marks)

    def points(self, sheets: Sequence[Sheet]) -> float:
        return self.checked_points(sheets) + self.written_points(sheets)

    def unread(self, sheets: Sequence[Sheet]) -> list[str]:
        """Return the written answers that are worth something, and have no mark yet."""
        return [
            key
            for sheet in sheets
            for key, mark in self.written_marks.get(sheet.name, {}).items()
            if mark.points is None and sheet.weight(key) and self.written[sheet.name][key]
        ]


def full_marks(sheets: Sequence[Sheet]) -> float:
    return sum(sheet.weight(key) for sheet in sheets for key in {*sheet.ids, *sheet.weights})


def not_marked(sheet: Sheet, reason: str) -> Result:
    """The result when the fault is not the student's, or may not be: no mark, not even 0."""
    return Result(dict.fromkeys(sheet.ids, Verdict(NOT_MARKED)), [f"not marked: {reason}"])


def nothing_earned(sheet: Sheet, reason: str) -> Result:
    return Result(dict.fromkeys(sheet.ids, Verdict(UNATTEMPTED)), [reason])
