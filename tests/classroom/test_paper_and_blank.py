"""The `paper` and `blank` commands."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from dsctrw_classroom._cli import main
from dsctrw_classroom._paper.typeset import to_html
from dsctrw_classroom._review import SHEETS


def words(page):
    return re.sub(r"<style>.*?</style>|<[^>]*>", "", page, flags=re.DOTALL)


@pytest.mark.parametrize("sheet", SHEETS)
def test_every_formula_of_the_review_problems_is_drawn(sheet):
    for make in SHEETS[sheet]:
        for part in make(np.random.default_rng(5)).parts:
            for text in (part.question, part.answer):
                page = to_html(text)
                assert not re.search(r"[$\\]", words(page))
                assert page.count("<svg") >= text.count("$") // 2 - text.count("$$") // 2


def test_a_test_and_its_scheme(office, capsys):
    assert main(["paper", "R1.1", "r2.2", "--title", "Mid-term <1>"]) == 0
    test, scheme = (Path(name).read_text(encoding="utf-8") for name in ("test.html", "test_scheme.html"))
    seed, version = re.search(r"--seed (\d+)", scheme)[1], re.search(r"version \w+", scheme)[0]
    assert version in test and seed not in test and "Mid-term &lt;1&gt;" in test
    assert not re.search(r"https?:|<script|<link|src=", test + scheme)
    answers = re.findall(r'<div class="answer">(.*?)</div>', scheme, re.DOTALL)
    assert len(answers) == test.count('class="part"') >= 2
    assert not any(answer in test for answer in answers)

    assert main(["paper", "R1.1", "R2.2", "--title", "Mid-term <1>", "--seed", seed, "--out", "b.html"]) == 0
    assert Path("b.html").read_text(encoding="utf-8") == test
    for name in "12":
        assert main(["paper", "R1.1", "R2.2", "--seed", name, "--out", f"{name}.html"]) == 0
    assert words(Path("1.html").read_text("utf-8")) != words(Path("2.html").read_text("utf-8"))
    Path("mine.html").write_text("My own test", encoding="utf-8")
    for arguments, complaint in [
        (["R1", "--out", "mine.html"], "another test"),
        (["R1"], "another test"),
        (["R3", "--seed", seed], "another test"),
        (["R9"], "SHEET must"),
        (["R1", "--out", "a.pdf"], ".html"),
    ]:
        assert main(["paper", *arguments]) == 1
        assert complaint in capsys.readouterr().err
    assert Path("test_scheme.html").read_text(encoding="utf-8") == scheme
    assert Path("mine.html").read_text(encoding="utf-8") == "My own test"
    assert main(["paper", "R1.1", "R2.2", "--seed", seed]) == 0


def write_worked(solution="    ### BEGIN SOLUTION\n    return 1 / rate\n    ### END SOLUTION"):
    answer = "<!-- BEGIN SOLUTION -->\nNo memory. ![](attachment:a.png)\n<!-- END SOLUTION -->"
    cells = [
        new_code_cell(f"def wait(rate):\n{solution}"),
        new_code_cell("print(wait(8))", outputs=[new_output("stream", text="0.125")], execution_count=2),
        new_code_cell('course.check("quiz-wait", wait)'),
        new_markdown_cell(
            f"**Written answer (quiz-why).** Why?\n\n{answer}", attachments={"a.png": {"image/png": "QUJD"}}
        ),
    ]
    nbformat.write(new_notebook(cells=cells), "quiz.ipynb")


def test_a_lecturers_notebook_becomes_a_blank_sheet(office):
    write_worked()
    worked = Path("quiz.ipynb").read_bytes()
    assert [main(["blank", "quiz.ipynb"]) for _ in range(2)] == [0, 0]
    text = Path("blank/quiz.ipynb").read_text(encoding="utf-8")
    sheet = nbformat.reads(text, 4)
    nbformat.validate(sheet)
    assert [cell.source for cell in sheet.cells] == [
        "def wait(rate):\n    # YOUR CODE HERE\n    raise NotImplementedError()",
        "print(wait(8))",
        "**Written answer (quiz-why).** Why?\n\nYOUR ANSWER HERE",
    ]
    assert "0.125" not in text and "QUJD" not in text

    edited = text.replace("YOUR ANSWER HERE", "My work")
    Path("blank/quiz.ipynb").write_text(edited, encoding="utf-8")
    assert main(["blank", "quiz.ipynb"]) == main(["blank", "quiz.ipynb", "--out", "quiz.ipynb"]) == 1
    assert Path("blank/quiz.ipynb").read_text(encoding="utf-8") == edited
    assert Path("quiz.ipynb").read_bytes() == worked


@pytest.mark.parametrize(("answer", "status"), [("# YOUR CODE HERE", 0), ("y = 2", 1)])
def test_a_blank_sheet_of_the_second_release_is_replaced_unless_it_was_worked_in(office, answer, status):
    write_worked()
    cells = [new_code_cell("x = 1"), new_code_cell(answer)]
    nbformat.write(new_notebook(cells=cells, metadata={"dsctrw_blank": "e1454e014588"}), "old.ipynb")
    assert main(["blank", "quiz.ipynb", "--out", "old.ipynb"]) == status


def test_a_misspelt_marker_makes_no_sheet(office, capsys):
    write_worked("    ### BEGIN SOLUTON\n    return 1 / rate\n    ### END SOLUTION")
    assert main(["blank", "quiz.ipynb"]) == 1
    assert "misspelt" in capsys.readouterr().err
    assert not Path("blank").exists()
