"""Writes what marking found: the tables of marks, each student's feedback, and the written answers."""

import json
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from dsctrw_lesson._support.tables import Table
from dsctrw_lesson.course._feedback import NOT_MARKED, shorten

from .._archives import zipped
from .._files import is_writable, write_atomically
from .._roster import PLAIN
from .._tables import as_text, show_points
from .results import Student, Written, full_marks
from .submissions import Sheet


class Outputs:
    """Where the results go: all beside the table of marks, and named after it."""

    def __init__(self, marks: Path, gradebook_suffix: str = ".csv") -> None:
        self.marks, start = marks, marks.with_suffix("")
        self.totals = Path(f"{start}_totals.csv")
        self.feedback = Path(f"{start}_feedback")
        self.feedback_zip = Path(f"{start}_feedback.zip")
        self.written_answers = Path(f"{start}_written.md")
        self.written_marks = Path(f"{start}_written.csv")
        self.gradebook = Path(f"{start}_gradebook{gradebook_suffix}")

    def paths(self) -> list[Path]:
        return list(vars(self).values())

    def try_writing(self) -> None:
        """Find out now, and not after the marking."""
        for folder in (self.marks.parent, self.feedback):
            nearest = next(path for path in [folder, *folder.parents] if path.exists())
            if not is_writable(nearest):
                raise ValueError(f"cannot write in {nearest}; change --out")
        for path in self.paths():
            try:
                if path != self.feedback and path.exists():
                    path.open("a").close()  # a spreadsheet may hold it
            except OSError as error:
                raise ValueError(
                    f"cannot write {path} ({error.strerror}); close it, or change --out"
                ) from None


def reasons(student: Student, sheets: Sequence[Sheet]) -> str:
    """Return in one line the faults in a student's files, and why each mark was lost."""
    found = list(student.notes)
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
    write_atomically(path, Table(rows).to_bytes())


def write_totals(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    rows = [["student", "checks", "written", "total", "out of", "unread"]]
    for student in students:
        checks, total = student.checked_points(sheets), student.points(sheets)
        shown = [show_points(n) if student.is_marked(sheets) else "" for n in (checks, total - checks, total)]
        rows.append(
            [as_text(student.name), *shown, show_points(full_marks(sheets)), str(student.unread(sheets))]
        )
    write_atomically(path, Table(rows).to_bytes())


def score(student: Student, sheets: Sequence[Sheet]) -> str:
    if not student.is_marked(sheets):
        return "not marked"
    return f"{show_points(student.points(sheets))} of {show_points(full_marks(sheets))}"


def feedback(student: Student, sheets: Sequence[Sheet]) -> str:
    parts = [f"{student.name}: {score(student, sheets)}" + " marks" * student.is_marked(sheets)]
    parts += [f"Note: {note}" for note in student.notes]
    for sheet in sheets:
        result = student.results[sheet.name]
        heading = f"{'Homework' if sheet.key else 'Sheet'} {sheet.name}: {score(student, [sheet])}"
        parts.append(f"{heading}\n{'=' * len(heading)}")
        parts += [f"Note: {note}" for note in result.notes]
        parts += [verdict.report(key) for key, verdict in result.verdicts.items()]
        for key, answer in student.written.get(sheet.name, {}).items():
            out_of = f" of {show_points(sheet.weight(key))}" if sheet.weight(key) else " extra"
            state = "no mark yet" if answer.text else "none was found"
            if answer.points is not None:
                state = show_points(answer.points) + out_of
            if answer.points is not None or sheet.weight(key) or answer.comment:
                parts.append(f"Written answer {key}: {state}. {answer.comment}".strip())
    if all(answer.points is None for answer, _ in student.answers(sheets)):
        parts.append("Written answers are read by a person, and are not in these marks.")
    return "\n\n".join(parts) + "\n"


def write_feedback(outputs: Outputs, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    """Write a file for each student and, for Canvas and Moodle, all of them in the ZIP that they take."""
    packed = {}
    for student in students:
        text, own = feedback(student, sheets), student.sender
        name = own.name if own.system == PLAIN else re.sub(r'[\\/<>:"|?*\x00-\x1f]', "-", str(own))
        name = name.encode(errors="replace")[-200:].decode(errors="ignore")  # a file's name has 255 bytes
        write_atomically(outputs.feedback / f"{name}.txt", text.encode(errors="replace"))
        if upload := student.feedback_name:
            packed[upload] = _as_kind(text, Path(upload).suffix)
    if packed:
        write_atomically(outputs.feedback_zip, zipped(packed))


def _as_kind(text: str, suffix: str) -> bytes:
    """Return feedback as a file that opens under this suffix, since Canvas gives it the student's own."""
    if suffix in (".ipynb", ".json"):
        cell = {"cell_type": "markdown", "metadata": {}, "source": textwrap.indent(text, "    ")}
        return json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}).encode()
    content = text.encode("utf-8-sig", errors="replace")  # with the mark, a browser shows ticks and accents
    return zipped({"feedback.txt": content}) if suffix == ".zip" else content


def write_written_answers(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    """Group the answers by question, which is the fair way to read them."""
    parts = ["# Written answers"]
    for sheet in sheets:
        answers = [(s, s.written[sheet.name]) for s in students if sheet.name in s.written]
        questions = sheet.questions()
        for key in dict.fromkeys([*questions, *(key for _, found in answers for key in found)]):
            parts += [_inert(f"{sheet.name}: {key}", "## "), questions.get(key, "")]
            if sheet.key and key in sheet.key.schemes:
                parts.append(f"**Look for:** {sheet.key.schemes[key]}")
            texts = [(student.name, found.get(key, Written()).text) for student, found in answers]
            for name, text in texts:
                parts += [_inert(name, "### "), _quoted(text)] if text else []
            silent = [name for name, text in texts if not text]
            parts.append(_inert("; ".join(silent), "No answer from: ") if silent else "")
        # Whoever lacks an answer may have typed it somewhere else.
        loose = [
            s for s, found in answers if s.loose_text[sheet.name] and not all(a.text for a in found.values())
        ]
        parts.append(f"## {sheet.name}: other text, from those who lack an answer" if loose else "")
        for student in loose:
            parts += [_inert(student.name, "### "), _quoted(student.loose_text[sheet.name])]
    write_atomically(path, ("\n\n".join(filter(None, parts)) + "\n").encode(errors="replace"))


def _quoted(text: str) -> str:
    return "\n".join(_inert(line, "> ") for line in text.splitlines())


def _inert(text: str, start: str) -> str:
    """Return a student's words as one line of Markdown that can make no tag, link, picture or heading.

    A space in the right place stops the first three, and unlike an escape it spoils no formula.
    """
    text = re.sub(r"(<(?=\S)|\](?=[(\[:]))", r"\1 ", " ".join(text.splitlines()))
    return start + re.sub(r"(?<![^\s>])(?=#)|^[\s>]*+(?=[=-]+\s*$)", r"\g<0>\\", text)
