"""The crowds' own samples, drawn in the browser, against `theory`, at settings other than their start.

Each comparison has a false-alarm rate of 1e-5, and every seed is fixed.
"""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from dsctrw_lesson import Walk, domains, laws, rates, scenes, steps, theory
from tools.stills import opened

pytestmark = pytest.mark.browser

STEADY = Walk(rates.Constant(1), steps.Simple())
# A clock with the right mean, so that every MSD is still right, but with a spread that is 15% too small.
TOO_EVEN = "return -Math.log(uniformAt(seed, i, m));", "return 0.15 - 0.85 * Math.log(uniformAt(seed, i, m));"


def redrawn(tau):
    return Walk(rates.Redrawn(laws.Exponential(1), tau), steps.Simple())


def probe(page, **values):
    page.evaluate("scene.stage.pen.ctx.arc = () => {}; 0")  # so many beads would take long to draw
    found = page.evaluate("values => (scene.set(values), JSON.stringify(scene.probe()))", values)
    return {name: np.array(value) for name, value in json.loads(found).items()}


def assert_mean(samples, exact):
    assert abs(np.mean(samples) - exact) < 4.4 * stats.sem(samples)


def assert_law(samples, edges, cdf):
    """χ² over the bins between these edges, and the two tails."""
    counts = np.bincount(np.searchsorted(edges, samples), minlength=len(edges) + 1)
    assert stats.chisquare(counts, len(samples) * np.diff([0, *cdf(edges), 1])).pvalue > 1e-5


def assert_cloud(x, walk, t):
    reach = round(3 * np.sqrt(t))
    assert_law(x, np.arange(-reach, reach), lambda edges: theory.cdf(walk, edges, t))


def two_crowds(page):
    probe(page, tau=1.3, t=45)  # the clocks and the routes must also run back
    seen = probe(page, tau=13, t=22.5)
    assert_cloud(seen["steady"], STEADY, 22.5)
    assert_cloud(seen["x"], redrawn(13), 22.5)
    assert_cloud(seen["y"], redrawn(13), 22.5)
    assert seen["msd"] == approx(np.arange(0, 51, 5), rel=0.04)


def sort_by_age(page):
    seen = probe(page, tau=17, t=31, age=44)
    assert_cloud(seen["x"], redrawn(17), 31)
    assert_mean(np.exp(-0.1 * seen["ages"]), np.exp(redrawn(17).rate.log_laplace(0.1, 31)).real)
    ages = seen["ages"][abs(seen["ages"] - 44) <= 8.8]
    assert len(seen["slice"]) == len(ages)
    assert_mean(seen["slice"] ** 2, ages.mean())
    assert stats.kurtosis(seen["slice"]) == approx(0, abs=0.25)


def fading_stripes(page):
    seen, k = probe(page, tau=16, t=21, wavelength=11.5), 2 * np.pi / 11.5
    contrast = theory.characteristic(redrawn(16), k, 21).real
    assert seen["exact"] == approx(contrast)
    assert_mean(2 * np.cos(k * seen["steady"]), theory.characteristic(STEADY, k, 21).real)
    assert_mean(2 * np.cos(k * seen["x"]), contrast)  # in the picture itself
    assert seen["contrast"] == approx(contrast, abs=4.4 * np.sqrt(0.5 / len(seen["x"])))


def door(page):
    walk, interval = redrawn(13), domains.Interval(10, 5)
    seen = probe(page, tau=13, t=26)
    assert_law(seen["exits"], np.arange(2, 80, 3), lambda t: 1 - theory.survival(walk, interval, t))
    cloud = theory.propagator(walk, interval, np.arange(1, 10), 26)
    assert_law(seen["sites"], np.arange(1, 9), lambda _: np.cumsum(cloud)[:-1] / cloud.sum())
    before, after = (theory.exit_density(walk, interval, 26, limit=side) for side in ("before", "after"))
    assert_mean(seen["doorRates"], before / after)
    assert [seen["density"], seen["steady"]] == approx([before, theory.exit_density(STEADY, interval, 26)])
    later = probe(page, t=26 + 1e-6)
    assert later["density"] == approx(after, rel=1e-5)
    assert np.array_equal(later["sites"], seen["sites"])
    assert_mean(later["doorRates"], 1)


def race(page):
    t = np.geomspace(1e-6, 1e4, 1000)
    for n in 3, 40:
        seen = probe(page, n=n, start=3, t=1)
        for walk, times, mean in zip([STEADY, redrawn(100)], seen["times"], seen["means"], strict=True):
            racing = theory.survival(walk, domains.Interval(10, 3), t) ** n
            assert mean == approx(np.trapezoid(racing * t, np.log(t)), rel=1e-3)
            assert_mean(times, mean)
            assert_mean(np.interp(times, t, racing), 0.5)  # a survival, read at its own times, is uniform
        assert abs(seen["shown"] - 5) == approx([5, 5], abs=0.26)  # each winner is seen to reach a wall


CHECKS = {
    two_crowds: {"walkers": 60_000},
    sort_by_age: {"walkers": 60_000},
    fading_stripes: {"walkers": 100_000},
    door: {"walkers": 60_000},
    race: {"races": 2000},
}


@pytest.mark.parametrize("check", CHECKS)
def test_the_samples_agree_with_theory_and_a_subtly_wrong_clock_does_not(chromium, check):
    call, settings = getattr(scenes, check.__name__), CHECKS[check]
    with opened(chromium, call, settings=settings) as page:
        check(page)
    with opened(chromium, call, settings=settings, edit=TOO_EVEN) as page, pytest.raises(AssertionError):
        check(page)


def test_a_guess_is_drawn_by_mouse_or_keys_before_the_shape_is_shown(chromium):
    with opened(chromium, scenes.two_crowds) as page:
        area, again = page.get_by_role("application"), page.get_by_role("button", name="Guess again")
        box = area.bounding_box()
        page.mouse.move(box["x"] + 5, box["y"] + 90)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 30)
        page.mouse.move(box["x"] + box["width"] + 50, box["y"] + 90)
        page.wait_for_function("scene.stage.time.value === 50")
        assert not again.count()
        page.mouse.up()
        again.click()
        for key in ["ArrowUp", "ArrowRight", "ArrowRight", "Enter"]:
            area.press(key)
        assert again.evaluate("button => button.matches(':focus')")


def test_a_learners_walk_is_seen_as_it_was_sampled(chromium):
    walk = Walk(rates.Redrawn(laws.Gamma(shape=0.7, scale=2), tau=6), steps.Simple(p=0.6))
    interval = domains.Interval(14, 3, left="reflecting")
    with opened(chromium, lambda: scenes.crowd(walk, t=40, domain=interval)) as page:
        seen = probe(page, t=24)
    cloud = theory.propagator(walk, interval, np.arange(14), 24)
    assert stats.binomtest(int(seen["inside"]), 800, cloud.sum()).pvalue > 1e-5
    assert_law(seen["x"].round(), np.arange(13), lambda _: np.cumsum(cloud)[:-1] / cloud.sum())

    with opened(chromium, lambda: scenes.crowd(walk, t=40)) as page:
        assert_law(probe(page, t=24)["x"].round(), np.arange(-4, 20, 3), lambda x: theory.cdf(walk, x, 24))
