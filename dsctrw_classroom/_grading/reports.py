"""Writes what marking found: the table of marks, each student's feedback, and the written answers."""

import csv
import io
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dsctrw_lesson._support.files import write_atomically
from dsctrw_lesson.course._feedback import NOT_MARKED, Result, shorten

from .submissions import Sheet, Submission, written_answers


@dataclass
class Student:
    folder: Path
    submissions: dict[str, Submission]  # by sheet, as are the results
    unknown_files: list[str]
    results: dict[str, Result] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return unicodedata.normalize("NFC", self.folder.name)  # macOS stores an accent apart from its letter

    @property
    def total(self) -> int:
        return sum(result.marks for result in self.results.values())


def save(path: Path, text: str, encoding: str = "utf-8") -> None:
    write_atomically(path, text.encode(encoding, errors="replace"))


def as_text(value: str) -> str:
    """Stop a spreadsheet from reading text as a formula."""
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def reasons(student: Student, sheets: Sequence[Sheet]) -> str:
    """Return in one line the faults in a student's files, and why each mark was lost."""
    found = []
    for sheet in sheets:
        result = student.results[sheet.name]
        found += [f"{sheet.name}: {note}" for note in result.notes]
        for key, verdict in result.verdicts.items():
            if not verdict.passed and verdict.message:
                found.append(f"{key}: {shorten(verdict.reason or verdict.status)}")
    if student.unknown_files and any(sheet.name not in student.submissions for sheet in sheets):
        found.append(shorten(f"not recognised as a sheet: {', '.join(student.unknown_files)}"))
    return " ".join("; ".join(found).split())


def write_marks(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["student", *(key for sheet in sheets for key in sheet.checks), "total", "notes"])
    for student in students:
        verdicts = [student.results[sheet.name].verdicts[key] for sheet in sheets for key in sheet.checks]
        marks = ["" if verdict.status == NOT_MARKED else int(verdict.passed) for verdict in verdicts]
        total = "" if "" in marks else student.total
        writer.writerow([as_text(student.name), *marks, total, as_text(reasons(student, sheets))])
    save(path, table.getvalue(), "utf-8-sig")  # without the BOM, Excel garbles accents


def write_feedback(folder: Path, student: Student, sheets: Sequence[Sheet]) -> None:
    parts = [f"{student.name}: {student.total} of {sum(len(sheet.checks) for sheet in sheets)} marks"]
    for sheet in sheets:
        result = student.results[sheet.name]
        heading = f"Sheet {sheet.name}: {result.marks} of {len(sheet.checks)}"
        parts.append(f"{heading}\n{'=' * len(heading)}")
        parts += [f"Note: {note}" for note in result.notes]
        parts += [verdict.report(key) for key, verdict in result.verdicts.items()]
    parts.append("Written answers are read by a person, and are not in these marks.\n")
    save(folder / f"{student.folder.name}.txt", "\n\n".join(parts))


def write_written_answers(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> None:
    """Group the answers by question, which is the fair way to read them."""
    parts = ["# Written answers"]
    for sheet in sheets:
        handed_in = [student for student in students if sheet.name in student.submissions]
        answers = [written_answers(student.submissions[sheet.name], sheet) for student in handed_in]
        questions = sheet.questions()
        for key in dict.fromkeys([*questions, *(key for found in answers for key in found)]):
            parts += [f"## {sheet.name}: {key}", questions.get(key, "")]
            silent = []
            for student, found in zip(handed_in, answers, strict=True):
                if found.get(key):
                    parts += [f"### {student.name}", textwrap.indent(found[key], "> ", lambda line: True)]
                else:
                    silent.append(student.name)
            parts.append(f"No answer from: {'; '.join(silent)}" if silent else "")
    save(path, "\n\n".join(part for part in parts if part) + "\n")
