"""The package's own tests, run by Node.js inside Pyodide, where NumPy's default integer has 32 bits."""

import importlib
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tools.site import wheels
from tools.site.wheels import ROOT

pytestmark = [pytest.mark.site, pytest.mark.outside_files, pytest.mark.xdist_group("pyodide")]

LIBRARIES = ["pytest", "_pytest", "py", "pluggy", "iniconfig", *wheels.LIBRARIES]
OPTIONS = ["--override-ini=addopts=", "--confcutdir=tests", "--capture=sys", "--tb=short", "-q"]
OPTIONS += ["-p", "no:cacheprovider", "-p", "no:faulthandler"]

# For each file, the words that choose its tests. The rest need threads or numba, or take minutes here.
CHOSEN = {
    "theory/test_reference_values.py": "",
    "test_contract.py": "sampled_from or follow or covariance or joint_law",
    "simulate/test_shortcuts.py": "",
    "simulate/test_sample_arguments.py": "not compiler",
    "simulate/test_sampling_limits.py": "too_many_walkers or huge or largest_integer or overflow",
    "data/test_statistics.py": "",
    "data/test_read_tracks.py": "other_columns or Latin",
}


def test_no_number_differs(pyodide, tmp_path):
    for name in LIBRARIES:
        file = Path(importlib.import_module(name).__file__)
        source = file.parent if file.name == "__init__.py" else file
        (shutil.copytree if source.is_dir() else shutil.copy)(source, tmp_path / source.name)
    about = next(Path(importlib.import_module("anywidget").__file__).parents[1].glob("anywidget-*.dist-info"))
    shutil.copytree(about, tmp_path / about.name)  # it looks up its own version
    words = " or ".join(f"({Path(file).name} and ({chosen or 'test'}))" for file, chosen in CHOSEN.items())
    command = ["node", Path(__file__).with_name("pytest_in_pyodide.js"), pyodide, ROOT, tmp_path]
    command += [*OPTIONS, "-k", words, *(f"tests/{file}" for file in CHOSEN)]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout[-20_000:] + run.stderr[-2000:]
    assert int(re.search(r"(\d+) passed", run.stdout)[1]) > 500
