"""What the tries of lesson 09 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_the_plateau_only_gets_longer(lesson):
    for tau in [1e4, 1e5]:
        survival, area = lesson.plotted("where_the_mean_lives", "α = 1", tau=tau)
        assert area[0].at(np.array([2000, 0.9 * tau])) == approx(25, rel=0.02)
        assert survival["redrawn"].at(0.9 * tau) == approx(survival["frozen"].at(0.9 * tau))
        assert survival["redrawn"].at(2 * tau) < survival["frozen"].at(2 * tau) / 100


def test_a_hump_hardly_feels_the_cliff(lesson):
    near, far = (lesson.plotted("where_the_mean_lives", "α = 1.5", tau=tau)[1] for tau in [1e4, 1e5])
    assert 20 < near[0].x[near[0].y.argmax()] < 100
    assert far.number("area") == approx(near.number("area"), rel=0.05)


def test_a_few_walkers_near_the_cliff_hold_the_area(lesson):
    survival, area = lesson.plotted("where_the_mean_lives", "α = 0.8")
    assert area[0].y[area[0].x > 100].sum() > 0.75 * area[0].y.sum()
    assert survival["redrawn"].at(1e4) < 0.01


def test_the_asymptote_misses_on_both_sides_of_one(lesson):
    panels = [lesson.plotted("both_limits", "near α = 1", shape=shape)[1] for shape in [1.1, 1, 0.9]]
    means = np.array([panel.number("=") for panel in panels])
    above, on, below = [panel["slow limit"].at(1e5) for panel in panels] / means
    assert above > 1.4 and below > 1.4 and on == approx(1, abs=0.01)
    assert np.diff(np.log(means), 2) == approx(0, abs=0.1)


def test_a_hundred_times_slower_is_ten_times_longer(lesson):
    short, long = (lesson.plotted("both_limits", "α = 0.5", tau=tau) for tau in [1e3, 1e5])
    assert short[0][0].at(25 / 1e3) / long[0][0].at(25 / 1e5) == approx(10, rel=0.01)
    assert long[1].number("=") / short[1].number("=") == approx(10, rel=0.02)


def test_a_law_that_avoids_zero_is_fairly_harmless(lesson):
    mean = lesson.plotted("both_limits", "α = 3")[1][0]
    assert 1.45 * 25 < mean.at(1000) < mean.y.max() <= 1.5 * 25
