"""A made-up class, and what Canvas, Moodle and Blackboard make of it."""

import contextlib
import csv
import io
import json
import re
import zipfile
from typing import NamedTuple

from dsctrw_classroom import homework
from tests.classroom.worked_methods import solved


class Member(NamedTuple):
    first: str
    last: str
    login: str
    number: int


def zipped(entries):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return packed.getvalue()


def table_text(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def read_rows(path, encoding="utf-8-sig", delimiter=","):
    with path.open(encoding=encoding, newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def blank_homework(name):
    with zipfile.ZipFile(f"{name}.zip") as archive:
        return json.loads(archive.read(f"{name}.ipynb"))


def worked_homework(name, my_id, *, spoil=(), why="Because of the clock."):
    """Return the notebook of a student who finds their data in the hand-out, and types in their results."""
    notebook = blank_homework(name)
    with contextlib.redirect_stdout(io.StringIO()):
        mine = homework.load(name, my_id)
        for cell in notebook["cells"]:
            text = cell["source"].replace('my_id=""', f'my_id="{my_id}"').replace("YOUR ANSWER HERE", why)
            if call := re.match(r'mine\.answer\("(.*?)"', text):
                answer, factor = solved(call[1], mine.data(call[1])), 2 if call[1] in spoil else 1
                typed = {key: v if isinstance(v, str) else float(v) * factor for key, v in answer.items()}
                text = f'mine.answer("{call[1]}", {", ".join(f"{k}={v!r}" for k, v in typed.items())})'
            cell["source"] = text
    return json.dumps(notebook)


class Canvas:
    suffix, encoding, delimiter = ".csv", "utf-8", ","
    who, column = "SIS Login ID", "Week 3 (7002)"

    def gradebook(self, members, most):
        header = [
            "Student",
            "ID",
            "SIS User ID",
            self.who,
            "Section",
            "Week 2 (7001)",
            self.column,
            "Final Score",
        ]
        points = ["    Points Possible", "", "", "", "", "5.00", f"{most:.2f}", "(read only)"]
        people = [
            [f"{m.last}, {m.first}", m.number, f"S{m.number}", m.login, "A", "4.00", "", "80"]
            for m in members
        ]
        return table_text([header, ["", "", "", "", "", "", "Manual Posting", ""], points, *people])

    def my_id(self, member):
        return member.login

    def files(self, member, attempts, late):
        name = re.sub(r"\W", "", f"{member.last}{member.first}".lower()) + "_LATE" * late
        # The later number sorts first as text.
        return {
            f"{name}_{member.number}_{99 + n}_{file}": content for n, (file, content) in enumerate(attempts)
        }


class Moodle:
    suffix, encoding, delimiter = ".csv", "utf-8-sig", ","
    who, column = "Email address", "Grade"

    def gradebook(self, members, most):
        header = ["Identifier", "Full name", self.who, "Status", "Grade", "Maximum Grade"]
        header += ["Grade can be changed", "Last modified (submission)", "Last modified (grade)"]
        rest = ["Submitted", "", f"{most:.2f}", "Yes", "-", "-"]
        people = [[f"Participant {m.number}", f"{m.first} {m.last}", self.my_id(m), *rest] for m in members]
        return table_text([header, *people])

    def my_id(self, member):
        return f"{member.login}@example.org"

    def files(self, member, attempts, late):
        folder, (file, content) = (
            f"{member.first} {member.last}_{member.number}_assignsubmission",
            attempts[-1],
        )
        return {f"{folder}_file/{file}": content, f"{folder}_onlinetext/onlinetext.html": "<p>Sorry!</p>"}


class Blackboard:
    suffix, encoding, delimiter = ".xls", "utf-16", "\t"
    who = "Username"

    def gradebook(self, members, most):
        self.column = f"Week_3 [Total Pts: {most} Score] |123456"
        header = [
            "Last Name",
            "First Name",
            self.who,
            "Total [Total Pts: up to 9 Score] |123400",
            self.column,
        ]
        return table_text([header, *([m.last, m.first, m.login, "", "Needs Grading"] for m in members)], "\t")

    def my_id(self, member):
        return member.login

    def files(self, member, attempts, late):
        found = {}
        for n, (file, content) in enumerate(attempts):
            stem = f"Week_3_{member.login}_attempt_2026-0{1 + late}-2{n}-09-00-00"
            side = f"Name: {member.first} {member.last} ({member.login})\r\nAssignment: Week_3\r\n"
            found |= {f"{stem}.txt": side, f"{stem}_{file}": content}
        return found
