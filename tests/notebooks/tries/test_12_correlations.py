import numpy as np
import pytest


def circles(panel):
    """Return the measured correlations of the squares and of the increments."""
    return [mark for mark in panel.marks if getattr(mark.artist, "get_marker", str)() == "o"]


def fan(panel):
    """Return a row for each track, with its MSD at each lag."""
    return panel[0].y.reshape(20, -1)[:, :-1]


def test_only_the_squares_remember(lesson):
    _, right = lesson.plotted("memory", "τ = 40")
    _, plain = circles(right)
    assert np.abs(plain.y).max() < 0.025
    assert right["squares"].at(40) / right["squares"].at(1) == pytest.approx(np.exp(-39 / 40))


def test_the_circles_fall_short_mostly_by_chance(lesson):
    _, right = lesson.plotted("memory", "τ = 40")
    squares, _ = circles(right)
    exact = right["squares"].at(squares.x)
    assert np.mean(squares.y < exact) > 0.9

    rng, increments, correlation = (
        np.random.default_rng(1),
        lesson.names["increments"],
        lesson.names["correlation"],
    )
    many = [correlation(increments(5, 40, 6000, rng) ** 2, squares.x.astype(int)) for _ in range(600)]
    assert np.mean(exact - many) < np.mean(exact - squares.y) / 2


def test_a_fast_rate_leaves_no_spells(lesson):
    _, right = lesson.plotted("memory", "τ = 0.2")
    assert right["squares"].y.max() < 0.02
    assert np.abs(circles(right)[0].y).max() < 0.03


def test_few_jumps_lower_the_curve_and_keep_its_decay(lesson):
    (left, few), (_, usual) = lesson.plotted("memory", "few jumps"), lesson.plotted("memory")
    ratio = few["squares"].y / usual["squares"].y
    assert ratio == pytest.approx(ratio[0])
    assert ratio[0] < 0.4
    assert np.mean(left[0].y == 0) > 0.8


def test_short_tracks_fan_out_even_at_a_constant_rate(lesson):
    msd = fan(lesson.plotted("fanning_out", "T = 40")[0])
    width = msd.std(axis=0) / msd.mean(axis=0)
    assert 0.1 < width[0] < width[1] < width[2]


def test_two_fans_close_and_the_third_sinks(lesson):
    short, long = lesson.plotted("fanning_out", "T = 40"), lesson.plotted("fanning_out", "T = 5000")
    constant, fluctuating, trapped = (fan(panel)[:, 0].std() / fan(panel)[:, 0].mean() for panel in long)
    assert constant < 0.05 < fluctuating < 0.3
    assert trapped > 0.5
    assert fan(long[2])[:, 0].mean() < fan(short[2])[:, 0].mean() / 4
    msd, dashes = fan(long[2]), long[2][1].y
    assert np.mean(msd[:, -1] > msd[:, 0] * dashes[-1] / dashes[0]) > 0.6
