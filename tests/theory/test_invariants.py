"""Invariants and known limits, over many decades of each parameter. Every run has the same examples."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import special

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory

seeded = settings(max_examples=40, derandomize=True, deadline=None, database=None, phases=[Phase.generate])


def decades(low, high):
    return st.integers(100 * low, 100 * high).map(lambda power: 10 ** (power / 100))


def two_states(slow, fast, up, down):
    return rates.Switching([slow, fast], [[-up, up], [down, -down]])


gammas = st.builds(lambda shape, mean: laws.Gamma(shape, mean / shape), decades(-1, 2), decades(-2, 1))
coins = st.builds(lambda low, high: laws.Discrete([low, high], [0.3, 0.7]), decades(-4, 0), decades(-1, 1))
light_laws = st.builds(laws.Exponential, decades(-2, 1)) | gammas | coins
plain_rates = st.one_of(
    st.builds(rates.Constant, decades(-3, 1)),
    st.builds(rates.Frozen, light_laws),
    st.builds(rates.Redrawn, light_laws, decades(-12, 6)),
    st.builds(rates.Redrawn, gammas, decades(-6, 6), st.just(True)),
    st.builds(two_states, decades(-4, 0), decades(-1, 1), decades(-6, 8), decades(-6, 8)),
    st.builds(rates.CIR, decades(-2, 1), decades(-9, 7), decades(-1, 2)),
)
sharp_rates = plain_rates | st.builds(rates.Scaled, plain_rates, st.floats(0.3, 1.1))
chances = st.sampled_from([0.5, 0.5, 0.48, 0.7, 0.03])
times = decades(-8, 2)


@seeded
@given(sharp_rates, chances, times)
def test_the_fluctuation_relation_holds_in_the_far_tails(rate, p, t):
    # Mirroring a path swaps its steps left and right, so P(x)/P(−x) = (p/q)^x whatever the clock does.
    x = np.array([1, 6, 45, 300])
    logs = theory.logpmf(Walk(rate, steps.Simple(p)), [x, -x], t)
    assert np.isfinite(logs).all()
    assert logs[0] == pytest.approx(logs[1] + x * np.log(p / (1 - p)), abs=2e-8, rel=1e-10)


@seeded
@given(sharp_rates, chances, times)
def test_the_pmf_is_the_sum_over_jumps_and_the_step_of_the_cdf(rate, p, t):
    walk, x = Walk(rate, steps.Simple(p)), np.arange(-25, 5)
    pmf, cdf = theory.pmf(walk, x, t), theory.cdf(walk, x, t)
    assert np.all((pmf >= 0) & (pmf <= cdf * (1 + 2e-8)) & (cdf <= 1))
    assert cdf[1:] == pytest.approx(cdf[:-1] + pmf[1:], rel=2e-8, abs=1e-300)
    assert theory.count_pmf(rate, 0, t) == pytest.approx(np.exp(rate.log_laplace(1, t)), rel=1e-8, abs=1e-300)


@seeded
@given(sharp_rates, st.integers(1, 12), times)
def test_the_half_line_obeys_the_method_of_images(rate, start, t):
    walk = Walk(rate, steps.Simple())
    inside = theory.pmf(walk, np.arange(1 - start, start + 1), t).sum()
    assert theory.survival(walk, domains.HalfLine(start), t) == pytest.approx(inside, rel=2e-8)


@seeded
@given(sharp_rates, chances, st.integers(2, 25), decades(-6, 3))
def test_survival_falls_and_is_at_least_that_of_the_mean_clock_in_one_mode(rate, p, length, t):
    walk, domain = Walk(rate, steps.Simple(p)), domains.Interval(length, length // 2)
    survival = theory.survival(walk, domain, t * np.array([0, 0.5, 1]))
    assert survival[0] == 1 >= survival[1] >= survival[2] * (1 - 2e-8) >= 0
    assert theory.exit_density(walk, domain, t) >= 0
    # Between two walls one step away, the first jump is the exit. Jensen's inequality bounds that.
    first_jump = theory.survival(walk, domains.Interval(2, 1), t)
    assert first_jump == pytest.approx(np.exp(rate.log_laplace(1, t)), rel=1e-8, abs=1e-300)
    assert first_jump >= np.exp(-theory.variance(Walk(rate, steps.Simple()), t)) * (1 - 1e-7)


@seeded
@given(decades(-6, 6), decades(-6, 6), decades(-1, 2), decades(-8, 8))
def test_the_cir_moments_follow_from_its_autocovariance(mean, tau, shape, ratio):
    t = ratio * tau
    spread = 2 * (mean * tau) ** 2 / shape * (ratio * special.gammainc(1, ratio) - special.gammainc(2, ratio))
    rate = rates.CIR(mean, tau, shape)
    assert theory.variance(Walk(rate, steps.Simple(0.8)), t) == pytest.approx(
        mean * t + 0.36 * spread, rel=1e-8
    )
    kurtosis = 3 + 3 / (mean * t) + 3 * spread / (mean * t) ** 2
    assert theory.kurtosis(Walk(rate, steps.Gaussian(0, 3)), t) == pytest.approx(kurtosis, rel=1e-8)


@seeded
@given(decades(-3, 3), decades(-4, 12), st.floats(0, 600))
def test_short_times_give_the_discrete_laplace_law(mean, jumps, depth):
    t, decay = jumps / mean, 2 * np.arcsinh(np.sqrt(1 / (2 * jumps)))
    x = np.round(depth / decay)
    walk = Walk(rates.Redrawn(laws.Exponential(mean), 2 * t), steps.Simple())
    assert theory.logpmf(walk, x, t) == pytest.approx(-decay * x - np.log1p(2 * jumps) / 2, abs=1e-8)


@seeded
@given(light_laws, decades(-15, -13), decades(-2, 3))
def test_fast_redraws_give_the_classic_walk(law, tau, t):
    walk, x = Walk(rates.Redrawn(law, tau), steps.Simple()), np.array([0, 2, 5])
    clock = theory.variance(walk, t)
    assert theory.pmf(walk, x, t) == pytest.approx(special.ive(x, clock), rel=1e-6)
    assert theory.mean_exit_time(walk, domains.Interval(9, 2)) == pytest.approx(14 * t / clock, rel=1e-8)


@seeded
@given(decades(-3, 3), decades(-9, 9), st.integers(2, 300))
def test_the_mean_exit_time_has_its_closed_form(mean, tau, length):
    k, start = np.pi * np.arange(1, length, 2) / length, (length + 2) // 3
    a, c = 2 * mean * np.sin(k / 2) ** 2, 2 / length * np.sin(k * start) / np.tan(k / 2)
    walk = Walk(rates.Redrawn(laws.Exponential(mean), tau), steps.Simple())
    exact = c @ ((1 + a * tau) * np.log1p(a * tau) / (a**2 * tau))
    assert theory.mean_exit_time(walk, domains.Interval(length, start)) == pytest.approx(exact, rel=1e-8)


@seeded
@given(decades(-2, 2), decades(-4, 4), st.floats(0.2, 0.8))
def test_a_frozen_rate_multiplies_the_steps_by_its_mean_wait(excess, scale, p):
    domain, ratio = domains.Interval(14, 4), (1 - p) / p
    jumps = 40 if abs(p - 0.5) < 1e-3 else (14 * (1 - ratio**4) / (1 - ratio**14) - 4) / (2 * p - 1)
    walk = Walk(rates.Frozen(laws.Gamma(1 + excess, scale)), steps.Simple(0.5 if jumps == 40 else p))
    assert theory.mean_exit_time(walk, domain) == pytest.approx(jumps / (excess * scale), rel=1e-8)


@seeded
@given(decades(-2, 2), decades(-2, 4), chances | st.just(1), decades(-3, 3), st.integers(-400, 300))
def test_many_times_at_once_agree_with_one_at_a_time(mean, window, p, jumps, first):
    walk = Walk(rates.Redrawn(laws.Exponential(mean), window / mean), steps.Simple(p))
    x, t = first + np.arange(0, 100, 9), np.linspace(0, jumps / mean, 40)
    table = theory.pmf(walk, x, t[:, None])
    for row in (1, 22, 39):
        assert table[row] == pytest.approx(theory.pmf(walk, x, t[row]), rel=1e-8, abs=1e-300)


@seeded
@given(decades(-1, 1), decades(-4, 4), decades(-3, 6))
def test_an_inverse_gamma_rate_gives_students_law_in_the_limit(shape, std, x):
    # Gaussians with an inverse Gamma variance make Student's t, once the jumps are too many to count.
    walk, width = (
        Walk(rates.Frozen(laws.InverseGamma(shape, 2)), steps.Gaussian(0, std)),
        std * np.sqrt(2e13 / shape),
    )
    assert theory.cdf(walk, -x * width, 1e13) == pytest.approx(
        special.stdtr(2 * shape, -x), rel=1e-6, abs=1e-10
    )


@seeded
@given(sharp_rates, decades(-3, 3), times)
def test_stable_steps_meet_the_cauchy_and_gaussian_sums(rate, scale, t):
    x = scale * np.array([-30, -0.5, 0, 2, 900])
    for alpha, twin in [(1, steps.Cauchy(scale)), (2, steps.Gaussian(0, scale * np.sqrt(2)))]:
        walk, twin = Walk(rate, steps.Stable(alpha, scale)), Walk(rate, twin)
        assert theory.pdf(walk, x, t) == pytest.approx(theory.pdf(twin, x, t), rel=1e-6, abs=1e-10)
        assert theory.cdf(walk, x, t) == pytest.approx(theory.cdf(twin, x, t), rel=1e-6, abs=1e-10)
