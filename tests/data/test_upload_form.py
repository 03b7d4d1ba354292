"""The upload form without a browser. tests/browser/test_upload.py has the rest."""

import base64
import io
import re

import pandas as pd
import pytest

from dsctrw_lesson import data, rates

TRACKS = data.film(rates.Constant(2), 20, 20, noise=0.3, rng=0)


@pytest.fixture
def form():
    return data.upload()


def give(form, tmp_path, table, name="my tracks.csv"):
    table.to_csv(tmp_path / name, index=False)
    form._path.value = f'"{tmp_path / name}"'  # Windows copies a path with its quotes


def test_a_path_is_read_and_the_settings_reach_the_fit(form, tmp_path):
    give(form, tmp_path, TRACKS)
    form._settings["pixel_size"].value = "0,16"
    form._settings["drift"].label = "keep"
    assert len(form.table) == len(TRACKS)
    assert form.fit.diffusivity == pytest.approx(data.fit(TRACKS, pixel_size=0.16, drift=None).diffusivity)


def test_a_bad_setting_leaves_no_stale_fit(form, tmp_path):
    give(form, tmp_path, TRACKS)
    form._settings["frame_interval"].value = "0"
    assert form.fit is None
    assert "frame_interval must be finite and positive" in form._html
    assert "diffusivity" not in form._html
    assert "download" not in form._status.value


def test_an_emptied_path_leaves_no_result(form, tmp_path):
    give(form, tmp_path, TRACKS)
    form._path.value = ""
    assert (form.fit, form._html) == (None, "")


def test_too_few_data_still_give_their_statistics(form, tmp_path):
    give(form, tmp_path, TRACKS[:30])
    assert "Too few data" in form._html
    assert f"{data.statistics(TRACKS[:30], drift='steady').loc[1, 'msd']:.3g}" in form._html


def test_a_missing_file_is_named_as_text(form):
    form._path.value = "<b>nowhere.csv"
    assert "There is no file" in form._html
    assert "<b>" not in form._html


def test_a_setting_that_is_no_number_is_named(form, tmp_path):
    form._settings["exposure"].value = "half"
    give(form, tmp_path, TRACKS)
    assert "exposure must be a number" in form._html


def test_what_a_file_states_is_used_and_does_not_outlast_it(form, tmp_path):
    timed = TRACKS.assign(frame=0.05 * TRACKS["frame"]).set_axis(
        ["Spur", "time (s)", "x (µm)", "y (µm)"], axis=1
    )
    give(form, tmp_path, timed)
    form._keywords["track"].value = "Spur"
    assert form.fit.diffusivity == pytest.approx(data.fit(TRACKS, frame_interval=0.05).diffusivity)
    for words in "µm²/s", "frame interval 0.05 s", "Spur":
        assert words in form._html
    form._settings["frame_interval"].value = "0.1"
    assert (form.fit, "contradicts" in form._html) == (None, True)
    form._settings["file_is_wrong"].value = True
    assert form.fit.diffusivity == pytest.approx(data.fit(TRACKS, frame_interval=0.1).diffusivity)
    form._settings["frame_interval"].value = ""

    give(form, tmp_path, TRACKS, "next.csv")
    assert form._keywords["track"].value == ""
    assert form.fit.estimates.loc["diffusivity", "unit"] == "length² per frame"


def test_the_links_hold_their_files(form, tmp_path):
    give(form, tmp_path, TRACKS)
    links = re.findall(r'download="(.*?)".*? href="data:.*?,(.*?)"', form._status.value)
    files = {name: base64.b64decode(text) for name, text in links}
    assert str(form.fit) in files["report.txt"].decode()
    assert files["estimates.csv"].decode().splitlines()[1] in form._html
    assert files["figure.pdf"].startswith(b"%PDF")
    assert pd.read_csv(io.BytesIO(files["estimates.csv"]))["value"][0] == pytest.approx(
        form.fit.diffusivity.value
    )
    assert pd.read_csv(io.BytesIO(files["statistics.csv"]))["msd"].tolist() == pytest.approx(
        form.fit.statistics["msd"].tolist()
    )
