"""Working in a checkout must leave it clean, and a test run must not trust old kernels."""

import os
from pathlib import Path

import start
from dsctrw_classroom import _launch
from dsctrw_lesson._numerics import poisson as _poisson

ROOT = Path(__file__).parents[1]


def test_git_ignores_the_learners_copy_and_environment(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    ignored = (ROOT / ".gitignore").read_text(encoding="utf-8").splitlines()
    for folder in (_launch.default_folder(), start.environment_folder(ROOT, windows=False), start.WHEELS):
        assert f"/{folder.name}/" in ignored


def test_kernels_are_cached_in_a_folder_made_for_this_run():
    folder = Path(os.environ["NUMBA_CACHE_DIR"])
    assert folder.name.startswith("numba-cache-")
    assert Path(_poisson._log_convolve.stats.cache_path).is_relative_to(folder)
