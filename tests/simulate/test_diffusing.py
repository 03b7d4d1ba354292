"""The grid on which `CIR` and `DriftDiffusion` are sampled has the errors that the docs state."""

from itertools import islice, repeat

import numpy as np
import pytest
from scipy import stats

from dsctrw_lesson import Walk, domains, rates, simulate, steps, theory
from dsctrw_lesson._sampling import diffusing
from dsctrw_lesson.rates import _cir, _drift_diffusion
from tests.examples import RATES, averages_to, fits

MODULES = {"cir": _cir, "drift-diffusion": _drift_diffusion}
QUANTILES = np.linspace(0.001, 0.999, 50)


def grid_error(rate, steps_per_tau):
    """Return times, and the relative error there in Var Λ on the grid of `pieces`, with no sampling."""
    # Each value here is the time at which that value is drawn.
    pieces = diffusing.hold(np.zeros(1), np.add, diffusing.grid(rate.tau / steps_per_tau, np.inf, 1, None))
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
    assert np.abs(grid_error(rate, MODULES[name]._PIECES)[1]).max() < 1e-3
    errors = [grid_error(rate, n)[1][-1] for n in (16, 32, 64)]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.25)


@pytest.mark.parametrize("name", ["cir", "drift-diffusion"])
def test_a_coarse_grid_has_exact_values_but_a_wrong_clock(name, monkeypatch):
    rate = RATES[name]
    monkeypatch.setattr(MODULES[name], "grid", lambda *_: repeat(16 * rate.tau))
    pieces = rate.pieces(50_000, np.random.default_rng(7))
    values = list(islice(pieces, 30))[-1][1]
    law = stats.gamma(getattr(rate, "shape", 1), scale=rate.mean / getattr(rate, "shape", 1))
    assert fits(values, law.ppf(QUANTILES), QUANTILES)  # the values themselves have no error
    t = 200 * rate.tau
    squares = (simulate.integrated_rate(rate, t, 20_000, rng=8) - rate.mean * t) ** 2
    assert not averages_to(squares, rate._cumulants(2, np.array([t]))[1, 0])


def on_the_grid(rate, pieces, s, start, ends):
    """Return ⟨exp(−s(Λ_end − Λ_start))⟩ for a CIR rate that is held over these pieces, with no sampling."""
    edges = [0]
    while edges[-1] < ends.max():
        edges.append(edges[-1] + next(pieces)[0][0])
    # Going backwards, what is still to come is exp(logs − weight × λ) at each point of the grid.
    weight, logs, scale = 0 * ends, 0 * ends, rate.mean / rate.shape
    for i in range(len(edges) - 2, -1, -1):
        weight = weight + s * np.maximum(np.minimum(ends, edges[i + 1]) - max(edges[i], start), 0)
        memory = np.exp(-(edges[i + 1] - edges[i - 1]) / 2 / rate.tau) if i else 0
        logs -= rate.shape * np.log1p(scale * (1 - memory) * weight)
        weight = memory * weight / (1 + scale * (1 - memory) * weight)
    return np.exp(logs)


@pytest.mark.parametrize("shape", [0.02, 0.1, 0.5, 3])
@pytest.mark.parametrize("jumps", [10, 300, 1e4, 1e8])  # in a time τ
@pytest.mark.parametrize("s", [2, 0.05])  # a decay rate of a mode, for which exit times need the clock
def test_the_chance_of_no_jump_and_the_mean_wait_have_small_errors(shape, jumps, s):
    rate, rng = rates.CIR(jumps / 7, 7, shape), np.random.default_rng(0)
    t = np.geomspace(1e-10, 70, 400)
    exact = np.exp(rate.log_laplace(s, t))
    t, exact = t[exact > 1e-4], exact[exact > 1e-4]
    for start in (0, t[-1] / 3):
        sampled = on_the_grid(rate, rate._pieces_for(np.array([start]), 1, rng), s, start, start + t)
        assert np.abs(sampled - exact).max() < 1e-3
        assert np.trapezoid(sampled, t) == pytest.approx(np.trapezoid(exact, t), rel=2e-3)


def test_the_pieces_of_a_path_are_fine_enough_at_any_time():
    rate, t = rates.CIR(1000, 10, 0.05), np.geomspace(1e-3, 1, 30)
    sampled = on_the_grid(rate, rate.pieces(1, np.random.default_rng(0)), 1, 9.3, 9.3 + t)
    assert sampled == pytest.approx(np.exp(rate.log_laplace(1, t)), abs=1e-3)


@pytest.mark.parametrize(
    ("rate", "t", "chance"),
    [(rates.CIR(1000, 10, 0.05), 1, 0.0817), (rates.DriftDiffusion(5e6, 4), 1e-4, None)],
)
def test_a_bursty_rate_has_the_right_chance_of_no_jump(rate, t, chance):
    exact = theory.count_pmf(rate, 0, t)
    assert chance is None or exact == pytest.approx(chance, abs=5e-5)
    assert averages_to(simulate.counts(rate, t, 10_000 if chance else 300_000, rng=1) == 0, exact)


def test_a_bursty_rate_has_the_right_mean_exit_time():
    walk, interval = Walk(rates.CIR(1, 1000, 0.02), steps.Simple()), domains.Interval(10, 5)
    assert theory.mean_exit_time(walk, interval) == pytest.approx(1112.02, abs=0.01)
    assert averages_to(simulate.exit_times(walk, interval, 12_000, rng=2), 1112.02)


@pytest.mark.parametrize("name", ["cir", "drift-diffusion"])
def test_one_step_keeps_the_law_and_has_the_right_memory(name, monkeypatch):
    rate = RATES[name]
    monkeypatch.setattr(MODULES[name], "grid", lambda *_: repeat(0.6 * rate.tau))
    (_, before), (_, after) = islice(rate.pieces(1_000_000, np.random.default_rng(3)), 2)
    assert averages_to(after, rate.mean)
    # The autocovariance is half the second derivative of Var Λ_t.
    spreads = rate._cumulants(2, rate.tau * np.array([0.58, 0.6, 0.62]))[1]
    covariance = np.diff(spreads, 2)[0] / (2 * (0.02 * rate.tau) ** 2)
    assert averages_to((after - rate.mean) * (before - rate.mean), covariance)
