"""Whole files. Those in reported/ are made up, in shapes that users of other programs have reported.

Real exports are not ours to ship, so they are tested only where they lie next to the repository.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from dsctrw_lesson import data

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "files"
LIST = FOLDER / "expected.json"
EXPECTED = json.loads(LIST.read_text(encoding="utf-8")) if LIST.exists() else {}
REPORTED = Path(__file__).with_name("reported")
REPORTED_EXPECTED = json.loads((REPORTED / "expected.json").read_text(encoding="utf-8"))


def summarise_tracks(tracks):
    steps = tracks.groupby("track")[["frame", "x", "y"]].diff().query("frame == 1")
    frames = tracks.groupby("track")["frame"]
    return {
        "tracks": tracks["track"].nunique(),
        "frame_span": (frames.max() - frames.min()).sum(),
        "msd_lag1": (steps["x"] ** 2 + steps["y"] ** 2).mean(),
    } | {f"sum_{axis}": tracks[axis].sum() for axis in "xyz" if axis in tracks}


def summarise_prices(prices):
    first, last = prices.index[[0, -1]].strftime("%Y-%m-%d")
    ends = {"first_date": first, "last_date": last, "first": prices.iloc[0], "last": prices.iloc[-1]}
    return ends | {"sum": prices.sum()}


@pytest.mark.outside_files
@pytest.mark.filterwarnings("ignore:Left out")
@pytest.mark.parametrize("name", EXPECTED)  # pytest skips a test with no parameters
def test_real_file(name):
    check(FOLDER / name, dict(EXPECTED[name]))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", REPORTED_EXPECTED)
def test_reported_shape(name):
    check(REPORTED / name, dict(REPORTED_EXPECTED[name]))


@pytest.mark.parametrize(("name", "rate"), [("rounded_times.csv", 60), ("video_30fps.csv", 30)])
def test_rounded_times_give_the_true_interval(name, rate):
    with pytest.warns(UserWarning, match=f"{1 / rate:.4g} apart"):
        assert data.read_tracks(REPORTED / name).attrs["frame_interval"] == pytest.approx(1 / rate)


@pytest.mark.parametrize("name", ["btrack_division.csv", "btrack_one_daughter.csv"])
def test_a_lasting_id_is_the_track_and_its_parent_is_not(name):
    tracks = data.read_tracks(REPORTED / name)
    assert (tracks["track"].nunique(), "parent" in tracks) == (3, True)


@pytest.mark.parametrize("name", ["imaris_rounded_ids.csv", "imaris_rounded_ids_overlap.csv"])
def test_track_numbers_that_a_spreadsheet_rounded_are_refused(name):
    with pytest.raises(ValueError, match="a spreadsheet has rounded"):
        data.read_tracks(REPORTED / name)


def test_reported_units():
    with pytest.warns(UserWarning, match="nm"):
        assert data.read_tracks(REPORTED / "z_in_other_unit.csv")["z"].max() == 0.25
    assert data.read_tracks(REPORTED / "unit_in_time_cells.csv").attrs["frame_interval"] == 0.05
    assert data.read_tracks(REPORTED / "fullwidth_brackets.csv").attrs["length_unit"] == "µm"


def test_reported_prices():
    with pytest.raises(ValueError, match=r"more than one asset.*AAA\.US.*BBB\.US"):
        data.read_prices(REPORTED / "stooq_two_tickers.txt")
    prices = data.read_prices(REPORTED / "unadjusted_volume.csv")
    assert (prices.tolist(), prices.attrs["notes"]) == ([10.25, 10.0, 10.4], [])


def test_a_point_in_every_fifth_frame():
    fit = data.fit(data.read_tracks(REPORTED / "every_fifth.csv"), drift=None)
    assert fit.statistics.loc[5, "msd"] == pytest.approx(1.903, abs=5e-4)
    assert fit.diffusivity.low < 1.903 / (4 * 5) < fit.diffusivity.high


def test_an_unadjusted_split_is_named_and_left_out():
    prices = data.read_prices(REPORTED / "price_jump.csv")
    fit, returns = data.fit(prices, drift=None), np.log(prices).diff()
    assert "2022-08-29" in fit.notes[0]
    squares = returns.drop("2022-08-29") ** 2  # D comes from each two days in a row
    assert fit.diffusivity.value == pytest.approx(squares.rolling(2).mean().mean() / 2)
    assert "2022-08-29" in data.statistics(prices).attrs["notes"][0]


def check(path, expected):
    is_tracks = expected.pop("kind") == "tracks"
    read, summarise = (
        (data.read_tracks, summarise_tracks) if is_tracks else (data.read_prices, summarise_prices)
    )
    if "refuse" in expected:
        with pytest.raises(ValueError, match="(?i)" + expected["refuse"].split(":")[0]):
            read(path)
    else:
        result = read(path)
        found = summarise(result) | {"rows": len(result), "left_out": result.attrs["left_out"]}
        assert found == {
            k: v if isinstance(v, str) else pytest.approx(v, rel=1e-10) for k, v in expected.items()
        }
