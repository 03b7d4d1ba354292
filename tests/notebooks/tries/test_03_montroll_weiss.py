"""What the tries of lesson 03 claim, read from the plotted data."""

import numpy as np
from pytest import approx

from dsctrw_lesson import Walk, rates, steps, theory


def test_equal_clocks_give_equal_clouds(lesson):
    early, steady, late = lesson.plotted("three_timetables", "t = 20")[1].marks
    assert np.log(early.y) == approx(np.log(steady.y))
    assert np.log(late.y) == approx(np.log(steady.y))
    late, steady = (lesson.plotted("three_timetables", f"t = {t}")[1][n] for t, n in [(16, 2), (4, 1)])
    assert late.y == approx(steady.y)


def test_a_short_ring_loses_the_tails_and_keeps_its_sum(lesson):
    ring = lesson.plotted("on_a_ring", "M = 30")
    assert ring.number("turn") == 1
    assert ring["FFT"].y.min() > 1e-3


def test_a_long_ring_has_a_noise_floor(lesson):
    ring = lesson.plotted("on_a_ring", "M = 2048")
    assert ring["true"].y.min() < 1e-22
    assert 1e-20 < ring["FFT, negative"].y.max() < 1e-15


def test_the_front_turns_up_on_the_left(lesson):
    ring = lesson.plotted("on_a_ring", "p = 0.8")
    assert ring["FFT"].at(-60) > 1e6 * ring["true"].at(-60)
    assert ring["FFT"].at(-60) == approx(ring["true"].at(80))


def test_fast_redraws_close_on_the_constant_rate(lesson):
    for panel in lesson.plotted("chain", "τ = 0.1")[1:]:
        assert panel[0].y == approx(panel[1].y, abs=0.003)


def test_the_clock_panels_stand_still_until_the_first_redraw(lesson):
    start, redraw, late = (lesson.plotted("chain", "τ = 10", t=t) for t in [1, 10, 100])
    assert redraw[1][0].y == approx(start[1][0].y)
    assert late[1][0].at(4) < start[1][0].at(4) / 2


def test_a_bias_prints_the_law_of_the_clock(lesson):
    _, fair, _, _ = lesson.plotted("chain", "frozen")
    _, biased, transform, cloud = lesson.plotted("chain", "frozen and biased")
    assert biased[0].y == approx(fair[0].y)
    assert transform[1].y.min() < -0.5 < 0 < transform[0].y.min()
    assert [mark.x[mark.y.argmax()] for mark in cloud.marks] == approx([0, 40], abs=1)
    assert np.diff(np.log(cloud[0].at(np.arange(101))), 2) == approx(0, abs=1e-6)


def test_stripes_twice_as_wide_last_four_times_as_long():
    steady = Walk(rates.Constant(1), steps.Simple())
    narrow, wide = (
        theory.characteristic(steady, 2 * np.pi / size, t).real for size, t in [(14, 7), (28, 28)]
    )
    assert [narrow, wide] == approx([0.5, 0.5], abs=0.01)
