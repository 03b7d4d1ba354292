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
