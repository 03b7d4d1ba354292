"""What the tries of lesson 00 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_the_parabola_becomes_a_tent_while_the_pace_holds(lesson):
    for tau in lesson.stops("cloud", "tau")[::6]:
        pace, _ = lesson.plotted("cloud", tau=tau)
        assert pace[0].y == approx(pace[0].x)
    _, shape = lesson.plotted("cloud", "τ = 50")
    side = np.log(shape["our walkers"].at(np.arange(41)))
    assert np.diff(side, 2) == approx(0, abs=1e-6)


def test_the_centre_rounds_off_before_the_tails_return(lesson):
    _, shape = lesson.plotted("cloud", "τ = 5")
    centre, tail = shape["our walkers"].at(np.array([0, 28])) / shape["Gaussian"].at(np.array([0, 28]))
    assert centre == approx(1, abs=0.05)
    assert tail > 3
