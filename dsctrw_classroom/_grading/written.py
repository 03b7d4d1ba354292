"""Collects the written answers, and keeps the marks that the lecturer gives them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from dsctrw_lesson._support.tables import Table
from dsctrw_lesson.course._feedback import shorten

from .._files import write_atomically
from .._roster import tidy
from .._tables import as_text, open_table, read_points, show_points
from .._versions import short_hash
from .results import Student, Written
from .submissions import Cell, Sheet, Submission

NOT_AN_ANSWER = re.compile(r"YOUR ANSWER HERE|<!-- (?:BEGIN|END) SOLUTION -->")
HEADER = ["question", "student", "mark", "out of", "comment", "note", "answer", "key"]
LONGEST_ANSWER = 4000  # characters, in the table; the Markdown file has the whole
CHANGED = "the answer has changed since this mark was entered"
Row = dict[str, str]


def collect(submission: Submission, sheet: Sheet) -> tuple[dict[str, Written], str]:
    """Return each written answer by id, and the student's text that belongs to no question.

    An answer is its labelled cell, with the text cells added just after it. If that is empty or gone, it
    is the text that stands in its place, between the same cells of the sheet.
    """
    questions = sheet.questions()
    places = {cell.source: n for n, cell in enumerate(sheet.cells)}
    homes = {cell.written_id: n for n, cell in enumerate(sheet.cells) if cell.written_id}
    answers: dict[str, str] = {}
    loose: list[tuple[int, str]] = []  # each after the last of the sheet's cells to come before it
    current, place, reached = None, -1, {len(sheet.cells)}
    for cell in submission.cells:
        place = homes.get(cell.written_id or "", places.get(cell.source, place))
        reached.add(place)
        if cell.written_id or _is_given(cell, places):
            current = cell.written_id
        if cell.written_id or not (cell.is_code or _is_given(cell, places)):
            text = NOT_AN_ANSWER.sub("", cell.source.strip().removeprefix(questions.get(current or "", "")))
            if current:
                answers[current] = f"{answers.get(current, '')}\n\n{text.strip()}".strip()
            elif text.strip():
                loose.append((place, text.strip()))

    claimed = set()
    for key, home in homes.items():
        if not answers.get(key):
            before = max((n for n in reached if n < home), default=-1)
            found = [text for after, text in loose if after == before]
            claimed.update(found)
            if found or key not in answers:
                submission.notes.append(_gone(key, bool(found)))
            answers[key] = "\n\n".join(found)
    written = {key: Written(text) for key, text in answers.items()}
    return written, "\n\n".join(text for _, text in loose if text not in claimed)


def _is_given(cell: Cell, places: dict[str, int]) -> bool:
    return cell.is_given or cell.source in places or cell.source.startswith(("## Exercise", "## Problem"))


def _gone(key: str, found: bool) -> str:
    if found:
        return f"the written answer {key} is not in its labelled cell, so the text in its place was collected"
    return f"the cell of the written answer {key} is gone"


def note_missing_cells(students: Sequence[Student], sheet: Sheet) -> None:
    """A private question is known only from the students who kept its label."""
    handed_in = [student for student in students if sheet.name in student.written]
    asked = dict.fromkeys(key for student in handed_in for key in student.written[sheet.name])
    for student in handed_in:
        for key in asked:
            if key not in student.written[sheet.name] and (not sheet.cells or key in sheet.weights):
                student.written[sheet.name][key] = Written()
                student.results[sheet.name].notes.append(_gone(key, found=False))


def read_marks(path: Path) -> tuple[Table, dict[str, Row]]:
    """Return the lecturer's table, and its rows by student and question, or say what is wrong with it."""
    table = open_table(path, HEADER.__contains__) if path.exists() else Table([HEADER])
    if table.column("mark") is None or table.column("key") is None:
        raise ValueError(f"{path} has lost its column 'mark' or 'key'; mend it, or move it away")
    header = [tidy(title) if tidy(title) in HEADER else title for title in table.rows[0]]
    rows: dict[str, Row] = {}
    for number, cells in zip(table.numbers[1:], table.rows[1:], strict=True):
        row, place = dict.fromkeys(HEADER, ""), f"row {number} of {path}"
        for n, (title, text) in enumerate(zip(header, map(str.strip, cells), strict=True), 1):
            if row.get(title) and text not in ("", row[title]):
                raise ValueError(f"{place} has two different cells headed {title!r}; rename one column")
            if title or text:  # columns of one title are joined, so that an empty one hides nothing
                row[title or f"column {n}"] = row.get(title) or text
        key = row["key"].casefold().partition("-")[0]
        if row["mark"] and read_points(row["mark"]) is None:
            raise ValueError(f"in {place}, the mark {row['mark']!r} is not a number, 0 or more")
        if _is_filled(row) and (not key or (key in rows and _is_filled(rows[key]))):
            raise ValueError(f"{place} has no key of its own, so its mark is nobody's")
        if _is_filled(row) or key not in rows:
            rows[key] = row
    return table, rows


def _is_filled(row: Row) -> bool:
    return any(text for title, text in row.items() if title in ("mark", "comment") or title not in HEADER)


def update_marks(path: Path, students: Sequence[Student], sheets: Sequence[Sheet]) -> list[str]:
    """Give the students the marks entered so far, and write the table again. Return what needs a look.

    A row is known by its key, which a spreadsheet leaves alone as it may not leave a name. No row with a
    mark or a comment is ever dropped.
    """
    table, old = read_marks(path)
    rows, warnings = [], [f"{path.name}: {note}" for note in table.notes]
    for sheet in sheets:
        for question in dict.fromkeys(key for s in students for key in s.written.get(sheet.name, {})):
            authors = defaultdict(list)
            for student in (s for s in students if question in s.written.get(sheet.name, {})):
                rows.append(row := _row(old, student, sheet, question))
                answer, most = student.written[sheet.name][question], sheet.weight(question)
                answer.points, answer.comment = read_points(row["mark"]), row["comment"]
                authors[tidy(answer.text)].append(student.name)
                if answer.points and 0 < most < answer.points:
                    warnings.append(f"{student.name}, {question}: the mark {row['mark']} is over {most:g}")
                if row["note"]:
                    warnings.append(f"{student.name}, {question}: {row['note']}")
            alike = ["; ".join(names) for text, names in authors.items() if text and len(names) > 1]
            warnings += [f"Identical answers to {question}, with no marks taken off: {who}" for who in alike]
    for row in filter(_is_filled, old.values()):
        rows.append(row)
        warnings.append(f"Not counted, as its key fits no answer: {row['student']}, {row['question']}")
    if rows:
        header = list(dict.fromkeys(title for row in rows for title in row))
        table.rows = [header, *([row.get(title, "") for title in header] for row in rows)]
        write_atomically(path, table.to_bytes())
    return warnings


def _row(old: dict[str, Row], student: Student, sheet: Sheet, question: str) -> Row:
    """Take an answer's row out of the old ones, and bring it up to date."""
    own, answer = student.sender, student.written[sheet.name][question].text
    who = "k" + short_hash(own.system, own.number or own.name, sheet.name, question)
    row, key = old.pop(who, dict.fromkeys(HEADER, "")), f"{who}-{short_hash(answer)[:6]}"
    if row["mark"] and row["key"].casefold() != key:
        row["note"] = CHANGED
    return row | {
        "question": as_text(question),
        "student": as_text(student.name),
        "out of": show_points(sheet.weight(question)),
        "answer": as_text(shorten(answer, LONGEST_ANSWER)),
        "key": key,
    }
