"""Mean exit times that are hard to integrate, each against a second method."""

import numpy as np
import pytest
from scipy import special

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory
from tests.examples import averages_to

FAIR = steps.Simple()


def gauss(f, edges, order=12):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges) / 2
    return half @ f(edges[:-1, None] + half[:, None] * (1 + nodes)) @ weights


@pytest.mark.parametrize(
    ("shape", "scale", "tau", "start"),
    [(0.45, 1, 2, 3), (0.49, 1, 2, 3), (0.499, 3, 0.4, 1), (0.3, 0.2, 5, 8)],
)
def test_a_wild_clock_gives_a_finite_mean_on_the_half_line(shape, scale, tau, start):
    # The second method integrates over time, not over modes, and ends with the stable law of a late clock.
    walk = Walk(rates.Redrawn(laws.InverseGamma(shape, scale), tau), FAIR)
    domain, last = domains.HalfLine(start), 40

    def window(m):  # the area under S over window number m, with panels that crowd towards its start
        edges = np.append(0, np.geomspace(1e-9, 1, 7))
        return tau * gauss(lambda v: theory.survival(walk, domain, tau * (m + v)), edges, 16)

    # Later windows are summed by the Euler–Maclaurin formula, where S is smooth in m at a fixed phase.
    def at_redraws(m):
        k, weights = np.polynomial.legendre.leggauss(12)
        edges = np.geomspace(1e-30, np.pi, 150)[:, None]
        half = np.diff(edges, axis=0) / 2
        k, weights = (edges[:-1] + half * (1 + k)).ravel(), (half * weights).ravel()
        a, v = 2 * np.sin(k / 2) ** 2, np.polynomial.legendre.leggauss(40)
        inside = np.exp(walk.rate.log_laplace(a[:, None], tau * ((1 + v[0]) / 2) ** 4)) @ (
            v[1] * 2 * ((1 + v[0]) / 2) ** 3
        )
        c = weights * np.sin(k * start) / np.tan(k / 2) / np.pi
        return tau * np.exp(m[..., None] * walk.rate.log_laplace(a, tau)) @ (c * inside)

    assert at_redraws(np.array(3.0)) == pytest.approx(window(3), rel=1e-7)
    early = at_redraws(np.arange(10.0 * last)).sum()
    m = 10 * last - 0.5
    slope = np.diff(at_redraws(np.array([m - 0.5, m + 0.5])))[0]
    middle = gauss(at_redraws, np.geomspace(m, 1e10, 25)) + slope / 24
    # S → x₀ √(2/π) ⟨Λ^−½⟩, where ⟨exp(−sΛ)⟩ = exp(−m·width·s^shape) after m windows.
    width, d = special.gamma(1 - shape) / special.gamma(1 + shape) * (scale * tau) ** shape, 1 / (2 * shape)
    late = tau * start * np.sqrt(2) / np.pi * special.gamma(d) / shape * width**-d * 1e10 ** (1 - d) / (d - 1)
    assert theory.mean_exit_time(walk, domain) == pytest.approx(early + middle + late, rel=1e-7)


@pytest.mark.parametrize("random_phase", [False, True])
def test_that_mean_is_the_mean_over_sampled_clocks(random_phase):
    # From site 1, a walker whose clock reads Λ is alive with the chance exp(−Λ)(I₀(Λ) + I₁(Λ)).
    # Below a shape of ¼ the area under that has a variance, so a sample of clocks can be held to the mean.
    rate, t = rates.Redrawn(laws.InverseGamma(0.2, 0.01), 2, random_phase), np.geomspace(1e-4, 600, 300)
    clocks = simulate.integrated_rate(rate, t, 3000, rng=1)
    areas = np.trapezoid(special.i0e(clocks) + special.i1e(clocks), t)
    assert averages_to(areas, theory.mean_exit_time(Walk(rate, FAIR), domains.HalfLine(1)))


@pytest.mark.parametrize("shape", [0.5, 0.51, 0.9])
def test_from_a_shape_of_one_half_that_mean_is_infinite(shape):
    walk = Walk(rates.Redrawn(laws.InverseGamma(shape, 1), 2), FAIR)
    assert theory.mean_exit_time(walk, domains.HalfLine(3)) == np.inf


@pytest.mark.parametrize(
    ("step", "start", "drift"),
    [
        (steps.Simple(0.49), 5, 0.02),
        (steps.Simple(0.49), 3000, 0.02),
        (steps.Simple(0.4999), 40, 0.0002),
        (steps.Simple(0.5 - 2**-30), 2, 2**-29),
        (steps.Simple(0.01), 200, 0.98),
        (steps.Lattice([-1, 0, 2], [0.61, 0.09, 0.3]), 7, 0.01),
    ],
    ids=repr,
)
@pytest.mark.parametrize(
    ("rate", "wait"), [(rates.Constant(2.5), 0.4), (rates.Frozen(laws.Gamma(3, 0.25)), 2)], ids=repr
)
def test_a_weak_drift_to_the_wall_obeys_walds_identity(rate, wait, step, start, drift):
    # No step down is longer than 1, so the walker ends exactly at 0, after start/drift steps on average.
    found = theory.mean_exit_time(Walk(rate, step), domains.HalfLine(start))
    assert found == pytest.approx(wait * start / drift, rel=1e-8)


@pytest.mark.parametrize(("p", "start"), [(0.49, 5), (0.499, 60), (0.3, 4)])
def test_a_weak_drift_on_a_switching_clock(p, start):
    # For two states, ∫ Λ̃_t(s) dt = 1/(s⟨λ⟩) + A/(s + B). Over the modes, 1/(a + B) sums to the transform of
    # the survival of a rate-one walk, (1 − r^start)/B, where r is that of the time to go one site down.
    slow, fast, up, down = 0.2, 3, 0.05, 0.15
    mean = (slow * down + fast * up) / (up + down)
    pole = (up + down) * mean / (slow * fast)
    residue = (slow * up + fast * down) / (up + down) / (slow * fast) - 1 / mean
    r = (1 + pole - np.sqrt((1 + pole) ** 2 - 4 * p * (1 - p))) / (2 * p)
    walk = Walk(rates.Switching([slow, fast], [[-up, up], [down, -down]]), steps.Simple(p))
    exact = start / (1 - 2 * p) / mean + residue * (1 - r**start) / pole
    assert theory.mean_exit_time(walk, domains.HalfLine(start)) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("rate", [rates.CIR(1.5, 2, 0.8), rates.Redrawn(laws.Gamma(0.5, 3), 7)], ids=repr)
def test_the_half_line_is_a_very_long_interval(rate):
    walk, far = Walk(rate, steps.Simple(0.49)), domains.Interval(900, 5, right="reflecting")
    assert theory.mean_exit_time(walk, domains.HalfLine(5)) == pytest.approx(
        theory.mean_exit_time(walk, far), rel=1e-8
    )


@pytest.mark.parametrize(
    ("step", "domain", "stop", "pause"),
    [
        (FAIR, domains.Interval(10, 5), 1000, 1e20),
        (FAIR, domains.Interval(10, 5), 4000, 1e90),
        (FAIR, domains.Box((4, 6), (1, 3)), 300, 1e30),
        (steps.Simple(0.7), domains.Interval(8, 2, left="reflecting"), 500, 1e35),
        (steps.Simple(0.3), domains.HalfLine(3), 700, 1e28),
    ],
    ids=repr,
)
def test_the_last_survivors_wait_out_a_long_pause(step, domain, stop, pause):
    steady = Walk(rates.Constant(1), step)
    plain, waiting = theory.mean_exit_time(steady, domain), pause * theory.survival(steady, domain, stop)
    assert waiting > 1e-3 * plain
    walk = Walk(rates.Schedule([0, stop, pause], [1, 0, 1]), step)
    assert theory.mean_exit_time(walk, domain) == pytest.approx(plain + waiting, rel=1e-8)


def test_a_pause_is_found_under_a_scaled_clock_too():
    rate, domain = rates.Scaled(rates.Schedule([0, 1000, 1e44], [1, 0, 1]), 2), domains.Interval(10, 5)
    plain = theory.mean_exit_time(Walk(rates.Scaled(rates.Constant(1), 2), FAIR), domain)
    waiting = 1e22 * theory.survival(Walk(rates.Constant(1), FAIR), domain, 1000)
    assert theory.mean_exit_time(Walk(rate, FAIR), domain) == pytest.approx(plain + waiting, rel=1e-8)


def test_a_pause_that_cannot_be_resolved_is_refused():
    walk = Walk(rates.Schedule([0, 300, 1e30], [1, 0, 1]), steps.Lattice([-2, 1], [0.6, 0.4]))
    with pytest.raises(ValueError, match="cannot be resolved"):
        theory.mean_exit_time(walk, domains.HalfLine(3))


def test_a_very_rare_and_very_slow_walker_counts():
    walk = Walk(rates.Frozen(laws.Discrete([1e-25, 2], [3e-26, 1])), FAIR)
    assert theory.mean_exit_time(walk, domains.Interval(9, 2)) == pytest.approx(14 * (0.3 + 0.5), rel=1e-8)


def test_too_many_kinks_on_the_half_line_are_refused():
    walk = Walk(rates.Scaled(rates.Redrawn(laws.InverseGamma(0.6, 1), 2), 1.5), FAIR)
    with pytest.raises(ValueError, match="past the limit"):
        theory.mean_exit_time(walk, domains.HalfLine(3))
