"""Each shortcut has the law of the plain route, and the tests that say so can fail."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory
from dsctrw_lesson._sampling import draws as _draws
from dsctrw_lesson.rates._base import OwnRate
from dsctrw_lesson.simulate._engine import table as _table
from tests.examples import LATTICE_STEPS, RATES, STEPS, alike, averages_to, fits

QUANTILES = np.concatenate([[1e-4, 1e-3], np.linspace(0.01, 0.99, 50), [0.999, 0.9999]])


@pytest.mark.parametrize("mean", [0.02, 3.3, 9.99, 10, 14.6, 31, 480, 9990, 2.5e6])
def test_poisson_counts(mean):
    counts = _draws.poisson(np.tile([mean, 0.0, 77], (500_000, 1)), np.random.default_rng(1))
    edges = np.unique(stats.poisson.ppf(QUANTILES, mean))
    assert fits(counts[:, 0], edges, stats.poisson.cdf(edges, mean))
    assert not counts[:, 1].any()


def test_the_poisson_test_of_acceptance_is_the_pmf():
    for mean in (10.0, 28.5, 700.0, 1e4):
        for n in np.unique(stats.poisson.ppf(QUANTILES, mean)):
            pmf = stats.poisson.pmf(n, mean)
            assert _draws._under_pmf(pmf * (1 - 1e-9), n, mean)
            assert not _draws._under_pmf(pmf * (1 + 1e-9), n, mean)


@pytest.mark.parametrize("shape", [0.3, 1, 1.01, 4.5, 1e9])
def test_gamma_variables(shape):
    values = _draws.gamma(np.full(500_000, float(shape)), np.random.default_rng(2))
    assert fits(values, stats.gamma.ppf(QUANTILES, shape), QUANTILES)


@pytest.mark.parametrize("phase", [False, True])
@pytest.mark.parametrize("windows", [0.7, 6, 150])  # the last is halved, or leapt over
@pytest.mark.parametrize(
    "law",
    [
        laws.Exponential(1.5),
        laws.Gamma(0.1, 15),
        laws.Gamma(30, 0.05),
        laws.Discrete([0, 1, 5], [0.3, 0.5, 0.2]),
        laws.InverseGamma(1.5, 0.75),
    ],
)
def test_the_passage_of_a_redrawn_rate_is_that_of_its_pieces(law, windows, phase):
    rate, rng = rates.Redrawn(law, 0.4, phase), np.random.default_rng(3)
    levels, horizon = rng.uniform(0.99, 1.01, 10_000) * 0.6 * windows, 0.44 * windows
    for until in (np.inf, horizon):
        with np.errstate(all="ignore"):
            quick = rate._sample_passage(levels, until, rng).clip(0, until)
            plain = OwnRate(rate)._sample_passage(levels, until, rng).clip(0, until)
        assert alike(quick, plain)
        assert alike(quick % 0.4, plain % 0.4)  # where in its window


def test_sums_of_windows_with_no_shortcut_go_to_the_right_walkers():
    m = np.array([[0, 70_000, 0], [61_072, 0, 1], [3, 200_000, 0]], float)
    sums = laws.InverseGamma(5, 3)._sample_sum(m, np.random.default_rng(4))
    values = laws.InverseGamma(5, 3)._sample(int(m.sum()), np.random.default_rng(4))
    expected = [part.sum() for part in np.split(values, m.cumsum()[:-1].astype(int))]
    assert sums.ravel() == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("step", LATTICE_STEPS.values(), ids=LATTICE_STEPS)
@pytest.mark.parametrize(
    "domain",
    [
        domains.Interval(7, 3),
        domains.Interval(4, 4, right="reflecting"),
        domains.Interval(6, 0, "reflecting"),
    ],
)
def test_tabulated_exits(step, domain):
    walk, t = Walk(RATES["redrawn"], step), np.geomspace(0.5, 400, 15)
    out, _ = _table.tabulate(step, domain._axes[0])
    survival = stats.poisson.pmf(np.arange(out.size), 9) @ (1 - out)
    assert survival == pytest.approx(theory.survival(Walk(rates.Constant(9), step), domain, 1), abs=1e-13)
    times = simulate.exit_times(walk, domain, 50_000, horizon=400, rng=5)
    assert fits(times, t, 1 - theory.survival(walk, domain, t))


def test_the_guide_finds_what_a_plain_search_does():
    table = _table.tabulate(steps.Simple(0.45), domains.Interval(40, 9)._axes[0])
    expected = table[0].searchsorted(np.random.default_rng(6).random(100_000), "right")
    np.testing.assert_array_equal(_table.look_up(table, 100_000, np.random.default_rng(6)), expected)


def test_the_naive_simulator_of_lesson_02_fails_the_test_that_ours_passes():
    lesson = Path(__file__).parents[2] / "notebooks" / "02_cox_process.ipynb"
    cells = json.loads(lesson.read_text(encoding="utf-8"))["cells"]
    (cell,) = (cell for cell in cells if "naive" in cell["metadata"].get("tags", []))
    names = {"np": np}
    exec("".join(cell["source"]), names)
    rate, n = rates.Redrawn(laws.Exponential(1.2), 2.7), np.arange(30)
    for t, right in [(2.5, True), (6.5, False)]:  # it is right until the first redraw
        cdf = theory.count_pmf(rate, n, t).cumsum()
        assert fits(simulate.counts(rate, t, 20_000, rng=9), n, cdf)
        assert fits(names["naive_counts"](1.2, 2.7, t, 20_000, np.random.default_rng(9)), n, cdf) == right


@pytest.mark.parametrize("rate", [RATES["redrawn-often"], RATES["schedule"], RATES["learner"]])
def test_a_path_jumps_at_unit_exponential_waits_on_its_own_clock(rate):
    waits, jumps, clocks = [], 0, 0
    for path in simulate.paths(Walk(rate, steps.Simple()), 60, 1000, rng=10):
        edges = np.append(path.rate_times, 60)
        clock = np.append(0, np.cumsum(path.rates * np.diff(edges)))
        waits.append(np.diff(np.interp(path.times[:16], edges, clock)))  # which all but surely end in time
        jumps, clocks = jumps + path.times.size - 1, clocks + clock[-1]
    assert abs(jumps - clocks) < 5 * np.sqrt(clocks)
    assert fits(np.concatenate(waits), stats.expon.ppf(QUANTILES), QUANTILES)


@pytest.mark.parametrize("mean", [0.9e8, 1.1e8, 3e15, 1e26])
def test_huge_poisson_counts(mean):
    z = (_draws.poisson(np.full(100_000, mean), np.random.default_rng(11)) - mean) / np.sqrt(mean)
    edges = np.linspace(-3, 3, 13)
    assert fits(z, edges, stats.norm.cdf(edges))


def test_a_scaled_path_keeps_its_own_clock():
    walk = Walk(rates.Scaled(rates.Constant(3), 0.7), steps.Simple())
    paths = simulate.paths(walk, 900, 200, rng=12)
    shares = np.concatenate([path.times[1:] for path in paths]) ** 0.7 / 900**0.7
    assert fits(shares, QUANTILES, QUANTILES)  # jumps are uniform on the clock
    edges = np.append(paths[0].rate_times, 900)
    assert np.cumsum(paths[0].rates * np.diff(edges)) == pytest.approx(3 * edges[1:] ** 0.7)


@pytest.mark.parametrize("rate", [rates.Constant(1.7), rates.Scaled(rates.Constant(1.7), 0.8)])
@pytest.mark.parametrize(
    ("step", "domain", "horizon"),
    [
        (steps.Simple(0.4), domains.Interval(7, 3), np.inf),
        (steps.Simple(0.2), domains.Interval(70, 40), np.inf),
        (steps.Simple(), domains.HalfLine(2), 9),
        (steps.Simple(0.7), domains.HalfLine(1), np.inf),
    ],
    ids=["table", "long_walk", "early horizon", "drifts away"],
)
def test_each_route_to_an_exit_closely(rate, step, domain, horizon):
    walk, t = Walk(rate, step), np.geomspace(0.2, min(horizon, 300), 12)
    times = simulate.exit_times(walk, domain, 200_000, horizon=horizon, rng=13)
    assert fits(times, t, 1 - theory.survival(walk, domain, t))


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_moves_closely(step):
    walk = Walk(rates.Constant(1.7), step)
    x = simulate.positions(walk, 0.8, 1_000_000, rng=14)
    for k in (0.3, 1.1):
        assert averages_to(np.cos(k * x), theory.characteristic(walk, k, 0.8).real)


def test_a_switching_rate_holds_each_value_for_an_exponential_time():
    pieces = RATES["switching"].pieces(100_000, np.random.default_rng(15))
    (durations, values), (_, following) = next(pieces), next(pieces)
    for value, leaving in [(0, 0.5), (1, 0.5), (3, 0.7)]:
        assert averages_to(durations[values == value], 1 / leaving)
    assert averages_to(following[values == 0] == 1, 0.4 / 0.5)


def test_a_leap_never_passes_the_level():
    rate = rates.Redrawn(laws.Discrete([2, 2.01], [0.5, 0.5]), 0.1)
    with np.errstate(all="ignore"):
        times = rate._sample_passage(np.full(100, 700.0), np.inf, np.random.default_rng(16))
    assert times == pytest.approx(700 / 2.005, rel=3e-4)


@pytest.mark.parametrize("mean", [10.0, 47.3, 2e4])
def test_single_poisson_counts_are_those_of_numpy_which_has_the_same_method(mean):
    ours, theirs = np.random.default_rng(17), np.random.default_rng(17)
    counts = [_draws.poisson(np.array([mean]), ours)[0] for _ in range(1000)]
    np.testing.assert_array_equal(counts, theirs.poisson(mean, 1000))


@pytest.mark.parametrize("t", [0.05, 1.1])
def test_the_last_of_many_short_paths_have_room_for_their_jumps(t):
    paths = simulate.paths(Walk(rates.Constant(1.3), steps.Simple()), t, 30_000, rng=18)
    n = np.arange(8)
    assert fits(np.array([path.times.size - 1 for path in paths[-2000:]]), n, stats.poisson.cdf(n, 1.3 * t))
