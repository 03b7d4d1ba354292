"""Real exports are not ours to ship, so these tests run only where they lie next to the repository."""

import json
from pathlib import Path

import pytest

from dsctrw_lesson import data

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "files"
LIST = FOLDER / "expected.json"
EXPECTED = json.loads(LIST.read_text(encoding="utf-8")) if LIST.exists() else {}


def summarise_tracks(tracks):
    steps = tracks.groupby("track").diff().query("frame == 1")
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
    expected = dict(EXPECTED[name])
    is_tracks = expected.pop("kind") == "tracks"
    read, summarise = (
        (data.read_tracks, summarise_tracks) if is_tracks else (data.read_prices, summarise_prices)
    )
    if "refuse" in expected:
        with pytest.raises(ValueError, match="(?i)" + expected["refuse"].split(":")[0]):
            read(FOLDER / name)
    else:
        result = read(FOLDER / name)
        found = summarise(result) | {"rows": len(result), "left_out": result.attrs["left_out"]}
        assert found == {
            k: v if isinstance(v, str) else pytest.approx(v, rel=1e-10) for k, v in expected.items()
        }
