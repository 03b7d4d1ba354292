"""The lessons' references and times are the ones that the tools work out."""

import re
from pathlib import Path
from statistics import mean

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools import lesson_time, references

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if path.name[0].isdigit()]


def texts(path):
    return [cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_references_are_full_and_come_from_the_one_list(path):
    for text in texts(path):
        assert references.with_references(text) == text
        for line in re.findall(r"^- .*", text.partition("## Read next")[2], re.MULTILINE):
            assert "data-work" in line or "](" in line or "`" in line, f"not a full reference: {line}"
        assert not re.search("arXiv:|doi:", references.CITATION.sub("", text))


def test_an_unknown_work_is_named():
    with pytest.raises(ValueError, match="nobody1900"):
        references.with_references("See [@nobody1900].")


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_the_main_line_takes_an_hour_at_most_and_says_so(path):
    notebook = nbformat.read(path, as_version=4)
    assert lesson_time.TIME_LINE.findall("\n".join(texts(path))) == [lesson_time.time_line(notebook)]
    assert lesson_time.main_and_rest(notebook)[0] <= 62.5  # which rounds to 60


def test_the_rule_counts_words_equations_code_and_tries():
    cells = [
        new_markdown_cell("word " * 176 + "$$x$$ <details>" + "folded " * 500 + "</details>"),
        new_code_cell("x = 1\n\n" * 16),
        new_code_cell("explore(\n    draw,\n)"),
        new_markdown_cell("## 2. More (can wait)\n\n**Things to try**\n\n- One.\n- Two."),
    ]
    assert lesson_time.main_and_rest(new_notebook(cells=cells)) == pytest.approx((5, 4), abs=0.15)


def pattern(answers):
    """Name what would let a learner guess a lesson's answers without reading them."""
    if len(answers) > 1 and max(map(answers.count, answers)) > (len(answers) + 1) // 2:
        return "one letter is right most of the time"
    return "a run repeats" if re.search(r"(.)\1\1|(..+)\2", answers) else None


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_right_answers_of_the_quizzes_have_no_pattern(path):
    answers = "".join(re.findall(r"<summary>\((\w)\).*</summary>\s+\*\*Yes", "\n".join(texts(path))))
    assert pattern(answers) is None, answers


def test_a_pattern_is_found():
    assert all(map(pattern, ["cc", "ccac", "abab", "bcabca", "aaabcb"]))
    assert not any(map(pattern, ["", "c", "aba", "bcacba"]))


def quizzes(path):
    """Return the wording of each quiz's choices, with the right one first."""
    found = (re.findall(r"<summary>\(\w\) (.*)</summary>\s+\*\*(Yes|Not)", text) for text in texts(path))
    return [[words for words, _ in sorted(quiz, key=lambda pair: pair[1] != "Yes")] for quiz in found if quiz]


@pytest.mark.parametrize("pick", [min, max])
def test_the_form_of_a_choice_does_not_give_it_away(pick):
    def score(quiz):  # of a learner who picks by length, and tosses a coin in a tie
        lengths = [len(choice) for choice in quiz]
        return (lengths[0] == pick(lengths)) / lengths.count(pick(lengths))

    lessons = {path.stem: quizzes(path) for path in NOTEBOOKS}
    course = [quiz for lesson in lessons.values() for quiz in lesson]
    assert 0.28 < mean(map(score, course)) < 0.4  # if both did badly, the middle one would do well
    assert [name for name, some in lessons.items() if len(some) > 2 and mean(map(score, some)) > 0.5] == []
    for quiz in course:
        reasons = [bool(re.search(r"\b(since|because|which)\b|, as ", choice)) for choice in quiz]
        assert reasons[0] in reasons[1:], f"the right choice alone has a reason, or lacks one: {quiz}"
