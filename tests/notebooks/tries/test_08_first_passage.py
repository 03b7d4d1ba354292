"""What the tries of lesson 08 claim, read from the plotted data."""

import numpy as np
from pytest import approx

from dsctrw_lesson import domains, theory

SIDES = ["before", "after"]


def distance_from_the_arch(cloud):
    return abs(cloud[0].y - cloud["mode 1 alone"].at(cloud[0].x)).max()


def test_redraws_leave_the_arch(lesson):
    assert distance_from_the_arch(lesson.plotted("decaying_modes", "τ = 1")[0]) > 0.1
    assert distance_from_the_arch(lesson.plotted("decaying_modes", "τ = 1", t=50)[0]) < 0.002
    assert distance_from_the_arch(lesson.plotted("decaying_modes", "late, τ = 30")[0]) < 0.002


def test_a_frozen_rate_leaves_a_tent_at_the_start(lesson):
    for start in [2, 5, 8]:
        cloud, modes = lesson.plotted("decaying_modes", "late, τ = 300", start=start)
        assert cloud[0].x[cloud[0].y.argmax()] == approx(start)
    assert [mode.at(299) / mode.at(150) for mode in modes.marks[:3]] == approx([0.5] * 3, abs=0.04)


def test_the_first_jump_turns_round_between_11_and_12(lesson):
    walk, interval = lesson.names["redrawn"], domains.Interval(10, 5)
    for tau, direction in [(5, -1), (11, -1), (12, 1), (20, 1)]:
        before, after = (theory.exit_density(walk(tau), interval, tau, limit=side) for side in SIDES)
        assert np.sign(after - before) == direction
        # The formula of the door, with the mean rate of 1 that a redraw gives.
        assert after == approx(theory.propagator(walk(tau), interval, [1, 9], tau).sum() / 2)
    assert theory.survival(walk(20), interval, 20) == approx(0.6, abs=0.03)  # "four in ten have left"
