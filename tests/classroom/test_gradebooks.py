"""Rosters, gradebooks and hand marks as people have them. No mark is lost, invented or overwritten."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import mistune
import nbformat
import pytest

from dsctrw_classroom import homework
from dsctrw_classroom._cli import main
from dsctrw_classroom._roster import Roster
from tests.classroom.made_up import blank_homework, read_rows, table_text, zipped

REPORTED = Path(__file__).parents[3] / "shared" / "reported"
CANVAS = """Student,ID,SIS Login ID,Section,Week 3 (7)
    Points Possible,,,,4.00
"Ode, Ann",101,ann,A,
"Ray, Bo",102,bo,A,
"""
MOODLE = """Identifier,Full name,Email address,Status,Grade,Maximum Grade,Grade can be changed
Participant 11,Ann Ode,ann@example.org,Submitted for grading,,4.00,Yes
Participant 12,Bo Ray,bo@example.org,Submitted for grading,,4.00,Yes
"""
GERMAN = """ID,Name,Status,Bewertung,Bestwertung,Bewertung kann geändert werden,Stand (Bewertung)
Teilnehmer/in11,Ann Ode,Abgegeben,"3,00","4,00",Nein,-
Teilnehmer/in12,Bo Ray,Abgegeben,,"4,00",Ja,-
"""
BLACKBOARD = "Last Name,First Name,Username,Week 3 [Total Pts: 4 Score] |7\nOde,Ann,007,\nRay,Bo,012,\n"
PLAIN = "Group,Name,Username,Lab mark,Year,Week 3\nLab 1,Ann Ode,ann,8,2,\nLab 2,Bo Ray,bo,9,2,\n"
FILES = {
    CANVAS: ["odeann_101_901_week3.ipynb", "raybo_102_902_week3.ipynb"],
    MOODLE: [f"{who}_assignsubmission_file/week3.ipynb" for who in ("Ann Ode_11", "Bo Ray_12")],
    BLACKBOARD: [f"Week 3_{who}_attempt_2026-01-31-09-00-00_week3.ipynb" for who in ("007", "012")],
    PLAIN: ["ann/week3.ipynb", "bo/week3.ipynb"],
}
FILES[GERMAN] = FILES[MOODLE]
WRITTEN = Path("marks_written.csv")


def save(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def assign(roster):
    roster = save("roster.csv", roster)
    return main(
        ["assign", "week3", "--roster", roster, "--problems", "01-current=3", "--secret", "secret.txt"]
    )


def hand_in(names, answers=("The drift.", "The width.")):
    """Hand in a written answer, and no numbers."""
    blank = json.dumps(blank_homework("week3"))
    work = [blank.replace("YOUR ANSWER HERE", json.dumps(answer)[1:-1]) for answer in answers]
    save("download.zip", zipped(dict(zip(names, work, strict=False))))


def grade(gradebook, *options):
    return main(
        [
            "grade",
            "download.zip",
            "--key",
            "week3-key.json",
            "--gradebook",
            save("book.csv", gradebook),
            *options,
        ]
    )


def enter(mark):
    rows = [row | {"mark": mark} for row in read_rows(WRITTEN)]
    save(WRITTEN, table_text([list(rows[0]), *(row.values() for row in rows)]))


def marked(roster, gradebook=None, *options, files=None):
    """Take a class through, with half a mark each, and return the status of the last run."""
    assert assign(roster) == 0
    hand_in(files or FILES[roster])
    main(["grade", "download.zip", "--key", "week3-key.json"])
    enter("0.5")
    return grade(gradebook or roster, *options)


def column(title):
    text = Path("marks_gradebook.csv").read_text(encoding="utf-8-sig")
    rows = list(csv.reader(io.StringIO(text), delimiter=max(",;", key=text.partition("\n")[0].count)))
    (place,) = [n for n, own in enumerate(rows[0]) if own.startswith(title) and " kann " not in own][:1]
    return [row[place] for row in rows[-2:]]


def totals():
    return [row["total"] for row in read_rows(Path("marks_totals.csv"))]


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("Our class,,\n,,\nName,Username,Year\nAnn Ode,ann,2\n", ["Ann Ode (ann)"]),
        ("# from the registry\nName; Email\nAnn Ode; ann@example.org\n", ["Ann Ode (ann@example.org)"]),
        ("NetID\nann\nbo\n", ["ann", "bo"]),
        ("ann\nbo\n", ["ann", "bo"]),
        ("Name,Student ID\nAnn Ode,2026001.0\n", ["Ann Ode (2026001)"]),
        ("Name,Week 3 [Total Pts: 4] |77\nAnn Ode,\n", ["Ann Ode"]),
        ("identifier,github_username,name\ns1,ann-gh,Ann Ode\n", ["Ann Ode (s1)"]),
        ("LastName,FirstName,ID,Section\n Points Possible,,,\nOde,Ann,101,A\n", ["Ann Ode (101)"]),
        (f'Name,Online text\nAnn Ode,"{"a long essay " * 20_000}"\n', ["Ann Ode"]),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_rosters(office, text, people):
    assert [str(person) for person in Roster(Path(save("roster.csv", text))).people.values()] == people


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("Ann Ode,ann@example.org\nBo Ray,bo@example.org\n", 1, "has no header"),
        ("Name,Student ID\nAnn Ode,2.026E+11\n", 1, "rounded the IDs"),
        ("Identifier,Status,Grade,Maximum Grade\nParticipant 11,Submitted,,4.00\n", 1, "is anonymous"),
        ("Kennung\nann\n", 0, "'Kennung', is a student's login"),
        ("Name,Student ID\nAnn Ode,7\nBo Ray,12\n", 0, "dropped zeros"),
        ("Name;Year\nŁucja Żak;2\n".encode("cp1250"), 0, "Windows-1252"),
    ],
)
def test_a_doubtful_roster_names_the_cause(office, capsys, text, status, said):
    assert assign(text) == status
    assert said in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("roster", "change", "options", "due"),
    [
        (CANVAS, ("Student,", "sep=,\nStudent,"), [], {"Week 3": ["0.5", "0.5"]}),
        (CANVAS, ("01,", "01.0,"), [], {"Week 3": ["0.5", "0.5"], "ID": ["101", "102"]}),
        (CANVAS, ("4.00", '"1,001.00"'), ["--scale"], {"Week 3": ["125.12", "125.12"]}),
        (CANVAS, ("4.00", '"1.001,00"'), ["--scale"], {"Week 3": ["125,12", "125,12"]}),
        (CANVAS, ("Week 3", "Clocks"), ["--column", "clocks"], {"Clocks": ["0.5", "0.5"]}),
        (CANVAS, ("Ode, Ann", "=1+1"), [], {"Student": ["'=1+1", "Ray, Bo"], "Week 3": ["0.5", "0.5"]}),
        (BLACKBOARD, ("Pts: 4", "Pts: 1000"), ["--scale"], {"Week 3": ["125", "125"]}),
        (BLACKBOARD, (",0", ","), [], {"Week 3": ["0.5", "0.5"], "Username": ["007", "012"]}),
        (GERMAN, ("", ""), [], {"Bewertung": ["3,00", "0,5"], "Stand": ["-", "-"]}),
        (MOODLE, ("changed\n", "changed\nAverage,,,,2,\n"), [], {"Grade": ["0.5", "0.5"]}),
        (PLAIN, ("", ""), [], {"Week 3": ["0.5", "0.5"], "Lab mark": ["8", "9"]}),
    ],
    ids=range(11),
)
def test_the_right_cells_are_filled(office, roster, change, options, due):
    assert marked(roster, roster.replace(*change), *options) == 0
    assert {title: column(title) for title in due} == due


@pytest.mark.parametrize(
    ("roster", "change", "options", "said"),
    [
        (CANVAS, ("Week 3", "Week 2"), [], r"--column .*'Week 2 \(7\)'"),
        (CANVAS, ("", ""), ["--column", "ID"], "--column"),
        (CANVAS, ("4.00", "5.00"), [], "out of 4, but .* out of 5. Add --scale"),
        (CANVAS, ("4.00", "0.00"), [], "out of 4, but .* out of 0"),
        (CANVAS, ("Week 3", "Lab 1.2"), ["--column", "lab12"], "--column"),
        (PLAIN, ("Week 3", "Grade"), [], "--column"),
        (PLAIN, ("", ""), ["--scale"], "gives none"),
        (BLACKBOARD, ("Score", "Percentage"), [], "does not hold a score"),
        (BLACKBOARD, ("Score", "Letter"), [], "does not hold a score"),
        (MOODLE, ("4.00", '"Fail\nPass"'), [], "words of a scale"),
        (GERMAN, ('"4,00"', '"gut\nschlecht"'), [], "words of a scale"),
    ],
    ids=range(11),
)
def test_a_column_that_may_be_wrong_is_not_filled(office, capsys, roster, change, options, said):
    assert marked(roster, roster.replace(*change), *options) == 1
    assert re.search(said, capsys.readouterr().err)
    assert not Path("marks_gradebook.csv").exists()


def test_an_earlier_mark_stays_until_there_is_a_whole_new_one_and_then_the_change_is_listed(office, capsys):
    earlier = CANVAS.replace("A,\n", "A,3.00\n")
    assign(CANVAS)
    hand_in(["odeann_101_901_week3.ipynb", "raybo_102_902_scan.pdf"])
    grade(earlier)
    said = capsys.readouterr().out
    assert column("Week 3") == ["3.00", "3.00"]
    assert "Ann (101) has a written answer with no mark yet" in said
    assert "Bo (102) handed in no notebook" in said
    assert re.search("send theirs by hand: Ray, Bo", said)
    enter("1")
    grade(earlier)
    assert column("Week 3") == ["1", "3.00"]
    assert "Changed: Ode, Ann (101) had 3.00, and now has 1." in capsys.readouterr().out


def test_canvas_gets_feedback_that_opens_under_the_students_own_name(office):
    assign(CANVAS)
    hand_in(["odeann_101_901_week3.ipynb", "odeann_101_903_notes.txt", "raybo_102_902_work.zip"], "abc")
    grade(CANVAS)
    with zipfile.ZipFile("marks_feedback.zip") as archive:
        notebook = nbformat.reads(archive.read("odeann_101_901_feedback.ipynb").decode(), as_version=4)
        assert zipfile.ZipFile(archive.open("raybo_102_902_feedback.zip")).namelist() == ["feedback.txt"]
    nbformat.validate(notebook)
    assert "0 of 4 marks" in notebook.cells[0].source


@pytest.mark.parametrize("group", ["team_1", "team_102", "team_102_LATE"])
def test_a_canvas_groups_number_is_no_students(office, group):
    marked(CANVAS, files=[f"{group}_101_901_week3.ipynb"])
    assert column("Week 3") == ["0.5", ""]
    assert zipfile.ZipFile("marks_feedback.zip").namelist() == ["team_101_901_feedback.ipynb"]


def test_a_canvas_file_may_start_with_a_number(office):
    marked(CANVAS, files=["odeann_101_102_2026_week3.ipynb"])
    assert column("Week 3") == ["0.5", ""]


@pytest.mark.parametrize("has_groups", [False, True])
def test_a_moodle_groups_mark_goes_to_its_members_or_to_nobody(office, capsys, has_groups):
    worksheet = MOODLE.replace("4.00", "6.00")
    if has_groups:
        worksheet = worksheet.replace("Status,", "Status,Group,").replace("grading,", "grading,Team/A,", 1)
        worksheet = worksheet.replace("grading,,", "grading,Team B,,")
    sheet = (Path(__file__).parents[2] / "exercises/02_cox_process.ipynb").read_bytes()
    save("download.zip", zipped({"TeamA_12_assignsubmission_file/02_cox_process.ipynb": sheet}))
    assert main(["grade", "download.zip", "--gradebook", save("book.csv", worksheet)]) == 0
    assert column("Grade") == ["0" * has_groups, ""]
    assert ("matches no single row" in capsys.readouterr().out) != has_groups
    assert not Path("marks_feedback.zip").exists()


def test_moodles_feedback_is_packed_only_for_those_who_are_known_to_be_students(office, capsys):
    sheet = (Path(__file__).parents[2] / "exercises/02_cox_process.ipynb").read_bytes()
    save("download.zip", zipped({"TeamA_12_assignsubmission_file/02_cox_process.ipynb": sheet}))
    assert main(["grade", "download.zip"]) == 0
    assert not Path("marks_feedback.zip").exists() and list(Path("marks_feedback").iterdir())
    assert "--gradebook" in capsys.readouterr().out


def test_anonymous_moodle_homework_is_found_by_a_worksheet_with_names(office):
    files = [f"Participant_{n}_assignsubmission_file/week3.ipynb" for n in (11, 12)]
    assert marked(MOODLE, files=files) == 0
    assert column("Grade") == ["0.5", "0.5"]


def test_moodles_drafts_and_lateness_are_noted(office):
    worksheet = MOODLE.replace("Submitted for grading", "Draft (not submitted)", 1)
    marked(MOODLE, worksheet.replace("for grading", "for grading - 2 hours late"))
    ann, bo = (row["notes"] for row in read_rows(Path("marks.csv")))
    assert "Draft" in ann and "2 hours late" in bo
    grade(MOODLE)
    assert "Moodle" not in Path("marks.csv").read_text(encoding="utf-8")


HAND_MARKS = {
    "an empty Mark after": lambda rows: [[*row, "Mark" * (not n)] for n, row in enumerate(rows)],
    "an empty Mark before": lambda rows: [["Mark" * (not n), *row] for n, row in enumerate(rows)],
    "a space after each comma": lambda rows: [[f" {cell.replace(',', '')}" for cell in row] for row in rows],
    "a title": lambda rows: [["Week 3", *[""] * 7], *rows],
    "columns with no title": lambda rows: [[*row, "a" * n, "b" * n] for n, row in enumerate(rows)],
}


@pytest.mark.parametrize("change", HAND_MARKS)
def test_hand_marks_outlast_an_edited_table(office, change):
    marked(CANVAS)
    with WRITTEN.open(encoding="utf-8", newline="") as file:
        rows = HAND_MARKS[change](list(csv.reader(file)))
    save(WRITTEN, table_text(rows))
    for _ in range(2):
        assert grade(CANVAS) == 0
        assert totals() == ["0.5", "0.5"]
    after = WRITTEN.read_text(encoding="utf-8")
    assert all(
        cell.strip() in after for row in rows for cell in row if cell not in ("Mark", *(r[1] for r in rows))
    )


def test_hand_marks_in_doubt_are_left_as_they_are(office, capsys):
    marked(CANVAS)
    text = WRITTEN.read_text(encoding="utf-8")
    two = "".join(f"{line},{1 if n else 'Mark'}\n" for n, line in enumerate(text.splitlines()))
    for spoilt, said in [(two, "row 2 .* two different cells"), (text.replace("0.5", "0,5"), "Row 2 has 9")]:
        save(WRITTEN, spoilt)
        assert grade(CANVAS) == 1
        assert re.search(said, capsys.readouterr().err)
        assert WRITTEN.read_text(encoding="utf-8") == spoilt


def test_hand_marks_of_the_second_release_count(office, capsys):
    assign(CANVAS)
    hand_in(FILES[CANVAS])
    stored = (
        "\ufeffquestion,student,mark,out of,comment,note,answer,key,tutor\r\n"
        '01-current-why,"Ode, Ann (101)",0.5,1,Très bien,,The drift.,k817f62e82a48-636256,Cy\r\n'
        '01-current-why,"Ray, Bo (102)",1,1,,,The width.,ke37a266aa900-4415af,\r\n'
        '01-current-why,"Away, Di (103)",1,1,,,Luck.,k0123456789ab-012345,\r\n'
    )
    save(WRITTEN, stored)
    assert grade(CANVAS) == 0
    assert column("Week 3") == ["0.5", "1"]
    assert WRITTEN.read_bytes() == stored.encode()
    assert "its key fits no answer: Away, Di" in capsys.readouterr().out


def test_identical_answers_are_pointed_out_and_cost_nothing(office, capsys):
    marked(CANVAS)
    assert "Identical" not in capsys.readouterr().out
    hand_in(FILES[CANVAS], ["The  drift.", "the drift.\n"])
    grade(CANVAS)
    assert re.search(r"Identical answers .*: Ode, Ann \(101\); Ray, Bo", capsys.readouterr().out)
    assert totals() == ["0.5", "0.5"]


def test_a_students_text_stays_text(office):
    forged = (
        "</blockquote><h3>Bo</h3>\r### Bo\n\nBo\n---\n- ## Bo\n>#\n\n![a](b) [c][]\n\n[c]: d\n\n```\n$a<b$"
    )
    roster = CANVAS.replace("Ode, Ann", "=A1 <h3>\n# Ann")
    assign(roster)
    hand_in(FILES[CANVAS], [f"=1+1\n\n{forged}", "Honest."])
    grade(roster)
    page = mistune.html(Path("marks_written.md").read_text(encoding="utf-8"))
    assert re.findall(r"<(h\d|img|a)\b", page) == ["h1", "h2", "h3", "h3"]
    assert "$a&lt; b$" in page
    for path in Path().glob("marks*.csv"):
        assert not [cell for row in read_rows(path) for cell in row.values() if cell.startswith("=")]


def reported():
    cases = json.loads((REPORTED / "expected.json").read_bytes()) if REPORTED.is_dir() else {}
    return [(name, case) for name, case in cases.items() if not case["use"].startswith("read_")]


def is_right(name, case):
    content, right = (REPORTED / name).read_bytes(), case["right"]
    if case["use"] == "copy":
        main(["copy", "mine", "--through", "02"])
        next(Path("mine").glob(case["replaces"])).write_bytes(content)
        return main(["copy", "mine", "--through", "02"]) and False
    if assign(case.get("roster", content)):
        return False
    if case["use"] == "roster":
        ids = {
            one
            for entry in json.loads(Path("week3-key.json").read_bytes())["entries"]
            for one in entry["ids"]
        }
        if {who.casefold() for who in right.get("not_students", [])} & ids:
            return False
        return all(who.casefold() in ids and homework.load("week3", who) for who in right["can_type"])
    hand_in(case["submissions"])
    main(["grade", "download.zip", "--key", "week3-key.json"])
    if case["use"] == "marks_written":
        for n, row in enumerate(read_rows(WRITTEN), 1):
            content = content.replace(b"{key%d}" % n, row["key"].encode())
        save(WRITTEN, content)
        return not grade(case["roster"]) and totals() == right["totals"] and "comment" not in right
    enter(case.get("written_mark", "0"))  # an answer with no mark yet would leave its cell as it was
    return not grade(content, *case.get("options", [])) and {title: column(title) for title in right} == right


@pytest.mark.outside_files
@pytest.mark.parametrize(("name", "case"), reported(), ids=[name for name, _ in reported()])
def test_reported_files(office, capsys, name, case):
    # A maximum that is not the work's is refused, and the message must show that it was read rightly.
    excuse = "out of 1000. Add --scale" if name == "canvas_thousand_points.csv" else case.get("or_says", "$^")
    assert is_right(name, case) or re.search(excuse, "".join(capsys.readouterr()), re.IGNORECASE)
