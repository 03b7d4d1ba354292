"""The review problems' pencil-and-paper answers are those of the package, whatever numbers are drawn."""

from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from dsctrw_classroom._review import SHEETS
from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
from tools import review

DRAWS = [draw for problems in SHEETS.values() for draw in problems]
FAIR = steps.Simple()


def papers_rate(n):
    return rates.Redrawn(laws.Exponential(n.mean), n.tau)


def two_values(n, fast_share):
    return laws.Discrete([n.slow, n.fast], [1 - fast_share, fast_share])


def timetable(n):
    rate = rates.Schedule([0, n.switch], [n.slow, n.fast])
    assert n.still == approx(theory.count_pmf(rate, 0, n.t))
    assert n.msd == approx(theory.variance(Walk(rate, steps.Lattice([-n.step, n.step], [0.5, 0.5])), n.t))


def counting(n):
    counter = Walk(rates.Frozen(two_values(n, n.share)), steps.Simple(1))
    assert (n.mean, n.variance) == approx((theory.mean(counter, n.t), theory.variance(counter, n.t)))
    assert n.fano == approx(n.variance / n.mean)


def parity(n):
    assert n.still == approx(theory.count_pmf(papers_rate(n), 0, n.t))
    assert n.even == approx(theory.pmf(Walk(papers_rate(n), steps.Simple(0.7)), range(-60, 61, 2), n.t).sum())


def tent(n):
    small = steps.Gaussian(0, np.sqrt(2 * n.diffusivity / 1e5))
    walk = Walk(rates.Frozen(laws.Exponential(1e5)), small)
    assert n.share == approx(2 * theory.cdf(walk, -n.z * np.sqrt(theory.variance(walk, n.t)), n.t), rel=1e-3)
    assert n.share == approx(2 * stats.laplace.sf(n.z * np.sqrt(2 * n.diffusivity * n.t), scale=n.length))
    assert n.kurtosis == approx(theory.kurtosis(Walk(rates.Frozen(laws.Gamma(n.shape, 1e9)), FAIR), n.t))


def return_of_the_gaussian(n):
    walk = Walk(papers_rate(n), steps.Simple(n.p))
    assert (n.position, n.variance) == approx((theory.mean(walk, n.t), theory.variance(walk, n.t)))


def culprit(n):
    """A cloud of width t^power has one transform at k = t^−power, at every late time."""
    t = np.array([1e5, 1e6])
    for walk in [
        Walk(rates.Scaled(rates.Constant(1), n.gamma), FAIR),
        Walk(rates.Constant(1), steps.Stable(n.mu)),
    ]:
        early, late = theory.characteristic(walk, t**-n.power, t)
        assert early == approx(late, rel=1e-3)
    t = np.array([1e40, 1e50])
    wild = Walk(rates.Redrawn(laws.InverseGamma(n.beta, 1), 1), FAIR)
    early, late = theory.characteristic(wild, t**-n.power, t)
    assert early == approx(late, rel=1e-2)


def fading_kurtosis(n):
    walk = Walk(rates.Redrawn(laws.Gamma(n.shape, n.mean / n.shape), n.tau), FAIR)
    assert n.kurtosis == approx(theory.kurtosis(walk, n.t))
    assert theory.kurtosis(walk, n.until) - 3 == approx(0.05, rel=0.02)
    assert theory.kurtosis(Walk(rates.Constant(n.mean), FAIR), n.steady) == approx(3.05)


def packet(n):
    walk, t = Walk(papers_rate(n), steps.Simple(n.p)), 100 * n.tau
    assert (n.speed, n.growth) == approx((theory.mean(walk, t) / t, theory.variance(walk, t) / t))


def two_sites(n):
    problem = Walk(papers_rate(n), FAIR), domains.Interval(3, 1)
    assert [n.before, n.after] == approx(theory.exit_density(*problem, n.tau + np.array([-1e-8, 1e-8])))
    assert n.time == approx(theory.mean_exit_time(*problem))


def stragglers(n):
    law, interval = two_values(n, 1 - n.share), domains.Interval(n.length, n.start)
    assert n.quick == approx(theory.mean_exit_time(Walk(rates.Redrawn(law, 1e-6), FAIR), interval))
    assert n.frozen == approx(theory.mean_exit_time(Walk(rates.Frozen(law), FAIR), interval))


def on_and_off(n):
    rate = rates.Switching([0, n.on], [[-n.flip, n.flip], [n.flip, -n.flip]])
    assert n.decay == approx(np.log(theory.count_pmf(rate, 0, 30) / theory.count_pmf(rate, 0, 31)))


def same_memory(n):
    rate = rates.CIR(mean=n.mean, shape=n.shape, tau=n.tau)
    assert n.kurtosis == approx(theory.kurtosis(Walk(rate, FAIR), n.t))


def which_door(n):
    walk = Walk(rates.Frozen(laws.Gamma(n.shape, n.mean / n.shape)), steps.Simple(n.p))
    assert n.time == approx(theory.mean_exit_time(walk, domains.Interval(n.length, n.start)))


def open_space(n):
    law, half_line = two_values(n, 0.5), domains.HalfLine(n.start)
    for rate, estimate in [(rates.Frozen(law), n.frozen), (rates.Redrawn(law, 1), n.redrawn)]:
        assert estimate == approx(theory.survival(Walk(rate, FAIR), half_line, n.t), rel=0.01)


def one_track(n):
    """Over two frames, ⟨x⁴⟩ = 2⟨Δx⁴⟩ + 6⟨Δx₁²Δx₂²⟩."""
    walk = Walk(rates.Frozen(two_values(n, n.share)), FAIR)
    one, two = theory.moment(walk, 4, [0.3, 0.6])
    assert n.ratio == approx((two - 2 * one) / 6 / theory.variance(walk, 0.3) ** 2 - 1)


@pytest.mark.parametrize("draw", DRAWS, ids=lambda draw: draw.__name__)
def test_the_answers_agree_with_the_package(draw):
    rng = np.random.default_rng(5)
    problems = [draw(rng) for _ in range(4)]
    assert len({problem.parts for problem in problems}) > 1
    for problem in problems:
        globals()[draw.__name__](SimpleNamespace(**problem.numbers))
        for text in (text for part in problem.parts for text in (part.question, part.answer)):
            assert "«" not in text and text.count("$") % 2 == 0


@pytest.mark.parametrize("key", SHEETS)
def test_the_stored_sheet_has_these_problems(key):
    cells = nbformat.read(review.SOLUTIONS / f"{key}_review.ipynb", as_version=4).cells
    assert [cell.source for cell in cells[1:]] == review.sheet_cells(key)  # after the worked sheet's banner
