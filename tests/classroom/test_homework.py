"""The hand-out as a student meets it, and what it must not give away."""

import hashlib
import io
import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest import mock

import nbformat
import numpy as np
import pytest

from benchmarks.homework_bank import measure
from dsctrw_classroom import homework
from dsctrw_classroom._cli import main
from dsctrw_classroom._homework import draws as draws_module
from dsctrw_classroom._homework.bank import BANK
from dsctrw_classroom._homework.draws import Draws
from tests.classroom.made_up import blank_homework, read_rows, worked_homework

ROSTER = "Name,Username,Email\nAda Lovelace,alove,ada@example.org\nÉmilie du Châtelet,educh,em@example.org\n"


def assign(*extra, roster=ROSTER, name="week3"):
    Path("roster.csv").write_text(roster, encoding="utf-8")
    return main(
        [
            "assign",
            name,
            "--roster",
            "roster.csv",
            "--secret",
            "secret.txt",
            "--problems",
            "02-counts",
            *extra,
        ]
    )


def truths(name="week3"):
    return {e["ids"][0]: e["truths"] for e in json.loads(Path(f"{name}-key.json").read_bytes())["entries"]}


def test_the_bank_spans_the_course_and_the_docs_list_it():
    assert len(BANK) >= 16
    assert {key[:2] for key in BANK} == {f"{n:02}" for n in range(1, 16)}
    page = (Path(__file__).parents[2] / "docs" / "homework.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `(\d\d-[\w-]+)` \|", page, re.MULTILINE) == list(BANK)


@pytest.fixture(scope="module")
def draws():
    return Draws("a fixed secret, for the tests alone", "bank")


@pytest.mark.parametrize("key", BANK)
def test_the_worked_method_earns_the_mark(key, draws):
    """The short form of benchmarks/homework_bank.py. Five draws give the margin to a factor of 2."""
    found = measure(key, 5, draws)
    assert found.worked == 1
    assert found.margin > 2
    assert found.copied <= 0.3
    problem = BANK[key]
    for name in problem.draw(draws.streams("a", key)).data:
        assert f"`{name}" in problem.story


def test_the_hand_out_has_no_name_no_truth_and_no_seed(office):
    assert assign() == 0
    with zipfile.ZipFile("week3.zip") as outer:
        assert outer.namelist() == ["week3.data", "week3.ipynb"]
        nbformat.validate(nbformat.reads(outer.read("week3.ipynb").decode(), 4))
        with zipfile.ZipFile(io.BytesIO(outer.read("week3.data"))) as inner:
            index, *_ = files = [inner.read("index.json"), *map(inner.read, inner.namelist())]
            records = [np.load(io.BytesIO(content)) for content in files if content.startswith(b"PK")]
            visible = (
                (outer.read("week3.ipynb") + index + " ".join(inner.namelist()).encode()).decode().lower()
            )
    assert set(json.loads(index)) == {"name", "ask", "salt", "work", "forms", "records"}
    assert [sorted(record) for record in records] == [["02-counts/jumps", "02-counts/t"]] * 2
    for word in ["lovelace", "alove", "châtelet", "educh", "example.org", "fixed secret"]:
        assert word not in visible

    first = truths()
    assert first["alove"] != first["educh"]
    assert assign(name="week4") == 0
    Path("secret.txt").unlink()
    assert assign(name="again/week3") == 0
    assert len(Path("secret.txt").read_text(encoding="utf-8")) > 60
    assert first["alove"] not in (truths("week4")["alove"], truths("again/week3")["alove"])


def test_a_late_arrival_changes_nobody_elses_numbers(office, capsys):
    assign()
    before, data = truths(), homework.load("week3", "alove").data("02-counts")
    assert assign("02-fuel", roster=ROSTER.replace("\nAda", "\nNew Comer,ncome,nc@example.org\nAda")) == 0
    assert all(truths()[who]["02-counts"] == before[who]["02-counts"] for who in before)
    assert np.array_equal(homework.load("week3", " ADA@example.org ").data("02-counts").jumps, data.jumps)

    posted = Path("week3.zip").read_bytes()
    Path("secret.txt").write_text("quite another long secret", encoding="utf-8")
    assert assign() == 1
    assert "would get other numbers" in capsys.readouterr().err
    assert Path("week3.zip").read_bytes() == posted


@pytest.mark.parametrize(
    ("roster", "typed"),
    [
        ("alove\neduch\n", "alove"),
        ("Username\nalove\n", "alove"),
        ("First name;Surname\nAda;Lovelace\n", "ada  lovelace"),
        ('Student,ID,Section\n"Li, Wei",1,A\n"Li, Wei",2,A\n"Lovelace, Ada",3,A\n', "Ada Lovelace"),
        ('Student,ID,Section\n"Li, Wei",1,A\n"Li, Wei",2,A\n', "2"),
    ],
)
def test_other_rosters(office, roster, typed):
    assert assign(roster=roster) == 0
    assert homework.load("week3", typed).data("02-counts").jumps.shape == (3000,)


@pytest.mark.parametrize(
    ("extra", "roster", "secret", "complaint"),
    [
        (["99"], ROSTER, "x" * 20, "--problems must name"),
        (["02-fuel=lots"], ROSTER, "x" * 20, "must be a number"),
        ([], "Name\nWei Li\nWei Li\n", "x" * 20, "namesake"),
        ([], "Colour,Size\nred,4\n", "x" * 20, "no column such as"),
        ([], "", "x" * 20, "is empty"),
        ([], ROSTER, "walk", "at least 16 characters"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(office, capsys, extra, roster, secret, complaint):
    Path("secret.txt").write_text(secret, encoding="utf-8")
    assert assign(*extra, roster=roster) == 1
    assert complaint in capsys.readouterr().err
    assert not list(office.glob("week3*"))


def test_a_student_can_check_the_form_but_not_the_value(office, capsys):
    with pytest.raises(FileNotFoundError, match=r"week3\.data beside this notebook"):
        homework.load("week3", "alove")
    assign()
    for typed, advice in [("", "Type your username or email between"), ("alvoe", "Nobody .* has the ID")]:
        with pytest.raises(ValueError, match=advice):
            homework.load("week3", typed)
    mine = homework.load("week3", "alove")

    def said(**values):
        capsys.readouterr()
        mine.answer("02-counts", **values)
        return re.sub(r"= [\d.]+", "", capsys.readouterr().out)

    assert said(**truths()["alove"]["02-counts"]) == said(mean_rate=np.array([999.0]), tau=np.int64(5))
    assert "tau is not filled in" in said(mean_rate=1, tau=...)
    assert "must give mean_rate, tau" in said(rate=1, tau=2)
    for bad in [np.nan, [1, 2], "fast", 1j, None]:
        assert "tau must be one finite number" in said(mean_rate=1, tau=bad)


def test_the_students_side_needs_only_numpy():
    heavy = "scipy", "numba", "pandas", "nbformat", "psutil", "subprocess", "dsctrw_classroom._homework.bank"
    script = (
        "import sys, numpy; had = set(sys.modules); import dsctrw_classroom.homework;"
        f"print((set(sys.modules) - had) & set({heavy}))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def run_cells(notebook):
    """Run a notebook as Jupyter does, and store what each cell prints."""
    script = """
import json, sys
from IPython import InteractiveShell
from IPython.utils.capture import capture_output
notebook, shell = json.load(sys.stdin), InteractiveShell.instance(ipython_dir="ipython")
for count, cell in enumerate(cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
    with capture_output() as printed:
        shell.run_cell(cell["source"], store_history=True)
    cell.update(execution_count=count + 1, outputs=[{"output_type": "stream", "text": printed.stdout}])
json.dump(notebook, sys.stdout)
"""
    return json.loads(
        subprocess.check_output([sys.executable, "-c", script], input=json.dumps(notebook).encode())
    )


def test_computed_answers_are_read_as_saved_and_never_run(office, capsys):
    assign(roster="ada\n")
    notebook = json.loads(worked_homework("week3", "ada"))
    place = next(n for n, cell in enumerate(notebook["cells"]) if cell["source"].startswith("mine.answer"))
    notebook["cells"][place - 1]["source"] = (
        "%time rate = given.jumps.mean() / given.t\n"
        "tau = (given.jumps.var() / given.jumps.mean() - 1) / rate\n"
        "open('ran', 'w').close()"
    )
    call = notebook["cells"][place]["source"] = 'mine.answer("02-counts", mean_rate=rate, tau=tau)'
    notebook = run_cells(notebook)
    Path("ran").unlink()
    printed = notebook["cells"][place]["outputs"][0]["text"]

    def output(text):
        return [{"output_type": "stream", "text": text}]

    unstamped = output(re.sub(r" \[\w+\]", "", printed))
    for change, total, words in [
        ({}, "1", ""),
        ({"source": f"# My answer\n{call.replace(', ', ',  ')}"}, "1", ""),
        ({"outputs": unstamped}, "1", ""),
        ({"outputs": []}, "", "no recorded answer"),
        ({"outputs": [], "source": call[:-1]}, "", "no recorded answer"),
        ({"source": call.replace("=tau", "=2 * tau")}, "", "was changed after"),
        ({"source": call.replace("=tau", "=1e3"), "outputs": unstamped}, "", "was changed after"),
        ({"execution_count": 1}, "", "sets tau was run again"),
        ({"source": call.replace("=tau", "=1e3").replace("=rate", "=1e3")}, "0", "wrong mean_rate"),
        ({"outputs": output("Recorded for 02-counts: mean_rate =  , tau =  ")}, "0", "one finite number"),
        (
            {"source": call.replace("=rate", "=1").replace("=tau", "=0x" + "f" * 4000)},
            "0",
            "one finite number",
        ),
    ]:
        cells = [cell | change if n == place else cell for n, cell in enumerate(notebook["cells"])]
        for path in Path("class/ada/week3.ipynb"), Path("week3.ipynb"):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps({"cells": cells}), encoding="utf-8")
        assert main(["grade", "class", "--key", "week3-key.json"]) == (total == "")
        (row,) = read_rows(Path("marks.csv"))
        assert (row["total"], words in row["notes"]) == (total, True), change
        # The student was told as much.
        homework.load("week3", "ada").saved()
        is_saved = total == "1" or words.startswith("wrong")
        assert ("All your results are saved" in capsys.readouterr().out) == is_saved, change
    assert not Path("ran").exists()


def test_a_student_is_told_of_an_answer_that_is_not_saved_yet(office, capsys):
    assign()
    mine = homework.load("week3", "alove")
    with pytest.raises(FileNotFoundError, match="Save this one first"):
        mine.saved()
    for text, words in [
        (json.dumps(blank_homework("week3")), "✗ 02-counts: no answer is saved"),
        (worked_homework("week3", "alove"), "not what you last recorded"),
    ]:
        Path("my copy.ipynb").write_text(text, encoding="utf-8")
        mine.answer("02-counts", mean_rate=123, tau=4)
        mine.saved()
        assert words in capsys.readouterr().out


def test_an_id_is_hidden_by_the_slow_hash(office, monkeypatch):
    monkeypatch.undo()
    monkeypatch.chdir(office)
    assign(roster="ada\n")
    with zipfile.ZipFile("week3.zip") as outer, zipfile.ZipFile(outer.open("week3.data")) as inner:
        index = json.loads(inner.read("index.json"))
    stream = hashlib.shake_256(f"{index['salt']}\0ada".encode()).digest(8_000_000)
    assert list(index["records"]) == [stream[-12:].hex()]


def test_a_homework_of_the_second_release_opens_and_keeps_its_marks(office):
    """That release made the fixtures: it set the homework, marked it, and was given a hand mark."""
    shutil.copytree(Path(__file__).with_name("release") / "homework", office, dirs_exist_ok=True)
    Path("class/ada").mkdir(parents=True)
    Path("ada.json").rename("class/ada/week3.ipynb")
    before, key = read_rows(Path("marks_totals.csv")), truths()
    assert main(["grade", "class", "--key", "week3-key.json"]) == 0
    after = read_rows(Path("marks_totals.csv"))
    assert [row["total"] for row in after] == [row["total"] for row in before] == ["1.5"]
    assert homework.load("week3", "ada").data("02-counts").jumps.shape == (3000,)
    with mock.patch.object(draws_module, "STRETCHING", 600_000):
        assert assign(roster="ada\nlate\n") == 0
    assert truths()["ada"] == key["ada"]


def test_homework_without_its_key_says_so(office, capsys):
    assign()
    Path("class", "alove").mkdir(parents=True)
    Path("class", "alove", "a.ipynb").write_text(worked_homework("week3", "alove"), encoding="utf-8")
    assert main(["grade", "class"]) == 1
    assert "the homework week3, whose --key was not given" in capsys.readouterr().err
