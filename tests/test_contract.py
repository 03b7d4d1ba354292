"""What must hold for every rate, with every kind of step and domain."""

import pickle
from itertools import product

import numpy as np
import pytest
from scipy import integrate

from dsctrw_lesson import Walk, laws, rates, simulate, steps, theory
from dsctrw_lesson.rates._base import OwnRate, as_written
from tests.examples import (
    CONTINUOUS_STEPS,
    DOMAINS,
    LATTICE_STEPS,
    RATES,
    RESTLESS_TWIN,
    STEPS,
    alike,
    averages_to,
    fits,
)

T = 6.5


def each(name, examples):
    return pytest.mark.parametrize(name, examples.values(), ids=examples.keys())


every_rate = each("rate", RATES)


def gauss(f, edges):
    """Integrate a vectorised function panel by panel."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges) / 2
    return half @ f(edges[:-1, None] + half[:, None] * (1 + nodes)) @ weights


@every_rate
def test_a_rate_pickles_and_shows_itself(rate):
    walk = pickle.loads(pickle.dumps(Walk(rate, steps.Simple(0.3))))
    assert walk.rate.log_laplace(0.3 + 0.1j, T) == rate.log_laplace(0.3 + 0.1j, T)
    assert walk._repr_latex_().count("{") == walk._repr_latex_().count("}")
    assert "P(+1) = 0.3" in walk._repr_latex_()


@every_rate
def test_counts_are_normalised_and_generate_the_transform(rate):
    n = np.arange(3000)
    chi = theory.count_pmf(rate, n, T)
    assert chi.min() >= 0
    assert chi.sum() == pytest.approx(1, abs=1e-8)
    assert chi @ 0.6**n == pytest.approx(np.exp(rate.log_laplace(0.4, T)), rel=1e-9)


@every_rate
@each("step", LATTICE_STEPS)
def test_the_pmf_gives_the_cdf_moments_and_characteristic_function(rate, step):
    walk, x = Walk(rate, step), np.arange(-400, 401)
    pmf = theory.pmf(walk, x, T)
    assert pmf.min() >= 0
    assert pmf.sum() == pytest.approx(1, abs=1e-8)
    assert theory.cdf(walk, x[380:420] + 0.5, T) == pytest.approx(pmf.cumsum()[380:420], abs=1e-8)
    assert pmf @ np.exp(0.7j * x) == pytest.approx(theory.characteristic(walk, 0.7, T), abs=1e-8)
    # Where tails are heavy, or known only to an absolute error, the sum over sites is the less exact side.
    close = (
        {"rel": 1e-8, "abs": 1e-9}
        if as_written(rate, "log_laplace")._traits.exact_tails
        else {"rel": 1e-4, "abs": 1e-6}
    )
    assert theory.moment(walk, [0, 1, 2], T) == pytest.approx([pmf @ x**j for j in range(3)], **close)
    centred = x - theory.mean(walk, T)
    assert theory.variance(walk, T) == pytest.approx(pmf @ centred**2, **close)
    if as_written(rate, "log_laplace")._traits.tail_index == np.inf:
        assert theory.kurtosis(walk, T) == pytest.approx(pmf @ centred**4 / (pmf @ centred**2) ** 2, **close)


@every_rate
@each("step", CONTINUOUS_STEPS)
def test_the_pdf_and_the_atom_give_the_cdf(rate, step):
    walk = Walk(rate, step)
    far_left, left, right, far_right = theory.cdf(walk, [-1e15, -4, 7, 1e15], T)
    inside = gauss(lambda x: theory.pdf(walk, x, T), np.linspace(-4, 7, 23))
    assert right - left == pytest.approx(inside + theory.count_pmf(rate, 0, T), abs=1e-9)
    assert (far_left, far_right) == pytest.approx((0, 1), abs=1e-10)


@every_rate
@each("step", LATTICE_STEPS)
@each("domain", DOMAINS)
def test_survival_agrees_with_the_density_and_the_propagator(rate, step, domain):
    walk = Walk(rate, step)
    kinks = as_written(rate, "log_laplace")._kinks(100)
    edges = np.union1d([1, 2.3, 3.4], [kink for kink in kinks if 1 < kink < 3.4])
    early, late = theory.survival(walk, domain, [1, 3.4])
    assert gauss(lambda t: theory.exit_density(walk, domain, t), edges) == pytest.approx(
        early - late, abs=2e-9
    )
    sites = np.array(list(product(range(7), repeat=2))) if domain._point_shape else np.arange(200)
    assert theory.propagator(walk, domain, sites, 3.4).sum() == pytest.approx(late, abs=1e-7)
    assert theory.survival(walk, domain, 0) == 1


@every_rate
def test_the_clock_and_the_counts_are_sampled_from_their_laws(rate):
    clocks = simulate.integrated_rate(rate, [T, 0.4], 20_000, rng=1)
    for s, (column, t) in product([0.1, 0.8], enumerate([T, 0.4])):
        assert averages_to(np.exp(-s * clocks[:, column]), np.exp(rate.log_laplace(s, t)))
    n = np.arange(30)
    assert fits(simulate.counts(rate, T, 20_000, rng=2), n, theory.count_pmf(rate, n, T).cumsum())


@every_rate
@each("step", STEPS)
def test_positions_and_paths_follow_the_cdf(rate, step):
    walk, edges = Walk(rate, step), np.array([-12, -6, -3, -2, -1, -1e-9, 0, 1, 2, 3, 6, 12])
    cdf = theory.cdf(walk, edges, T)
    assert fits(simulate.positions(walk, [2, T], 20_000, rng=3)[:, 1], edges, cdf)
    assert fits(np.array([path.positions[-1] for path in simulate.paths(walk, T, 1500, rng=4)]), edges, cdf)


@every_rate
@each("step", LATTICE_STEPS)
@each("domain", DOMAINS)
def test_exit_times_and_confined_positions_follow_theory(rate, step, domain):
    walk, edges = Walk(rate, step), np.array([0.5, 1, 2, 3, 4.5, T])
    times = simulate.exit_times(walk, domain, 5000, horizon=T, rng=5)
    assert fits(times, edges, 1 - theory.survival(walk, domain, edges))
    x = simulate.positions(walk, [1, 3], 5000, domain=domain, rng=6)[:, 1].reshape(5000, -1)
    site = np.array([2, 3] if domain._point_shape else 3)
    assert averages_to(np.all(x == site, axis=1), theory.propagator(walk, domain, site, 3))
    assert averages_to(~np.isnan(x[:, 0]), theory.survival(walk, domain, 3))


@every_rate
@pytest.mark.parametrize(
    ("step", "domain"), [("fair", "box"), ("lattice", "reflecting"), ("biased", "half-line")]
)
def test_the_mean_exit_time_is_the_mean_of_the_exit_times(rate, step, domain):
    walk, domain = Walk(rate, STEPS[step]), DOMAINS[domain]
    assert averages_to(simulate.exit_times(walk, domain, 5000, rng=7), theory.mean_exit_time(walk, domain))


@every_rate
@each("step", CONTINUOUS_STEPS)
@each("domain", DOMAINS)
def test_continuous_exits_agree_with_jump_by_jump_paths(rate, step, domain):
    walk = Walk(rate, step)
    length, _, left, right = np.array(domain._axes).T
    ends = [
        (path.times[-1], path.positions[-1]) for path in simulate.paths(walk, T, 800, domain=domain, rng=8)
    ]
    times, x = np.array([end[0] for end in ends]), np.array([end[1] for end in ends]).reshape(800, -1)
    out = np.any(((x <= 0) & (left == 0)) | ((x >= length) & (right == 0)), axis=1)
    assert alike(
        np.where(out, times, T), simulate.exit_times(walk, domain, 4000, horizon=T, rng=9).clip(0, T)
    )
    confined = simulate.positions(walk, T, 4000, domain=domain, rng=10).reshape(4000, -1)
    assert alike(np.where(out, -1, x[:, 0]), np.nan_to_num(confined[:, 0], nan=-1))


def drift_diffusion_autocovariance(u):
    """From the continuous spectrum of reflected Brownian motion with drift, for mean 1.2 and τ = 6."""
    weight = lambda k: 2 / np.pi * k**2 / (k**2 + 0.25) ** 3 * np.exp(-(k**2 + 0.25) * 2 * u / 6)  # noqa: E731
    return 1.2**2 * integrate.quad(weight, 0, np.inf)[0]


AUTOCOVARIANCES = {
    "constant": lambda u: 0,
    "frozen": lambda u: 3 * 0.4**2,
    "random-phase": lambda u: 0.8 * 1.5**2 * max(1 - u / 4.1, 0),
    "cir": lambda u: 1.2**2 / 0.7 * np.exp(-u / 4),
    "drift-diffusion": drift_diffusion_autocovariance,
    "learner": lambda u: 0.9**2 * np.exp(-0.3 * u),
}


@pytest.mark.parametrize("name", AUTOCOVARIANCES)
def test_two_times_have_the_covariance_that_the_autocovariance_gives(name):
    rate, step = RATES[name], steps.Gaussian(0.8, 0.5)

    def spread(t):  # Var Λ_t
        return 2 * integrate.quad(lambda u: (t - u) * AUTOCOVARIANCES[name](u), 0, t, points=[4.1])[0]

    walk, times = Walk(rate, step), np.array([2.5, 9])
    clock = theory.mean(walk, times) / 0.8
    assert theory.variance(walk, 9) == pytest.approx(0.89 * clock[1] + 0.64 * spread(9), rel=1e-7)
    covariance = (spread(2.5) + spread(9) - spread(6.5)) / 2
    assert averages_to(
        (simulate.integrated_rate(rate, times, 40_000, rng=11) - clock).prod(axis=1), covariance
    )
    x = simulate.positions(walk, times, 40_000, rng=12) - 0.8 * clock
    assert averages_to(x.prod(axis=1), 0.89 * clock[0] + 0.64 * covariance)


@every_rate
def test_the_shortcuts_have_the_joint_law_of_the_pieces(rate):
    times = np.array([1.3, 2.7, 2.8, 9])
    base, exponent = as_written(rate, "pieces")._unscaled()
    plain = OwnRate(base)._sample_clock(times**exponent, 3000, np.random.default_rng(13))
    quick = simulate.integrated_rate(rate, times, 3000, rng=14)
    for mix in ([1, 0, 0, 0], [0, -1, 1, 0], [5, -3, 0, 1], [0, 0, -1, 1]):
        assert alike((plain @ mix).round(9), (quick @ mix).round(9))


@each("step", STEPS)
def test_a_learners_rate_has_the_accuracy_stated_for_it(step):
    own, twin = Walk(RATES["learner"], step), Walk(RESTLESS_TWIN, step)
    x, t = np.arange(-40, 41), np.array([[0], [1e-3], [T], [300]])
    for question in (theory.pmf if step._traits.on_lattice else theory.pdf, theory.cdf):
        assert question(own, x, t) == pytest.approx(question(twin, x, t), abs=1e-10, rel=0)
    assert theory.kurtosis(own, t) == pytest.approx(theory.kurtosis(twin, t), rel=1e-7, nan_ok=True)
    for domain in DOMAINS.values() if step._traits.on_lattice else []:
        for question in (theory.survival, theory.exit_density):
            assert question(own, domain, t) == pytest.approx(question(twin, domain, t), abs=1e-10, rel=0)


def test_a_learners_rate_with_kinks_takes_the_right_side_of_each():
    twin = rates.Redrawn(laws.Gamma(0.7, 2), 6)

    class Windows(rates.Rate):
        pieces = twin.pieces

        def log_laplace(self, s, t):
            return -0.7 * (t // 6 * np.log(1 + 12 * s) + np.log(1 + 2 * s * (t % 6)))

    own, twin, domain = Walk(Windows(), STEPS["fair"]), Walk(twin, STEPS["fair"]), DOMAINS["interval"]
    for limit in ("before", "after"):
        t = [0, 0.2, 5.9, 6, 6.1, 48, 50]
        expected = theory.exit_density(twin, domain, t, limit)
        assert theory.exit_density(own, domain, t, limit) == pytest.approx(expected, abs=1e-10, rel=0)
    assert theory.mean_exit_time(own, domain) == pytest.approx(theory.mean_exit_time(twin, domain), rel=1e-8)


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS.keys())
def test_phi_is_the_average_over_steps(step):
    x = step._sample(20_000, np.random.default_rng(21))
    for k, phi in zip([0.3, -1.1], step.phi([0.3, -1.1]), strict=True):
        assert averages_to(np.cos(k * x), phi.real) and averages_to(np.sin(k * x), phi.imag)
        assert step.one_minus_phi(k) == pytest.approx(1 - phi, rel=1e-13)
    assert step.phi(0) == pytest.approx(1)


@pytest.mark.parametrize(
    "law",
    [laws.Exponential(1.7), laws.Gamma(0.4, 3), laws.InverseGamma(1.5, 2), laws.Discrete([0, 3], [0.3, 0.7])],
    ids=repr,
)
def test_laplace_is_the_average_over_rates(law):
    values = law._sample(20_000, np.random.default_rng(22))
    for s, transform in zip([0.3, 1 + 2j], law.laplace([0.3, 1 + 2j]), strict=True):
        terms = np.exp(-s * values)
        assert averages_to(terms.real, transform.real) and averages_to(terms.imag, transform.imag)
    assert isinstance(law.laplace(2), float) and law.laplace(0) == 1
    assert law.laplace(np.float32(2)) == law.laplace(2)
    with pytest.raises(TypeError, match="s must be"):
        law.laplace("2")
