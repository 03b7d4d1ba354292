"""A sheet needs nothing of `dsctrw_classroom`, whether the course is a checkout or was installed."""

import shutil
import subprocess
import sys
import tomllib

import pytest

from dsctrw_lesson.course._material import MATERIAL

SHEET = """
import sys
sys.modules["dsctrw_classroom"] = None  # so that any import of it fails
from dsctrw_lesson import course
print(course.__file__)
course.check("02-not-cox", lambda: "BD")
course.check("02-fano-seen", lambda *_: 0.5)
course.worked_answer("02", 2, show=True)
course.progress()
"""


@pytest.mark.parametrize("is_wheel", [False, True])
def test_a_check_its_advice_a_worked_answer_and_the_progress(tmp_path, is_wheel):
    build = tomllib.loads((MATERIAL / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["hatch"]["build"]
    installed, copy = tmp_path / "installed", tmp_path / "copy"
    shutil.copytree(MATERIAL / "dsctrw_lesson", installed / "dsctrw_lesson")
    for part in ("exercises", "solutions"):
        place = build["targets"]["wheel"]["sources"][part] if is_wheel else part
        shutil.copytree(MATERIAL / part, installed / place)
    shutil.copytree(MATERIAL / "exercises", copy / "exercises", ignore=shutil.ignore_patterns("checks"))

    command = [sys.executable, "-X", "utf8", "-c", f"import sys; sys.path[0] = {str(installed)!r}{SHEET}"]
    shown = subprocess.check_output(command, cwd=copy / "exercises", encoding="utf-8")
    assert shown.startswith(str(installed))
    assert "✓ 02-not-cox: correct" in shown
    assert "✗ 02-fano-seen: not right yet" in shown and "It returns the same for every input" in shown
    assert "np.divmod" in shown
    assert "02_cox_process.ipynb) | 1 of 4 |" in shown
