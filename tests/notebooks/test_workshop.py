"""The workshop keeps up with the lessons, keeps to its timetable, and runs by each route that it offers."""

import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from dsctrw_lesson.course._worked import answer_text
from tools import workshop
from tools.refresh import ROOT, execute

SLOTS = workshop.timetable((ROOT / workshop.SCRIPT).read_text(encoding="utf-8"))


def has(cell, tag):
    return tag in cell.metadata.get("tags", [])


def texts(cells):
    """Everything that the cells print or plot, but for sampled digits."""
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    text = "".join(output.get("text") or output.data["text/plain"] for output in outputs)
    return re.sub(r"simulated \S+ ± \S+", "", text)


@pytest.fixture
def cells():
    return nbformat.read(ROOT / workshop.TARGET, as_version=4).cells


@pytest.fixture
def course(tmp_path):
    for folder in ("notebooks", "exercises", "workshop"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "tools").mkdir()
    shutil.copy(ROOT / workshop.SCRIPT, tmp_path / workshop.SCRIPT)
    return tmp_path


def test_is_up_to_date():
    assert workshop.main(["--check"]) == 0


@pytest.mark.parametrize(
    ("file", "old", "new", "complaint"),
    [
        ("notebooks/03_montroll_weiss.ipynb", "M=1024", "M=2048", "stale"),
        ("exercises/02_cox_process.ipynb", "two kinds of molecule", "two sorts of molecule", "stale"),
        ("tools/workshop.md", "still water", "calm water", "stale"),
        ("notebooks/02_cox_process.ipynb", "workshop:clock-quiz", "other", "clock-quiz, but 0 have"),
        ("notebooks/02_cox_process.ipynb", "workshop:clock-try", "workshop:clock-quiz", "but 2 have"),
        ("notebooks/02_cox_process.ipynb", "**Yes.**", "**Yes.** See section 2.", "'section 2' would point"),
        ("tools/workshop.md", "@plan", "@plot", "unknown command"),
        ("tools/workshop.md", "02-two-kinds", "02-absent", "no sheet has"),
        ("tools/workshop.md", "02-two-kinds", "02-not-cox", "first part"),
    ],
)
def test_the_check_notices_a_change_and_writes_nothing(course, capsys, file, old, new, complaint):
    text = (course / file).read_text(encoding="utf-8")
    (course / file).write_text(text.replace(old, new), encoding="utf-8")
    assert workshop.main(["--check"], course) == 1
    assert complaint in capsys.readouterr().out
    assert (course / workshop.TARGET).read_bytes() == (ROOT / workshop.TARGET).read_bytes()


def test_a_borrowed_cell_loses_what_ties_it_to_its_lesson():
    code = new_code_cell('figure(caption=r"Figure 2.2 (the paper\'s Fig. 1). One walker.")')
    assert workshop.borrow(code, []).source == 'figure(caption=r"One walker.")'
    code = new_code_cell('figure(caption="One walker. "\n    r"Recall lesson 08.")')
    assert workshop.borrow(code, ["Recall"]).source == 'figure(caption="One walker.")'
    prose = new_markdown_cell(
        "**Things to try**\n\n- Go. Recall 0.5 from lesson 01. Stop.\n\nNext we derive."
    )
    assert workshop.borrow(prose, ["Recall"]).source == "**Things to try**\n\n- Go. Stop."
    with pytest.raises(workshop.WorkshopError, match="one sentence must open with 'Absent'"):
        workshop.borrow(prose, ["Absent"])


def test_the_timetable_adds_up_and_the_guide_has_it():
    assert sum(slot.minutes for slot in SLOTS) == 180
    assert sum(slot.minutes for slot in SLOTS if slot.cut_start is not None) == 90
    guide = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    for slot in SLOTS:
        assert (
            f"| {slot.heading} | {workshop.clock(slot.start)} | {workshop.clock(slot.cut_start)} |" in guide
        )


def test_has_four_exercises_and_gives_no_answer_away(cells):
    checks = [cell for cell in cells if cell.source.startswith("course.check(")]
    assert len(checks) == 4
    assert all("not attempted" in texts([check]) for check in checks)
    for check in checks:
        offer = cells[cells.index(check) + 2].source
        sheet, number = re.search(r'course\.worked_answer\("(\w+)", (\d)\)', offer).groups()
        name = re.search(r"(\w+)\)", check.source)[1]
        assert f"def {name}(" in answer_text(sheet, int(number))


def test_every_link_to_a_catch_up_point_leads_to_one(cells):
    text = "\n".join(cell.source for cell in cells)
    points = re.findall(r"^### Catch-up point (\d)", text, re.MULTILINE)
    assert len(points) == sum(has(cell, "catch-up") for cell in cells)
    assert sorted(set(re.findall(r"\(#Catch-up-point-(\d)\)", text))) == points


@pytest.mark.slow
def test_runs_on_from_each_catch_up_point(cells, tmp_path):
    stored, run = texts(cells), []
    for cell in cells:
        if has(cell, "catch-up"):
            run.append(new_code_cell("%reset -f"))
        run.append(cell)
    assert len(run) - len(cells) >= 4
    execute(new_notebook(cells=run), tmp_path)
    assert texts(run) == stored


@pytest.mark.slow
def test_the_cut_runs_alone(cells, tmp_path):
    cut = [cell for cell in cells if not has(cell, "long")]
    headings = re.findall(r"^## (.*)", "\n".join(cell.source for cell in cut), re.MULTILINE)
    assert headings == [slot.heading for slot in SLOTS if slot.cut_start is not None]
    stored = texts(cut)
    execute(new_notebook(cells=cut), tmp_path)
    assert texts(cut) == stored


SAY = """
from matplotlib.figure import Figure
for sound, t in [(sound, 5), (sound, 50), (False, 50)]:
    ax = Figure().subplots()
    verdict(ax, t)
    print(ax.texts[0].get_text())
"""


def test_the_attendees_check_says_ready_only_when_all_works(tmp_path):
    notebook = nbformat.read(ROOT / "workshop" / "before_you_come.ipynb", as_version=4)
    notebook.cells.append(new_code_cell(SAY))
    execute(notebook, tmp_path)
    untouched, dragged, unsound = texts(notebook.cells[-1:]).splitlines()
    assert untouched.startswith("Drag the slider")
    assert dragged.startswith("You are ready")
    assert unsound.startswith("NOT READY")
