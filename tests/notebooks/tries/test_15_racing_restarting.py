"""What lesson 15 tells the learner to look for."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import cumulative_trapezoid

from dsctrw_lesson import domains


def ratio(lesson, n, start):
    """The winner's mean time in the fluctuating crowd, over that in the steady one."""
    area, survival, names = lesson.names["area"], lesson.names["survival"], lesson.names
    walks, interval = [names["redrawn"](100), names["steady"]], domains.Interval(10, start)
    varied, fixed = (area(survival(walk, interval) ** n) for walk in walks)
    return varied / fixed


def test_from_the_middle_seven_racers_are_enough(lesson):
    assert ratio(lesson, 7, start=5) < 1 < ratio(lesson, 6, start=5)
    ratios = [ratio(lesson, n, start=5) for n in [1, 5, 10, 1000, 1e6]]
    assert ratios == approx([2.086, 1.100, 0.894, 0.502, 0.408], abs=0.001)


def test_beside_a_wall_no_crowd_gains(lesson):
    ratios = np.array([ratio(lesson, n, start=1) for n in [5, 10, 100, 1000, 1e5]])
    assert ratios == approx([1.495, 1.232, 1.020, 1.002, 1], abs=0.001)
    assert np.all(ratios > 1)


def test_far_from_the_walls_the_winner_diffuses(lesson):
    """The second method is that of images, with the free walk as a difference of Poisson counts."""
    t = np.linspace(1e-3, 300, 3000)
    left = 2 * (stats.skellam.sf(49, t / 2, t / 2) + stats.skellam.sf(50, t / 2, t / 2))
    survival = lesson.names["survival"](lesson.names["steady"], domains.Interval(100, 50))
    mean = lesson.names["area"](survival**1e6)
    assert mean == approx(np.trapezoid((1 - left) ** 1e6, t), rel=1e-3)
    assert mean == approx(50**2 / (2 * np.log(1e6)), rel=0.04)


def test_restart_has_a_best_rate_that_ignores_slow_redraws(lesson):
    slow, slower = (lesson.plotted("restart", preset) for preset in ("τ = 100", "best r"))
    for ax in (slow, slower):
        assert ax["redrawn"].x[ax["redrawn"].y.argmin()] == approx(0.067, rel=0.06)
        assert ax.number("mean time:") == approx(43.82, abs=0.02)
    alone = slower["redrawn, no restart"].y[0]
    assert 1.8 < alone / slow["redrawn, no restart"].y[0] < 2
    assert 2 * 43.82 < alone < lesson.plotted("restart", "r = 1").number("mean time:") < slower.ylim[1]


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
