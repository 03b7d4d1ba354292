"""The view of a learner's progress."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from dsctrw_classroom._cli import main
from dsctrw_classroom._copy import RECORD
from dsctrw_lesson import course
from dsctrw_lesson.course import _progress
from dsctrw_lesson.course._material import MATERIAL

ONE, TWO, THREE = "01_classic_walk.ipynb", "02_cox_process.ipynb", "03_montroll_weiss.ipynb"


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    for part in ("notebooks", "exercises"):
        (tmp_path / part).mkdir()
        for name in (ONE, TWO, THREE):
            shutil.copy(MATERIAL / part / name, tmp_path / part)
    monkeypatch.chdir(tmp_path / "notebooks")
    return tmp_path


def save(path, *lines):
    """Store these verdicts in a sheet, as Jupyter does."""
    sheet = nbformat.read(path, as_version=4)
    outputs = [nbformat.v4.new_output("stream", text=f"{line}\n  Why.\n") for line in lines]
    sheet.cells.append(nbformat.v4.new_code_cell(outputs=outputs))
    nbformat.write(sheet, path)


def view():
    return _progress.report("../")


def test_a_new_learner_is_sent_to_the_first_lesson():
    assert view().startswith(
        f"**Next:** read [lesson 01](../notebooks/{ONE}), then do exercise 1 of [sheet 01]"
    )


def test_core_and_optional_checks_are_counted_apart_and_every_link_leads_somewhere(copy):
    passed = [f"✓ 02-{key}: correct" for key in ("two-kinds", "not-cox", "tiring")]
    save(copy / "exercises" / TWO, *passed, "✗ 02-fano-seen: not right yet", "○ 02-thinning: not attempted")
    assert f"[02: The Cox process](../exercises/{TWO}) | 2 of 4 | 1 of 2 | exercise 2 |" in view()
    assert view().startswith("**Next:** do exercise 2 of [sheet 02]")
    save(copy / "exercises" / TWO, "✓ 02-fano-seen: correct", "✓ 02-thinning: correct")
    assert "| 4 of 4 | 1 of 2 | exercise 5, which is optional |" in view()
    assert view().startswith("**Next:** read [lesson 03]")
    assert all((copy / "notebooks" / link).is_file() for link in re.findall(r"\]\((.+?)\)", view()))


def test_a_check_in_this_kernel_counts_before_the_sheet_is_saved(copy):
    save(copy / "exercises" / TWO, "✓ 02-two-kinds: correct")
    course.check("02-not-cox", lambda: "BD")
    assert "| 2 of 4 |" in view()
    course.check("02-two-kinds", lambda *_: 0.5)
    assert "| 1 of 4 |" in view()


def test_an_interrupted_check_is_no_pass(copy):
    def endless():
        raise KeyboardInterrupt

    course.check("02-not-cox", lambda: "BD")
    save(copy / "exercises" / TWO, "✓ 02-not-cox: correct")
    with pytest.raises(KeyboardInterrupt):
        course.check("02-not-cox", endless)
    assert f"{TWO}) | 0 of 4 |" in view()


@pytest.mark.parametrize("is_saved_first", [False, True])
def test_a_failure_in_another_kernel_counts_whenever_the_pass_is_saved(copy, capsys, is_saved_first):
    course.check("02-not-cox", lambda: "BD")
    if is_saved_first:
        save(copy / "exercises" / TWO, "✓ 02-not-cox: correct")
    other = 'from dsctrw_lesson import course; course.check("02-not-cox", lambda: "A")'
    subprocess.run([sys.executable, "-X", "utf8", "-c", other], check=True)
    save(copy / "exercises" / TWO, "✓ 02-not-cox: correct", "✓ 02-two-kinds: correct")
    assert f"{TWO}) | 1 of 4 |" in view()
    (copy / RECORD).write_text("{}")
    assert main(["progress", "--folder", str(copy)]) == 0
    assert " 1 of 4 " in capsys.readouterr().out


@pytest.mark.parametrize("log", [None, b"{", b"[]", b'{"02-not-cox": 1}', b'{"02-not-cox": []}'])
def test_a_sheet_that_was_worked_on_elsewhere_counts(copy, log):
    if log:
        (copy / _progress.LOG).write_bytes(log)
    course.check("02-not-cox", lambda: "A")
    save(copy / "exercises" / TWO, "✓ 02-not-cox: correct")
    assert f"{TWO}) | 1 of 4 |" in view()


def test_a_blank_in_another_notebook_undoes_no_pass(copy):
    save(copy / "exercises" / TWO, "✓ 02-not-cox: correct")
    course.check("02-not-cox", None)
    assert f"{TWO}) | 1 of 4 |" in view()


def test_running_a_worked_sheet_is_no_progress(copy, monkeypatch):
    (copy / "solutions").mkdir()
    monkeypatch.chdir(copy / "solutions")
    course.check("02-not-cox", lambda: "BD")
    assert "After your first check" in view()


def test_the_end(copy):
    for name in (ONE, TWO, THREE):
        shutil.copy(MATERIAL / "solutions" / name, copy / "exercises")
    assert view().startswith("**You have passed every check.**")


@pytest.mark.parametrize("content", [b"", b"[]", b'{"cells": [1]}', b"\xff"])
def test_a_spoilt_sheet_is_named_and_the_others_are_shown(copy, content):
    (copy / "exercises" / ONE).write_bytes(content)
    assert f"{ONE}) | | | the file cannot be read |" in view()
    assert f"{TWO}) | 0 of 4 |" in view()


def test_outside_a_copy(copy, capsys):
    shutil.rmtree(copy / "exercises")
    course.progress()
    assert "There are no sheets here" in capsys.readouterr().out
