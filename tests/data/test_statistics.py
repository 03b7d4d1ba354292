"""The statistics against their definitions, written as plain loops."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import cbook
from scipy import stats

from dsctrw_lesson import data, rates


def wandering(tracks=30, frames=25, missed=0.2, seed=0):
    rng = np.random.default_rng(seed)
    xy = rng.laplace(size=(tracks, frames, 2)).cumsum(axis=1).reshape(-1, 2)
    track, frame = np.indices((tracks, frames)).reshape(2, -1)
    table = pd.DataFrame({"track": track, "frame": frame + 3 * track, "x": xy[:, 0], "y": xy[:, 1]})
    return table[rng.random(len(table)) >= missed]


def moves_by_loop(table, lag):
    at = {(row.track, row.frame): np.array([row.x, row.y]) for row in table.itertuples()}
    return {(k, f): at[k, f + lag] - here for (k, f), here in at.items() if (k, f + lag) in at}


@pytest.mark.parametrize("lag", [1, 2, 7])
def test_each_statistic_is_its_definition_across_gaps(lag):
    table = wandering()
    moves = 0.3 * np.array(list(moves_by_loop(table, lag).values()))
    q = {place: np.sum(step**2) for place, step in moves_by_loop(table, 1).items()}
    before, after = np.array([(q[k, f], q[k, f + lag]) for k, f in q if (k, f + lag) in q]).T

    shuffled = table.sample(frac=1, random_state=1).astype({"track": str})
    row = data.statistics(shuffled, [lag], pixel_size=0.3, frame_interval=0.02).loc[lag]
    assert (row["time"], row["pairs"]) == (0.02 * lag, len(moves))
    assert row["msd"] == pytest.approx(np.mean(np.sum(moves**2, axis=1)))
    assert row["kurtosis"] == pytest.approx(stats.moment(moves, 4).sum() / np.sum(moves.var(axis=0) ** 2))
    assert row["correlation"] == pytest.approx(np.mean(before * after) / before.mean() / after.mean() - 1)
    for name in "msd", "kurtosis", "correlation":
        assert row[f"{name}_low"] < row[name] < row[f"{name}_high"]
    assert data.displacements(table, lag, pixel_size=0.3) == pytest.approx(moves)


def test_a_lag_with_no_pairs_is_nan_and_never_joins_two_tracks():
    table = wandering(missed=0)
    rows = data.statistics(table[table["frame"] % 2 == 0], [1, 2, 26, 50, 10**30])
    assert rows["pairs"].gt(0).tolist() == [False, True, False, False, False]
    assert rows.drop(index=2, columns=["time", "pairs"]).isna().all(axis=None)


def test_the_interval_agrees_with_scipys_bootstrap_over_tracks():
    table = wandering(tracks=300, frames=8, missed=0)
    per_track = np.sum(data.displacements(table, 2) ** 2, axis=1).reshape(300, -1).mean(axis=1)
    low, high = stats.bootstrap([per_track], np.mean, random_state=1).confidence_interval
    row = data.statistics(table, [2]).loc[2]
    assert [row["msd_low"], row["msd_high"]] == pytest.approx([low, high], abs=0.08 * (high - low))


def test_axes_in_different_units_do_not_look_non_gaussian():
    table = wandering(tracks=200, missed=0)
    table[["x", "y"]] = np.random.default_rng(1).normal(size=(len(table), 2)).cumsum(axis=0)
    assert data.statistics(table, [1], pixel_size=[1, 5]).loc[1, "kurtosis"] == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize(("drift", "path"), [("steady", lambda f: 3 * f), ("varying", lambda f: 0.05 * f**2)])
def test_a_common_drift_is_removed(drift, path):
    table = wandering(tracks=600, frames=40)
    table["frame"] -= 3 * table["track"]
    still = data.statistics(table, [1, 8])["msd"].to_numpy()
    drifting = table.assign(x=table["x"] + path(table["frame"]))
    assert data.statistics(drifting, [8]).loc[8, "msd"] > 5 * still[1]
    assert data.statistics(drifting, [1, 8], drift=drift)["msd"].to_numpy() == pytest.approx(still, rel=0.02)


def test_google_gives_the_kurtosis_of_its_log_returns():
    days = cbook.get_sample_data("goog.npz")["price_data"]
    prices = pd.Series(days["adj_close"], pd.DatetimeIndex(days["date"]))
    assert data.statistics(prices, [1, 20])["kurtosis"].round(1).tolist() == [10.6, 3.3]


def test_weekends_are_not_gaps_but_a_missing_month_is():
    dates = pd.bdate_range("2020-01-01", "2020-12-31")
    prices = pd.Series(np.exp(0.01 * np.arange(len(dates))), dates)[dates.month != 6]
    assert data.displacements(prices, 5) == pytest.approx(np.full((len(prices) - 10, 1), 0.05))
    assert "gaps" in data.statistics(prices).attrs["notes"][0]


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        (lambda t: t.to_numpy(), {}, "read_tracks"),
        (lambda t: "spots.csv", {}, "read_tracks"),
        (lambda t: t.rename(columns={"frame": "t"}), {}, "track, frame and x"),
        (lambda t: t.assign(x=np.nan), {}, "x must be finite"),
        (lambda t: t.assign(y="far"), {}, "y must be real"),
        (lambda t: t.assign(track=None), {}, "no track"),
        (lambda t: t.assign(frame=t["frame"] / 2), {}, "frame must be a whole number"),
        (lambda t: t.assign(frame=t["frame"].astype("int64") * 10**16), {}, "too far apart"),
        (lambda t: pd.concat([t, t]), {}, "twice"),
        (lambda t: t.iloc[:0], {}, "more than one point"),
        (lambda t: t.groupby("track").head(1), {}, "more than one point"),
        (lambda t: t.assign(x=2.0, y=1.0), {}, "Nothing moves"),
        (lambda t: pd.Series([3.0, -1.0, 2.0]), {}, "every price must be finite and positive"),
        (lambda t: pd.Series([3.0, 1.0, 2.0], [3, 2, 1]), {}, "oldest first"),
        (lambda t: t, {"lags": [0]}, "at least 1"),
        (lambda t: t, {"lags": [1.5]}, "whole number"),
        (lambda t: t, {"pixel_size": 0}, "pixel_size"),
        (lambda t: t, {"pixel_size": [1, 2, 3]}, "each of 2 axes"),
        (lambda t: t, {"frame_interval": np.nan}, "frame_interval"),
        (lambda t: t, {"drift": True}, "'steady' or 'varying'"),
    ],
)
def test_bad_input_is_named(change, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        data.statistics(change(wandering()), **keywords)


def test_many_tracks_of_a_long_span_do_not_overflow_32_bits():
    table = data.film(rates.Constant(2), 600, 8, rng=1)
    far = pd.concat([table, pd.DataFrame({"track": [0], "frame": [10**7], "x": [0.0], "y": [0.0]})])
    assert data.fit(far).diffusivity.value == pytest.approx(data.fit(table).diffusivity.value)


def test_the_hidden_rate_of_a_long_track_needs_no_64_bit_indices():
    table = data.film(rates.CIR(2, 400, 9), 1, 115_000, rng=1)
    found = data.fit(table).hidden_rate()["diffusivity"]
    assert found.mean() == pytest.approx(np.mean(data.displacements(table) ** 2) / 2, rel=0.02)
    assert 0.25 < found.std() < 0.37  # the rate's own is 1/3
