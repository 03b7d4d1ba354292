"""Each shortcut has the law of the plain route, and the tests that say so can fail."""

import json
from itertools import islice, repeat
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory
from dsctrw_lesson._sampling import diffusing
from dsctrw_lesson._sampling import draws as _draws
from dsctrw_lesson.simulate._engine import table as _table
from tests.examples import LATTICE_STEPS, RATES, alike, averages_to, fits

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
            plain = rates.Rate._sample_passage(rate, levels, until, rng).clip(0, until)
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


def grid_error(rate, steps_per_tau):
    """Return times, and the relative error there in Var Λ on the grid of `pieces`, with no sampling."""
    # Each value here is the time at which that value is drawn.
    pieces = diffusing._hold(np.zeros(1), np.add, diffusing._grid(rate.tau / steps_per_tau))
    durations, nodes = np.array(list(islice(pieces, 60 + 5 * steps_per_tau)))[:, :, 0].T
    # The autocorrelation is a mixture of exponentials: one for CIR, a continuous spectrum for DriftDiffusion.
    decays, weights = np.array([1 / rate.tau]), np.ones(1)
    if isinstance(rate, rates.DriftDiffusion):
        x, weights = np.polynomial.legendre.leggauss(100)
        angle = np.pi / 4 * (x + 1)
        decays, weights = 0.5 / np.cos(angle) ** 2 / rate.tau, weights * np.sin(2 * angle) ** 2
    lags = np.abs(nodes - nodes[:, None])
    correlation = sum(weight * np.exp(-decay * lags) for decay, weight in zip(decays, weights, strict=True))
    starts = durations.cumsum() - durations
    t = (starts + durations * np.array([[0.25], [0.5], [0.75], [1]])).ravel()
    used = np.clip(t[:, None] - starts, 0, durations)
    exact = 2 * (np.outer(t, decays) + np.expm1(-np.outer(t, decays))) / decays**2 @ weights
    variance = rate.mean**2 / getattr(rate, "shape", 1)
    assert variance * exact[-1] == pytest.approx(rate._cumulants(2, t[-1:])[1, 0], rel=1e-6)
    return t, (used @ correlation * used).sum(axis=1) / exact - 1


@pytest.mark.parametrize("name", ["cir", "drift-diffusion"])
def test_the_grid_error_is_of_second_order_and_below_its_bound(name):
    rate = RATES[name]
    assert np.abs(grid_error(rate, 32 if name == "cir" else 64)[1]).max() < 1e-3
    errors = [grid_error(rate, n)[1][-1] for n in (16, 32, 64)]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.25)


@pytest.mark.parametrize("name", ["cir", "drift-diffusion"])
def test_a_coarse_grid_has_exact_values_but_a_wrong_clock(name, monkeypatch):
    rate = RATES[name]
    monkeypatch.setattr(diffusing, "_grid", lambda *_: repeat(16 * rate.tau))
    pieces = rate.pieces(50_000, np.random.default_rng(7))
    values = list(islice(pieces, 30))[-1][1]
    law = stats.gamma(getattr(rate, "shape", 1), scale=rate.mean / getattr(rate, "shape", 1))
    assert fits(values, law.ppf(QUANTILES), QUANTILES)  # the values themselves have no error
    t = 200 * rate.tau
    squares = (simulate.integrated_rate(rate, t, 20_000, rng=8) - rate.mean * t) ** 2
    assert not averages_to(squares, rate._cumulants(2, np.array([t]))[1, 0])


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
