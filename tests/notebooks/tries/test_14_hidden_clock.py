"""What lesson 14 tells the learner to look for."""

import numpy as np
from pytest import approx


def test_the_estimate_leaps_at_jumps_sinks_between_and_starts_each_window_afresh(lesson):
    _, bottom = lesson.plotted("guess_the_rate", "estimate")
    t, mean = bottom["posterior mean"].x, bottom["posterior mean"].y
    assert mean[t % 20 == 0] == approx(1)
    jumped = np.diff(np.searchsorted(lesson.names["one_walker"](20)[1], t)) > 0
    within = t[1:] % 20 > 0
    assert np.array_equal((np.diff(mean) > 0)[within], jumped[within])


def test_the_estimate_finds_the_truth_only_in_long_windows(lesson):
    def error(preset):
        _, bottom = lesson.plotted("guess_the_rate", preset)
        return np.abs(bottom["posterior mean"].y - bottom["true rate"].y).mean()

    assert error("truth") < 0.4 < error("τ = 1")


def shares_right(lesson, preset):
    top, _ = lesson.plotted("follow", preset)
    return top.number("filter"), top.number("smoother")


def test_hindsight_helps_and_evidence_per_stay_decides(lesson):
    filtered, smoothed = shares_right(lesson, "R = 10, τ = 20")
    assert 80 < filtered < smoothed
    assert 53 < shares_right(lesson, "R = 2, τ = 3")[1] < 70
    assert shares_right(lesson, "R = 2, τ = 100")[1] > 75


def test_the_filter_rises_faster_than_it_falls(lesson):
    _, bottom = lesson.plotted("follow", "R = 10, τ = 20")
    change = np.diff(bottom["filter"].y)
    assert change.max() > 2 * -change.min()
