"""The learner's copy: kept up to date, and their work never touched."""

import itertools
import os
import shutil
import stat
import subprocess
import sys

import pytest

from dsctrw_classroom._cli import main
from dsctrw_classroom._copy import RECORD, Outcome, copy_course, report
from dsctrw_lesson.course._material import MATERIAL

ONE, TWO, SHEET, WORKSHOP = "notebooks/1.ipynb", "notebooks/2.ipynb", "exercises/1.ipynb", "workshop/w.ipynb"
SOLUTION = "solutions/1.ipynb"


def publish(source, version):
    for name in (ONE, TWO, SHEET, WORKSHOP, SOLUTION, "exercises/checks/1.py"):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_bytes(version)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("[!.]*.*")}


@pytest.fixture
def source(tmp_path):
    publish(tmp_path / "source", b"v1")
    return tmp_path / "source"


@pytest.fixture
def folder(tmp_path, source):
    copy_course(tmp_path / "mon cours d'été", source=source)
    return tmp_path / "mon cours d'été"


def test_solutions_come_only_on_request_and_checks_never(folder, source):
    assert set(contents(folder)) == {ONE, TWO, SHEET, WORKSHOP}
    copy_course(folder, source=source, solutions=True)
    assert set(contents(folder)) == {ONE, TWO, SHEET, WORKSHOP, SOLUTION}


def test_an_update_replaces_only_what_is_untouched_and_names_the_rest(folder, source):
    (folder / ONE).write_bytes(b"mine")
    (folder / "notebooks/own.ipynb").write_bytes(b"own")
    (folder / SHEET).unlink()
    assert copy_course(folder, source=source)[ONE] is Outcome.EDITED
    assert (folder / SHEET).read_bytes() == b"v1"

    publish(source, b"v2")
    for _ in range(2):
        assert f"newer version: 1 of 4 notebooks\n  {ONE}" in report(
            folder, copy_course(folder, source=source)
        )
    fresh = dict.fromkeys([TWO, SHEET, WORKSHOP], b"v2")
    assert contents(folder) == {ONE: b"mine", "notebooks/own.ipynb": b"own", **fresh}

    (folder / ONE).rename(folder / "notebooks/mine.ipynb")
    assert copy_course(folder, source=source)[ONE] is Outcome.ADDED
    assert (folder / ONE).read_bytes() == b"v2"


def test_a_lesson_withdrawn_from_the_course_stays(folder, source):
    (source / TWO).unlink()
    copy_course(folder, source=source)
    assert (folder / TWO).read_bytes() == b"v1"


@pytest.mark.parametrize("record", [b"", b"[1]", b'{"notebooks/1.ipynb": []}', b"\xff\x00{"])
def test_a_damaged_record_costs_no_work(folder, source, record):
    (folder / ONE).write_bytes(b"mine")
    (folder / RECORD).write_bytes(record)
    copy_course(folder, source=source)
    publish(source, b"v2")
    copy_course(folder, source=source)
    assert (folder / ONE).read_bytes() == b"mine"
    assert (folder / TWO).read_bytes() == b"v2"


def test_a_link_or_folder_in_a_files_place_is_left(folder, source, tmp_path):
    (folder / ONE).unlink()
    (folder / ONE).symlink_to(tmp_path / "unplugged drive")
    (folder / TWO).unlink()
    (folder / TWO).mkdir()
    publish(source, b"v2")
    copy_course(folder, source=source)
    assert (folder / ONE).is_symlink()
    assert (folder / TWO).is_dir()


def test_read_only_originals_give_a_writable_copy(source, tmp_path):
    (source / ONE).chmod(0o444)
    copy_course(tmp_path / "new", source=source)
    assert (tmp_path / "new" / ONE).stat().st_mode & stat.S_IWUSR


# Dies with no clean-up, as in a power cut, just before its n-th operation on a file.
DYING_COPY = """
import os, sys
from pathlib import Path
from dsctrw_classroom._copy import copy_course
left = int(sys.argv[3])
def count(event, arguments):
    global left
    if event in ("open", "os.rename") and (left := left - 1) < 0:
        os._exit(9)
sys.addaudithook(count)
copy_course(Path(sys.argv[1]), source=Path(sys.argv[2]))
"""


def test_dying_at_any_step_damages_nothing_and_the_next_run_finishes(folder, source, tmp_path):
    (folder / TWO).write_bytes(b"mine")
    publish(source, b"v2")
    for step in itertools.count():
        attempt = shutil.copytree(folder, tmp_path / str(step))
        status = subprocess.call([sys.executable, "-c", DYING_COPY, attempt, source, str(step)])
        left = contents(attempt)
        assert left.pop(TWO) == b"mine"
        assert len(left) == 3
        assert set(left.values()) <= {b"v1", b"v2"}
        assert copy_course(attempt, source=source)[TWO] is Outcome.OUTDATED
        assert contents(attempt) == {ONE: b"v2", TWO: b"mine", SHEET: b"v2", WORKSHOP: b"v2"}
        if status != 9:
            break
    assert status == 0
    assert step > 10


def test_a_full_disk_leaves_the_old_files_and_no_litter(folder, source, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    before = sorted(folder.rglob("*")), contents(folder)
    publish(source, b"v2")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        copy_course(folder, source=source)
    assert (sorted(folder.rglob("*")), contents(folder)) == before


@pytest.mark.parametrize(("place", "message"), [("", "originals"), ("LICENSE", "is a file")])
def test_the_command_refuses_a_wrong_folder(place, message, capsys):
    assert main(["copy", str(MATERIAL / place)]) == 1
    assert message in capsys.readouterr().err


def test_the_command_copies_the_real_course_whatever_the_systems_encoding(tmp_path):
    folder = tmp_path / "Zoë's λ course"
    strict = ["-X", "warn_default_encoding", "-W", "error"]
    command = [sys.executable, *strict, "-m", "dsctrw_classroom", "copy", folder, "--solutions"]
    subprocess.run(command, env={**os.environ, "PYTHONIOENCODING": "ascii"}, check=True)
    copied = contents(folder)
    assert "notebooks/00_start_here.ipynb" in copied
    assert any(name.startswith("solutions/") for name in copied)
    assert all(content == (MATERIAL / name).read_bytes() for name, content in copied.items())
