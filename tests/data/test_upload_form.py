"""The upload form without a browser. tests/browser/test_upload.py has the rest."""

import numpy as np
import pytest

from benchmarks.calibration import CASES, simulated_tracks
from dsctrw_lesson import data

TRACKS = simulated_tracks(CASES["Brownian, 20 short noisy"], np.random.default_rng(0))


@pytest.fixture
def form():
    return data.upload()


def give(form, tmp_path, table):
    table.to_csv(tmp_path / "my tracks.csv", index=False)
    form._path.value = f'"{tmp_path / "my tracks.csv"}"'  # Windows copies a path with its quotes


def test_a_path_is_read_and_the_settings_reach_the_fit(form, tmp_path):
    give(form, tmp_path, TRACKS)
    form._settings["pixel_size"].value = 0.16
    form._settings["drift"].value = "steady"
    assert len(form.table) == len(TRACKS)
    assert form.fit.diffusivity == pytest.approx(
        data.fit(TRACKS, pixel_size=0.16, drift="steady").diffusivity
    )


def test_a_bad_setting_leaves_no_stale_fit(form, tmp_path):
    give(form, tmp_path, TRACKS)
    form._settings["frame_interval"].value = 0
    assert form.fit is None
    assert "frame_interval must be finite and positive" in form._result.value
    assert "<img" not in form._result.value


def test_too_few_data_still_give_their_statistics(form, tmp_path):
    give(form, tmp_path, TRACKS[:30])
    assert "Too few data" in form._result.value
    assert f"{data.statistics(TRACKS[:30]).loc[1, 'msd']:.3g}" in form._result.value


def test_a_missing_file_is_named_as_text(form):
    form._path.value = "<b>nowhere.csv"
    assert "There is no file" in form._result.value
    assert "<b>" not in form._result.value
