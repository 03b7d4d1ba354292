"""What the tries of lesson 06 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def slope(curve, start, end):
    return np.log(curve.at(end) / curve.at(start)) / np.log(end / start)


def peak(panel):
    return panel[0].at(0) / panel["Gaussian"].at(0)


def test_ageing_changes_the_slope_and_spares_the_shape(lesson):
    z = np.linspace(-2.5, 2.5, 11)
    for gamma in [0.3, 1.5]:
        msd, shape = lesson.plotted("ageing", "γ = 0.3", gamma=gamma)
        assert slope(msd[1], 1, 2999) == approx(gamma, abs=0.01)
        assert shape[0].at(z) == approx(shape["Gaussian"].at(z), rel=0.04)


def test_a_frozen_base_changes_the_shape_and_spares_the_slope(lesson):
    msd, shape = lesson.plotted("ageing", "frozen base")
    assert slope(msd[1], 1, 2999) == approx(1)
    assert peak(shape) > 1.7


def test_the_tent_gives_way_on_the_stretched_timetable(lesson):
    assert peak(lesson.plotted("ageing", "speeding up", t=100)[1]) == approx(1, abs=0.01)
    assert peak(lesson.plotted("ageing", "slowing down", t=100)[1]) > 1.7
    assert peak(lesson.plotted("ageing", "slowing down", t=1000)[1]) < 1.2


def longest_step(path):
    return abs(np.diff(path[0].y[path[0].x <= 1])).max()


def test_leaps_dominate_a_flight_at_all_times(lesson):
    assert longest_step(lesson.plotted("flights", "μ = 0.5")[0]) > 0.3
    assert longest_step(lesson.plotted("flights", "μ = 1", t=2000)[0]) > 0.15
    assert longest_step(lesson.plotted("flights", "μ = 2", t=2000)[0]) < 0.15


def test_a_power_law_tail_appears_at_once(lesson):
    gaussian, flight = (lesson.plotted("flights", f"μ = {mu}")[1]["exact"] for mu in [2, 1.95])
    assert flight.at(1) == approx(gaussian.at(1), rel=0.02)
    assert slope(flight, 20, 90) == approx(-2.95, abs=0.05)
    assert gaussian.at(20) < 1e-9


def cliff(clocks):
    return np.median([np.diff(clock.y).max() for clock in clocks.marks[:5]])


def test_a_stable_clock_keeps_its_cliffs_and_its_shape(lesson):
    z = np.array([0.5, 2, 10])
    _, early = lesson.plotted("wild_clocks", "β = 0.5")
    clocks, late = lesson.plotted("wild_clocks", "β = 0.5", m=2000)
    assert cliff(clocks) > 0.2
    assert late["exact"].at(z) == approx(early["exact"].at(z), rel=0.08)


def test_a_finite_mean_straightens_the_clocks_but_slowly_near_the_threshold(lesson):
    _, early = lesson.plotted("wild_clocks", "β = 1.5")
    straight, late = lesson.plotted("wild_clocks", "β = 1.5", m=2000)
    rough, slow = lesson.plotted("wild_clocks", "β = 1.1")
    assert late["exact"].at(10) < early["exact"].at(10) / 10
    assert slope(late["exact"], 10, 30) == approx(-4, abs=0.15)
    assert cliff(rough) > 0.05  # an even share would be 0.0005
    assert cliff(straight) < cliff(lesson.plotted("wild_clocks", "β = 1.5", m=100)[0])
    assert slow["exact"].at(10) > 10 * late["exact"].at(10)
