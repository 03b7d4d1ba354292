"""At extreme times, and in extreme units, an answer is right or is refused before any long work."""

import numpy as np
import pytest
from scipy import integrate

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
from dsctrw_lesson._numerics import feynman_kac
from dsctrw_lesson.theory._routes.chain import Chain

FAIR, BIASED = steps.Simple(), steps.Simple(0.4)
HALF_LINE, INTERVAL = domains.HalfLine(1), domains.Interval(7, 3)
# Each has the mean rate 1.3, when its unit of time u is 1.
IN_UNITS = {
    "constant": lambda u: rates.Constant(1.3 / u),
    "redrawn": lambda u: rates.Redrawn(laws.Exponential(1.3 / u), 2.7 * u),
    "discrete": lambda u: rates.Redrawn(laws.Discrete([0, 2.6 / u], [0.5, 0.5]), 2.7 * u),
    "phase": lambda u: rates.Redrawn(laws.Gamma(2, 0.65 / u), 2.7 * u, random_phase=True),
    "heavy": lambda u: rates.Redrawn(laws.InverseGamma(7, 7.8 / u), 2.7 * u),
    "cir": lambda u: rates.CIR(1.3 / u, 4 * u, 0.7),
}
every_rate = pytest.mark.parametrize("make", IN_UNITS.values(), ids=IN_UNITS.keys())


@every_rate
@pytest.mark.parametrize("u", [1e-200, 1e-80, 1e80, 1e200])
def test_no_answer_depends_on_the_unit_of_time(make, u):
    def answers(u):
        walk, t = Walk(make(u), BIASED), 5 * u
        moments = [theory.variance(walk, t), theory.kurtosis(walk, t), theory.moment(walk, 6, t)]
        return [*moments, theory.pmf(walk, 2, t), u * theory.exit_density(walk, INTERVAL, t)]

    assert answers(u) == pytest.approx(answers(1), rel=1e-8)


@pytest.mark.parametrize("name", ["constant", "heavy"])
@pytest.mark.parametrize("u", [1e-200, 1e-82, 1e-9, 1e80, 1e200])
@pytest.mark.parametrize("step", [lambda u: steps.Gaussian(0.3 * u, u), lambda u: steps.Stable(2, u)])
def test_no_answer_depends_on_the_unit_of_length(name, u, step):
    def answers(u):
        walk = Walk(IN_UNITS[name](1), step(u))
        chances = [*(u * theory.pdf(walk, [2 * u, 30 * u], 5)), theory.cdf(walk, 2 * u, 5)]
        return [theory.kurtosis(walk, 5), theory.mean(walk, 5) / u, *chances]

    assert answers(u) == pytest.approx(answers(1), rel=1e-8, abs=1e-10)


@pytest.mark.parametrize("std", [1e-82, 1, 1e80])
def test_one_jump_on_average_gives_gaussian_steps_a_kurtosis_of_six(std):
    assert theory.kurtosis(Walk(rates.Constant(1), steps.Gaussian(0, std)), 1) == pytest.approx(6)


@pytest.mark.parametrize("name", ["constant", "cir"])
@pytest.mark.parametrize("t", [1e20, 1e60, 1e72, 1e160])
def test_the_half_line_at_late_times(name, t):
    walk, survival = Walk(IN_UNITS[name](1), FAIR), np.sqrt(2 / (np.pi * 1.3 * t))
    found = [
        theory.survival(walk, HALF_LINE, [3, t])[1],
        theory.exit_density(walk, HALF_LINE, t),
        theory.propagator(walk, HALF_LINE, 1, t),
    ]
    assert found == pytest.approx([survival, survival / (2 * t), survival / (1.3 * t)], rel=1e-8, abs=0)


@pytest.mark.parametrize("name", ["constant", "redrawn", "discrete", "phase"])
@pytest.mark.parametrize("t", [1e-11, 1e-20, 1e-160])
def test_the_first_jump_at_early_times(name, t):
    rate = IN_UNITS[name](1)
    found = [
        theory.count_pmf(rate, 1, t),
        theory.pmf(Walk(rate, BIASED), 1, t) / 0.4,
        theory.propagator(Walk(rate, BIASED), INTERVAL, 2, t) / 0.6,
        theory.pdf(Walk(rate, steps.Gaussian()), 0, t) * np.sqrt(2 * np.pi),
    ]
    assert found == pytest.approx([1.3 * t] * 4, rel=1e-8, abs=0)


def test_a_rate_that_hardly_runs_through_many_windows_of_random_phase():
    rate = rates.Redrawn(laws.Gamma(2, 1e-20), 0.7, random_phase=True)
    assert theory.count_pmf(rate, 1, 30) == pytest.approx(6e-19, rel=1e-8, abs=0)


@pytest.mark.parametrize("value", [2, 1e15, 1e40])
def test_the_density_at_the_start_of_a_scaled_clock(value):
    # Two steps to the wall come with the chance (Λ/2)²/2, and Λ² = value² t.
    walk = Walk(rates.Scaled(rates.Constant(value), 0.5), FAIR)
    assert theory.exit_density(walk, domains.HalfLine(2), 0) == pytest.approx(value**2 / 8, rel=1e-8)


@every_rate
def test_a_clock_past_the_largest_float_is_refused(make):
    walk = Walk(make(1e-200), BIASED)
    for ask in (theory.pmf, theory.cdf, theory.characteristic, theory.moment):
        with pytest.raises(ValueError, match="overflows"):
            ask(walk, 1, 1e200)
    with pytest.raises(ValueError, match="overflows"):
        theory.survival(walk, INTERVAL, 1e200)


def test_a_number_past_the_range_of_a_float_is_not_given():
    with pytest.raises(ValueError, match="finite, but too large"):
        theory.moment(Walk(rates.Constant(1), steps.Gaussian(0, 1e80)), 4, 1)
    with pytest.raises(ValueError, match="underflows"):
        theory.logpmf(Walk(rates.Constant(1e-200), FAIR), 1, 1e-200)
    with pytest.raises(ValueError, match="overflows"):
        theory.survival(Walk(IN_UNITS["redrawn"](1), steps.Simple(0.6)), HALF_LINE, 1e300)


@pytest.mark.parametrize("t", [1e9, 1e60])
@pytest.mark.parametrize(
    ("step", "domain"),
    [
        (steps.Lattice([-1, 2], [2 / 3, 1 / 3]), HALF_LINE),
        (steps.Lattice([-1, 2], [2 / 3, 1 / 3]), domains.Interval(3000, 9)),
        (steps.Simple(0.5001), HALF_LINE),
    ],
)
def test_a_hopeless_sum_is_refused_before_its_first_step(step, domain, t, monkeypatch):
    monkeypatch.delattr(Chain, "_extend")
    with pytest.raises(ValueError, match="operations, past the limit"):
        theory.survival(Walk(rates.Constant(1), step), domain, t)


@pytest.mark.parametrize("p", [0.55, 0.7])
def test_a_late_escape_needs_few_values_of_a_costly_transform(p, monkeypatch):
    monkeypatch.setattr(feynman_kac, "_MOST_PROBLEMS", 20)
    walk = Walk(rates.DriftDiffusion(1.3, 4), steps.Simple(p))
    assert theory.survival(walk, domains.HalfLine(2), 1e20) == pytest.approx(1 - (1 / p - 1) ** 2, abs=1e-10)


def test_too_many_values_of_a_costly_transform_are_refused_before_the_first_term(monkeypatch):
    sizes, after = [], Chain.after
    monkeypatch.setattr(Chain, "after", lambda self, low, high: sizes.append(high) or after(self, low, high))
    with pytest.raises(ValueError, match="eigenvalue problems, past the limit"):
        theory.survival(Walk(rates.DriftDiffusion(1.3, 4), steps.Simple(0.51)), HALF_LINE, 1e5)
    assert len(sizes) == 1


@pytest.mark.parametrize("t", [0.4, 2.7, 7.1])
@pytest.mark.parametrize("s", [0.3, -2, 0.01 - 0.9j])
def test_a_discrete_law_under_a_random_phase_is_the_average_over_phases(s, t):
    law, tau = laws.Discrete([0, 0.4, 3], [0.2, 0.5, 0.3]), 2.7

    def given(first):
        edges = np.clip([0, *(first + tau * np.arange(4))], 0, t)
        return np.prod(law.laplace(s * np.diff(edges)))

    exact = integrate.quad(given, 0, tau, points=[t % tau], complex_func=True)[0] / tau
    assert np.exp(rates.Redrawn(law, tau, True).log_laplace(s, t)) == pytest.approx(exact, rel=1e-10)


def test_a_learners_formula_is_not_given_an_empty_array_at_a_late_time():
    class Steady(rates.Rate):
        def log_laplace(self, s, t):
            assert t.size  # a formula may well take a maximum, to keep clear of overflow
            return -1.3 * s * t

    found = theory.survival(Walk(Steady(), steps.Simple(0.7)), HALF_LINE, 1e9)
    assert found == pytest.approx(1 - 0.3 / 0.7, abs=1e-10)
