"""What the tries of lesson 04 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_groups_raise_the_tip_and_tails_and_lower_the_shoulders(lesson):
    x = np.array([0, 1.5, 6])
    one, five = (lesson.plotted("adding_gaussians", "one group", groups=n) for n in [1, 5])
    assert list(five["their sum"].at(x) > one["one rate for all"].at(x)) == [True, False, True]


def test_the_far_tail_is_the_widest_parabola(lesson):
    panel = lesson.plotted("adding_gaussians", "30 groups")
    assert panel["their sum"].at(12) < panel["Laplace law"].at(12) / 2
    assert max(part.at(12) for part in panel.marks[:30]) == approx(panel["their sum"].at(12), rel=0.1)


def test_three_stages(lesson):
    panels = [lesson.plotted("laplace_window", "from the start", t=t)[1] for t in [0.1, 50, 100, 5000]]
    assert [panel.number("=") for panel in panels] == approx([16, 6, 6, 3], abs=0.07)


def test_brief_windows_leave_no_plateau(lesson):
    kurtosis = lesson.plotted("laplace_window", "τ = 1")[1][0]
    near = kurtosis.x[abs(kurtosis.y - 6) < 0.5]
    assert near.max() / near.min() < 1.5


def test_one_kurtosis_and_three_kinds_of_tail(lesson):
    for family, bend in [("two values", -1), ("Gamma", 0), ("inverse Gamma", 1)]:
        _, cloud = lesson.plotted("other_laws", "variance 1", family=family)
        assert cloud.number("=") == 6.01
        assert np.sign(np.diff(np.log(cloud["this law"].at(np.array([40, 60, 80]))), 2).round(3)) == bend
        assert lesson.plotted("other_laws", family=family, variance=0.05)[1].number("=") == 3.16


def test_a_broad_gamma_law_makes_a_spike(lesson):
    _, cloud = lesson.plotted("other_laws", "broad Gamma")
    assert cloud["this law"].at(0) > 3 * cloud["Laplace law"].at(0)


def test_two_values_make_two_parabolas_and_a_corner(lesson):
    _, cloud = lesson.plotted("other_laws", "far apart")
    bends = np.diff(np.log(cloud["this law"].at(np.arange(80))), 2)
    assert list(np.sign([bends[0], bends.max(), bends[-1]])) == [-1, 1, -1]
