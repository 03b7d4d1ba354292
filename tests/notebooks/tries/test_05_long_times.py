"""What the tries of lesson 05 claim, read from the plotted data."""

import numpy as np
from pytest import approx

BULK = np.linspace(-3, 3, 13)


def shape(lesson, preset, **moved):
    return lesson.plotted("collapse", preset, **moved)[1]["exact"].at(BULK)


def test_three_laws_collapse(lesson):
    gaussian = lesson.plotted("collapse")[1]["Gaussian"].at(BULK)
    for law in lesson.stops("collapse", "law"):
        assert shape(lesson, "from the start", law=law) != approx(gaussian, rel=0.2)
        assert shape(lesson, "from the start", law=law, t=5000) == approx(gaussian, rel=0.07)


def test_windows_decide_the_shape_and_not_jumps(lesson):
    gaussian = lesson.plotted("collapse")[1]["Gaussian"].at(BULK)
    a, b, longer = (shape(lesson, preset) for preset in ["cloud A", "cloud B", "B, with more jumps"])
    assert abs(a - gaussian).max() > 5 * abs(b - gaussian).max()
    assert longer == approx(b, rel=0.02)
    assert shape(lesson, "mostly idle") == approx(longer, rel=1e-6)


def test_the_kurtosis_pauses_near_six_only_in_the_wedge(lesson):
    def kurtosis(preset, t):
        return lesson.plotted("you_are_here", preset, t=t)[1].number("=")

    assert [kurtosis("τ = 300", t) for t in [30, 300, 10_000]] == approx([6, 6, 3], abs=0.1)
    assert kurtosis("τ = 0.1", 0.1) > 10
    assert kurtosis("τ = 0.1", 1) < 4.5


def test_a_slow_rate_looks_frozen(lesson):
    short, equal, long = (lesson.plotted("you_are_here", "t = 100", tau=tau)[1] for tau in [10, 100, 1000])
    assert long["exact"].y == approx(equal["exact"].y)
    assert short.number("=") < equal.number("=")


def test_the_best_clock_grows_with_distance_and_falls_with_time(lesson):
    far = [lesson.plotted("cheapest_way", "z = 0", distance=z)[1].number("=") for z in [0, 2, 4, 7]]
    assert far[0] == 1 and far[1] < 1.1 and np.all(np.diff(far) > 0)
    early, late = (lesson.plotted("cheapest_way", "from the start", t=t)[1] for t in [20, 10_000])
    assert early.number("=") > 3 and late.number("=") < 1.05


def test_sixteen_times_as_long_does_not_double_the_reach_of_the_gaussian(lesson):
    def reach(preset):
        tail, _ = lesson.plotted("cheapest_way", preset)
        z = tail["exact"].x
        return z[tail["exact"].y > np.e * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)][0]

    assert 1 < reach("t = 1600") / reach("t = 100") < 2
