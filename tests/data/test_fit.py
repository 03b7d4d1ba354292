"""The fit recovers known models, is not fooled by a camera, and says what it cannot know."""

import itertools
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.calibration import CASES, Case, calibrate, relative_rate, simulated
from dsctrw_lesson import data, laws, rates, simulate
from dsctrw_lesson.data.fitting import _points
from tests.data.test_real_files import FOLDER

MEASURED = FOLDER.parent / "measured"


def tracks(case, seed=0, **changes):
    case = CASES[case] if isinstance(case, str) else case
    return simulated(replace(case, **changes), np.random.default_rng(seed))


def fitted(case, **changes):
    return data.fit(tracks(case, **changes))


def said(fit, words):
    return any(words in note for note in fit.notes)


def near(estimate, truth):
    """Within twice the 95% margin, which a right estimate misses about once in 10⁴."""
    value = truth if math.isnan(estimate.value) else estimate.value
    return 2 * estimate.low - value <= truth <= 2 * estimate.high - value


def measured(name):
    if not Path(MEASURED, name).exists():
        pytest.skip(f"{name} is not in {MEASURED}")
    return MEASURED / name


@pytest.mark.outside_files
def test_real_beads_in_water_have_a_constant_rate():
    beads = data.read_tracks(measured("beads_water.csv"))
    fit = data.fit(beads, pixel_size=1 / 2.85, frame_interval=1 / 24)
    assert (fit.verdict, fit.stride) == ("constant", 4)
    assert fit.diffusivity.value == pytest.approx(0.41, rel=0.05)


@pytest.mark.outside_files
def test_a_real_colloid_has_the_rate_that_its_height_gives(monkeypatch):
    monkeypatch.setenv("DSCTRW_COLLOID", str(measured("data_graphs.mat")))
    fit = data.fit(track := data.colloid())
    assert (fit.verdict, fit.notes) == ("fluctuating", ())
    assert fit.diffusivity.value == pytest.approx(0.0757, rel=0.05)
    assert fit.spread.value == pytest.approx(0.199, rel=0.2)
    assert 6.6 / 2 < fit.tau.value < 6.6 * 2
    gap = 0.02 + track["height"] - track["height"].rolling(10_000, 1, center=True).min()  # less its offset
    xi = 1.516 / (1.516 + gap)
    faxen = 1 - 9 * xi / 16 + xi**3 / 8 - 45 * xi**4 / 256 - xi**5 / 16
    assert np.corrcoef(fit.hidden_rate()["diffusivity"], faxen)[0, 1] > 0.83  # a 3 s average has 0.82


@pytest.mark.parametrize("name", CASES)
def test_each_calibration_case_once(name):
    case = CASES[name]
    fit = data.fit(tracks(case, tracks=case.tracks * (3 if case.tracks > 1 else 1)), exposure=case.exposure)
    if case.causes:
        assert fit.verdict in case.causes
        assert fit.estimates["value"].isna().all()
        assert fit.walk is None
        assert "the model does not hold" in str(fit)
        return
    assert fit.verdict == ("fluctuating" if case.tau < math.inf else "frozen" if case.spread else "constant")
    assert near(fit.diffusivity, case.diffusivity)
    assert near(fit.spread, math.sqrt((1 + case.spread**2) * (1 + case.between**2) - 1))
    assert case.tau == math.inf or near(fit.tau, case.tau)


@pytest.mark.parametrize("name", ["two states", "defocus"])
def test_a_small_calibration(name):
    """A true share of 92% fails this less than once in 10⁴. benchmarks/calibration.py is in full."""
    sets = 40
    shares = calibrate(CASES[name], sets)
    assert shares["right"] >= stats.binom.ppf(1e-4, sets, 0.92) / sets
    if CASES[name].spread:
        assert shares["fluctuating"] >= 0.9
        assert shares["±"] <= 0.2
    else:
        assert shares["varies"] <= stats.binom.isf(1e-4, sets, 0.02) / sets


def test_the_curve_is_its_definition():
    table = tracks("two states", tracks=30, frames=20, axes=1)
    x = table["x"].to_numpy().reshape(30, 20)
    y = (x[:, 2:-1] - x[:, 1:-2]) * (x[:, 3:] - x[:, :-3])
    expected = [np.cov(y[:, :-lag].ravel(), y[:, lag:].ravel(), bias=True)[0, 1] for lag in (3, 4, 5)]
    curve = data.fit(table, drift=None)._curve
    assert curve.lags[:4] == pytest.approx([1, 3, 4, 5])
    assert curve.values[0, 1:4] == pytest.approx(expected / y.mean() ** 2)


@pytest.mark.parametrize("errors", [np.zeros(5), np.array([0.1, 0.2, 0.3, 0.9, 0.5])])
def test_lag_one_is_exact_however_the_noise_varies(errors):
    """No move or error enters beyond its third power, so all the signs together give the exact mean."""
    history = np.array([0.5, 0.7, 3, 4, 2])  # every shift of it, and of the errors, makes both stationary
    signs = np.array(list(itertools.product([-1, 1], repeat=9)))
    x = [
        np.pad(signs[:, :4] * np.roll(history, i)[:4] ** 0.5, [(0, 0), (1, 0)]).cumsum(axis=1)
        + signs[:, 4:] * np.roll(errors, j)
        for i, j in np.ndindex(5, 5)
    ]
    curve = data.fit(np.vstack(x)[..., None], drift=None)._curve
    assert curve.values[0, 0] == pytest.approx(
        np.mean(history * np.roll(history, 1)) / history.mean() ** 2 - 1
    )


def test_the_spread_is_split_between_particles_and_within_tracks():
    both, alike = (fitted("two states, unlike particles", tracks=3000, between=b) for b in (0.5, 0))
    assert both.between.value == pytest.approx(0.5, abs=0.06)
    assert both.within.value == pytest.approx(0.6 * math.sqrt(1.25), abs=0.1)
    assert math.hypot(both.between.value, both.within.value) == pytest.approx(both.spread.value)
    assert alike.between.high < 0.15
    frozen = fitted("frozen", tracks=2000)
    assert frozen.within.value < 0.25 < 0.6 < frozen.between.value
    assert (math.isnan(frozen.tau.value), frozen.tau.high) == (True, math.inf)


def test_errors_that_last_are_outwaited():
    fit = fitted("smoothed pictures", tracks=2000, smoothed=0.45)
    assert (fit.verdict, fit.stride) == ("constant", 4)
    assert fit.strides.loc[1, "high"] < 0.4 < fit.diffusivity.low < 0.5 < fit.diffusivity.high
    assert math.isnan(fit.noise.value)


def test_a_misfit_too_small_to_matter_is_no_failure():
    fit = fitted("two states", tracks=1, frames=400_000, smoothed=0.12, noise=0)
    assert fit.strides.loc[1, "high"] < fit.strides.loc[2, "value"]
    assert (fit.verdict, fit.stride, fit.notes) == ("fluctuating", 1, ())


def test_a_rate_that_ages_and_directed_motion_are_named():
    x = tracks("constant", axes=1, noise=0)["x"].to_numpy().reshape(200, 50)
    assert data.fit((np.diff(x) * np.linspace(1.3, 0.7, 49)).cumsum(axis=1)).verdict == "ageing"
    fit = data.fit(x + np.outer(np.linspace(-0.6, 0.6, 200), np.arange(50)))
    assert fit.verdict == "bent"
    assert len(fit.figure().axes) == 4
    with pytest.raises(ValueError, match="'bent'"):
        fit.hidden_rate()


def test_stuck_tracks_are_marked_and_the_rest_can_be_fitted():
    table = tracks("a fifth stuck", tracks=1000).astype({"track": str})
    each = data.fit(table).tracks
    assert each["stuck"].mean() == pytest.approx(0.2, abs=0.04)
    fit = data.fit(table[table["track"].isin(each.loc[~each["stuck"], "track"])])
    assert fit.verdict == "fluctuating"
    assert fit.tracks["diffusivity"].mean() == pytest.approx(fit.diffusivity.value)
    assert all([near(fit.diffusivity, 0.5), near(fit.spread, 0.5), near(fit.tau, 8)])


@pytest.mark.parametrize("spread", [1, 1.4])
def test_a_wide_smooth_mixture_is_not_called_stuck(spread):
    assert fitted("frozen", spread=spread, tracks=3000, frames=25).verdict == "frozen"


def test_short_tracks_give_d_alone():
    fit = fitted("two states", tracks=2000, frames=6)
    assert (fit.verdict, str(fit.spread)) == ("too short", "not determined")
    assert near(fit.diffusivity, 0.5)
    assert len(fit.figure().axes) == 4


def test_a_slight_bend_in_prices_withholds_d_alone():
    returns = np.diff(np.log(tracks("two states, prices", frames=40_000, diffusivity=1e-4)))
    echoes = np.convolve(returns, np.append(1, -0.04 / np.arange(1, 30)))
    fit = data.fit(pd.Series(np.exp(echoes.cumsum())))
    assert (fit.verdict, str(fit.diffusivity)) == ("bent", "not determined")
    assert (fit.spread.value, fit.tau.value) == pytest.approx((0.7, 15), rel=0.2)


def test_the_rate_needs_the_step():
    table = tracks("two states")
    assert str(data.fit(table).rate) == "not determined"
    fit = data.fit(table, frame_interval=0.05, step=0.02)
    assert near(fit.rate, 20 / 0.02**2)
    assert fit.walk.step.std == 0.02


def test_the_fitted_walk_can_be_simulated_and_fitted_again():
    fit = pickle.loads(pickle.dumps(data.fit(tracks("two states"), frame_interval=0.05)))
    again = data.fit(simulate.positions(fit.walk, 0.05 * np.arange(100), 1000, rng=1), frame_interval=0.05)
    for name in "diffusivity", "spread", "tau":
        assert near(getattr(again, name), getattr(fit, name).value), name


def test_the_papers_rate_has_its_spread_under_either_memory():
    table = data.film(rates.Redrawn(laws.Exponential(3), 12), 4000, 60, noise=0.5, rng=1)
    fit = data.fit(table, memory="redrawn")
    assert (fit.spread.value, fit.tau.value) == pytest.approx((1, 12), rel=0.08)
    fit = data.fit(table)  # its τ is the area under the correlation
    assert (fit.spread.value, fit.tau.value) == pytest.approx((1, 6), rel=0.08)
    assert fit.notes == ()


@pytest.mark.parametrize("frames", [6, 10])
def test_a_rate_that_is_often_redrawn_has_its_spread_by_default(frames):
    """From lag 3 on an exponential fits it too, with a spread of 1.8 or 1.3. The median's error is 0.03."""
    rate = rates.Redrawn(laws.Exponential(3), frames)
    spreads = [data.fit(data.film(rate, 300, 50, noise=0.5, rng=seed)).spread for seed in range(15)]
    assert np.nanmedian([spread.value for spread in spreads]) == pytest.approx(1, abs=0.12)
    assert all(near(spread, 1) for spread in spreads)


def test_two_times_get_a_note():
    fast, slow = (tracks(Case(1, tau, tracks=1, frames=300_000, noise=0), int(tau)) for tau in (4, 400))
    assert said(data.fit(fast.assign(x=fast["x"] + slow["x"], y=fast["y"] + slow["y"])), "several times")


@pytest.mark.parametrize("law", ["two states", "CIR"])
def test_the_hidden_rates_band_holds_a_rate_that_leaps_and_one_that_creeps(law):
    true = relative_rate(Case(0.5**0.5, 25, law, tracks=150, frames=200), rng := np.random.default_rng(4), 1)
    moves = rng.normal(0, np.sqrt(2 * true[..., None]), (*true.shape, 2))
    found = data.fit(rng.normal(moves.cumsum(axis=1) - moves, 0.2)).hidden_rate()
    assert 0.89 < pd.Series(true.ravel()).between(found["low"], found["high"]).mean() < 0.98


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.assign(y=2 * t["y"]), "different speeds"),
        (lambda t: t[t["track"] < 3], "Fewer than 8 tracks"),
        (lambda t: t[t["track"] < 12], "under 2000 points"),
    ],
)
def test_a_note_comes_only_with_its_cause(change, words):
    assert data.fit(tracks("constant")).notes == ()
    assert said(data.fit(change(tracks("constant"))), words)


@pytest.mark.parametrize(("tau", "axes"), [(12, 1), (60, 3), (math.inf, 2)])
def test_the_hidden_rate_is_a_posterior(tau, axes):
    """Its band holds 95% of the true rates, and its mean is unbiased whatever it says."""
    rng, (track, frame) = np.random.default_rng(3), np.indices((400, 150))
    draws = np.maximum.accumulate(frame * (rng.random(frame.shape) < -np.expm1(-1 / tau)), axis=1)
    true = rng.gamma(2.5, 3 / 2.5, frame.shape)[track, draws]
    moves = rng.normal(0, np.sqrt(2 * 0.05 * true), (axes, *true.shape))
    x = rng.normal(moves.cumsum(axis=-1) - moves, 0.1)
    table = pd.DataFrame(
        {"track": [f"p{n}" for n in track.flat], "frame": frame.ravel() + 7, "true": true.ravel()}
    )
    table = table.assign(**dict(zip("xyz", x.reshape(axes, -1), strict=False))).sample(
        frac=0.9, random_state=1
    )
    found = data.fit(table, frame_interval=0.05).hidden_rate().merge(table, validate="1:1")
    assert len(found) == len(table)
    assert found["true"].between(found["low"], found["high"]).mean() == pytest.approx(0.95, abs=0.025)
    assert np.polyfit(found["diffusivity"], found["true"], 1)[0] == pytest.approx(1, abs=0.1)
    assert np.corrcoef(found["diffusivity"], found["true"])[0, 1] > 0.65


def test_a_constant_rate_is_its_own_history_and_prices_keep_their_dates():
    prices = tracks("constant prices", frames=300, diffusivity=1e-4).set_axis(
        pd.bdate_range("2020", periods=300)
    )
    found = (fit := data.fit(prices)).hidden_rate()
    assert (found["date"] == prices.index).all()
    assert (found[["diffusivity", "low", "high"]] == list(fit.diffusivity)).all(axis=None)


@pytest.mark.parametrize(
    ("changes", "keywords", "message"),
    [
        ({"tracks": 3, "frames": 10}, {}, "Too few data"),
        ({"frames": 3}, {}, "too short"),
        ({"diffusivity": 0}, {}, "from the noise"),
        ({}, {"memory": "cir"}, "'exponential' or 'redrawn'"),
        ({}, {"noise": -1}, "noise must be"),
        ({}, {"exposure": 20}, "not a time"),
        ({}, {"step": 0}, "step must be"),
        ({"frames": 120}, {}, "past the limit"),
    ],
)
def test_what_cannot_be_fitted_is_refused(changes, keywords, message, monkeypatch):
    monkeypatch.setattr(_points, "MOST_POINTS", 20_000)
    with pytest.raises(ValueError, match=message):
        data.fit(tracks("constant", **changes), **keywords)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    count=st.integers(1, 40),
    frames=st.integers(2, 90),
    missed=st.sampled_from([0, 0.3, 0.8]),
    damage=st.sampled_from(
        [lambda x: x, np.round, lambda x: x**5, lambda x: x * (x > 1), lambda x: 1e-9 * x]
    ),
    drift=st.sampled_from([None, "steady", "varying"]),
)
@example(count=23, frames=23, missed=0.8, damage=lambda x: x, drift=None)  # its noise is at most 0
def test_odd_data_give_a_sound_result_or_a_message(count, frames, missed, damage, drift):
    table = tracks(Case(0.9, 10, noise=0.05), frames, tracks=count, frames=frames, missed=missed)
    table[["x", "y"]] = damage(table[["x", "y"]])
    try:
        fit = data.fit(table, drift=drift)
    except ValueError as error:
        assert any(word in str(error) for word in ("few", "noise", "moves", "point"))
        return
    assert 0 <= fit.diffusivity.low < fit.diffusivity.high
    assert fit.tau.low < fit.tau.high
    assert "nan" not in str(fit)
    assert np.isfinite(fit.predict([1, 2, 50])).all(axis=None) == bool(fit.walk)
    if fit.walk and fit.verdict in ("constant", "frozen", "fluctuating"):
        assert np.isfinite(fit.hidden_rate()["diffusivity"]).all()
