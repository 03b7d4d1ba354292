"""What the tries of lesson 05 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_the_kurtosis_pauses_near_six_only_in_the_wedge(lesson):
    def kurtosis(preset, t):
        return lesson.plotted("you_are_here", preset, t=t)[1].number("=")

    assert [kurtosis("τ = 300", t) for t in [30, 300, 10_000]] == approx([6, 6, 3], abs=0.1)
    assert kurtosis("τ = 0.3", 0.1) > 10
    assert kurtosis("τ = 0.3", 1) < 5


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
