"""A week's homework on each system, from `assign` to the filled gradebook."""

import json
import re
import shlex
import zipfile
from pathlib import Path

import pytest

from dsctrw_classroom._cli import main
from tests.classroom.made_up import (
    Blackboard,
    Canvas,
    Member,
    Moodle,
    blank_homework,
    read_rows,
    table_text,
    worked_homework,
    zipped,
)

ZOE = Member("Zoë", "d'Été", "zdete", 101)
LI, OTHER_LI = Member("Wei", "李", "wli", 102), Member("Wei", "李", "w_li2", 103)
LATE, TWICE = Member("Łukasz", "Późny", "lpozny", 104), Member("Ana", "Outra-Vez", "aoutra", 105)
COPIER, ABSENT = Member("Cal", "Copy", "ccopy", 106), Member("Nemo", "Away", "naway", 107)
STRANGER = Member("Zoë", "d'Été", "zdete9", 108)  # a namesake who is on neither the roster nor the gradebook
CLASS = [ZOE, LI, OTHER_LI, LATE, TWICE, COPIER, ABSENT]
ASSIGN = ["assign", "week3", "--problems", "02-fuel=3", "02-counts=2", "--secret", "secret.txt", "--roster"]
GRADE = ["grade", "download.zip", "--key", "week3-key.json", "--gradebook"]


def set_homework(system, members=CLASS, most=7):
    gradebook = Path(f"grades{system.suffix}")
    gradebook.write_bytes(system.gradebook(members, most).encode(system.encoding))
    assert main([*ASSIGN, gradebook.name]) == 0
    return gradebook.name


def filled(system):
    rows = read_rows(Path(f"marks_gradebook{system.suffix}"), system.encoding, system.delimiter)
    return {row[system.who].partition("@")[0]: row[system.column] for row in rows if row[system.who]}


def enter_marks(marks, path=Path("marks_written.csv")):
    """Type marks in, and save the table sorted another way, as a spreadsheet on the Continent does."""
    rows = read_rows(path)
    for row in rows:
        row["mark"], row["comment"] = marks(row)
    text = table_text([list(rows[0]), *(row.values() for row in rows[::-1])], ";")
    path.write_bytes(text.encode("cp1252", errors="replace"))


@pytest.mark.parametrize(
    "system", [Canvas(), Moodle(), Blackboard()], ids=lambda system: type(system).__name__
)
def test_a_class_from_assign_to_the_gradebook(office, capsys, system):
    gradebook = set_homework(system)

    def work(member, **options):
        return worked_homework("week3", system.my_id(member), **options)

    beside_blank = {"week3/week3.ipynb": json.dumps(blank_homework("week3")), "week3/mine.ipynb": work(LATE)}
    attempts = {
        ZOE: [("week3.ipynb", work(ZOE))],
        LI: [("my homework (1).ipynb.json", work(LI, spoil=["02-fuel"]))],
        OTHER_LI: [("week3.txt", work(OTHER_LI, spoil=["02-counts"]))],
        LATE: [("work.zip", zipped(beside_blank))],
        TWICE: [("week3.ipynb", work(TWICE, spoil=["02-fuel"])), ("week3-1.ipynb", work(TWICE, why=""))],
        COPIER: [("week3.ipynb", work(ZOE))],
        STRANGER: [("week3.ipynb", work(ZOE))],
    }
    files = {k: v for m in attempts for k, v in system.files(m, attempts[m], late=m == LATE).items()}
    Path("download.zip").write_bytes(zipped(files))

    assert main([*GRADE, gradebook]) == 1  # the stranger cannot be marked
    untouched = "Needs Grading" if isinstance(system, Blackboard) else ""
    assert filled(system) == {m.login: untouched for m in CLASS} | {"aoutra": "5"}
    said = capsys.readouterr().out
    assert len(re.findall("Left as it was: .* has a written answer with no mark yet", said)) == 5
    assert re.search(r"Not in the gradebook: .*(108|zdete9)", said)
    assert re.search(r"Away.* handed in nothing", said)
    assert "Written answers with no mark yet: 12" in said
    table = read_rows(office / "marks.csv")
    assert list(table[0]) == ["student", "02-fuel", "02-counts", "total", "notes"]
    cells = sorted((row["02-fuel"], row["02-counts"], row["total"]) for row in table)
    assert cells == [("", "", ""), ("0", "0", "0"), ("0", "2", "2"), ("3", "0", "3"), *[("3", "2", "5")] * 3]
    assert "ID typed in the notebook is not" in next(row["notes"] for row in table if row["total"] == "0")

    first_li = re.compile(r"\((102|wli)\)")
    enter_marks(
        lambda row: (
            ("0,5", "Très bien") if first_li.search(row["student"]) else ("1" * bool(row["answer"]), "")
        )
    )
    for _ in range(2):
        main([*GRADE, gradebook])
        due = {"zdete": "7", "wli": "3", "w_li2": "5", "lpozny": "7", "aoutra": "5", "ccopy": "2"}
        assert filled(system) == due | {"naway": untouched}
    assert "no mark yet" not in capsys.readouterr().out
    before, after = (
        read_rows(Path(name), system.encoding, system.delimiter)
        for name in (gradebook, f"marks_gradebook{system.suffix}")
    )
    stale = {"Week 2 (7001)", "Final Score"}  # Canvas would take these in too
    assert list(after[0]) == [title for title in before[0] if title not in stale]
    for old, new in zip(before, after, strict=True):
        assert old | new == old | {system.column: new[system.column]}

    name = {Canvas: "李wei_102_99_feedback.json", Moodle: "Wei 李_102_assignsubmission_file/feedback.txt"}
    if type(system) in name:
        with zipfile.ZipFile("marks_feedback.zip") as archive:
            # To Moodle's worksheet, the stranger's folder might be a group's.
            assert len(archive.namelist()) == len(attempts) - isinstance(system, Moodle)
            text = archive.read(name[type(system)]).decode("utf-8-sig")
    else:
        text = Path("marks_feedback/Wei 李 (wli).txt").read_text(encoding="utf-8")
    if isinstance(system, Canvas):
        text = json.loads(text)["cells"][0]["source"]
    assert ": 3 of 7 marks" in text
    assert "02-fuel-why: 0.5 of 1. Très bien" in text


def hand_in(system, members, **options):
    files = {}
    for m in members:
        files |= system.files(
            m, [("week3.ipynb", worked_homework("week3", system.my_id(m), **options))], False
        )
    Path("download.zip").write_bytes(zipped(files))


def test_moodle_numbers_its_participants_afresh_for_each_assignment(office):
    system = Moodle()
    set_homework(system, [LI, OTHER_LI])
    renumbered = [LI._replace(number=103), OTHER_LI._replace(number=102)]
    Path("new.csv").write_text(system.gradebook(renumbered, 7), encoding="utf-8-sig")
    hand_in(system, renumbered, why="")
    assert main([*GRADE, "new.csv"]) == 0
    assert filled(system) == {"wli": "5", "w_li2": "5"}


def test_a_worksheet_in_french_is_scaled_to_its_maximum(office, capsys):
    header = ["Identifiant", "Nom complet", "Courriel", "Statut", "Note", "Note maximale", "Modifiée"]
    rows = [[f"Participant{m.number}", m.last, Moodle().my_id(m), "Remis", "", "20,00", "-"] for m in CLASS]
    Path("notes.csv").write_text(table_text([header, *rows]), encoding="utf-8")
    assert main([*ASSIGN, "notes.csv"]) == 0
    hand_in(Moodle(), [ZOE], why="")
    assert main([*GRADE, "notes.csv"]) == 1
    assert re.search("out of 7, but .* out of 20. Add --scale", capsys.readouterr().err)
    assert not list(office.glob("marks*"))
    assert main([*GRADE, "notes.csv", "--scale"]) == 0
    assert [row["Note"] for row in read_rows(Path("marks_gradebook.csv"))] == ["14,29", *[""] * 6]


def test_marks_for_written_answers_are_never_lost(office, capsys):
    system = Canvas()
    gradebook = set_homework(system, [ZOE, LI])
    hand_in(system, [ZOE, LI])
    main([*GRADE, gradebook])
    enter_marks(lambda row: ("1", ""))
    hand_in(system, [ZOE], why="Second thoughts.")
    main([*GRADE, gradebook])
    assert "the answer has changed since this mark was entered" in capsys.readouterr().out
    hand_in(system, [ZOE, LI])
    main(GRADE[:-1])  # without the gradebook the students go by other names
    assert [row["total"] for row in read_rows(Path("marks_totals.csv"))] == ["7", "7"]

    spoilt = Path("marks_written.csv").read_text(encoding="utf-8").replace(";1;1;", ";good;1;", 1)
    Path("marks_written.csv").write_text(spoilt, encoding="utf-8")
    capsys.readouterr()
    assert main([*GRADE, gradebook]) == 1
    said = capsys.readouterr()
    assert ("row 2" in said.err, said.out) == (True, "")
    assert Path("marks_written.csv").read_text(encoding="utf-8") == spoilt


def test_an_excused_student_stays_excused_and_an_unclear_column_is_asked_for(office, capsys):
    system = Canvas()
    gradebook = Path(set_homework(system, [ZOE]))
    hand_in(system, [ZOE])
    text = gradebook.read_text(encoding="utf-8").replace("4.00,,", "4.00,EX,")
    gradebook.write_text(text.replace("Week 3", "Clocks"), encoding="utf-8")
    assert main([*GRADE, gradebook.name]) == 1
    assert "--column" in capsys.readouterr().err
    assert main([*GRADE, gradebook.name, "--column", "clocks"]) == 0
    assert read_rows(Path("marks_gradebook.csv"))[-1]["Clocks (7002)"] == "EX"
    assert "is excused" in capsys.readouterr().out


def test_the_guide_as_typed(office, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "week.md").read_text(encoding="utf-8")
    commands = [shlex.split(line)[2:] for line in re.findall(r"^python start\.py .*", page, re.MULTILINE)]
    assert [command[0] for command in commands] == ["copy", "assign", "grade", "grade"]
    system, week = Canvas(), office / "teaching"
    week.mkdir()
    (office / "secret.txt").rename(week / "secret.txt")
    (week / "gradebook.csv").write_text(system.gradebook(CLASS, 7), encoding="utf-8")
    assert [main(command) for command in commands[:2]] == [0, 0]
    with monkeypatch.context() as student:
        student.chdir(week)
        hand_in(system, [ZOE, LI])
    (week / "download.zip").rename(week / "submissions.zip")
    assert main(commands[2]) == 0
    enter_marks(lambda row: ("1", ""), week / "week3" / "marks_written.csv")
    assert main(commands[3]) == 0
    monkeypatch.chdir(week / "week3")
    assert [filled(system)[login] for login in ("zdete", "wli", "naway")] == ["7", "7", ""]
    for name in re.findall(r"`(teaching/[\w./-]+)`", page):
        assert (office / name).exists(), name
