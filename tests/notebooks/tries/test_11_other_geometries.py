"""What the tries of lesson 11 claim, read from the plotted data."""

import numpy as np
from pytest import approx

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory


def test_the_plateau_follows_the_bias_and_not_the_rate(lesson):
    for rate in lesson.stops("which_door", "rate"):
        fair, biased = (lesson.plotted("which_door", rate=rate, p=p)[0] for p in [0.5, 0.6])
        assert fair["right door"].y[-1] == approx(3 / 12, abs=0.01)
        assert biased["right door"].y[-1] == approx(0.7092, abs=0.01)


def test_early_leavers_favour_the_near_door_by_different_amounts(lesson):
    panels = [lesson.plotted("which_door", f"{rate}, t = 10")[1] for rate in ["steady", "frozen"]]
    steady, frozen = (panel.number("went right") for panel in panels)
    assert steady + 10 < frozen < 71 - 20


def test_a_tenth_of_the_frozen_walkers_are_strung_out_downstream(lesson):
    assert lesson.plotted("which_door", "steady, t = 300")[1].number("inside") == 0
    _, cloud = lesson.plotted("which_door", "frozen, t = 300")
    assert cloud.number("inside") == approx(10, abs=2)
    assert cloud[0].x[cloud[0].y.argmax()] == approx(3)
    assert cloud[0].at(8) > 0.7 * cloud[0].at(3)


def test_the_ratio_is_a_constant_a_logarithm_or_a_power(lesson):
    t = np.array([1e4, 1e5, 1e6])
    level, border, power = (
        lesson.plotted("two_ways_to_survive", f"α = {shape}")[1]["ratio"].at(t) for shape in [1, 0.5, 0.3]
    )
    assert level == approx(np.sqrt(np.pi), rel=0.03)
    assert np.diff(border) == approx(np.log(10) / np.sqrt(2 * np.pi), rel=0.01)
    assert np.diff(power)[1] / np.diff(power)[0] == approx(10**0.2, rel=0.01)


def test_redraws_bring_the_ratio_back_to_one(lesson):
    ratio = lesson.plotted("two_ways_to_survive", "α = 0.3, redrawn")[1]["ratio"]
    assert ratio.at(1000) > 3
    assert ratio.y[-1] == approx(1, abs=0.01)


def peak(panel):
    y, x = np.unravel_index(panel[0].value.argmax(), panel[0].value.shape)
    return x, y


def test_a_steady_cloud_slides_to_the_centre(lesson):
    cloud, survival = lesson.plotted("surviving_cloud", "steady rate", t=300)
    assert peak(cloud) == (10, 7)
    assert survival["ratio"].y == approx(1)


def test_a_frozen_cloud_stays_at_the_start(lesson):
    cloud, survival = lesson.plotted("surviving_cloud", "frozen rate", t=300)
    assert peak(cloud) == (4, 3)
    early, late = np.diff(survival["ratio"].at(np.array([200, 300, 400])))
    assert early == approx(late, rel=0.05)
    assert survival["ratio"].at(300) > 2


def test_the_peak_melts_after_the_redraws(lesson):
    frozen, _ = lesson.plotted("surviving_cloud", "frozen rate", t=50)
    early, _ = lesson.plotted("surviving_cloud", "redrawn, t = 50")
    late, survival = lesson.plotted("surviving_cloud", "redrawn, t = 300")
    assert early[0].value == approx(frozen[0].value)
    assert peak(late)[0] >= 8
    assert survival["ratio"].at(400) > survival["ratio"].at(300) > 1.5


def test_a_wild_redrawn_rate_can_make_the_mean_on_the_half_line_finite():
    for beta in [0.4, 0.6]:
        walk = Walk(rates.Redrawn(laws.InverseGamma(beta, 0.7), tau=3), steps.Simple())
        early, late = theory.survival(walk, domains.HalfLine(3), [1e3, 1e4])
        assert np.log10(late / early) == approx(-1 / (2 * beta), abs=0.01)
