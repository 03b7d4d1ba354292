"""Shapes, degenerate models, divergences and refusals."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
from tests.examples import RATES, Restless

PAPER = rates.Redrawn(laws.Exponential(1.5), 4)
FAIR, INTERVAL = steps.Simple(), domains.Interval(9, 4)
STILL = [
    rates.Constant(0),
    rates.Frozen(laws.Discrete([0], [1])),
    rates.Redrawn(laws.Discrete([0, 3], [1, 0]), 2, random_phase=True),
    rates.Scaled(rates.Schedule([0, 1], [0, 0]), 0.5),
    rates.Switching([0, 0], [[-1, 1], [2, -2]]),
]
QUESTIONS = {
    "characteristic": lambda rate, t: theory.characteristic(Walk(rate, FAIR), 0.3, t),
    "pmf": lambda rate, t: theory.pmf(Walk(rate, FAIR), 0, t),
    "logpmf": lambda rate, t: theory.logpmf(Walk(rate, FAIR), 0, t),
    "pdf": lambda rate, t: theory.pdf(Walk(rate, steps.Stable(1.5)), 0.5, t),
    "cdf": lambda rate, t: theory.cdf(Walk(rate, steps.Gaussian()), 0, t),
    "count_pmf": lambda rate, t: theory.count_pmf(rate, 0, t),
    "mean": lambda rate, t: theory.mean(Walk(rate, steps.Simple(0.8)), t),
    "variance": lambda rate, t: theory.variance(Walk(rate, steps.Cauchy()), t),
    "kurtosis": lambda rate, t: theory.kurtosis(Walk(rate, FAIR), t),
    "survival": lambda rate, t: theory.survival(Walk(rate, FAIR), INTERVAL, t),
    "exit_density": lambda rate, t: theory.exit_density(Walk(rate, FAIR), INTERVAL, t),
    "propagator": lambda rate, t: theory.propagator(Walk(rate, FAIR), INTERVAL, 4, t),
}
AT_THE_START = [1, 1, 0, 0, 1, 1, 0, 0, np.nan, 1, 0, 1]


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS.keys())
@pytest.mark.parametrize(
    "rate", [PAPER, RATES["switching"], RATES["learner"]], ids=["paper", "switching", "own"]
)
def test_times_of_any_shape(question, rate):
    assert isinstance(question(rate, 3), np.number)
    assert question(rate, np.empty((0, 2))).shape == (0, 2)
    table = question(rate, [[5, 0.5], [3, 5]])
    assert table.ravel() == pytest.approx([question(rate, t) for t in (5, 0.5, 3, 5)], rel=1e-8)


@pytest.mark.parametrize("rate", RATES.values(), ids=RATES.keys())
def test_nothing_has_happened_at_time_zero(rate):
    found = [question(rate, 0) for question in QUESTIONS.values()]
    assert found == pytest.approx(AT_THE_START, abs=1e-12, nan_ok=True)


@pytest.mark.parametrize("rate", STILL, ids=repr)
def test_nothing_happens_at_rate_zero(rate):
    found = [question(rate, 7.5) for question in QUESTIONS.values()]
    assert found == pytest.approx(AT_THE_START, abs=1e-12, nan_ok=True)
    assert theory.exit_density(Walk(rate, FAIR), domains.Interval(2, 1), 0) == 0
    assert theory.mean_exit_time(Walk(rate, FAIR), INTERVAL) == np.inf


def test_points_and_times_pair_up_or_form_a_table():
    walk, x, t = Walk(rates.Constant(2), FAIR), np.arange(-150, 150), np.linspace(40, 90, 300)
    assert theory.pmf(walk, x, t) == pytest.approx(special.ive(x, 2 * t), rel=1e-8, abs=0)
    assert theory.pmf(walk, x, t[:, None]) == pytest.approx(special.ive(x, 2 * t[:, None]), rel=1e-8, abs=0)
    assert theory.pmf(walk, [], 3).shape == (0,)
    box, points = domains.Box((5, 7), (2, 3)), np.array([[1, 1], [4, 6], [5, 3], [2.5, 3]])
    expected = np.prod(
        [
            theory.propagator(walk, domains.Interval(n, s), column, 1.5)
            for n, s, column in zip((5, 7), (2, 3), points.T, strict=True)
        ],
        axis=0,
    )
    assert theory.propagator(walk, box, points, [[3], [3]]) == pytest.approx(
        np.array([expected] * 2), rel=1e-8
    )


def test_sites_that_cannot_be_reached():
    walk = Walk(PAPER, steps.Lattice([4, 10], [0.5, 0.5]))
    x = [-2, 0, 1, 2, 4, 4.5, 6, 8, 10, 1e300, np.inf]
    assert (theory.pmf(walk, x, 3) > 0).tolist() == [0, 1, 0, 0, 1, 0, 0, 1, 1, 0, 0]
    assert np.isfinite(theory.logpmf(walk, x[:9], 3)).tolist() == [0, 1, 0, 0, 1, 0, 0, 1, 1]
    atom = theory.count_pmf(PAPER, 0, 3)
    assert theory.cdf(walk, [-np.inf, -0.1, 0, 3.9, 1e300, np.inf], 3) == pytest.approx(
        [0, 0, atom, atom, 1, 1]
    )
    assert theory.count_pmf(PAPER, [-1, 0.5], 3).tolist() == [0, 0]


@pytest.mark.parametrize("p", [0, 1])
def test_a_walker_that_goes_one_way_counts_its_jumps(p):
    walk, sign, n = Walk(PAPER, steps.Simple(p)), 2 * p - 1, np.arange(40)
    chi = theory.count_pmf(PAPER, n, 9)
    assert theory.pmf(walk, sign * n, 9) == pytest.approx(chi, rel=1e-8)
    assert theory.pmf(walk, -sign, 9) == 0
    assert theory.survival(walk, INTERVAL, 9) == pytest.approx(chi[: 4 + p].sum(), rel=1e-8)
    assert theory.survival(walk, domains.HalfLine(4), 9) == pytest.approx(p or chi[:4].sum(), rel=1e-8)
    assert theory.mean_exit_time(Walk(rates.Constant(2), walk.step), INTERVAL) == pytest.approx(
        (4 + p) / 2, rel=1e-8
    )
    stuck = domains.Interval(9, 4, **{"right" if p else "left": "reflecting"})
    assert theory.mean_exit_time(walk, stuck) == np.inf
    assert theory.propagator(walk, stuck, 9 * p, [9, 1e15]) == pytest.approx(
        [1 - chi[: 4 + p].sum(), 1], rel=1e-8
    )


@pytest.mark.parametrize("p", [0.5, 0.7])
def test_two_reflecting_ends_lead_to_equilibrium(p):
    walk, domain = Walk(PAPER, steps.Simple(p)), domains.Interval(6, 0, "reflecting", "reflecting")
    assert theory.survival(walk, domain, 1e15) == 1
    assert theory.exit_density(walk, domain, 5) == 0
    assert theory.mean_exit_time(walk, domain) == np.inf
    weights = (p / (1 - p)) ** np.arange(7)
    assert theory.propagator(walk, domain, range(7), 1e15) == pytest.approx(weights / weights.sum(), rel=1e-8)


@pytest.mark.parametrize("rate", [PAPER, rates.Redrawn(laws.InverseGamma(0.6, 1), 3), Restless()], ids=repr)
def test_a_drift_away_from_the_wall_lets_some_escape(rate):
    walk, domain = Walk(rate, steps.Simple(0.7)), domains.HalfLine(3)
    assert theory.survival(walk, domain, 1e12) == pytest.approx(1 - (3 / 7) ** 3, rel=1e-8)
    assert theory.mean_exit_time(walk, domain) == np.inf


def test_huge_times_and_counts():
    n = 1e10 + np.array([0, 6e5, -3e6])
    with mp.workdps(40):
        exact = [float(mp.exp(j * mp.log(1e10) - 1e10 - mp.loggamma(j + 1))) for j in map(mp.mpf, n)]
    assert theory.count_pmf(rates.Constant(2), n, 5e9) == pytest.approx(exact, rel=1e-8, abs=0)
    x = np.array([0, 3e7, 6e8])
    for step, ask in [(FAIR, theory.pmf), (steps.Gaussian(), theory.pdf)]:
        assert ask(Walk(PAPER, step), x, 1e15) == pytest.approx(
            stats.norm.pdf(x, 0, 1.5e15**0.5), rel=1e-8, abs=0
        )
    assert theory.pdf(Walk(PAPER, steps.Cauchy()), 3e15, 1e15) == pytest.approx(
        1 / (7.5e15 * np.pi), rel=1e-8
    )
    assert theory.survival(Walk(PAPER, steps.Simple(0.7)), INTERVAL, 1e15) == 0
    exact = 3 * np.sqrt(2 / (np.pi * 1.5e15))
    assert theory.survival(Walk(PAPER, FAIR), domains.HalfLine(3), 1e15) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("tail", "step", "mean", "variance", "third", "kurtosis"),
    [
        (0.5, FAIR, np.nan, np.inf, np.nan, np.nan),
        (0.8, FAIR, 0, np.inf, np.nan, np.nan),
        (1.6, FAIR, 0, 5, 0, np.inf),
        (1.6, steps.Lattice([-1, 2], [2 / 3, 1 / 3]), 0, 10, 10, np.inf),
        (1, steps.Simple(0.2), -np.inf, np.inf, -np.inf, np.nan),
        (2, steps.Simple(0.75), 1.5, np.inf, np.inf, np.nan),
        (9, steps.Cauchy(), np.nan, np.inf, np.nan, np.nan),
        (0.7, steps.Stable(1.5), 0, np.inf, np.nan, np.nan),
        (0.6, steps.Stable(1.5), np.nan, np.inf, np.nan, np.nan),
        (4, steps.Stable(2, 3), 0, 18, 0, 7.5),
    ],
)
def test_moments_that_diverge_or_are_undefined(tail, step, mean, variance, third, kurtosis):
    walk = Walk(rates.Frozen(laws.InverseGamma(tail, 1.5)), step)
    found = [
        theory.mean(walk, 2),
        theory.variance(walk, 2),
        theory.moment(walk, 3, 2),
        theory.kurtosis(walk, 2),
    ]
    assert found == pytest.approx([mean, variance, third, kurtosis], nan_ok=True)


@pytest.mark.parametrize("ratio", [1e-7, 0.3, 50, 1e9])
def test_high_moments_of_drift_diffusion(ratio):
    walk = Walk(rates.DriftDiffusion(2, 3), steps.Simple(0.8))
    found = theory.moment(walk, range(1, 7), 3 * ratio)
    if ratio < 1e-6:  # the rate has had no time to change
        twin = Walk(rates.Frozen(laws.Exponential(2)), walk.step)
        assert found == pytest.approx(theory.moment(twin, range(1, 7), 3 * ratio), rel=1e-6)
    elif ratio > 1e6:  # Var Λ = 2 τ Var λ t
        assert theory.variance(walk, 3 * ratio) == pytest.approx(3 * ratio * (2 + 0.36 * 24), rel=1e-6)
        assert theory.kurtosis(walk, 3 * ratio) == pytest.approx(3, rel=1e-6)
    else:
        x = np.arange(-30, 200 + int(40 * ratio))
        assert found[:4] == pytest.approx(
            x ** np.arange(1, 5)[:, None] @ theory.pmf(walk, x, 3 * ratio), rel=1e-5
        )


@pytest.mark.parametrize(
    ("rate", "domain"),
    [
        (rates.Frozen(laws.Exponential(2)), INTERVAL),
        (rates.Frozen(laws.Discrete([0, 2], [1e-30, 1])), INTERVAL),
        (rates.Schedule([0, 1e4], [2, 0]), INTERVAL),
        (rates.Scaled(rates.Frozen(laws.Gamma(2, 1)), 0.5), INTERVAL),
        (PAPER, domains.HalfLine(2)),
        (rates.Scaled(PAPER, 2), domains.HalfLine(2)),
    ],
)
def test_mean_exit_times_that_diverge(rate, domain):
    assert theory.mean_exit_time(Walk(rate, FAIR), domain) == np.inf


@pytest.mark.parametrize(
    ("exponent", "start", "limit"), [(0.4, 1, np.inf), (0.4, 3, 0), (0.5, 2, 0.5), (2, 1, 0)]
)
def test_the_density_as_a_scaled_clock_starts(exponent, start, limit):
    # The first exits need `start` jumps, all to the left: 1 − S ≈ (Λ/2)^start/start!.
    walk = Walk(rates.Scaled(rates.Constant(2), exponent), FAIR)
    assert theory.exit_density(walk, domains.Interval(9, start), 0) == pytest.approx(limit, rel=1e-8)


def test_a_schedule_has_a_side_at_each_change():
    walk, domain = Walk(rates.Schedule([0, 0.3], [2, 5]), FAIR), domains.Interval(2, 1)
    for t in (0.3, 0.1 + 0.2):
        sides = [theory.exit_density(walk, domain, t, limit) for limit in ("before", "after")]
        assert sides == pytest.approx(np.array([2, 5]) * np.exp(-0.6), rel=1e-8)


class Stuck(rates.Rate):
    """A learner's frozen exponential rate, whose mean exit time diverges."""

    pieces = Restless.pieces

    def log_laplace(self, s, t):
        return -np.log(1 + s * t)


class Wild(Stuck):
    """A learner's rate with no mean."""

    def log_laplace(self, s, t):
        return -np.sqrt(s * t)


@pytest.mark.parametrize(
    ("question", "names"),
    [
        (lambda: theory.survival(Walk(PAPER, steps.Gaussian()), INTERVAL, 3), "simulate.exit_times"),
        (
            lambda: theory.mean_exit_time(Walk(Stuck(), FAIR), INTERVAL),
            "cannot be decided.*simulate.exit_times",
        ),
        (lambda: theory.mean_exit_time(Walk(Restless(), FAIR), domains.HalfLine(2)), "simulate.exit_times"),
        (lambda: theory.variance(Walk(Wild(), FAIR), 2), "may be infinite.*simulate.positions"),
        (lambda: theory.count_pmf(rates.Constant(), 1e15 + 9e8, 1e15), "nearer the bulk"),
        (lambda: theory.pmf(Walk(PAPER, steps.Cauchy()), 0, 1), "theory.pdf"),
        (lambda: theory.pdf(Walk(PAPER, FAIR), 0, 1), "theory.pmf"),
        (lambda: theory.pmf(Walk(PAPER, FAIR), np.arange(1e5), np.ones((10**5, 1))), "GiB of memory"),
        (lambda: theory.survival(Walk(PAPER, FAIR), domains.Box([900] * 4, [5] * 4), 3e5), "past the limit"),
        (
            lambda: theory.survival(Walk(PAPER, steps.Simple(0.6)), domains.Interval(1e12, 5e11), 1e12),
            "past the limit",
        ),
    ],
)
def test_refusals_say_what_to_do(question, names):
    with pytest.raises(ValueError, match=names):
        question()


def test_a_short_time_needs_only_the_part_of_a_domain_within_reach():
    walk = Walk(PAPER, steps.Simple(0.4))
    expected = theory.survival(walk, domains.HalfLine(3), 20)
    assert theory.survival(walk, domains.Interval(1e12, 3), 20) == pytest.approx(expected, rel=1e-8)
    assert theory.survival(walk, domains.HalfLine(1e12), 20) == pytest.approx(1, rel=1e-8)


def test_logpmf_warns_of_a_tail_that_it_cannot_resolve():
    with pytest.warns(RuntimeWarning, match="not resolved"):
        assert theory.logpmf(Walk(Restless(), FAIR), 200, 1) < np.log(1e-10)
