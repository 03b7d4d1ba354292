"""What a fit takes besides a table, its units, and taking the result away."""

import io

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from PIL import Image

from dsctrw_lesson import data, rates

TRACKS = data.film(rates.CIR(0.04, 6, 1), 60, 40, noise=0.05, rng=1)
ARRAY = TRACKS[["x", "y"]].to_numpy().reshape(60, 40, 2)


@pytest.fixture(scope="module")
def timed():
    table = TRACKS.assign(frame=0.05 * TRACKS["frame"]).set_axis(
        ["id", "time (s)", "x (µm)", "y (µm)"], axis=1
    )
    with pytest.warns(UserWarning, match="0.05 apart"):
        return data.read_tracks(table)


def test_arrays_and_lists_are_tracks():
    gappy = np.where(np.random.default_rng(2).random((60, 40, 1)) < 0.1, np.nan, ARRAY)
    table = TRACKS[~np.isnan(gappy[..., 0]).ravel()]
    for given, same in [
        (gappy, table),
        (np.ma.masked_invalid(gappy), table),
        (list(gappy), table),
        (gappy[..., 0], table.drop(columns="y")),
        (gappy[..., 0].tolist(), table.drop(columns="y")),
    ]:
        assert_frame_equal(data.statistics(given, [1, 5]), data.statistics(same, [1, 5]))
    assert data.fit(ARRAY).diffusivity == data.fit(TRACKS).diffusivity


def test_each_movie_keeps_its_tracks_and_its_drift():
    first, second = TRACKS[TRACKS["track"] < 30], ARRAY[30:] + np.arange(40)[:, None]
    for movies in [first, second], {"a": first, "b": second}:
        assert len(data.displacements(movies)) == 60 * 39
        fit = data.fit(movies, drift="steady")
        assert fit.diffusivity.value == pytest.approx(data.fit(TRACKS).diffusivity.value, rel=0.01)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ARRAY[0], r"one track as \[x\]"),
        (ARRAY[0, :, 0], "pandas Series"),
        (ARRAY.transpose(0, 2, 1), "must have the shape"),
        ([TRACKS, ARRAY[..., 0]], "same axes"),
        ([TRACKS, "spots.csv"], "got str"),
        ([], "got list"),
        (np.where(ARRAY > 1, np.inf, ARRAY), "finite"),
    ],
)
def test_what_may_be_misread_is_refused(given, message):
    with pytest.raises((ValueError, TypeError), match=message):
        data.fit(given)


@pytest.mark.parametrize("other", [{"frame_interval": 0.1}, {"length_unit": "px"}])
def test_movies_in_different_units_are_refused(timed, other):
    second = timed.copy()
    second.attrs |= other
    with pytest.raises(ValueError, match=f"differ in {next(iter(other))}"):
        data.fit([timed, second])


def test_with_no_interval_anywhere_the_numbers_are_per_frame():
    fit = data.fit(TRACKS)
    assert fit.diffusivity == data.fit(TRACKS, frame_interval=1).diffusivity
    assert fit.estimates["unit"].tolist()[:5] == [
        "length² per frame",
        "jumps per frame",
        "",
        "frames",
        "length",
    ]


@pytest.mark.parametrize(
    ("settings", "unit", "factor"),
    [
        ({}, "µm²/s", 20),
        ({"frame_interval": 0.05, "length_unit": "um"}, "um²/s", 20),
        ({"length_unit": "microns", "time_unit": "seconds"}, "microns²/seconds", 20),
        ({"frame_interval": 50, "time_unit": "ms", "pixel_size": 1e3, "length_unit": "nm"}, "nm²/ms", 2e4),
        ({"frame_interval": 2, "pixel_size": 3, "file_is_wrong": True}, "length²/time", 4.5),
    ],
)
def test_a_files_units_are_used_unless_it_is_wrong(timed, settings, unit, factor):
    fit = data.fit(timed, **settings)
    assert fit.estimates.loc["diffusivity", "unit"] == unit
    assert fit.diffusivity.value == pytest.approx(factor * data.fit(TRACKS).diffusivity.value)
    assert data.statistics(timed, [2]).loc[2, "time"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    "settings",
    [
        {"pixel_size": 0.16, "length_unit": "µm"},
        {"pixel_size": [1, 2]},
        {"length_unit": "nm"},
        {"frame_interval": 0.02},
        {"frame_interval": 0.05, "time_unit": "ms"},
        {"time_unit": "fortnights"},
    ],
)
def test_an_argument_that_contradicts_the_file_is_refused(timed, settings):
    with pytest.raises(ValueError, match=r"The file says.*file_is_wrong=True"):
        data.fit(timed, **settings)


def test_pixels_take_a_pixel_size():
    pixels = TRACKS.copy()
    pixels.attrs = {"length_unit": "px"}
    assert data.fit(pixels).estimates.loc["noise", "unit"] == "px"
    assert data.fit(pixels, pixel_size=0.16, length_unit="µm").estimates.loc["noise", "unit"] == "µm"


def test_the_report_is_text_in_which_a_unit_stays_text():
    fit = data.fit(TRACKS, length_unit="<b>")
    assert f"{fit.diffusivity} <b>² per frame" in str(fit)
    assert f"{fit.diffusivity} &lt;b&gt;² per frame" in fit._repr_html_()
    assert "<b>" not in fit._repr_html_()


def test_prices_are_per_trading_day_only_if_they_are_daily():
    for spacing, unit in ("B", "trading day"), ("W", "frame"):
        prices = pd.Series(
            np.exp(0.1 * ARRAY[:8, 1:, 0].ravel()), pd.date_range("2020", periods=312, freq=spacing)
        )
        assert data.fit(prices).estimates.loc["diffusivity", "unit"].endswith(f"per {unit}")


def test_the_figure_has_units_and_can_be_saved(timed):
    fit, pdf, png = data.fit(timed, frame_interval=0.05), io.BytesIO(), io.BytesIO()
    figure = fit.figure()
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("lag (s)", "MSD (µm²)")
    figure.savefig(pdf, format="pdf")
    figure.savefig(png, format="png", dpi=50)
    assert pdf.getvalue().startswith(b"%PDF")
    assert Image.open(png).size == (360, 200)
    assert fit.estimates.loc["tau"].tolist()[:3] == pytest.approx(list(fit.tau), nan_ok=True)


def test_in_a_script_show_prints_the_report(capsys, monkeypatch):
    monkeypatch.setattr("dsctrw_lesson.data.fitting._result.get_ipython", lambda: None)
    fit = data.fit(TRACKS)
    fit.show()
    assert capsys.readouterr().out == f"{fit}\nFor the picture, call .figure().savefig('fit.pdf').\n"
