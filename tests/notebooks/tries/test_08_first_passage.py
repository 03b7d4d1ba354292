"""What the tries of lesson 08 claim, read from the plotted data."""

import numpy as np
from pytest import approx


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


def door_and_flow(lesson, preset, **moved):
    rates, flow = lesson.plotted("whose_rates", preset, **moved)
    return rates.number("door"), flow["now"].y[0]


def test_the_flow_falls_at_an_early_redraw(lesson):
    door, flow = door_and_flow(lesson, "just before")
    fresh, after = door_and_flow(lesson, "just after")
    assert door > 1.3 and fresh == 1
    assert after == approx(flow / door, rel=0.01)
    rates, _ = lesson.plotted("whose_rates", "just before")
    assert rates["survivors"].y == approx(rates["as drawn"].y, abs=0.1)


def test_the_first_jump_turns_round_between_11_and_12(lesson):
    assert door_and_flow(lesson, "τ = 50")[0] < 0.5
    for tau, direction in [(12, 1), (11, -1)]:
        door, before = door_and_flow(lesson, "τ = 50", tau=tau)
        _, after = door_and_flow(lesson, "τ = 50", tau=tau, windows=1.001)
        assert np.sign(after - before) == np.sign(1 - door) == direction


def test_the_first_jump_is_down_and_the_later_ones_up(lesson):
    flows = [door_and_flow(lesson, "τ = 10", windows=w)[1] for w in [1, 1.001, 2, 2.001, 3, 3.001]]
    assert list(np.sign(np.diff(flows)[::2])) == [-1, 1, 1]
