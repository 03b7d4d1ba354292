"""What the tries of lesson 07 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_only_the_kurtosis_sees_the_rate(lesson):
    (msd, usual), (_, longer), (_, uneven) = panels = [
        lesson.plotted("two_moments", preset) for preset in [None, "τ = 1000", "more uneven"]
    ]
    for left, _ in panels:
        assert left["fluctuating rate"].y == approx(msd["constant rate"].y)
    assert [usual[0].at(90), longer[0].at(900), uneven[0].at(90)] == approx([3, 3, 30], rel=0.01)
    assert usual[0].at(900) < 0.5
    assert usual[0].y[-1] / usual[1].y[-1] == approx(1 + 3 * 100)


def test_the_plateau_is_uncovered_by_warmth_and_buried_by_cold(lesson):
    _, warm = lesson.plotted("two_moments", "warm")
    assert warm[0].at(np.array([0.5, 90])) == approx(3, rel=0.01)
    _, cold = lesson.plotted("two_moments", "cold and brief")
    assert np.all(cold[0].y < 1.31 * cold[1].y)


def widths(lesson, preset, **moved):
    _, law = lesson.plotted("packet", preset, **moved)
    return law.number("steady width"), law.number("fluctuating width")


def test_the_fluctuating_packet_spreads_faster(lesson):
    steady, fluctuating = np.subtract(*(widths(lesson, "from the start", distance=d) for d in [600, 20]))
    assert fluctuating == approx(4 * steady, rel=0.05)


def test_the_best_bias_is_0_6(lesson):
    stops = lesson.stops("packet", "p")
    steady, fluctuating = np.transpose([widths(lesson, "weak field", p=p) for p in stops])
    assert np.all(np.diff(steady) < 0)
    assert stops[fluctuating.argmin()] == 0.6


def test_a_short_trip_is_a_portrait_of_the_rates_law(lesson):
    _, law = lesson.plotted("packet", "short trip")
    assert law.number("time") < 300
    assert law["fluctuating"].x[law["fluctuating"].y.argmax()] < 15
    assert law["fluctuating"].at(100) / law["fluctuating"].at(500) == approx(np.exp(400 / 200), rel=0.03)
