"""The textbook formulas, evaluated by mpmath with enough digits that their cancellations do no harm."""

import mpmath as mp
import numpy as np
import pytest
from scipy import linalg

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(120):
        yield


def windows(law, tau):
    return lambda s, t: law(s * tau) ** mp.floor(t / tau) * law(s * (t - mp.floor(t / tau) * tau))


def cir(s, t, mean=0.8, tau=3, shape=2):
    w = mp.sqrt(1 + 4 * s * mean * tau / shape)
    return (
        4 * w * mp.exp(-(w - 1) * t / (2 * tau)) / ((w + 1) ** 2 - (w - 1) ** 2 * mp.exp(-w * t / tau))
    ) ** shape


def telegraph(slow, fast, up, down):
    def transform(s, t):
        up_, down_ = mp.mpf(up), mp.mpf(down)
        middle = (up_ + down_ + s * slow + s * fast) / 2
        gap = mp.sqrt(middle**2 - (up_ + s * slow) * (down_ + s * fast) + up_ * down_)
        slope = middle - s * (slow * down_ + fast * up_) / (up_ + down_)
        return mp.exp(-middle * t) * (mp.cosh(gap * t) + slope * mp.sinh(gap * t) / gap)

    return rates.Switching([slow, fast], [[-up, up], [down, -down]]), transform


def phased(law, pair, tau):
    """Average over the phase, where pair(s, a, b) = ∫ₐᵇ law(su) law(s(a + b − u)) du."""

    def transform(s, t):
        m, delta = divmod(float(t), tau)[0], t - mp.floor(t / tau) * tau
        late = law(s * tau) ** (m - 1) * pair(s, delta, tau) if m else (tau - delta) * law(s * delta)
        return (law(s * tau) ** m * pair(s, 0, delta) + late) / tau

    return transform


def coin(s):
    return (1 + 3 * mp.exp(-4 * s)) / 4


def coin_pair(s, a, b):
    if not s:
        return b - a
    mixed = 6 * (mp.exp(-4 * s * a) - mp.exp(-4 * s * b)) / (4 * s)
    return ((b - a) * (1 + 9 * mp.exp(-4 * s * (a + b))) + mixed) / 16


def exponential_pair(s, a, b):
    return 2 * (mp.log(1 + s * b) - mp.log(1 + s * a)) / (s * (2 + s * (a + b))) if s else b - a


COIN = laws.Discrete([0, 4], [0.25, 0.75])
CASES = {
    "gamma": (rates.Redrawn(laws.Gamma(0.25, 0.5), 2), windows(lambda s: (1 + s / 2) ** -0.25, 2)),
    "gaps": (rates.Redrawn(COIN, 16), windows(coin, 16)),
    "cir": (rates.CIR(0.8, 3, 2), cir),
    "slow-switching": telegraph(0, 4, 2**-30, 2**-31),
    "fast-switching": telegraph(0.25, 3, 2**30, 2**31),
    "phase": (
        rates.Redrawn(laws.Exponential(1), 2, True),
        phased(lambda s: 1 / (1 + s), exponential_pair, 2),
    ),
    "phase-gaps": (rates.Redrawn(COIN, 16, True), phased(coin, coin_pair, 16)),
}
every_case = pytest.mark.parametrize(("rate", "transform"), CASES.values(), ids=CASES.keys())


def coefficients(generating, wanted, size=1024):
    """Return coefficients of a Laurent series, by the trapezoid rule on the unit circle."""
    roots = mp.unitroots(size)
    half = [generating(z) for z in roots[: size // 2 + 1]]
    values = half + [mp.conj(value) for value in half[-2:0:-1]]
    return [float(mp.re(mp.fdot(values, (roots[-j * x % size] for j in range(size)))) / size) for x in wanted]


@every_case
@pytest.mark.parametrize("t", [0.03125, 37])
def test_counts_and_displacements_in_the_tails(rate, transform, t):
    n = [0, 1, 7, 20] + [35, 100, 250] * (t > 1)
    exact = coefficients(lambda z: transform(1 - z, mp.mpf(t)), n)
    assert theory.count_pmf(rate, n, t) == pytest.approx(exact, rel=1e-8, abs=0)
    x = [-14, -1, 0, 3, 25] + [-50, 140] * (t > 1)
    walk = Walk(rate, steps.Lattice([-1, 1, 2], [0.25, 0.625, 0.125]))
    exact = coefficients(lambda z: transform(1 - (2 / z + 5 * z + z**2) / 8, mp.mpf(t)), x)
    assert theory.pmf(walk, x, t) == pytest.approx(exact, rel=1e-8, abs=0)


@every_case
@pytest.mark.parametrize(("p", "length", "start"), [(0.5, 12, 5), (0.75, 60, 25)])
def test_survival_and_exit_density_where_the_modes_cancel(rate, transform, p, length, start):
    p, waves = mp.mpf(p), [mp.pi * j / length for j in range(1, length)]
    lean = mp.sqrt(p / (1 - p))
    a = [1 - 2 * mp.sqrt(p * (1 - p)) * mp.cos(k) for k in waves]
    c = [
        2 * mp.sin(k * start) * sum(lean ** (x - start) * mp.sin(k * x) for x in range(length)) / length
        for k in waves
    ]

    def survival(t):
        return mp.re(sum(weight * transform(s, t) for weight, s in zip(c, a, strict=True)))

    walk, domain, times = (
        Walk(rate, steps.Simple(float(p))),
        domains.Interval(length, start),
        [0.5, 7.25, 41, 301],
    )
    exact = [float(survival(mp.mpf(t))) for t in times]
    assert theory.survival(walk, domain, times) == pytest.approx(exact, rel=1e-8, abs=0)
    h = mp.mpf(10) ** -15
    exact = [float((survival(t - h) - survival(t + h)) / (2 * h)) for t in times]
    assert theory.exit_density(walk, domain, times) == pytest.approx(exact, rel=1e-8, abs=0)


@pytest.mark.parametrize("t", [1e-6, 3.5, 1e4, 1e9])
def test_logpmf_of_the_classic_walk_is_a_bessel_function(t):
    x = np.unique(np.round(np.sqrt(t + 1) * np.array([0, 1, 8, 30] + [300, 3000] * (t < 10))))
    with mp.workdps(30):
        exact = [float(mp.log(mp.besseli(site, t, maxterms=10**6)) - t) for site in x] if t < 1e6 else None
    if exact is None:  # Debye's expansion, whose next term is below 10⁻¹⁸
        r = [mp.hypot(site, t) for site in x]
        exact = [
            float(q - t - site * mp.asinh(mp.mpf(site) / t) - mp.log(2 * mp.pi * q) / 2 + 1 / (8 * q))
            for site, q in zip(x, r, strict=True)
        ]
    assert theory.logpmf(Walk(rates.Constant(), steps.Simple()), x, t) == pytest.approx(
        exact, rel=1e-10, abs=5e-9
    )


@pytest.mark.parametrize("step", [steps.Gaussian(0.5, 1.5), steps.Cauchy(0.75)], ids=repr)
@pytest.mark.parametrize("t", [1e-9, 2.5, 40])
def test_continuous_tails(step, t):
    x = [-150, -20, 0.25, 200] if isinstance(step, steps.Gaussian) else [-1e100, -1e7, 0.25, 3e4]

    def total(density, point):
        def after(n):
            if isinstance(step, steps.Gaussian):
                return (mp.npdf if density else mp.ncdf)(point, n / 2, 1.5 * mp.sqrt(n))
            width = mp.mpf(0.75) * n
            return (width / (width**2 + mp.mpf(point) ** 2) if density else mp.atan2(width, -point)) / mp.pi

        q = mp.mpf(t) / (1 + mp.mpf(t))
        return float(
            (1 - q) * (mp.fsum(q**n * after(n) for n in range(1, 2500)) + (not density and point >= 0))
        )

    walk = Walk(rates.Frozen(laws.Exponential(1)), step)
    with mp.workdps(20):
        assert theory.pdf(walk, x, t) == pytest.approx([total(True, point) for point in x], rel=1e-8, abs=0)
        assert theory.cdf(walk, x, t) == pytest.approx([total(False, point) for point in x], rel=1e-8, abs=0)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 1.002, 2, 2.004, 7.3, 21, 49, 51, 400])
def test_the_inverse_gamma_transform_keeps_its_digits(shape):
    s = np.outer([1e-25, 1e-14, 1e-6, 0.004, 0.02, 0.3, 7, 2000], [1, 0.01 + 1j]).ravel()
    with mp.workdps(45):
        exact = [
            mp.log(2 * z ** (mp.mpf(shape) / 2) * mp.besselk(shape, 2 * mp.sqrt(z)) / mp.gamma(shape))
            for z in map(mp.mpc, s)
        ]
    exact = np.array([complex(value) for value in exact])
    error = rates.Frozen(laws.InverseGamma(shape, 0.5)).log_laplace(s, 2) - exact
    error -= 2j * np.pi * np.round(error.imag / (2 * np.pi))
    assert np.all(np.abs(error) < 1e-10 * np.abs(exact))


@pytest.mark.parametrize("s", [0.01, 0.8, 0.02 + 0.2j, 0.5 - 0.85j])
@pytest.mark.parametrize("t", [0.02, 1.5, 40])
def test_drift_diffusion_against_chebyshev_collocation(s, t):
    mean, tau, n, top = 1.4, 3, 160, 34
    x = np.cos(np.pi * np.arange(n + 1) / n)
    signs = np.r_[2, np.ones(n - 1), 2] * (-1) ** np.arange(n + 1)
    d = np.outer(signs, 1 / signs) / (x[:, None] - x + np.eye(n + 1))
    d, y = (np.diag(d.sum(axis=1)) - d) * 2 / top, top * (1 - x) / 2
    # The ends follow from the interior, through a zero slope.
    extend = np.eye(n + 1)[:, 1:-1]
    extend[[0, n]] = -np.linalg.solve(d[np.ix_([0, n], [0, n])], d[[0, n], 1:-1])
    generator = (2 / tau * (d @ d - d) - np.diag(s * mean * y))[1:-1] @ extend
    u = extend @ linalg.expm(t * generator).sum(axis=1)
    exact = np.linalg.solve(d[1:, 1:], (np.exp(-y) * u)[1:])[-1]
    assert np.exp(rates.DriftDiffusion(mean, tau).log_laplace(s, t)) == pytest.approx(exact, abs=2e-10, rel=0)


@pytest.mark.parametrize("length", [10, 40, 150])
def test_a_trapped_walker_leaves_after_exponentially_long(length):
    # The mean time from site j to j + 1, against the bias, is (1 + q × the one before)/p.
    p, hops = mp.mpf(0.25), [mp.mpf(4)]
    for _ in range(length - 1):
        hops.append((1 + (1 - p) * hops[-1]) / p)
    domain, mean = domains.Interval(length, 3, left="reflecting"), float(sum(hops[3:]) / 2)
    assert theory.mean_exit_time(Walk(rates.Constant(2), steps.Simple(0.25)), domain) == pytest.approx(
        mean, rel=1e-8
    )
    if length > 10:
        walk = Walk(rates.Redrawn(laws.Exponential(2), 3), steps.Simple(0.25))
        assert theory.mean_exit_time(walk, domain) == pytest.approx(mean, rel=1e-8)
        assert theory.survival(walk, domain, 2 * mean) == pytest.approx(np.exp(-2), rel=1e-8)


@pytest.mark.parametrize("exponent", [2.2, 3, 6])
def test_a_fast_clock_gives_a_finite_mean_on_the_half_line(exponent):
    # From site 1, S = exp(−Λ)(I₀(Λ) + I₁(Λ)), and ∫ Λ^(u − 1) exp(−Λ) I_j(Λ) dΛ has a closed form.
    u = 1 / mp.mpf(exponent)
    exact = (
        u
        * sum(mp.gamma(j + u) * mp.gamma(0.5 - u) / mp.gamma(1 + j - u) for j in (0, 1))
        / (3**u * mp.sqrt(mp.pi))
    )
    walk = Walk(rates.Scaled(rates.Constant(1.5), exponent), steps.Simple())
    assert theory.mean_exit_time(walk, domains.HalfLine(1)) == pytest.approx(float(exact), rel=1e-8)
