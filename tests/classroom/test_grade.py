"""`dsctrw-lesson grade`, as a lecturer uses it."""

import contextlib
import csv
import json
import os
import re
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import nbformat
import psutil
import pytest

from dsctrw_classroom._cli import main
from dsctrw_classroom._sandbox import session
from tests.classroom.conftest import QUIZ_CHECKS
from tests.classroom.untidy import code, make_class, mismarked

ROOT = Path(__file__).resolve().parents[2]
SHEET = "02_cox_process"

QUIZ_NAMES = {"quiz-mean": "mean_count", "quiz-wait": "mean_wait"}


def quiz(mean="return rate * t", wait="return 1 / rate"):
    cells = [
        code("from dsctrw_lesson import course"),
        code(f"def mean_count(rate, t):\n    {mean}"),
        code('course.check("quiz-mean", mean_count)'),
        code(f"def mean_wait(rate):\n    {wait}"),
        code('course.check("quiz-wait", mean_wait)'),
    ]
    cells[2]["outputs"] = [{"output_type": "stream", "name": "stdout", "text": "✓ quiz-mean: correct"}]
    return cells


def hand_in(path, cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"cells": cells}), encoding="utf-8")


def sheet_cells(folder):
    return nbformat.read(ROOT / folder / f"{SHEET}.ipynb", as_version=4).cells


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def assert_ends(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        process, deadline = psutil.Process(pid), time.time() + 30
        while process.status() != psutil.STATUS_ZOMBIE:
            assert time.time() < deadline
            time.sleep(0.05)


def test_a_class_of_thirty_with_every_fault(lab, capsys):
    blank = quiz("raise NotImplementedError()", "raise NotImplementedError()")
    expected = make_class(lab / "class", "quiz", quiz(), blank, QUIZ_NAMES)
    before = contents(lab / "class")
    assert main(["grade", "class", "--private", "private", "--timeout", "8", "--jobs", "3"]) == 0

    assert len(expected) == len(rows(lab / "marks.csv")) == 30
    assert mismarked(lab / "marks.csv", expected, list(QUIZ_NAMES)) == []
    assert contents(lab / "class") == before
    assert "[30/30]" in capsys.readouterr().out
    assert (lab / "marks.csv").read_bytes().startswith(b"\xef\xbb\xbfstudent,quiz-mean,quiz-wait,total,notes")
    assert "'=1+1" in rows(lab / "marks.csv")
    feedback = {path.stem: path.read_text(encoding="utf-8") for path in (lab / "marks_feedback").iterdir()}
    assert set(feedback) == set(expected)
    assert re.search(r"mean_count\(a=2, t=3\)\s+returned 0.25\s+expected 6", feedback["wrong"])
    assert re.search(r"ZeroDivisionError.*return 1 / 0", feedback["raises"], re.DOTALL)
    assert max(map(len, feedback.values())) < 2000


def test_a_shipped_sheet_with_a_private_exercise_and_written_answers(lab):
    (lab / "private" / "quiz.py").rename(lab / "private" / f"{SHEET}.py")
    hand_in(lab / "class" / "full" / f"{SHEET}.ipynb", [*sheet_cells("solutions"), quiz()[1]])
    # This student spoilt the imports and handed in a whole copy of the course, with only words added.
    cells = sheet_cells("exercises")
    cells[1].source = "import numpy as"
    place = next(i for i, cell in enumerate(cells) if "(02-tiring-why)" in cell.source)
    cells[place].source = cells[place].source.replace("YOUR ANSWER HERE", "A third, or $1/3$.")
    cells.insert(place + 1, nbformat.v4.new_markdown_cell("## More\nÀ second thought."))
    hand_in(lab / "class" / "words" / "exercises" / f"{SHEET}.ipynb", cells)
    hand_in(lab / "class" / "words" / "notebooks" / f"{SHEET}.ipynb", [code("lesson = 2")])
    for folder in ("solutions", ".ipynb_checkpoints"):
        hand_in(lab / "class" / "words" / folder / f"{SHEET}.ipynb", sheet_cells("solutions"))

    assert main(["grade", "class", "--private", "private", "--timeout", "200"]) == 0
    full, words = rows(lab / "marks.csv").values()
    assert [full[key] for key in ("02-thinning", "quiz-mean", "quiz-wait", "total")] == ["1", "1", "0", "7"]
    assert words["total"] == "0"
    assert f"marked exercises/{SHEET}.ipynb" in words["notes"]
    assert "02-thinning: not attempted" in words["notes"]
    written = (lab / "marks_written.md").read_text(encoding="utf-8")
    assert "### words\n\n> A third, or $1/3$.\n> \n> \\## More\n> À second thought.\n\n## 02" in written
    assert "### full\n\n> The clock stops" in written
    assert written.endswith("No answer from: words\n")


def test_the_private_checks_in_the_docs_work(lab):
    manual = (ROOT / "docs" / "marking.md").read_text(encoding="utf-8")
    (lab / "private" / "quiz.py").write_text(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], "utf-8")
    answers = [
        "def no_jump(t, mean): return 1 - mean * t / (1 + mean * t)",
        "def first_wait(mean, size, rng): return (1 / rng.random(size) - 1) / mean",
        "def fano_three(): return [0, 0, 0, 4], 1.0  # \ud83d",
    ]
    hand_in(lab / "class" / "a" / "quiz.ipynb", [code(answer) for answer in answers])
    assert main(["grade", "class", "--private", "private", "--timeout", "200"]) == 0
    assert rows(lab / "marks.csv")["a"]["total"] == "2"
    assert "is 4, not 3" in (lab / "marks_feedback" / "a.txt").read_text(encoding="utf-8")


def test_the_table_has_the_sheets_handed_in_or_those_named(lab, capsys):
    hand_in(lab / "class" / "a" / "quiz.ipynb", "spoilt")
    hand_in(lab / "class" / "Zoe\u0308" / "notes.ipynb", [])
    hand_in(lab / "class" / "stray.ipynb", [])
    for _ in range(2):  # the first run's feedback is not a student in the second
        assert main(["grade", "class", "--private", "private", "--out", "class/m.csv"]) == 0
    table = rows(lab / "class" / "m.csv")
    assert list(table) == ["a", "Zoë"]
    assert list(table["a"]) == ["student", *QUIZ_NAMES, "total", "notes"]
    assert "Not marked: stray.ipynb" in capsys.readouterr().out

    assert main(["grade", "class", "--sheet", "2", "--out", "new/folder/m.csv"]) == 0
    row = rows(lab / "new" / "folder" / "m.csv")["a"]
    assert (row["02-thinning"], "quiz-mean" in row) == ("0", False)
    assert f"{SHEET}: the file is missing" in row["notes"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["nowhere"], "FOLDER must be a folder"),
        (["class"], "found no sheets"),
        (["class/a"], "found no sheets"),
        (["class", "--sheet", "99"], "--sheet must be"),
        (["class", "--private", "class"], "--private must be"),
        (["class", "--private", "private", "--out", "class/a/marks.csv"], "outside every student's folder"),
        (["class", "--private", "private", "--out", "private"], "--out must name"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(lab, capsys, arguments, complaint):
    hand_in(lab / "class" / "a" / "quiz.ipynb", quiz())
    before = contents(lab)
    assert main(["grade", *arguments]) == 1
    assert complaint in capsys.readouterr().err
    assert contents(lab) == before


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("CHECKS = [", "CHECKS = [[", "SyntaxError"),
        ("CHECKS", "checks", "must define CHECKS"),
        ("quiz-mean", "02-thinning", "taken already"),
        ("quiz-mean", "total", "taken already"),
        ("quiz-mean", "quiz-wait", "an id twice"),
        ("1 / a", "1 / b", "fails its own check"),
    ],
)
def test_a_fault_in_a_private_check_is_not_charged_to_the_class(lab, capsys, old, new, complaint):
    (lab / "private" / "quiz.py").write_text(QUIZ_CHECKS.replace(old, new), encoding="utf-8")
    hand_in(lab / "class" / "a" / "quiz.ipynb", quiz())
    assert main(["grade", "class", "--private", "private"]) == 1
    assert complaint in capsys.readouterr().err
    assert not (lab / "marks.csv").exists()


def test_a_kernel_that_will_not_start_leaves_no_mark(lab, monkeypatch):
    monkeypatch.setattr(session, "START", "import no_such_module")
    hand_in(lab / "class" / "a" / "quiz.ipynb", quiz())
    assert main(["grade", "class", "--private", "private"]) == 1
    row = rows(lab / "marks.csv")["a"]
    assert (row["quiz-mean"], row["total"]) == ("", "")
    assert re.search("not marked.*no_such_module", row["notes"])


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited only on Linux")
def test_a_greedy_answer_is_refused_its_memory(lab):
    greedy = "import numpy; numpy.empty(5 * 2**30, 'u1'); return rate * t"
    hand_in(lab / "class" / "a" / "quiz.ipynb", quiz(greedy))
    assert main(["grade", "class", "--private", "private"]) == 0
    assert rows(lab / "marks.csv")["a"]["total"] == "1"
    assert "MemoryError" in (lab / "marks_feedback" / "a.txt").read_text(encoding="utf-8")


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_an_interrupt_ends_the_kernels_and_keeps_the_old_marks(lab):
    (scratch := lab / "scratch").mkdir()
    loop = "import os, time\nwith open('pid', 'w') as f: f.write(str(os.getpid()))\ntime.sleep(500)"
    hand_in(lab / "class" / "a" / "quiz.ipynb", [code(loop), *quiz()])
    (lab / "marks.csv").write_text("old", encoding="utf-8")
    # A test run in the background inherits an ignored SIGINT, unlike a command in a terminal.
    script = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from dsctrw_classroom._cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "grade", "class", "--private", "private", "--timeout", "500"]
    with subprocess.Popen(command, env={**os.environ, "TMPDIR": str(scratch)}) as process:
        while not (pid := "".join(path.read_text("utf-8") for path in scratch.glob("marking-*/*/work/pid"))):
            assert process.poll() is None
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    assert_ends(int(pid))
    assert not list(scratch.iterdir())
    assert (lab / "marks.csv").read_text(encoding="utf-8") == "old"


def test_the_mark_is_what_the_student_saw(lab):
    second_try = [
        code("def mean_count2(rate, t):\n    return rate * t"),
        code('course.check("quiz-mean", mean_count2)\ncourse.check("quiz-mean", mean_count)'),
    ]
    hand_in(lab / "class" / "a" / "quiz.ipynb", [*quiz("return 0.25"), *second_try])
    # A renamed private sheet calls no checks, and is known by its functions.
    hand_in(lab / "class" / "b" / "my homework.json", [quiz()[3]])
    assert main(["grade", "class", "--private", "private", "--weight", "quiz-mean=2.5"]) == 0
    table = rows(lab / "marks.csv")
    assert [table["a"][key] for key in ("quiz-mean", "quiz-wait", "total", "notes")] == [
        "2.5",
        "1",
        "3.5",
        "",
    ]
    assert table["b"]["total"] == "1"


def test_even_with_no_sandbox_no_shell_command_runs_and_no_process_is_left(lab):
    touch = f'echo x > "{lab / "ran.txt"}"'
    ways = ["!", "x = !", "!!", "%sx ", "%system ", "%sc x=", "%%bash\n", "%%sh\n", "%%script sh\n", "%%!\n"]
    child = (
        "import subprocess, sys\n"
        "command = [sys.executable, '-c', 'import time; time.sleep(90)']\n"
        "child = subprocess.Popen(command, start_new_session=True)\n"
        f"with open({str(lab / 'pid')!r}, 'w') as file: file.write(str(child.pid))"
    )
    cells = [code(way + touch) for way in [*ways, "%%capture\n!", "%time x = !"]]
    hand_in(lab / "class" / "a" / "quiz.ipynb", [*cells, code(child), *quiz()])
    assert main(["grade", "class", "--private", "private", "--run-students-code-with-my-rights"]) == 0
    assert rows(lab / "marks.csv")["a"]["total"] == "2"
    assert not (lab / "ran.txt").exists()
    assert_ends(int((lab / "pid").read_text(encoding="utf-8")))


def test_a_sheet_of_the_first_release_gets_the_same_marks_from_a_browsers_zip(lab):
    """The fixtures are that release's sheet 02, filled in but for one answer, and the table that it gave."""
    release = Path(__file__).with_name("release")
    notebook = json.loads((release / f"{SHEET}.json").read_bytes())
    notebook["metadata"]["kernelspec"] = {"name": "python", "display_name": "Python (Pyodide)"}
    with zipfile.ZipFile(lab / "ada.zip", "w") as archive:
        archive.writestr(f"exercises/{SHEET}.ipynb", json.dumps(notebook))
        archive.write(ROOT / "notebooks" / "03_montroll_weiss.ipynb", "notebooks/03_montroll_weiss.ipynb")
        archive.write(ROOT / "solutions" / f"{SHEET}.ipynb", f"solutions/{SHEET}.ipynb")
    assert main(["grade", "ada.zip", "--timeout", "200"]) == 0
    before, after = rows(release / "marks.csv")["ada"], rows(lab / "marks.csv")["ada"]
    assert after.pop("notes") == f"{SHEET}: marked exercises/{SHEET}.ipynb; {before.pop('notes')}"
    assert list(after.items()) == list(before.items())
    assert "> One third." in (lab / "marks_written.md").read_text(encoding="utf-8")
