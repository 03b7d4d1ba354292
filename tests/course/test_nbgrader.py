"""A worked sheet goes through a real nbgrader as it is, from release to autograde."""

import importlib.util
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]
FILE = "02_cox_process.ipynb"
CONFIG = """
c.CourseDirectory.course_id = "walks"
c.Exchange.root = {exchange!r}
c.Exchange.cache = {cache!r}
c.Execute.timeout = 300
"""
TOTALS = """
SELECT student_id, SUM(auto_score) FROM grade
JOIN submitted_notebook ON submitted_notebook.id = grade.notebook_id
JOIN submitted_assignment ON submitted_assignment.id = submitted_notebook.assignment_id
GROUP BY student_id
"""


@pytest.mark.nbgrader
@pytest.mark.skipif(not importlib.util.find_spec("nbgrader"), reason="needs the extra `nbgrader`")
def test_release_to_autograde(tmp_path):
    def nbgrader(*arguments):
        # nbgrader starts the kernel as `python`, and must not read the tester's own settings.
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        jupyter = {f"JUPYTER_{kind}_DIR": str(tmp_path / "jupyter") for kind in ("CONFIG", "DATA")}
        environment = {**os.environ, **jupyter, "PATH": path, "PYTHONWARNINGS": "ignore"}
        command = [sys.executable, "-m", "nbgrader", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr

    def put(source, *parts):
        folder = tmp_path.joinpath(*parts, "lab2")
        folder.mkdir(parents=True)
        return shutil.copyfile(source, folder / FILE)

    (tmp_path / "exchange").mkdir()
    config = CONFIG.format(exchange=str(tmp_path / "exchange"), cache=str(tmp_path / "cache"))
    (tmp_path / "nbgrader_config.py").write_text(config, encoding="utf-8")
    put(ROOT / "solutions" / FILE, "source")
    nbgrader("generate_assignment", "lab2")
    nbgrader("release_assignment", "lab2")

    released = tmp_path / "exchange" / "walks" / "outbound" / "lab2" / FILE
    text = "\n".join(cell.source for cell in nbformat.read(released, as_version=4).cells)
    assert "YOUR CODE HERE" in text
    assert not any(answer in text for answer in ("**Solution.**", "np.divmod", "The clock stops"))

    put(released, "submitted", "released")
    put(ROOT / "exercises" / FILE, "submitted", "blank")
    put(ROOT / "solutions" / FILE, "submitted", "worked")
    slip = put(ROOT / "solutions" / FILE, "submitted", "slip")
    # One answer is wrong, and another is right but writes to stderr, which nbgrader would punish.
    source = slip.read_text(encoding="utf-8").replace("return 1 + efficiency", "return efficiency")
    noisy = "print(1, file=__import__('sys').stderr); return count"
    slip.write_text(source.replace("return count", noisy), encoding="utf-8")
    nbgrader("autograde", "lab2")

    with closing(sqlite3.connect(tmp_path / "gradebook.db")) as gradebook:
        assert dict(gradebook.execute(TOTALS)) == {"worked": 6, "slip": 5, "blank": 0, "released": 0}
