"""What lesson 14 tells the learner to look for."""

import numpy as np
from pytest import approx


def shares_correct(lesson, preset):
    top, _ = lesson.plotted("follow", preset)
    return top.number("filter"), top.number("smoother")


def test_hindsight_helps_and_evidence_per_stay_decides(lesson):
    filtered, smoothed = shares_correct(lesson, "R = 10, τ = 20")
    assert 80 < filtered < smoothed
    assert shares_correct(lesson, "R = 2, τ = 3")[1] == approx(65, abs=4)
    assert shares_correct(lesson, "R = 2, τ = 50")[1] > 85


def test_long_stays_make_the_smoother_sure_of_both_states_in_the_frames_on_view(lesson):
    brief, long = (lesson.plotted("follow", f"R = 2, τ = {tau}")[1]["smoother"].y for tau in [3, 50])
    assert np.mean(abs(brief - 0.5) < 0.3) > 0.8
    assert min(np.mean(long > 0.85), np.mean(long < 0.15)) > 0.2


def test_the_filter_rises_faster_than_it_falls(lesson):
    _, bottom = lesson.plotted("follow", "R = 10, τ = 20")
    change = np.diff(bottom["filter"].y)
    assert change.max() > 2 * -change.min()
