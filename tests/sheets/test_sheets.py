"""The rules that every sheet keeps. A new sheet is tested by being in solutions/."""

import functools
import re
import runpy
from collections import Counter
from pathlib import Path

import nbformat
import pytest

from dsctrw_classroom._grading.marking import mark
from dsctrw_classroom._grading.submissions import Sheet, read_cells, read_submission
from dsctrw_lesson.course import _sheets
from dsctrw_lesson.course._checks import Choice, Formula, quietly
from dsctrw_lesson.course._sampler import Sampler
from dsctrw_lesson.course._worked import answer_text

ROOT = Path(__file__).resolve().parents[2]
TOOL = runpy.run_path(str(ROOT / "tools" / "sheets.py"))
FILES = ("solutions/*.ipynb", "exercises/*.ipynb", "exercises/checks/*.py", "tests/sheets/answers/*.py")
SHEETS = sorted({path.stem for pattern in FILES for path in ROOT.glob(pattern)})
HEADING = re.compile(r"## Exercise (\d)\. .+\n\n(★☆☆|★★☆|★★★) · \d+ min · (core|optional)(?:\n|$)")

every_sheet = pytest.mark.parametrize("sheet", SHEETS)
# A review sheet, such as R1_review, is for pencil and paper.
sheets_with_checks = pytest.mark.parametrize("sheet", [name for name in SHEETS if name[0] != "R"])


def cells(folder, sheet):
    return nbformat.read(ROOT / folder / f"{sheet}.ipynb", as_version=4).cells


def checks(sheet):
    return _sheets.read_checks(ROOT / "exercises" / "checks" / f"{sheet}.py")


def graded_ids(sheet):
    return [
        cell.metadata.nbgrader.grade_id for cell in cells("solutions", sheet) if cell.metadata.nbgrader.grade
    ]


@functools.cache
def answers(sheet):
    return runpy.run_path(str(Path(__file__).parent / "answers" / f"{sheet}.py"))


def verdicts(folder, sheet, capsys):
    """Run a sheet's cells here, so that any error fails the test, and return what its checks said."""
    namespace = {"__name__": "__main__"}
    for cell in cells(folder, sheet):
        if cell.cell_type == "code" and "aid" not in cell.metadata.get("tags", []):
            exec(cell.source, namespace)
    return dict(re.findall(r"^[✓✗○] (\S+): (.+)$", capsys.readouterr().out, re.MULTILINE))


@every_sheet
def test_blank_sheet_is_up_to_date_and_leaks_nothing(sheet):
    assert TOOL["main"](["--check", sheet]) == 0


@every_sheet
def test_the_top_says_which_kind_of_sheet_it_is(sheet):
    number = sheet.partition("_")[0]
    assert "This is the worked sheet" in cells("solutions", sheet)[0].source
    assert re.match(rf"# (Exercise sheet {number}:|Review)", cells("exercises", sheet)[0].source)
    assert not [cell for cell in cells("exercises", sheet) if "worked sheet" in cell.source]


@every_sheet
def test_each_exercise_offers_all_of_its_worked_answer_and_none_of_another(sheet):
    number, worked = sheet.partition("_")[0], _sheets.exercises(cells("solutions", sheet))
    assert worked
    assert not any(_sheets.REGION.search(cell.source) for cell in cells("exercises", sheet))
    regions = {
        n: [r["body"].strip() for c in own for r in _sheets.REGION.finditer(c.source)]
        for n, own in worked.items()
    }
    for exercise, own in _sheets.exercises(cells("exercises", sheet)).items():
        assert sum(f'course.worked_answer("{number}", {exercise})' in cell.source for cell in own) == 1
        text = answer_text(number, exercise)
        for other, bodies in regions.items():
            assert [body in text for body in bodies] == [other == exercise] * len(bodies)
        answers = [cell for cell in worked[exercise] if "BEGIN SOLUTION" in cell.source]
        pictures = [
            out for cell in answers for out in cell.get("outputs", []) if "image/png" in out.get("data", {})
        ]
        assert text.count("<img ") == len(pictures)


@sheets_with_checks
def test_worked_sheet_shows_every_check_passing(sheet):
    """nbval holds the stored outputs to what a fresh kernel prints."""
    printed = "".join(
        out.get("text", "") for cell in cells("solutions", sheet) for out in cell.get("outputs", [])
    )
    found = dict(re.findall(r"^[✓✗○] (\S+): (.+)$", printed, re.MULTILINE))
    assert found == dict.fromkeys(checks(sheet), "correct")


@pytest.mark.slow
@sheets_with_checks
def test_worked_sheet_gets_full_marks_from_the_marker(sheet, sandbox, tmp_path):
    blank = read_cells(ROOT / "exercises" / f"{sheet}.ipynb")
    markers_copy = Sheet(sheet, blank, [_sheets.check_files()[sheet]])
    submission = read_submission(ROOT / "solutions" / f"{sheet}.ipynb")
    result = mark(submission, markers_copy, sandbox, tmp_path, timeout=300)
    assert (sum(v.passed for v in result.verdicts.values()), result.notes) == (len(checks(sheet)), []), result


@sheets_with_checks
def test_blank_sheet_runs_and_nothing_is_attempted(sheet, capsys):
    assert verdicts("exercises", sheet, capsys) == dict.fromkeys(checks(sheet), "not attempted")


@sheets_with_checks
def test_each_check_is_called_once_on_the_function_that_it_names(sheet):
    calls = [call for cell in cells("solutions", sheet) for call in TOOL["CHECK_CALL"].findall(cell.source)]
    assert calls == [(check.id, check.name) for check in checks(sheet).values()]
    assert len({name for _, name in calls}) == len(calls), "two checks name one function"


@every_sheet
def test_ids_start_with_the_number_of_their_sheet(sheet):
    """This keeps them unique across the course, and lets `check` find their file."""
    number = sheet.partition("_")[0]
    assert [other for other in SHEETS if other.partition("_")[0] == number] == [sheet]
    assert all(re.fullmatch(rf"{number}(-[a-z0-9]+)+", key) for key in graded_ids(sheet))
    assert max(Counter(graded_ids(sheet)).values()) == 1


@sheets_with_checks
def test_exercises_are_labelled_hinted_and_explained(sheet):
    text = "\n\n".join(cell.source for cell in cells("solutions", sheet))
    exercises = re.split(r"^(?=## Exercise)", text, flags=re.MULTILINE)[1:]
    headings = [HEADING.match(exercise) for exercise in exercises]
    assert all(headings), "a heading is `## Exercise 1. Title`, a blank line, and `★☆☆ · 10 min · core`"
    assert [heading[1] for heading in headings] in (list("1234"), list("12345"))
    assert (headings[0][2], headings[-1][2]) == ("★☆☆", "★★★")
    assert sum(heading[3] == "core" for heading in headings) in (2, 3)
    assert sum("course.check(" in exercise for exercise in exercises) >= 3
    for heading, exercise in zip(headings, exercises, strict=True):
        assert "<summary>Hint 1" in exercise, f"exercise {heading[1]} has no hint"
        assert "<!-- BEGIN" in exercise, f"exercise {heading[1]} has no worked explanation"


@every_sheet
def test_hints_unfold_one_at_a_time(sheet):
    for cell in cells("exercises", sheet):
        depth = 0
        for closing, hint in re.findall(r"<(/?)details>(?:\s*<summary>Hint (\d))?", cell.source):
            depth += -1 if closing else 1
            assert not hint or int(hint) == depth, (
                f"hint {hint} must lie inside the one before:\n{cell.source}"
            )
        assert depth == 0, f"a <details> is not closed:\n{cell.source}"


@sheets_with_checks
def test_a_pasted_number_cannot_pass(sheet):
    for check in checks(sheet).values():
        if isinstance(check, Formula | Sampler):
            assert len(check.cases) >= (3 if isinstance(check, Formula) else 2), check.id
            for name in check.cases[0]:
                values = [case[name] for case in check.cases]
                assert not all(isinstance(v, int | float) and v == 1 for v in values), (
                    f"{check.id}: {name} is 1"
                )
        if isinstance(check, Formula):
            with quietly():
                pasted = check.reference(*check.cases[0].values())
            assert not check._judge(lambda *_, pasted=pasted: pasted).passed, check.id


@sheets_with_checks
def test_differently_written_right_answers_pass(sheet):
    for key, check in checks(sheet).items():
        assert answers(sheet)["RIGHT"].get(key), f"{key} needs a right answer"
        for answer in answers(sheet)["RIGHT"][key]:
            verdict = check._judge(answer)
            assert verdict.passed, verdict.report(key)


@sheets_with_checks
def test_plausible_wrong_answers_fail(sheet):
    for key, check in checks(sheet).items():
        assert len(answers(sheet)["WRONG"].get(key, [])) >= 2, f"{key} needs two wrong answers"
        for number, answer in enumerate(answers(sheet)["WRONG"][key]):
            verdict = check._judge(answer)
            assert verdict.status == "not right yet", f"wrong answer {number} of {key} is {verdict.status}"
            assert not re.search("NameError|positional argument", verdict.message), verdict.report(key)


@sheets_with_checks
def test_each_typical_mistake_gets_its_own_message(sheet):
    for key, check in checks(sheet).items():
        if isinstance(check, Formula | Sampler):
            assert check.mistakes, f"{key} names no typical mistake"
        for message, mistake in getattr(check, "mistakes", {}).items():
            verdict = check._judge((lambda choice=mistake: choice) if isinstance(check, Choice) else mistake)
            assert verdict.message.endswith(message), f"wanted: {message}\ngot: {verdict.report(key)}"
