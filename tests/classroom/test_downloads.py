"""Who is who, and which file is which, in downloads of every shape. No kernel is needed."""

import json
import os
import subprocess
import tempfile
import unicodedata
from pathlib import Path

import pytest

from dsctrw_classroom._cli import main
from dsctrw_classroom._grading import downloads
from dsctrw_classroom._grading.reports import Outputs
from tests.classroom.made_up import read_rows, zipped

ROOT = Path(__file__).parents[2]
SHEET = "02_cox_process.ipynb"
BLANK, LESSON = ((ROOT / folder / SHEET).read_text(encoding="utf-8") for folder in ("exercises", "notebooks"))
OTHER = (ROOT / "exercises" / "01_classic_walk.ipynb").read_text(encoding="utf-8")
STAMP = "attempt_2026-01-31-09-00-00"


def graded(entries, *options, packed=False):
    """Return the table of marks for a download with these files."""
    if packed:
        Path("download.zip").write_bytes(zipped(entries))
    else:
        for name, content in entries.items():
            Path("download", name).parent.mkdir(parents=True, exist_ok=True)
            Path("download", name).write_bytes(content if isinstance(content, bytes) else content.encode())
    options += ("--run-students-code-with-my-rights",)  # nothing here is run, so spare the sandbox
    main(["grade", "download.zip" if packed else "download", *options])
    return {row["student"]: row for row in read_rows(Path("marks.csv"))}


LAYOUTS = {
    "plain": ({f"ann/{SHEET}": BLANK, f"bo/a/b/{SHEET}": BLANK}, ["ann", "bo"]),
    "a ZIP each": (
        {f"{who}.zip": zipped({f"exercises/{SHEET}": BLANK}) for who in ("ann", "bo")},
        ["ann", "bo"],
    ),
    "Canvas": (
        {f"ann_1_10_{SHEET}": BLANK, "ann_1_text.html": "", f"bo2_LATE_2_11_{SHEET}.json": BLANK},
        ["ann (1)", "bo2 (2)"],
    ),
    "Canvas, a name with vowel signs": ({f"हिंदी_3_12_{SHEET}": BLANK}, ["हिंदी (3)"]),
    "Canvas, anonymous": ({f"LATE_anon_Xy3Zq_10_{SHEET}": BLANK}, ["anonymous (Xy3Zq)"]),
    "Moodle, old": (
        {
            unicodedata.normalize("NFD", f"Zoë A_1_assignsubmission_file_/{SHEET}"): BLANK,
            "Zoë A_1_assignsubmission_onlinetext_/onlinetext.html": "",
        },
        ["Zoë A (1)"],
    ),
    "Moodle, flat": (
        {f"Participant_{n}_assignsubmission_file_{SHEET}.txt": BLANK for n in (1, 2)},
        ["Participant (1)", "Participant (2)"],
    ),
    "Blackboard, no side files": (
        {
            f"Sheet_2_a_nn_{STAMP}_{SHEET}": BLANK,
            f"Sheet_2_bo_{STAMP}_w.zip": zipped({"w.zip": zipped({"x": BLANK})}),
        },
        ["a_nn", "bo"],
    ),
}
WRAPPINGS = {
    "flat": lambda entries: entries,
    "deeper": lambda entries: (
        {f"a/b/{name}": content for name, content in entries.items()} | {"a/.DS_Store": ""}
    ),
    "still packed": lambda entries: {"submissions.zip": zipped(entries), "grades.csv": ""},
    "unpacked on the spot": lambda entries: {"submissions.zip": zipped(entries), **entries},
}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("wrapping", WRAPPINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_who_is_who(office, layout, wrapping, packed):
    entries, names = LAYOUTS[layout]
    rows = graded(WRAPPINGS[wrapping](entries), packed=packed)
    assert list(rows) == names
    assert all("is that of the blank sheet" in row["notes"] for row in rows.values())


@pytest.mark.parametrize(
    ("honest", "start", "names"),
    [
        ("ann_1_10_", "eve_2_11_", ["ann (1)", "eve (2)"]),
        ("Ann_1_assignsubmission_file_", "Eve_2_assignsubmission_file_", ["Ann (1)", "Eve (2)"]),
        (f"Week_ann_{STAMP}_", f"Week_eve_{STAMP}_", ["ann", "eve"]),
    ],
)
def test_the_name_of_a_students_file_cannot_make_it_a_classmates(office, honest, start, names):
    entries = {f"{honest}{SHEET}": BLANK, f"{start}ann_{STAMP}.txt": "Name: Ann (ann)"}
    ends = [f"ann_{STAMP}_{SHEET}", f"Ann_1_assignsubmission_file_{SHEET}", f"ann_1_99_{SHEET}"]
    rows = graded(entries | {start + end: BLANK for end in ends[: 1 if "attempt" in start else 3]})
    assert list(rows) == names
    assert "and not" not in rows[names[0]]["notes"]


@pytest.mark.parametrize(
    "own",
    [
        {f"week 2/{SHEET}": BLANK, "week 1/mine.ipynb": OTHER},
        {f"work/{SHEET}": BLANK, "data/a.csv": ""},
        {SHEET: BLANK, f"old/{SHEET}": BLANK, f"older/{SHEET}": BLANK},
    ],
)
def test_a_class_of_one_with_subfolders(office, own):
    assert list(graded({f"ann/{name}": content for name, content in own.items()})) == ["ann"]


@pytest.mark.skipif(os.name != "posix", reason="needs long paths")
def test_a_very_deep_folder_does_not_stop_the_class(office):
    classmates = ["bo", "cy"]
    deep = ["download/class/ann" + "/d" * n for n in range(1100)]
    try:
        for folder in deep:
            Path(folder).mkdir(parents=True)
        entries = {f"class/{who}/{SHEET}": BLANK for who in classmates} | {"class/ann/d/d/" + SHEET: BLANK}
        rows = graded(entries)
        assert list(rows) == ["ann", *classmates]
        assert all(rows[who]["total"] == "0" for who in classmates)
    finally:
        subprocess.run(["rm", "-r", "download"], check=True)  # Python's own way overflows the stack


def test_a_zero_names_the_files_that_were_seen(office):
    rows = graded(
        {
            f"ann/{SHEET}": LESSON,
            "bo/data.csv": "",
            "bo/mine.ipynb": LESSON,
            f"cy/solutions/{SHEET}": BLANK,
            f"di/{SHEET}": LESSON,
            f"di/work/{SHEET}": BLANK,
        }
    )
    assert [row["total"] for row in rows.values()] == ["0"] * 4
    assert f"{SHEET} is the lesson, not its exercise sheet" in rows["ann"]["notes"]
    assert "mine.ipynb (the lesson 02_cox_process, not a sheet), data.csv" in rows["bo"]["notes"]
    assert f"solutions/{SHEET} (the folder of worked sheets is skipped)" in rows["cy"]["notes"]
    assert f"marked work/{SHEET}" in rows["di"]["notes"]


def test_work_that_may_be_in_another_kind_of_file_is_never_a_zero(office):
    entries = {"ann/scan.pdf": "", "bo/photo.jpg": "", "cy/mine.PDF": "", f"cy/{SHEET}": BLANK}
    rows = graded(entries | {"di/mine.docx": "", f"di/{SHEET}": LESSON})
    assert [row["total"] for row in rows.values()] == [""] * 4
    assert all("only notebooks are read" in row["notes"] for row in rows.values())


def test_work_that_cannot_be_opened_is_never_a_zero(office, capsys):
    large = zipped({SHEET: BLANK}).replace(len(BLANK.encode()).to_bytes(4, "little"), b"\0\0\0\x7f")
    entries = {
        "ann/w.zip": large,
        "bo/w.zip": b"PK, cut short",
        "cy/w.7z": b"7z",
        "di/w.zip": zipped({f"../{SHEET}": BLANK}),
    }
    rows = graded(entries, "--sheet", "2")
    assert [(row["02-thinning"], row["total"]) for row in rows.values()] == [("", "")] * 4
    assert "the limit is 500 MB" in rows["ann"]["notes"]
    shown = [capsys.readouterr().out, *(p.read_text("utf-8") for p in office.glob("marks_feedback/*"))]
    assert all("0 of" not in text and "ot marked" in text for text in shown)
    assert {row["total"] for row in read_rows(office / "marks_totals.csv")} == {""}


def test_a_download_past_the_limit_is_refused_at_once(office, monkeypatch, capsys):
    monkeypatch.setattr(downloads, "LARGEST_DOWNLOAD", 1_000_000)
    Path("download.zip").write_bytes(zipped({f"ann/{SHEET}": " " * 2_000_000}))
    assert main(["grade", "download.zip"]) == 1
    assert "would unpack to 2 MB" in capsys.readouterr().err


@pytest.mark.parametrize("obstacle", ["out", "out/marks_feedback", "out/marks_written.md/x"])
def test_results_that_cannot_be_written_are_found_before_the_marking(office, capsys, obstacle):
    Path("download.zip").write_bytes(zipped({f"ann/{SHEET}": BLANK}))
    Path(obstacle).parent.mkdir(parents=True, exist_ok=True)
    Path(obstacle).touch()
    assert main(["grade", "download.zip", "--out", "out/marks.csv"]) == 1
    said = capsys.readouterr()
    assert ("cannot write" in said.err, said.out) == (True, "")


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX permissions")
def test_a_read_only_folder_is_found_by_trying_it():
    user = os.geteuid()
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o555)
        os.seteuid(user or 65534)  # nothing is read-only to root
        try:
            with pytest.raises(ValueError, match="cannot write"):
                Outputs(Path(folder, "marks.csv")).try_writing()
        finally:
            os.seteuid(user)


def with_written(change):
    notebook = json.loads(BLANK)
    place = next(
        n for n, cell in enumerate(notebook["cells"]) if "(02-tiring-why)" in "".join(cell["source"])
    )
    notebook["cells"][place : place + 1] = change(notebook["cells"][place])
    return json.dumps(notebook)


def test_a_written_answer_without_its_label(office):
    def text(source):
        return {"cell_type": "markdown", "source": source, "metadata": {}}

    changes = {
        "above": lambda cell: [text("Answer one."), cell],
        "gone": lambda cell: [],
        "new cell": lambda cell: [text("Answer two.")],
        "same cell": lambda cell: [{**cell, "source": "Answer three."}],
    }
    entries = {f"{who}/{SHEET}": with_written(change) for who, change in changes.items()}
    rows = graded(entries, "--weight", "02-tiring-why=2", "--weight", "02-thinning=0.5")
    written = [row for row in read_rows(office / "marks_written.csv") if row["question"] == "02-tiring-why"]
    assert [row["answer"] for row in written] == ["Answer one.", "", "Answer two.", "Answer three."]
    assert "the cell of the written answer 02-tiring-why is gone" in rows["gone"]["notes"]
    assert "the text in its place was collected" in rows["new cell"]["notes"]
    totals = read_rows(office / "marks_totals.csv")
    assert [(row["out of"], row["unread"]) for row in totals] == [("7.5", n) for n in "1011"]
