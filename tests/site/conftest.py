"""Pyodide for the tests: from DSCTRW_PYODIDE, which names a folder or an archive, or else from ../shared."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tools.site import runtime
from tools.site.wheels import ROOT

ASSEMBLER = ROOT.parent / "shared" / "pyodide_for_tests.py"


@pytest.fixture(scope="session")
def pyodide(tmp_path_factory):
    """Return a folder with the pinned files of Pyodide."""
    source = os.environ.get("DSCTRW_PYODIDE")
    if source is None:
        if not ASSEMBLER.is_file():
            pytest.skip(f"set DSCTRW_PYODIDE to a folder or an archive of Pyodide {runtime.VERSION}")
        source = tmp_path_factory.mktemp("assembled")
        subprocess.run([sys.executable, ASSEMBLER, source], check=True)
    runtime.gather(Path(source), folder := tmp_path_factory.mktemp("pyodide"))
    return folder
