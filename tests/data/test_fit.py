"""The fit recovers known models, and says what it cannot know."""

import math
import pickle
from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from benchmarks.calibration import CASES, FRAME, Case, calibrate, cir, simulated_tracks
from dsctrw_lesson import data, rates, simulate
from dsctrw_lesson.data.fitting import _memory


def tracks(case, seed=0, **changes):
    case = CASES[case] if isinstance(case, str) else case
    return simulated_tracks(replace(case, **changes), np.random.default_rng(seed))


def fitted(case, **changes):
    return data.fit(tracks(case, **changes), frame_interval=FRAME)


def said(fit, words):
    return any(words in note for note in fit.notes)


def near(estimate, truth):
    """Within twice the 95% margin, which a right estimate misses about once in 10⁴."""
    return 2 * estimate.low - estimate.value <= truth <= 2 * estimate.high - estimate.value


@pytest.mark.parametrize(
    "name", ["CIR, 3D with gaps", "CIR, wide and noisy", "switching", "redrawn, 1D jumps"]
)
def test_known_parameters_come_back_in_physical_units(name):
    case, table = CASES[name], tracks(name, tracks=1000)
    table[table.columns[2:]] /= 0.16
    fit = data.fit(table, pixel_size=0.16, frame_interval=FRAME, memory=case.memory)
    assert (fit.verdict, fit.non_gaussian) == ("fluctuating", True)
    for parameter in "diffusivity", "noise", "spread", "tau":
        estimate, truth = getattr(fit, parameter), getattr(case, parameter)
        assert near(estimate, truth), parameter
        assert estimate.high - estimate.low < 0.5 * truth, parameter

    measured, predicted = fit.statistics, fit.predict(fit.statistics.index)
    for column in "msd", "kurtosis", "correlation":
        width = measured[f"{column}_high"] - measured[f"{column}_low"]
        assert (abs(predicted[column] - measured[column]) < 1.5 * width).all(), column


@pytest.mark.parametrize(
    "case",
    [
        replace(CASES["switching"], tracks=80, frames=60, missed=0.05),
        replace(CASES["redrawn"], tracks=80, frames=60, axes=3),
        CASES["Brownian, 20 short noisy"],
    ],
    ids=["switching", "redrawn", "Brownian"],
)
def test_a_small_calibration(case):
    """A true coverage of 93% fails each bound less than once in 10⁴. benchmarks/calibration.py is in full."""
    sets = 60
    shares = calibrate(case, sets)
    covered = [shares[name] for name in ("diffusivity", "noise", "spread", "tau") if name in shares]
    assert min(covered) >= stats.binom.ppf(1e-4, sets, 0.93) / sets
    assert np.mean(covered) < 1 or not case.spread
    if not case.spread:
        assert max(shares["non-Gaussian"], 1 - shares["constant"]) <= stats.binom.isf(1e-4, sets, 0.03) / sets


def test_noise_alone_is_not_a_fluctuating_rate():
    """Noise makes consecutive squared steps correlated, by 0.32 here."""
    table = tracks("Brownian", noise=0.3, axes=1, tracks=1000)
    fit = data.fit(table, frame_interval=FRAME)
    assert fit.statistics.loc[1, "correlation_low"] > 0.25
    assert (fit.verdict, fit.non_gaussian) == ("constant", False)
    assert isinstance(fit.walk.rate, rates.Constant)
    assert near(fit.diffusivity, 0.4)
    assert str(fit.tau) == str(fit.spread) == "not determined"


@pytest.mark.parametrize("name", ["frozen", "tau beyond the tracks"])
def test_a_tau_beyond_the_tracks_is_only_bounded(name):
    fit = fitted(name, tracks=1000)
    assert math.isnan(fit.tau.value)
    assert (fit.tau.low, fit.tau.high) == (pytest.approx(CASES[name].frames * FRAME, rel=0.3), math.inf)
    assert near(fit.spread, CASES[name].spread)
    assert "not determined, above" in str(fit)
    assert said(fit, "mixture")


def test_a_tau_below_a_frame_leaves_the_spread_open():
    fit = fitted(cir(2, 0.5 * FRAME), tracks=1000, frames=30)
    assert (fit.verdict, fit.tau.low, fit.spread.high) == ("fluctuating", 0, math.inf)
    assert math.isnan(fit.tau.value)
    assert said(fit, "shorter than a frame")


def test_the_rate_needs_the_step():
    table = tracks("redrawn")
    assert str(data.fit(table).rate) == "not determined"
    fit = data.fit(table, frame_interval=FRAME, step=0.02)
    assert near(fit.rate, 0.6 / 0.02**2)
    assert fit.walk.step.std == 0.02
    assert fit.rate == pytest.approx([2 * number / 0.02**2 for number in fit.diffusivity])


def test_single_jumps_are_not_a_fluctuating_rate_and_the_walk_has_their_size():
    fit = fitted("Brownian", jump=0.25, tracks=1000)
    assert (fit.verdict, fit.non_gaussian) == ("constant", True)
    assert fit.walk.step.std == pytest.approx(0.25, rel=0.1)
    assert said(fit, "heavier tails")


def test_the_fitted_walk_can_be_simulated_and_fitted_again():
    fit = pickle.loads(pickle.dumps(fitted("CIR")))
    x = simulate.positions(fit.walk, FRAME * np.arange(100), 1000, rng=1)
    track, frame = np.indices(x.shape).reshape(2, -1)
    again = data.fit(pd.DataFrame({"track": track, "frame": frame, "x": x.ravel()}), frame_interval=FRAME)
    for name in "diffusivity", "spread", "tau":
        assert near(getattr(again, name), getattr(fit, name).value), name


def test_prices_are_one_noiseless_series():
    case = CASES["switching, one series"]
    fit = data.fit(pd.Series(np.exp(0.05 * tracks(case, noise=0)["x"].to_numpy())))
    assert (fit.verdict, fit.noise) == ("fluctuating", (0, 0, 0))
    assert near(fit.diffusivity, case.diffusivity * FRAME * 0.05**2)
    assert near(fit.tau, case.tau / FRAME)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.assign(x=t["x"] + 0.05 * t["frame"]), "There is a drift"),
        (lambda t: t.assign(y=2 * t["y"]), "different speeds"),
        (lambda t: t.assign(x=np.sin(3 * t["x"]), y=np.sin(3 * t["y"])), "MSD is not linear"),
        (lambda t: t[t["track"] < 3], "Fewer than 8 tracks"),
        (lambda t: t[t["track"] < 12], "under 30 tracks"),
    ],
)
def test_signs_of_trouble_are_reported(change, words):
    table = tracks("Brownian", noise=0)
    assert not said(data.fit(table), words)
    assert said(data.fit(change(table)), words)


def test_motion_blur_is_reported_and_leaves_d_alone():
    fine = tracks("Brownian", noise=0, frames=400)
    blurred = fine.assign(frame=fine["frame"] // 8).groupby(["track", "frame"], as_index=False).mean()
    fit = data.fit(blurred, frame_interval=8 * FRAME)
    assert said(fit, "motion blur")
    assert near(fit.diffusivity, 0.4)
    assert fit.verdict == "constant"


def test_what_a_shared_picture_adds_at_lag_one_is_taken_off(monkeypatch):
    """For Gaussian neighbours of correlation r, the squares have g(1) = 2r²."""
    table, measure = tracks("Brownian", noise=0.3, axes=1, tracks=40), mock.Mock(wraps=_memory.measure)
    monkeypatch.setattr(_memory, "measure", measure)
    data.fit(table)
    d = np.diff(table["x"].to_numpy().reshape(40, -1))
    assert measure.call_args.args[2][0] == pytest.approx(
        2 * (np.mean(d[:, 1:] * d[:, :-1]) / np.mean(d**2)) ** 2
    )


def test_a_weak_confinement_shows_at_long_lags():
    assert said(fitted("Brownian", spring=0.015, tracks=400), "MSD is not linear")


def test_the_wrong_memory_is_reported():
    assert said(fitted("redrawn", tracks=3000), "Try the other memory")


@pytest.mark.parametrize("tau", [0.4, 2.5, 40])
@pytest.mark.parametrize("lag", [0, 1, 2, 3])
def test_shapes_are_the_autocorrelation_averaged_over_two_frames(lag, tau):
    u = np.linspace(-1, 1, 20_001)
    apart = np.abs(lag + u) / tau
    for name, correlation in {"exponential": np.exp(-apart), "redrawn": np.maximum(1 - apart, 0)}.items():
        expected = integrate.trapezoid((1 - np.abs(u)) * correlation, u)
        assert _memory.shape(
            partial(_memory.CLOCK_VARIANCES[name], tau=tau), np.array([lag]), 0, 1
        ) == pytest.approx([expected], abs=1e-7)


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        ({"tracks": 3, "frames": 10}, {}, "Too few data"),
        ({"frames": 3}, {}, "too short"),
        ({"rate": rates.Constant(0)}, {"noise": 0.2}, "from the noise"),
        ({}, {"memory": "cir"}, "'exponential' or 'redrawn'"),
        ({}, {"noise": -1}, "noise must be"),
        ({}, {"step": 0}, "step must be"),
    ],
)
def test_what_cannot_be_fitted_is_refused(changes, keywords, message):
    with pytest.raises(ValueError, match=message):
        data.fit(tracks("Brownian", **changes), **keywords)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    count=st.integers(1, 40),
    frames=st.integers(2, 90),
    missed=st.sampled_from([0, 0.3]),
    damage=st.sampled_from(
        [lambda x: x, np.round, lambda x: x**5, lambda x: x * (x > 1), lambda x: 1e-9 * x]
    ),
    drift=st.sampled_from([None, "varying"]),
)
def test_odd_data_give_a_sound_result_or_a_message(count, frames, missed, damage, drift):
    table = tracks(Case(CASES["switching"].rate, 0), frames, tracks=count, frames=frames, missed=missed)
    table[["x", "y"]] = damage(table[["x", "y"]])
    try:
        fit = data.fit(table, drift=drift)
    except ValueError as error:
        assert any(word in str(error) for word in ("few", "noise", "moves", "point"))
        return
    assert 0 < fit.diffusivity.low <= fit.diffusivity.high < math.inf
    assert fit.tau.low < fit.tau.high
    assert "nan" not in str(fit)
    assert np.isfinite(fit.predict([1, 2, 50])).all(axis=None)
