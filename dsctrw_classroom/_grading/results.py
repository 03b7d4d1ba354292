"""What is kept of each student once their files have been put away."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dsctrw_lesson.course._feedback import NOT_MARKED, UNATTEMPTED, Verdict

from .._homework.key import Entry
from .._roster import PLAIN, Person
from .files import File
from .submissions import Sheet


@dataclass
class Result:
    """The verdict on each exercise of one sheet, and what else the student should know."""

    verdicts: dict[str, Verdict]
    notes: list[str]


@dataclass
class Written:
    """An answer in words."""

    text: str = ""
    points: float | None = None  # None until the lecturer has read it
    comment: str = ""


@dataclass
class Student:
    sender: Person  # as the download names them
    uploads: list[File] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    feedback_name: str = ""  # under which their system takes a file of feedback back
    listed: Person | None = None  # as the gradebook has them, if they are one student there
    entry: Entry | None = None  # in the homework's key
    results: dict[str, Result] = field(default_factory=dict)  # by sheet, as are the next two
    written: dict[str, dict[str, Written]] = field(default_factory=dict)  # and then by question
    loose_text: dict[str, str] = field(default_factory=dict)  # cells of their own that answer no question
    seen: str = ""  # the names of their files
    obstacles: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        """A name that no classmate has."""
        own, name = self.sender, (self.listed or self.sender).name
        return own.name if own.system == PLAIN else str(Person(name, own.system, own.number))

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

    def answers(self, sheets: Sequence[Sheet]) -> list[tuple[Written, float]]:
        """Return each written answer, with what it is worth."""
        return [(one, s.weight(key)) for s in sheets for key, one in self.written.get(s.name, {}).items()]

    def points(self, sheets: Sequence[Sheet]) -> float:
        return self.checked_points(sheets) + sum(answer.points or 0 for answer, _ in self.answers(sheets))

    def unread(self, sheets: Sequence[Sheet]) -> int:
        """Count the written answers that are worth something, and have no mark yet."""
        return sum(answer.points is None for answer, worth in self.answers(sheets) if worth and answer.text)


def full_marks(sheets: Sequence[Sheet]) -> float:
    return sum(sheet.weight(key) for sheet in sheets for key in {*sheet.ids, *sheet.weights})


def not_marked(sheet: Sheet, reason: str) -> Result:
    """The result when the fault is not the student's, or may not be: no mark, not even 0."""
    return Result(dict.fromkeys(sheet.ids, Verdict(NOT_MARKED)), [f"not marked: {reason}"])


def nothing_earned(sheet: Sheet, reason: str) -> Result:
    return Result(dict.fromkeys(sheet.ids, Verdict(UNATTEMPTED)), [reason])
