"""What lesson 15 tells the learner to look for."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid


@pytest.mark.parametrize(
    ("preset", "ratio"), [(None, 2.086), ("N = 5", 1.100), ("N = 10", 0.894), ("N = 1000", 0.502)]
)
def test_the_winners_times(lesson, preset, ratio):
    assert lesson.plotted("race", preset)[1].number("steady:") == ratio


def test_the_curves_cross_between_a_tenth_and_a_fifth(lesson):
    left, _ = lesson.plotted("race", "N = 10")
    steady, redrawn = left["steady"].y, left["redrawn"].y
    assert 0.1 < steady[np.argmax((steady > redrawn) & (steady > 1e-6))] < 0.25


def test_fast_redraws_lose_most_of_the_advantage(lesson):
    assert 0.85 < lesson.plotted("race", "N = 1000, τ = 0.1")[1].number("steady:") < 1


def test_restart_has_a_best_rate_that_ignores_slow_redraws(lesson):
    slow, slower = (lesson.plotted("restart", preset) for preset in ("best r", "τ = 1000"))
    for ax in (slow, slower):
        assert ax["redrawn"].x[ax["redrawn"].y.argmin()] == approx(0.067, rel=0.06)
        assert ax.number("mean time:") == approx(43.82, abs=0.02)
    assert 1.8 < slower["redrawn, no restart"].y[0] / slow["redrawn, no restart"].y[0] < 2


def test_restart_only_hurts_when_redraws_are_quick(lesson):
    ax = lesson.plotted("restart", "τ = 10")
    assert np.all(np.diff([ax["redrawn, no restart"].y[0], *ax["redrawn"].y]) > 0)


def test_a_moderate_restart_can_help_where_a_little_hurts(lesson):
    walk, restarted = lesson.names["redrawn"](55), lesson.names["restarted"]
    assert restarted(walk, 0.046) < restarted(walk, 0) < restarted(walk, 0.001)


def test_a_blind_timetable_beats_the_best_poisson_restart(lesson):
    t, survival = lesson.names["t"], lesson.names["survival"](lesson.names["redrawn"](100))
    attempt = t[0] + cumulative_trapezoid(survival, t)
    assert np.min(attempt[t[1:] > 1] / (1 - survival[t > 1])) == approx(40.0, abs=0.05)


@pytest.mark.parametrize("beta", [0.6, 0.5, 0.4])
def test_each_decade_adds_more_the_same_or_less(lesson, beta):
    left, right = lesson.plotted("open_space", f"β = {beta}")
    assert right[0].at(1e4) / right[0].at(1e3) == approx(10 ** (1 - 0.5 / beta), rel=0.02)
    assert left[1].y[-1] == approx(left["exact"].y[-1], rel=0.01)
