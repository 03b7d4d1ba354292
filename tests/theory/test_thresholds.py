"""Each margin of the engine is met here at a place where it decides the answer."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
from dsctrw_lesson.theory._routes import jumps

FAIR = steps.Simple()


@pytest.mark.parametrize(
    ("mean", "tau", "p", "x", "last"),
    [
        (1, 10, 0.5, 0, 5000),
        (2, 0.3, 0.5, 3, 400),
        (0.5, 40, 0.52, -10, 2000),
        (1, 0.05, 0.5, 0, 0.2),
        (1, 0.002, 0.5, 0, 0.015),
    ],
)
def test_the_sweep_over_windows_keeps_every_site_that_can_come_back(mean, tau, p, x, last):
    t, k = np.linspace(last / 50, last, 10)[:, None], 2 * np.pi * np.arange(4096) / 4096
    s = mean * (1 - p * np.exp(1j * k) - (1 - p) * np.exp(-1j * k))
    transform = (1 + s * tau) ** -(t // tau) / (1 + s * (t % tau))
    walk = Walk(rates.Redrawn(laws.Exponential(mean), tau), steps.Simple(p))
    exact = np.mean(transform * np.exp(-1j * k * x), axis=1).real
    assert theory.pmf(walk, x, t[:, 0]) == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize("size", [64, 1000])
def test_counts_from_a_plain_fft_are_as_good_as_they_claim(size):
    t = np.array([0.1, 3, 40])
    counts, error = jumps._counts_by_fft(rates.Constant(1), size, t, None)
    assert np.all(np.abs(counts - stats.poisson.pmf(np.arange(size), t[:, None])) < error[:, None])


def test_the_chain_reaches_a_site_far_in_the_tail():
    # No walker that ends so far up has been near the wall, so the free law holds.
    walk, x = Walk(rates.Constant(1), steps.Simple(0.55)), np.array([150, 350, 450])
    exact = special.ive(x, 200 * np.sqrt(0.99)) * np.exp(200 * (np.sqrt(0.99) - 1)) * (11 / 9) ** (x / 2)
    assert theory.propagator(walk, domains.HalfLine(500), 500 + x, 200) == pytest.approx(
        exact, rel=1e-8, abs=0
    )


def test_the_modes_are_given_up_as_soon_as_they_lose_the_promised_digits():
    # By the method of images, at times from where the modes are noise to where they are exact.
    t, images = np.geomspace(0.02, 30, 60), 24 * np.arange(-4, 5)[:, None]
    exact = (special.ive(images + 9, t) - special.ive(images + 11, t)).sum(axis=0)
    walk, domain = Walk(rates.Constant(1), FAIR), domains.Interval(12, 1)
    found = [theory.propagator(walk, domain, 10, one) for one in t]
    assert found == pytest.approx(exact, rel=1e-8, abs=0)


@pytest.mark.parametrize("start", [150, 1000])
def test_the_half_lines_panels_resolve_a_distant_start(start):
    t, x = np.array([0.3, 10, 5000]), np.arange(1 - start, start + 1)[:, None]
    found = theory.survival(Walk(rates.Constant(1), FAIR), domains.HalfLine(start), t)
    assert found == pytest.approx(special.ive(x, t).sum(axis=0), rel=1e-8)


@pytest.mark.parametrize("length", [14, 18, 22])
def test_a_walker_that_is_only_just_trapped(length):
    # The mean number of steps from site j to j + 1, against the bias, is (1 + q × the one before)/p.
    hops = [4]
    for _ in range(length - 1):
        hops.append(4 + 3 * hops[-1])
    walk = Walk(rates.Redrawn(laws.Discrete([2], [1]), 3), steps.Simple(0.25))
    found = theory.mean_exit_time(walk, domains.Interval(length, 3, left="reflecting"))
    assert found == pytest.approx(sum(hops[3:]) / 2, rel=1e-8)


def test_the_inversion_goes_down_to_the_smallest_promised_probability():
    walk, x = Walk(rates.Redrawn(laws.Discrete([1], [1]), 2), FAIR), np.arange(0, 200, 6)
    exact = special.ive(x, 5)
    assert 1e-300 < exact[-1] < 1e-285
    assert theory.pmf(walk, x, 5) == pytest.approx(exact, rel=1e-8, abs=0)


def test_logpmf_keeps_its_digits_where_floats_lose_theirs():
    walk, x = Walk(rates.Frozen(laws.Exponential(1)), FAIR), np.arange(990, 1090)
    assert theory.logpmf(walk, x, 4) == pytest.approx(-x * np.log(2) - np.log(3), abs=1e-8, rel=0)


@pytest.mark.parametrize("shape", [3.3, 4.5, 5.5])
def test_the_inverse_gamma_series_keeps_its_fractional_power(shape):
    z = 0.009 * shape
    with mp.workdps(30):
        exact = mp.log(2 * z ** (mp.mpf(shape) / 2) * mp.besselk(shape, 2 * mp.sqrt(z)) / mp.gamma(shape))
    found = rates.Frozen(laws.InverseGamma(shape, 1)).log_laplace(z, 1)
    assert found == pytest.approx(float(exact), rel=1e-12, abs=0)


def test_counts_in_the_gaps_between_humps():
    # Of three windows, a binomial number are fast.
    rate, n = rates.Redrawn(laws.Discrete([0.5, 100], [0.4, 0.6]), 4), np.arange(1000)
    fast = np.arange(4)[:, None]
    exact = (stats.binom.pmf(fast, 3, 0.6) * stats.poisson.pmf(n, 6 + 398 * fast)).sum(axis=0)
    assert theory.count_pmf(rate, n, 12) == pytest.approx(exact, rel=1e-8, abs=0)


@pytest.mark.parametrize("t", [0.4, 2.9, 3, 7])
def test_a_random_phase_has_the_variance_of_its_triangular_autocovariance(t):
    walk = Walk(rates.Redrawn(laws.Gamma(2, 0.5), 3, random_phase=True), steps.Simple(1))
    spread = 0.5 * (t**2 - t**3 / 9 if t < 3 else 3 * t - 3)
    assert theory.variance(walk, t) == pytest.approx(t + spread, rel=1e-12)


def test_a_random_phase_gives_the_area_under_its_survival():
    walk, domain = Walk(rates.Redrawn(laws.Gamma(2, 0.5), 6, True), FAIR), domains.Interval(4, 1)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    survival = theory.survival(walk, domain, 6 * np.arange(25)[:, None] + 3 * (1 + nodes))
    assert theory.mean_exit_time(walk, domain) == pytest.approx(3 * (survival @ weights).sum(), rel=1e-8)


@pytest.mark.parametrize(
    "rate", [rates.Redrawn(laws.Exponential(2), 3), rates.Schedule([0, 3], [1, 4])], ids=repr
)
def test_only_a_time_within_rounding_of_a_change_is_on_it(rate):
    walk, domain = Walk(rate, FAIR), domains.Interval(4, 1)
    before, after = (theory.exit_density(walk, domain, 3, limit) for limit in ("before", "after"))
    assert after > 2 * before
    assert theory.exit_density(walk, domain, 3 - 1e-12, "after") == pytest.approx(before, rel=1e-8)
    assert theory.exit_density(walk, domain, 3 + 1e-12, "before") == pytest.approx(after, rel=1e-8)


def test_a_lattice_steps_series_and_its_sum_meet_without_a_seam():
    walk, k = Walk(rates.Constant(1), steps.Lattice([-3, 1], [0.25, 0.75])), np.geomspace(1e-7, 1, 29)
    with mp.workdps(40):
        exact = [
            complex(mp.exp((mp.expj(-3 * q) / 4 + 3 * mp.expj(q) / 4 - 1) / q**2)) for q in map(mp.mpf, k)
        ]
    assert theory.characteristic(walk, k, k**-2) == pytest.approx(exact, rel=1e-12)
