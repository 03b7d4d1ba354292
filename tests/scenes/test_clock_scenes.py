"""The five scenes that take a clock apart: their samples against exact laws, and what their tries claim.

Each statistical comparison has a false-alarm rate of about 1e-5, and every seed is fixed.
"""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from dsctrw_lesson import Walk, laws, rates, scenes, steps, theory
from tools.stills import opened

pytestmark = pytest.mark.browser

# The scenes draw the limit of many jumps. The exact walk is that close to it when it makes this many more.
MANY = 30**2


def probe(page, **values):
    found = json.loads(page.evaluate("values => (scene.set(values), JSON.stringify(scene.probe()))", values))
    return {name: np.array(value) if isinstance(value, list) else value for name, value in found.items()}


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def stroke(page, *points, touch=False):
    """Drag across the scene's surface, through points given as shares of its width and height."""
    box = page.locator(".area").bounding_box()
    points = [{"x": box["x"] + x * box["width"], "y": box["y"] + (1 - y) * box["height"]} for x, y in points]
    if touch:
        screen = page.context.new_cdp_session(page)
        for n, point in enumerate(points):
            kind = "touchMove" if n else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    else:
        page.mouse.move(**points[0])
        page.mouse.down()
        for point in points[1:]:
            page.mouse.move(**point)
        page.mouse.up()
    page.evaluate("new Promise(requestAnimationFrame)")


def each_value(page, name, count, what):
    """Return `what` of the probe `p`, for so many walkers or rounds."""
    one = f"(_, n) => {{ scene.stage.values.{name}.set(n); const p = scene.probe(); return {what}; }}"
    return np.array(json.loads(page.evaluate(f"JSON.stringify(Array.from({{length: {count}}}, {one}))"))).T


def assert_mean(samples, exact):
    assert abs(np.mean(samples) - exact) < 4.5 * stats.sem(samples)


def assert_law(samples, cdf):
    assert stats.kstest(samples, cdf).pvalue > 1e-5


def check_draw_a_rate(page):
    stroke(page, (0.05, 0.9), (0.3, 0.1), (0.55, 0.6))
    drawn = probe(page, t=13.3)["rate"]
    walk = Walk(rates.Schedule(np.arange(160) / 8, drawn), steps.Simple())
    what = "[p.yours.length, p.yours.filter(jump => jump.time < 3.7).length, p.yours.at(-1)?.site ?? 0]"
    counts, early, x = each_value(page, "walker", 8000, what)
    assert_mean(counts, theory.variance(walk, 13.3))
    for n in [6, 11]:
        assert_mean(early == n, theory.count_pmf(walk.rate, n, 3.7))
    for site in [-5, 0, 2]:
        assert_mean(x <= site, theory.cdf(walk, site, 13.3))


def check_paint_the_rates(page):
    stroke(page, (0.3, 0.5), (0.6, 0.65), (0.9, 0.2))
    seen = probe(page, x=44)
    walk = Walk(rates.Frozen(laws.Discrete(seen["rates"], seen["shares"])), steps.Simple())
    assert theory.variance(walk, 100) == approx(100) == seen["msd"]
    assert seen["density"] == approx(30 * theory.pmf(walk, 30 * 44, 100 * MANY), rel=1e-3)
    for x in [-20, -4, 9]:
        assert_mean(seen["x"] <= x, theory.cdf(walk, 30 * x, 100 * MANY))


def mean_longest_share(nu, n):
    """Write 1/sum as an integral of exp(−s·sum): the other waits are then independent, below the longest."""
    log_w, log_s = np.linspace(-18, 30, 3000), np.linspace(-32, 12, 400)
    w, s = np.exp(log_w), np.exp(log_s)[:, None]
    weight = nu * (1 + w) ** (-nu - 1) * np.exp(-s * w) * w
    others = integrate.cumulative_trapezoid(weight, log_w, initial=0)
    return n * integrate.trapezoid(integrate.trapezoid(s * w * weight * others ** (n - 1), log_w), log_s)


def check_waits_end_to_end(page):
    for nu, n in [(0.7, 40), (1.6, 12)]:
        seen = probe(page, nu=nu, n=n)
        assert_law(seen["waits"], stats.lomax(nu).cdf)
        assert_mean(seen["shares"], mean_longest_share(nu, n))
        assert seen["average"] == approx(seen["shares"].mean())


def check_stack_the_windows(page):
    for t, tau in [(17, 40), (50, 34), (100, 7), (199, 2)]:
        seen = probe(page, t=t, tau=tau)
        walk = Walk(rates.Redrawn(laws.Exponential(100 * MANY / t), tau), steps.Simple())
        z, density = (np.array(seen["curve"][name])[10:-10:4] for name in ["z", "density"])
        assert density == approx(300 * theory.pmf(walk, np.round(300 * z), t), rel=3e-3)
        ratios, law = (np.array(seen["law"][name]) for name in ["ratios", "density"])
        for s in [0.4, 3]:
            exact = np.exp(walk.rate.log_laplace(s / (100 * MANY), t)).real
            assert_mean(np.exp(-s * seen["ratios"]), exact)
            assert integrate.trapezoid(law * np.exp(-s * ratios), ratios) == approx(exact, rel=3e-3)
        for edge in [-2, 0.5]:
            assert_mean(seen["z"] <= edge, theory.cdf(walk, 300 * edge, t))


def check_be_the_clock(page):
    press(page, "Guess a hidden rate")
    page.evaluate("scene.pause(), scene.set({t: 4.5})")
    n, truth, mean, peak, *bounds = each_value(
        page, "round", 40_000, "[p.jumps.length, p.truth, p.mean, p.peak, ...p.bounds]"
    )
    for count in [0, 3, 10]:
        assert_mean(n == count, theory.count_pmf(rates.Frozen(laws.Exponential(1)), count, 4.5))
    assert_mean(truth - mean, 0)
    for bound, level in zip(bounds, [0.05, 0.25, 0.75, 0.95], strict=True):
        assert_mean(truth < bound, level)
    assert peak == approx(stats.gamma.pdf(mean, n + 1, scale=1 / 5.5))


# Each scene's check, the settings that give it enough walkers, and a slip that it must notice.
MODELS = {
    "draw_a_rate": (check_draw_a_rate, {}, ("area += value * DT", "area += 1.02 * value * DT")),
    "paint_the_rates": (
        check_paint_the_rates,
        {"walkers": 60_000},
        ("Math.sqrt(rates[i] * TIME)", "Math.sqrt((rates[i] + 0.07) * TIME)"),
    ),
    "waits_end_to_end": (check_waits_end_to_end, {"walkers": 2000}, ("depth / nu", "depth / (1.04 * nu)")),
    "stack_the_windows": (
        check_stack_the_windows,
        {"walkers": 10_000},
        ("delta * rate[i]", "0.9 * delta * rate[i]"),
    ),
    "be_the_clock": (check_be_the_clock, {}, ("watched = delta + 1;", "watched = delta + 0.9;")),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_scene_agrees_with_the_exact_law_and_a_wrong_clock_does_not(chromium, name):
    check, settings, slip = MODELS[name]
    with opened(chromium, getattr(scenes, name), settings=settings) as page:
        check(page)
    with (
        opened(chromium, getattr(scenes, name), settings=settings, edit=slip) as page,
        pytest.raises(AssertionError),
    ):
        check(page)


def test_equal_areas_end_at_the_same_site_whatever_is_drawn(chromium):
    with opened(chromium, scenes.draw_a_rate, width=390, touch=True) as page:
        for points in [[(0.01, 0.01), (0.99, 0.01)], [(0.2, 1), (0.25, 1)], [(0.01, 1), (0.99, 0.6)]]:
            stroke(page, *points, touch=True)
            assert probe(page)["area"] != approx(20, abs=1)
            for button in ["Match the area", "Reverse it", "Another walker"]:
                press(page, button)
                seen = probe(page)
                assert seen["area"] == approx(20)
                assert [jump["site"] for jump in seen["yours"]] == [jump["site"] for jump in seen["steady"]]


def test_the_keys_draw_a_rate(chromium):
    with opened(chromium, scenes.draw_a_rate) as page:
        press(page, "Steady")
        for key in ["ArrowRight", "ArrowUp", "ArrowUp"]:
            page.locator(".area").press(key)
        assert probe(page)["rate"] == approx(np.repeat([1, 2, 1], [16, 16, 128]))


def test_no_painting_moves_the_msd(chromium):
    wiped, slow, fast = [(-0.1, 0), (1.1, 0)], [(0.02, 0.9)], [(0.98, 0.99)]
    with opened(chromium, scenes.paint_the_rates, width=390, touch=True) as page:
        for points in [[(0.01, 0.01), *wiped], slow, [(0.01, 0.01), *wiped], fast]:
            before = probe(page)["shares"]
            stroke(page, *points, touch=True)
            seen = probe(page)
            assert seen["shares"] != approx(before)
            assert (seen["shares"].sum(), seen["msd"]) == approx((1, 100))


def test_the_rate_that_serves_a_distance_grows_with_it_until_the_rates_run_out(chromium):
    with opened(chromium, scenes.paint_the_rates) as page:
        assert [probe(page, x=x)["commonest"] for x in [0, 30, 60]] == approx([0.1, 2, 4], abs=0.2)
        press(page, "Two rates")
        assert [probe(page, x=x)["commonest"] for x in [30, 60]] == [3, 3]


def test_the_longest_wait_keeps_its_share_only_without_a_mean(chromium):
    with opened(chromium, scenes.waits_end_to_end) as page:
        stroke(page, (0.5, 0.5))
        page.wait_for_function("scene.stage.values.n.value === 5")
        press(page, "Add a hundred")
        page.wait_for_function("scene.stage.values.n.value === 105")
        assert [probe(page, n=n)["average"] for n in [105, 1000]] == approx([0.62, 0.62], abs=0.04)
        assert probe(page, nu=2)["average"] < 0.07


def test_only_the_number_of_windows_matters(chromium):
    with opened(chromium, scenes.stack_the_windows) as page:
        assert probe(page, t=10, tau=100)["ratios"] == approx(probe(page, t=90, tau=100)["ratios"])
        assert probe(page, t=40, tau=10)["ratios"] == approx(probe(page, t=200, tau=50)["ratios"])


def test_taps_and_keys_make_jumps_once_the_watch_runs(chromium):
    with opened(chromium, scenes.be_the_clock, width=390, touch=True) as page:
        page.locator(".area").tap()
        assert probe(page)["jumps"].size == 0
        page.locator(".area").tap()
        page.locator(".area").press("Space")
        seen = probe(page, t=15)
        assert (seen["jumps"].size, seen["mean"]) == (2, approx(3 / 16))
        page.locator(".area").press("Space")  # one tap too many wipes nothing out
        assert probe(page)["jumps"].size == 2
