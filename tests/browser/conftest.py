"""One launcher and one Chromium for a module of tests, and a new `tab` (see tools/lab.py) for each test."""

import subprocess
import sys

import pytest

from tools import lab
from tools.refresh import ROOT

SITE = ROOT / "build" / "book"
MOVING = [ROOT / "notebooks/02_cox_process.ipynb", ROOT / "notebooks/E_live_figures.ipynb"]


def build_book(*options, module="tools.book"):
    command = [sys.executable, "-m", module, *options]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture(scope="session")
def book():
    """The book with its slides and PDFs, as the site holds it. Its tests share a worker, and so one build."""
    build_book("--live", "live", "--frames", *MOVING, module="tests.browser.short_pdf")
    return SITE


@pytest.fixture(scope="module")
def chromium():
    if lab.CHROMIUM is None:
        pytest.skip("the browser tests need Chromium: install it, with `chromium` on PATH")
    with lab.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    with lab.serve(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def tab(chromium, server):
    opened = lab.Tab(chromium, server)
    yield opened
    opened.close()
