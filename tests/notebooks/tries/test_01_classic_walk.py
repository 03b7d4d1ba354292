"""What the tries of lesson 01 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def width(curve):
    return np.sqrt(np.average(curve.x**2, weights=curve.y))


def test_four_times_as_long_doubles_the_width(lesson):
    widths = [width(lesson.plotted("spreading", f"t = {t}")[1]["exact"]) for t in [10, 40, 160]]
    assert np.divide(widths[1:], widths[:-1]) == approx(2, rel=0.01)


def test_long_steps_look_gaussian_after_ten_jumps(lesson):
    def ratio(x, **moved):
        _, law = lesson.plotted("spreading", "long steps", **moved)
        return law["exact"].at(x) / law["Gaussian"].at(x), law.number("jumps")

    assert np.all(ratio(np.array([4.0]))[0] > 10)
    bulk, jumps = ratio(np.arange(-28, 29, 4), t=160)
    assert jumps == 10
    assert bulk == approx(1, abs=0.05)


def test_all_lengths_end_under_one_curve(lesson):
    x = np.arange(-32, 33, 4)
    for length in [1, 2, 4]:
        _, law = lesson.plotted("spreading", "t = 200", length=length)
        assert law["exact"].at(x) == approx(law["Gaussian"].at(x), rel=0.04)


def late_slope(panel):
    walkers = panel["400 walkers"]
    return np.polyfit(np.log(walkers.x[-4:]), np.log(walkers.y[-4:]), 1)[0]


def test_a_light_tail_diffuses_normally(lesson):
    assert late_slope(lesson.plotted("waiting_law", "ν = 2.5")[1]) == approx(1, abs=0.05)


def test_one_gap_takes_a_large_share_of_the_record(lesson):
    codes, _ = lesson.plotted("waiting_law", "ν = 0.5")
    gaps = [np.diff(np.unique([0, 300, *code.x[np.isfinite(code.x)]])).max() for code in codes.marks]
    assert np.median(gaps) > 100


def test_nothing_sudden_happens_at_one(lesson):
    panels = [lesson.plotted("waiting_law", "near ν = 1", nu=nu)[1] for nu in [1.2, 1.1, 1, 0.9, 0.8]]
    assert np.abs(np.diff([late_slope(panel) for panel in panels])).max() < 0.12
