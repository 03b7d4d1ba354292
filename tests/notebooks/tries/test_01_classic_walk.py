"""What the tries of lesson 01 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def width(curve):
    return np.sqrt(np.average(curve.x**2, weights=curve.y))


def test_four_times_as_long_doubles_the_width(lesson):
    widths = [width(lesson.plotted("spreading", "from the start", t=t)[1]["exact"]) for t in [10, 40]]
    assert np.divide(widths[1:], widths[:-1]) == approx(2, rel=0.01)


def test_long_steps_look_gaussian_after_ten_jumps(lesson):
    def ratio(x, **moved):
        _, law = lesson.plotted("spreading", "long steps", **moved)
        return law["exact"].at(x) / law["Gaussian"].at(x), law.number("jumps")

    assert np.all(ratio(np.array([4.0]))[0] > 10)
    bulk, jumps = ratio(np.arange(-28, 29, 4), t=160)
    assert jumps == 10
    assert bulk == approx(1, abs=0.05)
