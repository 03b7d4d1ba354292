"""Corrections reach the learner, their work moves between copies, and none of it is ever lost."""

import copy
import json
import random
import re
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from dsctrw_classroom._cli import main
from dsctrw_classroom._copy import RECORD, Outcome, copy_course, update
from dsctrw_classroom._files import is_writable
from dsctrw_classroom._transfer import pack, take_in
from dsctrw_lesson.course._material import MATERIAL

RELEASE = Path(__file__).with_name("release")  # two notebooks of a copy made by 0.1.0, less their outputs
LESSON, SHEET = "notebooks/00_start_here.ipynb", "exercises/02_cox_process.ipynb"
STUB = "    # YOUR CODE HERE\n    raise NotImplementedError()"


def read(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook


def texts(path):
    return [cell.source for cell in read(path).cells]


def edit(path, change):
    """Change a notebook, and save it as JupyterLab does after running it."""
    notebook = read(path)
    change(notebook.cells)
    notebook.metadata.language_info = {"name": "python", "version": "3.11.7"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.metadata.trusted, cell.execution_count = True, 7
    notebook.cells.append(new_code_cell())
    nbformat.write(notebook, path)


def find(cells, words):
    (cell,) = [cell for cell in cells if words in cell.source]
    return cell


def answer(cells):
    cell = find(cells, "def not_cox")
    cell.source = cell.source.replace(STUB, '    return "BD"')
    find(cells, '"02-not-cox"').outputs = [new_output("stream", text="✓ 02-not-cox: correct\n")]
    cell = find(cells, "(02-tiring-why)")
    cell.source = cell.source.replace("YOUR ANSWER HERE", "Un tiers.\n\nThe clock stops.")
    cells.insert(cells.index(find(cells, "def fano_seen")), new_code_cell("helper = 'λ'"))


@pytest.fixture
def released(tmp_path):
    folder = tmp_path / "Mes études"
    for name in (LESSON, SHEET):
        (folder / name).parent.mkdir(parents=True)
        shutil.copy(RELEASE / Path(name).with_suffix(".json").name, folder / name)
    shutil.copy(RELEASE / "record.json", folder / RECORD)
    return folder


def test_a_released_lesson_that_was_only_opened_and_run_is_updated(released):
    for name in (LESSON, SHEET):
        edit(released / name, lambda cells: None)
    outcomes = copy_course(released)
    for name in (LESSON, SHEET):
        assert outcomes[name] in (Outcome.UPDATED, Outcome.CURRENT)
        assert list(filter(None, texts(released / name))) == texts(MATERIAL / name)
    assert (released / SHEET).read_bytes() == (MATERIAL / SHEET).read_bytes()

    edit(released / LESSON, lambda cells: None)
    run = (released / LESSON).read_bytes()
    assert copy_course(released)[LESSON] is Outcome.CURRENT
    assert (released / LESSON).read_bytes() == run


@pytest.mark.parametrize("lose_record", [False, True])
def test_work_in_a_released_sheet_is_carried_over_only_on_request(released, capsys, lose_record):
    edit(released / SHEET, answer)
    old = (released / SHEET).read_bytes()
    if lose_record:
        (released / RECORD).unlink()
    assert main(["progress", "--folder", str(released)]) == lose_record
    assert main(["copy", str(released)]) == 0
    assert f'update --folder "{released}"' in capsys.readouterr().out
    assert (released / SHEET).read_bytes() == old

    assert main(["update", "--folder", str(released)]) == 0
    assert (released / "exercises/02_cox_process (before update).ipynb").read_bytes() == old
    expected = read(MATERIAL / SHEET).cells
    answer(expected)
    assert texts(released / SHEET) == [cell.source for cell in expected]
    assert [cell.metadata for cell in read(released / SHEET).cells if "nbgrader" in cell.metadata] == [
        cell.metadata for cell in expected if "nbgrader" in cell.metadata
    ]
    assert copy_course(released)[SHEET] is Outcome.EDITED
    assert update(released) == []
    assert main(["progress", "--folder", str(released)]) == 0
    assert " 1 of 4 " in capsys.readouterr().out


FIRST = [
    "md # Title",
    "md ## Exercise 1. Decay and its rate",
    f"def decay(t):\n{STUB}",
    "md **Written answer (1-why).** Why?\n\nYOUR ANSWER HERE",
    "# YOUR CODE HERE",
    "md ## Exercise 2. Growth",
    "def given(rate, time):\n    return rate + time",
    "# YOUR CODE HERE",
    "md An aside that will go.",
]
NAME = "notebooks/01_a.ipynb"


def cell_of(text):
    return new_markdown_cell(text[3:]) if text.startswith("md ") else new_code_cell(text)


def publish(source, cells):
    """Ids go by position, as in a sheet, so that across versions they mislead."""
    notebook = new_notebook(cells=[cell_of(text) for text in cells])
    for place, cell in enumerate(notebook.cells):
        cell.id = f"cell-{place}"
    (source / NAME).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, source / NAME)


@pytest.fixture
def source(tmp_path):
    publish(tmp_path / "source", FIRST)
    return tmp_path / "source"


@pytest.fixture
def folder(tmp_path, source):
    copy_course(tmp_path / "copy", source=source)
    return tmp_path / "copy"


def test_where_both_changed_a_cell_the_learner_gets_both(folder, source):
    def work(cells):
        cells[2].source = "def decay(t):\n    return -t"
        cells[3].source = cells[3].source.replace("YOUR ANSWER HERE", "Because.")
        cells[6].source += " + 1"
        cells[7].source = "second = 2"
        cells[8].source += " My note."

    edit(folder / NAME, work)
    newer = [text.replace("(t)", "(t, rate)").replace("Why?", "Why so?") for text in FIRST[:-1]]
    newer[6] = newer[6].replace("+", "*")
    publish(source, [newer[0], "md New words.", *newer[5:], *newer[1:5]])
    update(folder, ["01"], source=source)
    merged = ["NOTE" if text.startswith("> **Updated.**") else text for text in texts(folder / NAME)]
    assert merged == [
        *[
            "# Title",
            "New words.",
            "## Exercise 2. Growth",
            "NOTE",
            FIRST[6] + " + 1",
            newer[6],
            "second = 2",
        ],
        *["NOTE", "An aside that will go. My note.", "## Exercise 1. Decay and its rate"],
        *["NOTE", "def decay(t):\n    return -t", "**Written answer (1-why).** Why so?\n\nBecause."],
        "# YOUR CODE HERE",
    ]
    assert "def decay(t, rate)" in texts(folder / NAME)[10]


@pytest.mark.parametrize("seed", range(25))
def test_whatever_both_did_no_word_is_lost_over_two_updates(folder, source, seed):
    rng, course, words = random.Random(seed), list(FIRST), []

    def work(cells):
        for _ in range(4):
            cell, word = rng.choice(cells), f"mine{len(words)}_"
            if rng.random() < 0.4:
                cell = copy.deepcopy(cell) if rng.random() < 0.5 else new_code_cell()
                cell.id = word
                cells.insert(rng.randrange(len(cells)), cell)
            cell.source += f"\n{word}"
            words.append(word)
        cells.insert(rng.randrange(len(cells)), cells.pop(rng.randrange(len(cells))))

    for version in range(2):
        edit(folder / NAME, work)
        course[rng.randrange(len(course))] += f" corrected{version}"
        course.insert(rng.randrange(len(course)), f"md new{version}")
        rng.shuffle(course)
        publish(source, course)
        update(folder, source=source)
        merged = "\n".join(texts(folder / NAME))
        assert all(word in merged for word in [*words, f"corrected{version}", f"new{version}"])
    assert len(list(folder.glob("notebooks/*before update*"))) == 2


def test_update_leaves_what_it_cannot_read_or_was_not_asked_for(folder, source):
    (folder / NAME).write_bytes(b"{ half a file")
    publish(source, FIRST[:3])
    assert "cannot be read" in update(folder, source=source)[0]
    with pytest.raises(ValueError, match="07 is no notebook"):
        update(folder, ["07"], source=source)
    with pytest.raises(ValueError, match="no copy of the course"):
        update(folder / "notebooks", source=source)
    assert (folder / NAME).read_bytes() == b"{ half a file"


def test_the_course_goes_out_a_week_at_a_time(tmp_path):
    def lessons():
        return {int(path.name[:2]) for path in tmp_path.glob("*/[0-9][0-9]_*.ipynb")}

    assert main(["copy", str(tmp_path), "--through", "02", "--solutions"]) == 0
    assert main(["update", "--folder", str(tmp_path)]) == 0
    assert lessons() == {0, 1, 2}
    assert (tmp_path / "notebooks/C_toolbox.ipynb").exists()
    assert not [*tmp_path.glob("workshop/*"), *tmp_path.glob("*/R?_*")]
    assert main(["copy", str(tmp_path), "--through", "3"]) == 0
    assert lessons() == {0, 1, 2, 3}
    assert main(["copy", str(tmp_path)]) == 0
    assert 13 in lessons()


def test_work_is_packed_and_taken_into_another_copy(released, tmp_path, capsys):
    edit(released / SHEET, answer)
    edit(released / LESSON, lambda cells: None)
    for name in ("données/é.csv", "exercises/.ipynb_checkpoints/old.ipynb"):
        (released / name).parent.mkdir()
        (released / name).write_bytes(b"1,2")
    archive, other = tmp_path / "work.zip", tmp_path / "other"
    for _ in range(2):
        assert main(["pack", str(archive), "--folder", str(released)]) == 0
    assert len(list(tmp_path.glob("*.zip"))) == 2
    with zipfile.ZipFile(archive) as packed:
        assert packed.namelist() == ["données/é.csv", SHEET]

    for _ in range(2):
        assert main(["unpack", str(archive), "--folder", str(other)]) == 0
    assert (other / SHEET).read_bytes() == (released / SHEET).read_bytes()
    assert (other / "données/é.csv").read_bytes() == b"1,2"
    assert not list(other.rglob("*imported*"))
    assert f"newer version: 1 of {len(list(other.rglob('*.ipynb')))} notebooks" in capsys.readouterr().out


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("wrapper", ["", "my-course/"])
def test_taking_in_replaces_no_work_and_writes_nothing_outside(folder, source, tmp_path, wrapper):
    theirs = json.dumps(new_notebook(cells=[new_code_cell("theirs")]))
    edit(folder / NAME, lambda cells: cells.append(new_code_cell("mine")))
    (folder / "a.txt").write_bytes(b"mine")
    (tmp_path / "outside").mkdir()
    (folder / "link").symlink_to(tmp_path / "outside")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    files = {NAME: theirs, "a.txt": "theirs", RECORD: "{}", "link/b": "", "a.txt/../../../c": ""}
    archive = zipped(tmp_path / "in.zip", {wrapper + name: content for name, content in files.items()})
    for _ in range(2):
        assert sum("left out" in line for line in take_in(folder, archive, source=source)) == 2
    after = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert before.items() <= after.items()
    assert {path.name for path in after.keys() - before} == {
        "in.zip",
        "01_a (imported).ipynb",
        "a (imported).txt",
    }


def test_bad_input_is_refused_in_words(folder, source, tmp_path):
    (tmp_path / "no.zip").write_bytes(b"not a ZIP")
    with pytest.raises(ValueError, match="not a readable ZIP"):
        take_in(folder, tmp_path / "no.zip", source=source)
    with pytest.raises(ValueError, match="holds no work"):
        take_in(folder, zipped(tmp_path / "empty.zip", {}), source=source)
    with pytest.raises(ValueError, match="nothing of yours"):
        pack(folder, tmp_path / "out.zip", source=source)
    assert not (tmp_path / "out.zip").exists()


def test_a_folder_is_tried_and_left_as_it_was(tmp_path):
    assert is_writable(tmp_path)
    assert not is_writable(tmp_path / "missing")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("has_work", [False, True])
@pytest.mark.parametrize("moment", ["while it works", "at the last moment"])
def test_a_save_during_an_update_is_kept(folder, source, monkeypatch, has_work, moment):
    if has_work:
        edit(folder / NAME, lambda cells: cells.append(new_code_cell("mine")))
    publish(source, FIRST[:3])
    replace, saved = Path.replace, json.dumps(new_notebook(cells=[new_code_cell("just typed")]))

    def save_first(path, target):
        if target == folder / NAME if moment == "at the last moment" else target.suffix == ".new":
            monkeypatch.undo()
            (folder / NAME).write_text(saved, encoding="utf-8")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", save_first)
    if has_work:
        assert "saved just now" in update(folder, source=source)[0]
    else:
        assert copy_course(folder, source=source)[NAME] is Outcome.OUTDATED
    assert [path.read_text("utf-8") for path in (folder / "notebooks").iterdir()] == [saved]
    update(folder, source=source)
    assert "just typed" in texts(folder / NAME)


@pytest.mark.parametrize("content", [b"", b'{\n<<<<<<< mine\n"cells": []\n=======\n>>>>>>> theirs\n}'])
def test_a_spoilt_notebook_is_named_and_kept(released, capsys, content):
    (released / SHEET).write_bytes(content)
    assert main(["copy", str(released), "--through", "2"]) == 0
    assert re.search(f"cannot be read.*\n  {SHEET}", capsys.readouterr().out)
    assert (released / SHEET).read_bytes() == content


def test_no_zip_is_packed_that_could_not_be_unpacked(folder, source, tmp_path):
    for name, size in {"film.tif": 300_000_000, "other.tif": 200_000_001}.items():
        with (folder / name).open("wb") as file:
            file.truncate(size)
    with pytest.raises(ValueError, match=r"500 MB.*the largest is film\.tif"):
        pack(folder, tmp_path / "out.zip", source=source)
    assert not (tmp_path / "out.zip").exists()
