"""Moments up to order 40, against the exact moments of each clock in many digits."""

import mpmath as mp
import pytest

from dsctrw_lesson import Walk, laws, rates, steps, theory
from tests.examples import RESTLESS_TWIN, Restless

ORDERS = [3, 9, 16, 27, 40]


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(60):
        yield


def taylor(f, radius, size=128):
    """Return derivatives at 0, from a circle so small that nothing is folded back."""
    roots = mp.unitroots(size)
    values = [f(radius * z) for z in roots]
    return [
        float(
            mp.re(mp.fdot(values, (roots[-j * n % size] for j in range(size))))
            / size
            * mp.factorial(n)
            / radius**n
        )
        for n in ORDERS
    ]


def cir(mean, tau, shape):
    def transform(s, t):
        w, u = mp.sqrt(1 + 4 * s * mean * tau / mp.mpf(shape)), mp.mpf(t) / (2 * tau)
        return (mp.exp(-u) * (mp.cosh(w * u) + (w + 1 / w) / 2 * mp.sinh(w * u))) ** -mp.mpf(shape)

    return rates.CIR(mean, tau, shape), transform


def telegraph(s, t):
    half = mp.mpf(0.15)
    gap = mp.sqrt((s * (mp.mpf(2.2) - 0.4) / 2) ** 2 + half**2)
    return mp.exp(-(s * (mp.mpf(2.2) + 0.4) / 2 + half) * t) * (
        mp.cosh(gap * t) + half * mp.sinh(gap * t) / gap
    )


def coin(s, t):
    return (1 + 3 * mp.exp(-4 * s * t)) / 4


COIN = laws.Discrete([0, 4], [0.25, 0.75])
CASES = {
    "cir": cir(1, 1, 1),
    "wild-cir": cir(3, 20, 0.05),
    "tame-cir": cir(0.5, 0.25, 40),
    "switching": (RESTLESS_TWIN, telegraph),
    "own": (Restless(), telegraph),
    "frozen-coin": (rates.Frozen(COIN), coin),
    "redrawn-coin": (rates.Redrawn(COIN, 256), lambda s, t: coin(s, 256) ** (t // 256) * coin(s, t % 256)),
    "gamma": (rates.Frozen(laws.Gamma(0.5, 2)), lambda s, t: (1 + 2 * s * t) ** -0.5),
}


@pytest.mark.parametrize(("rate", "transform"), CASES.values(), ids=CASES.keys())
@pytest.mark.parametrize(("p", "t"), [(0.75, 2), (0.5, 300), (0.125, 300), (0.75, 2**-7)])
def test_moments_to_order_forty(rate, transform, p, t):
    def generating(theta):
        return transform(1 - p * mp.exp(theta) - (1 - p) * mp.exp(-theta), t)

    with mp.workdps(320):
        exact = taylor(generating, mp.mpf(10) ** -6)
    found = theory.moment(Walk(rate, steps.Simple(p)), ORDERS, t)
    kept = [0 if p == 0.5 and order % 2 else value for order, value in zip(ORDERS, exact, strict=True)]
    assert found == pytest.approx(kept, rel=1e-6 if isinstance(rate, Restless) else 1e-8, abs=0)


def test_a_high_moment_of_cir_alone_and_at_several_times():
    walk = Walk(rates.CIR(1, 1, 1), steps.Simple(0.7))
    assert theory.moment(walk, 16, 2) == pytest.approx(8.3007e14, rel=1e-5)
    assert theory.moment(walk, 16, [0, 2, 50]) == pytest.approx(
        [0, theory.moment(walk, 16, 2), theory.moment(walk, 16, 50)], rel=1e-8
    )
    assert theory.moment(Walk(rates.Switching([0, 0], [[-1, 1], [2, -2]]), walk.step), 30, 2) == 0


@pytest.mark.parametrize("shape", [40.5, 60, 1000])
def test_high_moments_of_a_heavy_tail(shape):
    # With every step +1, ⟨xⁿ⟩ = Σ S(n, j) ⟨Λ^j⟩, with Stirling's numbers S.
    exact = sum(mp.stirling2(40, j) * mp.mpf(600) ** j / mp.ff(shape - 1, j) for j in range(1, 41))
    walk = Walk(rates.Frozen(laws.InverseGamma(shape, 3)), steps.Simple(1))
    assert theory.moment(walk, 40, 200) == pytest.approx(float(exact), rel=1e-6)


def test_a_moment_that_is_finite_but_out_of_reach_says_so():
    with pytest.raises(ValueError, match=r"is finite, but.*smaller order"):
        theory.moment(Walk(rates.DriftDiffusion(1, 1), steps.Simple(0.7)), 40, 30)
