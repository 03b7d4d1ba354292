"""One submission never stops the class."""

import json
import os
import time

import pytest

from dsctrw_classroom._cli import main
from dsctrw_classroom._grading import batch, limits, submissions
from tests.classroom.made_up import zipped
from tests.classroom.test_grade import hand_in, quiz, rows
from tests.classroom.untidy import code

GRADE = ["grade", "class", "--private", "private", "--timeout", "200"]


def test_a_file_past_a_limit_gets_its_reason_and_no_mark(lab, monkeypatch):
    monkeypatch.setattr(submissions, "LARGEST", 12_000_000)
    lines = {**code(""), "outputs": [{"output_type": "stream", "text": [""] * 2_100_000}]}
    notebooks = {
        "ada/quiz.ipynb": quiz(),
        "lines/quiz.ipynb": [lines],
        "renamed/mine.ipynb": [lines],
        "bytes/quiz.ipynb": [{**code(""), "outputs": [{"text": "x" * 12_000_000}]}],
        "cells/quiz.ipynb": [code("")] * 5001,
        "blank lines/mine.ipynb": [code("\n" * 400_000)],
    }
    for name, cells in notebooks.items():
        hand_in(lab / "class" / name, cells)
    deep = {"d/" * depth + "quiz.ipynb": json.dumps({"cells": quiz()}) for depth in (500, 1000, 1500)}
    (lab / "class" / "deep.zip").write_bytes(zipped(deep))
    assert main(GRADE) == 1
    table = rows(lab / "marks.csv")
    assert table.pop("ada")["total"] == table.pop("deep")["total"] == "2"
    assert "not recognised" in table.pop("blank lines")["notes"]
    assert {row["total"] for row in table.values()} == {""}
    assert ["past the limit" in row["notes"] for row in table.values()] == [True] * 4


def hog(scratch):
    held = b"x" * 600_000_000
    time.sleep(200)
    return held


def fill(scratch):
    with (scratch / "large").open("wb") as file:
        file.truncate(limits.DISK + 1)
    time.sleep(200)


@pytest.mark.skipif(limits.START_METHOD != "fork", reason="the made-up faults reach only a forked process")
@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (lambda scratch: 1 / 0, "ZeroDivisionError"),
        (lambda scratch: os._exit(1), "died"),
        (lambda scratch: time.sleep(200), "more than 0.1 s"),
        (hog, "GiB of memory"),
        (fill, "GB of disk"),
    ],
)
def test_any_other_fault_stays_in_its_own_row(lab, monkeypatch, fault, reason):
    def mark_student(self, student, scratch, honest=batch.Batch._mark_student):
        if student.name == "eve":
            yield None, 0.1 if reason.endswith(" s") else 200
            fault(scratch)
        yield from honest(self, student, scratch)

    monkeypatch.setattr(batch.Batch, "_mark_student", mark_student)
    monkeypatch.setattr(limits, "MEMORY", 100_000_000)
    for student in ("eve", "zoe"):
        hand_in(lab / "class" / student / "quiz.ipynb", "spoilt")
    assert main([*GRADE, "--jobs", "1", "--run-students-code-with-my-rights"]) == 1
    eve, zoe = rows(lab / "marks.csv").values()
    assert (eve["total"], reason in eve["notes"]) == ("", True)
    assert "not a readable notebook" in zoe["notes"]


def test_marking_works_where_a_process_starts_afresh(lab, monkeypatch):
    """As it does on Windows and macOS."""
    monkeypatch.setattr(limits, "START_METHOD", "spawn")
    hand_in(lab / "class" / "ada" / "quiz.ipynb", quiz())
    assert main([*GRADE, "--weight", "quiz-mean=3"]) == 0
    assert rows(lab / "marks.csv")["ada"]["total"] == "4"


def test_the_longest_name_still_gets_its_feedback(lab):
    hand_in(lab / "class" / ("李" * 85) / "quiz.ipynb", quiz())
    assert main(GRADE) == 0
    (feedback,) = (lab / "marks_feedback").iterdir()
    assert "2 of 2" in feedback.read_text(encoding="utf-8")
