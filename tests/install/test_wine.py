"""The README's first command, and marking, on Windows Python under Wine: `.ci/run wine`.

It needs the network, git, Chromium, micromamba, Wine 8 or later and MinGW's binutils, and 4 GB of disk.
"""

import csv
import os
import shutil
import subprocess

import nbformat
import pytest
import requests
from playwright.sync_api import expect

from tools import lab

pytestmark = [pytest.mark.wine, pytest.mark.xdist_group("wine")]

# Under Wine, Python does not start if its output goes straight to a file.
PYTHON = ["bash", "-c", 'set -o pipefail; wine python "$@" 2>&1 | cat', "python"]
SHEET = "02_cox_process.ipynb"


def run(*command, **options):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, timeout=1800, **options)
    text = done.stdout.decode("cp1252", errors="replace")
    assert done.returncode == 0, text
    return text


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    """Yield drive C: of a new Wine prefix with Python 3.11 on its path, and the variables that select it."""
    work = tmp_path_factory.mktemp("wine")
    drive = work / "prefix/drive_c"
    ours = ("PYTHON", "NUMBA_", "JUPYTER", "VIRTUAL_ENV", "PIP_FIND_LINKS")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)} | {
        "LANG": "C.UTF-8",
        "PIP_COMPILE": "0",  # compiling every installed file takes most of the time
        "WINEDEBUG": "-all",
        "WINEPREFIX": str(drive.parent),
        "WINEPATH": r"C:\Python;C:\Python\Library\bin",
        # No dialogs; and Microsoft's C library, which comes with Python, since Wine's is too small for NumPy.
        "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=;ucrtbase=n,b",
    }
    drive.parent.mkdir()
    try:
        # Started by a later command, Wine's services would hold that command's pipe open.
        subprocess.run(["wineserver", "--persistent"], env=env, check=True)
        subprocess.run(["wine", "winecfg", "-v", "win10"], env=env, check=True)
        # Wine 8 cannot run Python 3.12. In any case 3.11 is the one that misreads a path file.
        wanted = ["--platform", "win-64", "--channel", "conda-forge", "python=3.11"]
        run("micromamba", "create", "--yes", "--quiet", "--prefix", drive / "Python", *wanted)
        shutil.rmtree(drive / "Python/lib", ignore_errors=True)  # Windows would take it for Lib
        supply_random_numbers(work, drive / "windows/system32/bcryptprimitives.dll")
        assert "cp1252" in run(*PYTHON, "-c", "import locale; print(locale.getencoding())", env=env)
        yield drive, env
    finally:
        subprocess.run(["wineserver", "--kill"], env=env)  # ends the programs of this prefix, and no others
        shutil.rmtree(work, ignore_errors=True)


def supply_random_numbers(work, library):
    """Packages written in Rust need a library that Wine 8 lacks. Make one that forwards its only call."""
    if not library.exists():
        (work / "forward.def").write_bytes(b"EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        run("x86_64-w64-mingw32-as", "-o", "nothing.o", os.devnull, cwd=work)
        run(
            "x86_64-w64-mingw32-ld",
            "--shared",
            "--entry=0",
            "-o",
            library,
            "nothing.o",
            "forward.def",
            cwd=work,
        )


@pytest.fixture(scope="module", params=["Mes études", "Łukasz"], ids=["etudes", "lukasz"])
def course(request, windows, repository):
    """A clone with Windows line ends, in a folder whose name is not ASCII. Give how to run commands there."""
    drive, env = windows
    folder = drive / request.param / "course"
    run("git", "clone", "--quiet", "--config", "core.autocrlf=true", repository, folder)
    return {"cwd": folder, "env": env}


def start(course, *arguments):
    return run(*PYTHON, "start.py", *arguments, **course)


def test_the_first_command_gives_a_working_lesson(course, serving):
    with serving([*PYTHON, "start.py"], **course) as link, lab.chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 3000})
        page.set_default_timeout(600_000)
        page.goto(link.geturl())
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menubar").get_by_text("Run", exact=True).click()
        page.get_by_role("menu").get_by_text("Run All Cells", exact=True).click()
        figure = page.locator(".jp-OutputArea-output:has(.noUi-handle)").first
        picture = figure.locator("img[src^='blob:'], img[src^='data:']").first
        before = picture.get_attribute("src")
        figure.locator(".noUi-handle").first.press("ArrowRight")
        expect(picture).not_to_have_attribute("src", before, timeout=600_000)
        page.get_by_text("| Idle").wait_for()
        page.keyboard.press("Control+s")
        page.get_by_text("Saving completed").wait_for()
        requests.post(f"http://{link.netloc}/api/shutdown?{link.query}", timeout=120)

    lesson = nbformat.read(course["cwd"] / "my-course/notebooks/00_start_here.ipynb", as_version=4)
    code = [cell for cell in lesson.cells if cell.cell_type == "code" and cell.source]
    assert lesson.metadata.language_info.version.startswith("3.11")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert not [
        output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"
    ]
    assert "agrees" in str(outputs)
    again = start(course, "copy", "my-course")
    assert "Installing" not in again
    assert "Kept with your changes" not in again


def test_a_sheet_is_packed_and_marked(course):
    folder = course["cwd"]
    start(course, "copy", "my-course")
    shutil.copy(folder / "solutions" / SHEET, folder / "my-course/exercises")
    assert " 4 of 4 " in start(course, "progress")
    start(course, "pack")
    start(course, "unpack", "my-course-work.zip", "--folder", "class/Zoë")
    start(course, "copy", "class/Łucja", "--through", "02")
    refusal = subprocess.run([*PYTHON, "start.py", "grade", "class"], capture_output=True, **course)
    assert refusal.returncode == 1
    assert b"without a sandbox" in refusal.stdout
    start(course, "grade", "class", "--out", "marks.csv", "--run-students-code-with-my-rights")
    with (folder / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        marks = {row["student"]: row["total"] for row in csv.DictReader(file)}
    assert marks == {"Zoë": "6", "Łucja": "0"}
