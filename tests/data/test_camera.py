"""Filming, and fitting through blur, noise and loss."""

import numpy as np
import pytest

from dsctrw_lesson import data, laws, rates
from tests.data.test_fit import near, said

SWITCHING = rates.Switching([0.8, 7.2], [[-1.25, 1.25], [1.25, -1.25]])  # D = 2, spread 0.8, τ = 0.4


def as_array(table):
    return (
        table.pivot(index="track", columns="frame")
        .to_numpy()
        .reshape(-1, table.shape[1] - 2, table["frame"].max() + 1)
    )


def within_four_errors(values, exact):
    """`values` has an independent row for each track."""
    means = values.reshape(len(values), -1).mean(axis=1)
    return abs(means.mean() - exact) < 4 * means.std() / np.sqrt(len(means))


@pytest.mark.parametrize(("exposure", "axes"), [(0, 1), (0.4, 3), (1, 2)])
def test_a_film_has_the_moments_of_a_camera(exposure, axes):
    table = data.film(
        SWITCHING, 6000, 12, axes=axes, frame_interval=0.05, noise=0.2, exposure=exposure, rng=1
    )
    d, motion = np.diff(as_array(table)), 2 * 2 * 0.05
    assert list(table) == ["track", "frame", *"xyz"[:axes]]
    assert within_four_errors(d**2, motion * (1 - exposure / 3) + 2 * 0.2**2)
    assert within_four_errors(d[..., 1:] * d[..., :-1], motion * exposure / 6 - 0.2**2)
    assert within_four_errors(d[..., 2:] * d[..., :-2], 0)


def test_the_axes_of_a_film_share_one_clock():
    d = np.diff(as_array(data.film(rates.Frozen(laws.Gamma(2, 1.5)), 4000, 6, rng=2)))
    assert within_four_errors(d[:, 0] ** 2 * d[:, 1] ** 2, 3**2 + 2 * 1.5**2)  # ⟨λ²⟩, and not ⟨λ⟩²


def test_tracks_end_and_points_are_missed():
    table = data.film(rates.Constant(2), 5000, 10, loss=0.2, missed=0.3, rng=3)
    expected = 5000 * 0.7 * 0.8 ** np.arange(10)
    assert (abs(np.bincount(table["frame"]) - expected) < 4 * np.sqrt(expected)).all()
    assert table.equals(data.film(rates.Constant(2), 5000, 10, loss=0.2, missed=0.3, rng=3))


@pytest.mark.parametrize(
    "wrong",
    [
        {"axes": 4},
        {"exposure": 1.5},
        {"loss": -1},
        {"noise": -1},
        {"frame_interval": 0},
        {"rate": 2},
        {"frames": 10**12},
    ],
)
def test_a_film_refuses_bad_input_by_name(wrong):
    with pytest.raises((ValueError, TypeError), match=next(iter(wrong))):
        data.film(**{"rate": SWITCHING, "tracks": 3, "frames": 5} | wrong)


@pytest.mark.parametrize(("exposure", "noise"), [(1, None), (1, 0.1), (0.5, None)])
def test_the_truth_comes_back_through_an_open_shutter(exposure, noise):
    table = data.film(SWITCHING, 1200, 50, frame_interval=0.05, noise=0.1, exposure=exposure, rng=4)
    fit = data.fit(table, frame_interval=0.05, exposure=exposure, noise=noise)
    for name, truth in {"diffusivity": 2, "spread": 0.8, "tau": 0.4, "noise": 0.1}.items():
        assert near(getattr(fit, name), truth), name
    assert fit.notes == ()
    measured, predicted = fit.statistics, fit.predict(fit.statistics.index)
    for column in "msd", "kurtosis", "correlation":
        width = measured[f"{column}_high"] - measured[f"{column}_low"]
        assert (abs(predicted[column] - measured[column]) < 1.5 * width).all(), column


@pytest.mark.parametrize(("h", "told"), [(0.05, None), (0.05, 0.05), (0.5, 0.5), (50, 0.05)])
def test_an_exposure_that_is_missing_or_in_seconds_only_widens_the_noise(h, told):
    table = data.film(SWITCHING, 600, 50, frame_interval=0.05, noise=0.1, exposure=1, rng=5)
    blind, right = (data.fit(table, frame_interval=h, exposure=e) for e in (told, 1))
    assert (blind.diffusivity, blind.spread, blind.tau) == (right.diffusivity, right.spread, right.tau)
    assert np.isnan(blind.noise.value)
    assert (blind.noise.low, blind.noise.high) == (0, right.noise.high)
    assert said(blind, "may be a time") == bool(told)


def test_points_in_every_third_frame_are_a_slower_camera():
    table = data.film(rates.CIR(0.04, 8, 1), 60, 50, noise=0.1, missed=0.05, rng=10)
    table["x"] += 0.1 * table["frame"]
    sparse = table.assign(frame=3 * table["frame"] + table["track"])
    slow = data.fit(table, frame_interval=0.03, exposure=0.2, drift="steady")
    fast = data.fit(sparse, frame_interval=0.01, exposure=0.6, drift="steady")
    assert fast.estimates.iloc[:, :3].to_numpy() == pytest.approx(
        slow.estimates.iloc[:, :3].to_numpy(), nan_ok=True
    )
    assert fast.predict([3, 12]).to_numpy() == pytest.approx(slow.predict([1, 4]).to_numpy())
    assert data.statistics(sparse, [1, 3, 4])["pairs"].tolist() == [0, slow.statistics["pairs"].iloc[0], 0]
    assert data.displacements(sparse, 6) == pytest.approx(data.displacements(table, 2))
