"""nbval, as this project sets it up, fails when it should."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from nbval.plugin import get_sanitize_patterns

ROOT = Path(__file__).parents[2]
SANITISER = Path("tests/notebooks/sanitise.cfg")


@pytest.fixture
def project(tmp_path):
    """A folder with the project's test settings, and nothing else yet."""
    (tmp_path / SANITISER).parent.mkdir(parents=True)
    for name in ("conftest.py", "pyproject.toml", SANITISER):
        shutil.copy(ROOT / name, tmp_path / name)
    return tmp_path


def run_pytest(folder, *arguments):
    command = [sys.executable, "-X", "utf8", "-m", "pytest", "-v", "--color=no", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=500).stdout


def sanitise(text):
    for pattern, replacement in get_sanitize_patterns((ROOT / SANITISER).read_text(encoding="ascii")):
        text = re.sub(pattern, replacement, text)
    return text


@pytest.mark.parametrize("sample", ["0.449 ± 0.003", "-1.2e-05 ± 3e-07", "−12 ± 3", "1,204.5 ± 1.1e+01"])
def test_the_sanitiser_masks_simulated_digits(sample):
    line = "P(0): simulated {}, exact 0.4530: agrees"
    assert sanitise(line.format(sample)) == sanitise(line.format("0.452 ± 0.002"))


@pytest.mark.parametrize(
    ("old", "new"), [("P(0)", "P(1)"), ("0.4530", "0.4531"), ("agrees", "disagrees"), ("0.452", "nan")]
)
def test_the_sanitiser_masks_nothing_else(old, new):
    line = "P(0): simulated 0.452 ± 0.002, exact 0.4530: agrees"
    assert sanitise(line.replace(old, new)) != sanitise(line)


@pytest.mark.slow
def test_text_is_compared_warnings_are_errors_and_timings_are_only_run(project, first_kernel_dies):
    cases = [
        ("print(1)", "1\n", [], "PASSED"),
        ("print(2)", "1\n", [], "FAILED"),
        ("print(2)", "1\n", ["timing"], "PASSED"),
        ("print(1 / 0)", "1\n", ["timing"], "FAILED"),
        ("import warnings; warnings.warn('x', RuntimeWarning)", "", ["timing"], "FAILED"),
        ("print('simulated 2 ± 1, exact 3')", "simulated 4 ± 2, exact 3\n", [], "PASSED"),
    ]
    cells = [
        new_code_cell(
            code, execution_count=1, outputs=[new_output("stream", text=text)], metadata={"tags": tags}
        )
        for code, text, tags, _ in cases
    ]
    nbformat.write(new_notebook(cells=cells), project / "cases.ipynb")
    output = run_pytest(project, "cases.ipynb", "-n", "2")
    assert len(set(re.findall(r"\[gw\d\] \[", output))) == 1, "a notebook's cells must go to one worker"
    verdicts = re.findall(r"%\] (PASSED|FAILED) cases", output)
    assert verdicts == [verdict for *_, verdict in cases]
    assert first_kernel_dies.exists(), "a kernel that dies before any cell must not fail them"


def test_no_skips_fails_every_skip_but_those_for_outside_files(project):
    (project / "test_module.py").write_text("import pytest\npytest.importorskip('absent')", encoding="utf-8")
    (project / "test_single.py").write_text(
        "import pytest\n"
        "def test_plain(): pytest.skip()\n"
        "@pytest.mark.outside_files\n"
        "def test_allowed(): pytest.skip()\n",
        encoding="utf-8",
    )
    output = run_pytest(project, ".", "--no-skips", "--continue-on-collection-errors")
    assert "1 failed, 1 skipped, 1 error" in output


@pytest.mark.slow
def test_a_changed_formula_fails_a_lesson(project, monkeypatch):
    """The slip changes theory and simulation alike, so they still agree: only stored numbers can catch it."""
    package = shutil.copytree(ROOT / "dsctrw_lesson", project / "dsctrw_lesson")
    source = (package / "laws.py").read_text(encoding="utf-8")
    changed = source.replace("scale=self.mean", "scale=1.01 * self.mean")
    assert changed != source, "the formula has moved: pick another"
    (package / "laws.py").write_text(changed, encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(project))

    output = run_pytest(project, shutil.copy(ROOT / "notebooks/00_start_here.ipynb", project), "-x")
    assert "Cell outputs differ" in output
    assert "1 failed" in output
