"""Writes what marking found: the tables of marks, each student's feedback, and the written answers."""

import io
import os
import re
import textwrap
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dsctrw_lesson.course._feedback import NOT_MARKED, shorten

from .._files import write_atomically
from .._roster import PLAIN
from .._tables import Table, as_text, show_points
from .results import Student, full_marks
from .submissions import Sheet


@dataclass
class Outputs:
    """Where the results go: all beside the table of marks, and named after it."""

    marks: Path
    gradebook_suffix: str = ".csv"

    def __post_init__(self) -> None:
        self.totals = self._beside("totals.csv")
        self.feedback = self._beside("feedback")
        self.feedback_zip = self._beside("feedback.zip")
        self.written_answers = self._beside("written.md")
        self.written_marks = self._beside("written.csv")
        self.gradebook = self._beside(f"gradebook{self.gradebook_suffix}")

    def _beside(self, ending: str) -> Path:
        return self.marks.with_name(f"{self.marks.stem}_{ending}")

    def paths(self) -> list[Path]:
        return [value for value in vars(self).values() if isinstance(value, Path)]

    def try_writing(self) -> None:
        """Find out now, not after the marking. Only trying tells: on Windows `os.access` always says yes."""
        try:
            for path in self.paths():
                if path != self.feedback and path.exists():
                    path.open("a").close()  # a spreadsheet may hold it
            for folder in (self.marks.parent, self.feedback):
                nearest = next(path for path in [folder, *folder.parents] if path.exists())
                trial = nearest / f".trial-{os.getpid()}"
                trial.touch()
                trial.unlink()
        except OSError as error:
            place = Path(error.filename)
            place = place.parent if place.name.startswith(".trial-") else place
            raise ValueError(f"cannot write {place} ({error.strerror}); close it, or change --out") from None


def save(path: Path, text: str) -> None:
    write_atomically(path, text.encode(errors="replace"))


def reasons(student: Student, sheets: Sequence[Sheet]) -> str:
    """Return in one line the faults in a student's files, and why each mark was lost."""
    found = list(student.sender.notes)
    for sheet in sheets:
        result = student.results[sheet.name]
        found += [f"{sheet.name}: {note}" for note in result.notes]
        for key, verdict in result.verdicts.items():
            if not verdict.passed and verdict.message:
                found.append(f"{key}: {shorten(verdict.reason or verdict.status)}")
    return " ".join("; ".join(found).split())


def write_marks(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    rows = [["student", *(key for sheet in sheets for key in sheet.ids), "total", "notes"]]
    for student in students:
        marks = []
        for sheet in sheets:
            for key in sheet.ids:
                verdict = student.results[sheet.name].verdicts[key]
                marks.append(
                    "" if verdict.status == NOT_MARKED else show_points(verdict.passed * sheet.weight(key))
                )
        total = "" if "" in marks else show_points(student.checked_points(sheets))
        rows.append([as_text(student.name), *marks, total, as_text(reasons(student, sheets))])
    Table(rows).save(path)


def write_totals(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    rows = [["student", "checks", "written", "total", "out of", "unread"]]
    for student in students:
        points = [student.checked_points(sheets), student.written_points(sheets), student.points(sheets)]
        shown = [show_points(value) if student.is_marked(sheets) else "" for value in points]
        rows.append(
            [as_text(student.name), *shown, show_points(full_marks(sheets)), str(len(student.unread(sheets)))]
        )
    Table(rows).save(path)


def score(student: Student, sheets: Sequence[Sheet]) -> str:
    if not student.is_marked(sheets):
        return "not marked"
    return f"{show_points(student.points(sheets))} of {show_points(full_marks(sheets))}"


def feedback(student: Student, sheets: Sequence[Sheet]) -> str:
    parts = [f"{student.name}: {score(student, sheets)}" + " marks" * student.is_marked(sheets)]
    parts += [f"Note: {note}" for note in student.sender.notes]
    for sheet in sheets:
        result = student.results[sheet.name]
        heading = f"{'Homework' if sheet.key else 'Sheet'} {sheet.name}: {score(student, [sheet])}"
        parts.append(f"{heading}\n{'=' * len(heading)}")
        parts += [f"Note: {note}" for note in result.notes]
        parts += [verdict.report(key) for key, verdict in result.verdicts.items()]
        for key, (points, comment) in student.written_marks.get(sheet.name, {}).items():
            out_of = f" of {show_points(sheet.weight(key))}" if sheet.weight(key) else " extra"
            if points is not None:
                parts.append(f"Written answer {key}: {show_points(points)}{out_of}. {comment}".strip())
            elif sheet.weight(key) or comment:
                state = "no mark yet" if student.written[sheet.name][key] else "none was found"
                parts.append(f"Written answer {key}: {state}. {comment}".strip())
    if not any(
        mark.points is not None for marks in student.written_marks.values() for mark in marks.values()
    ):
        parts.append("Written answers are read by a person, and are not in these marks.")
    return "\n\n".join(parts) + "\n"


def write_feedback(outputs: Outputs, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    """Write a file for each student and, for Canvas and Moodle, all of them in the ZIP that they take."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for student in students:
            text, own = feedback(student, sheets), student.sender.person
            name = own.name if own.system == PLAIN else re.sub(r'[\\/<>:"|?*\x00-\x1f]', "-", str(own))[-100:]
            save(outputs.feedback / f"{name}.txt", text)
            if student.sender.feedback_name:
                # The byte order mark makes a browser show the ticks and the accents.
                archive.writestr(student.sender.feedback_name, text.encode("utf-8-sig", errors="replace"))
    if any(student.sender.feedback_name for student in students):
        write_atomically(outputs.feedback_zip, packed.getvalue())


def write_written_answers(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    """Group the answers by question, which is the fair way to read them."""
    parts = ["# Written answers"]
    for sheet in sheets:
        answers = [
            (student, student.written[sheet.name]) for student in students if sheet.name in student.written
        ]
        questions = sheet.questions()
        for key in dict.fromkeys([*questions, *(key for _, found in answers for key in found)]):
            parts += [f"## {sheet.name}: {key}", questions.get(key, "")]
            if sheet.key and key in sheet.key.schemes:
                parts.append(f"**Look for:** {sheet.key.schemes[key]}")
            for student, found in answers:
                if found.get(key):
                    parts += [f"### {student.name}", _quoted(found[key])]
            silent = [student.name for student, found in answers if not found.get(key)]
            parts.append(f"No answer from: {'; '.join(silent)}" if silent else "")
        # Whoever lacks an answer may have typed it somewhere else.
        loose = [s for s, found in answers if s.loose_text[sheet.name] and not all(found.values())]
        parts.append(f"## {sheet.name}: other text, from those who lack an answer" if loose else "")
        for student in loose:
            parts += [f"### {student.name}", _quoted(student.loose_text[sheet.name])]
    save(path, "\n\n".join(part for part in parts if part) + "\n")


def _quoted(text: str) -> str:
    return textwrap.indent(text, "> ", lambda line: True)
