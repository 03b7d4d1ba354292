"""Extreme requests get the right answer, or a refusal that names the cause before much work is done."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory
from dsctrw_lesson._sampling.meter import Meter
from tests.examples import RATES, STEPS, alike, averages_to, fits

FAIR, INTERVAL = steps.Simple(), domains.Interval(10, 5)
PAPER, CLASSIC = Walk(rates.Redrawn(laws.Exponential(), 10), FAIR), Walk(rates.Constant(), FAIR)


@pytest.fixture(autouse=True)
def no_hang(monkeypatch):
    """Fail a test once it has done a few seconds' worth of work, counted in draws and turns, not timed."""
    spend, work = Meter.spend, []

    def counting(self, draws, turns=0):
        work[:] = [sum(work) + draws + 1000 * turns]
        assert work[0] < 3e8, "too much work before the answer or the refusal"
        spend(self, draws, turns)

    monkeypatch.setattr(Meter, "spend", counting)


def own_rate(pieces):
    return type(
        "Own", (rates.Rate,), {"log_laplace": lambda self, s, t: 0 * s * t, "pieces": staticmethod(pieces)}
    )()


def repeating(duration, value):
    def pieces(size, rng):
        while True:
            yield np.full(size, duration), np.full(size, value)

    return own_rate(pieces)


def samplers(rate, t, size):
    walk = Walk(rate, FAIR)
    return [
        lambda: simulate.integrated_rate(rate, t, size, rng=1),
        lambda: simulate.counts(rate, t, size, rng=1),
        lambda: simulate.positions(walk, t, size, rng=1),
        lambda: simulate.positions(walk, t, size, domain=INTERVAL, rng=1),
        lambda: simulate.exit_times(walk, INTERVAL, size, horizon=t, rng=1),
        lambda: simulate.paths(walk, t, size, rng=1),
    ]


def test_too_many_walkers_or_times():
    many_times = samplers(PAPER.rate, np.arange(10**5), 10**6)[:4]
    for sample in [*samplers(PAPER.rate, 10, 10**12), *many_times, samplers(PAPER.rate, 1e4, 10**6)[-1]]:
        with pytest.raises(ValueError, match=r"GiB of memory.*(smaller size|fewer paths)"):
            sample()


@pytest.mark.parametrize("rate", RATES.values(), ids=RATES)
def test_paths_that_are_too_long(rate):
    with pytest.raises(ValueError, match="shorter time"):
        simulate.paths(Walk(rate, FAIR), 1e15, 3)


def test_paths_with_too_many_pieces_but_not_those_that_only_start_fast():
    with pytest.raises(ValueError, match=r"GiB of memory.*fewer paths"):
        simulate.paths(Walk(rates.Redrawn(laws.Exponential(), 1e-6), FAIR), 1, 1000)
    timetable = rates.Schedule(1e-9 * np.arange(1000), np.arange(1000) % 3 + 1)
    assert len(simulate.paths(Walk(timetable, FAIR), 10, 1)[0].rates) == 1000


@pytest.mark.parametrize("phase", [False, True])
@pytest.mark.parametrize(
    "law", [laws.Exponential(1.5), laws.Gamma(0.3, 5), laws.Discrete([0, 5], [0.7, 0.3])]
)
def test_very_quick_redraws_give_the_constant_rate(law, phase):
    *quick, paths = samplers(rates.Redrawn(law, 1e-14, phase), 20, 3000)
    for ours, constant in zip(quick, samplers(rates.Constant(1.5), 20, 4000), strict=False):
        assert alike(*(np.nan_to_num(sample(), nan=-1, posinf=99).round(3) for sample in (ours, constant)))
    with pytest.raises(ValueError, match="change less often"):
        paths()


@pytest.mark.parametrize(
    "rate",
    [
        rates.Redrawn(laws.InverseGamma(2.5, 1), 1e-14),
        rates.Switching([0, 2], [[-1e14, 1e14], [1e14, -1e14]]),
        rates.CIR(1, 1e-14, 2),
        rates.DriftDiffusion(1, 1e-14),
        repeating(1e-14, 1),
        repeating(0, 1),
    ],
)
def test_very_quick_changes_with_no_shortcut(rate):
    for sample in [*samplers(rate, 20, 3000), lambda: simulate.exit_times(Walk(rate, FAIR), INTERVAL, 3000)]:
        with pytest.raises(ValueError, match=r"longer tau|change less often"):
            sample()


@pytest.mark.parametrize(
    "rate",
    [
        rates.Constant(0),
        rates.Schedule([0, 1], [0, 0]),
        rates.Frozen(laws.Discrete([0], [1])),
        rates.Redrawn(laws.Discrete([0, 3], [1, 0]), 2, random_phase=True),
        rates.Switching([0, 0], [[-1, 1], [2, -2]]),
        rates.Scaled(rates.Constant(0), 0.5),
        repeating(np.inf, 0),
    ],
)
def test_a_rate_that_is_always_zero(rate):
    clocks, counts, free, confined, exits, paths = (sample() for sample in samplers(rate, 50, 40))
    assert not np.any([clocks, counts, free, confined - 5])
    assert np.all(exits == np.inf) and all(path.times.tolist() == [0] for path in paths)
    for size in (40, 10_000):
        assert np.all(simulate.exit_times(Walk(rate, FAIR), INTERVAL, size) == np.inf)


@pytest.mark.parametrize("stuck", [1, 0.2])
def test_a_learners_rate_that_may_stay_at_zero_needs_a_horizon(stuck):
    def pieces(size, rng):
        value = 2.0 * (rng.random(size) > stuck)
        while True:
            yield np.ones(size), value

    walk = Walk(own_rate(pieces), FAIR)
    with pytest.raises(ValueError, match=r"horizon.* at 0"):
        simulate.exit_times(walk, INTERVAL, 100, rng=2)
    assert averages_to(simulate.exit_times(walk, INTERVAL, 2000, horizon=500, rng=2) == np.inf, stuck)


def test_walkers_whose_clock_stops():
    for rate in (rates.Frozen(laws.Discrete([0, 2], [0.3, 0.7])), rates.Schedule([0, 9], [2, 0])):
        walk = Walk(rate, FAIR)
        times = simulate.exit_times(walk, INTERVAL, 5000, rng=3)
        assert averages_to(times == np.inf, theory.survival(walk, INTERVAL, 1000))


@pytest.mark.parametrize("size", [2000, 10_000])
def test_steps_in_one_direction(size):
    walk = Walk(rates.Constant(2), steps.Simple(p=1))
    edges = np.arange(1, 8)
    times = simulate.exit_times(walk, domains.Interval(10, 3), size, rng=4)
    assert fits(times, edges, stats.gamma.cdf(edges, 7, scale=0.5))
    assert fits(simulate.positions(walk, 2, size, rng=5), edges, stats.poisson.cdf(edges, 4))
    for trap in (domains.HalfLine(1), domains.Interval(10, 3, right="reflecting")):
        assert np.all(simulate.exit_times(walk, trap, size) == np.inf)


def test_two_reflecting_ends():
    closed = domains.Interval(4, 0, "reflecting", "reflecting")
    assert np.all(simulate.exit_times(PAPER, closed, 50) == np.inf)
    assert fits(
        simulate.positions(CLASSIC, 200, 3000, domain=closed, rng=6), np.arange(4), np.arange(1, 5) / 5
    )
    with pytest.raises(ValueError, match=r"steps.*shorter time"):
        simulate.positions(PAPER, 1e15, 50, domain=closed)


def test_a_half_line():
    line = domains.HalfLine(3)
    for step in (FAIR, steps.Gaussian(), STEPS["cauchy"]):
        with pytest.raises(ValueError, match="horizon must be finite"):
            simulate.exit_times(Walk(PAPER.rate, step), line, 50)
    for walk in (PAPER, CLASSIC):
        with pytest.raises(ValueError, match=r"shorter time or horizon"):
            simulate.exit_times(walk, line, 100_000, horizon=1e15, rng=7)
    for horizon in (1e15, np.inf):
        times = simulate.exit_times(Walk(PAPER.rate, steps.Simple(0.6)), line, 5000, horizon=horizon, rng=8)
        assert averages_to(times < np.inf, (0.4 / 0.6) ** 3)


@pytest.mark.parametrize(
    ("step", "domain"),
    [
        (FAIR, domains.Interval(10**12, 10**11)),
        (steps.Gaussian(), domains.Box((1e300, 1e9), (1e9, 1e8))),
        (steps.Simple(0.9), domains.Interval(60, 50, right="reflecting")),
        (steps.Lattice([-1000, 1], [1e-12, 1]), domains.Interval(60, 50, right="reflecting")),
        (steps.Simple(0.3), domains.HalfLine(10**15)),
    ],
)
def test_an_exit_that_is_out_of_reach(step, domain):
    walk = Walk(PAPER.rate, step)
    with pytest.raises(ValueError, match=r"steps.*smaller domain"):
        simulate.exit_times(walk, domain, 20_000, rng=9)
    assert np.all(simulate.exit_times(walk, domain, 500, horizon=30, rng=9) == np.inf)


@pytest.mark.parametrize("clock", [3e12, 1e15, 1e17, 5e18])
def test_huge_clocks_keep_the_right_spread(clock):
    rate, z = rates.Constant(clock), np.linspace(-3, 3, 13)
    counts = simulate.counts(rate, 1, 50_000, rng=10)
    assert fits((counts - int(clock)) / np.sqrt(clock), z, stats.norm.cdf(z))
    x = simulate.positions(Walk(rate, FAIR), 1, 50_000, rng=11)
    assert fits(x / np.sqrt(clock), z, stats.norm.cdf(z)) and averages_to(x % 2, 0.5)


def test_clocks_past_the_largest_integer():
    walk = Walk(rates.Frozen(laws.InverseGamma(0.2, 1)), steps.Gaussian())
    assert simulate.integrated_rate(walk.rate, 1e3, 20_000, rng=12).max() > 2**63
    with pytest.raises(ValueError, match="too large for an integer"):
        simulate.counts(walk.rate, 1e3, 20_000, rng=12)
    with pytest.raises(ValueError, match="too large for an integer"):
        simulate.positions(Walk(rates.Constant(1e20), steps.Simple(0.9)), 1, 5)
    # With so many jumps, the position is a Gaussian over the root of a Gamma variable: Student's law.
    edges = np.geomspace(1, 1e9, 10)
    x = simulate.positions(walk, 2e5, 20_000, rng=13) / 1000
    assert fits(x, edges, stats.t.cdf(edges, 0.4))


def test_overflow_is_never_returned():
    for sample in samplers(rates.Constant(1e300), 1e300, 5)[:4]:
        with pytest.raises(ValueError, match="overflowed"):
            sample()
    for sample in (simulate.positions, simulate.paths):
        with pytest.raises(ValueError, match="overflowed"):
            sample(Walk(rates.Constant(), steps.Stable(0.005)), 100, 50, rng=14)


@pytest.mark.parametrize("name", ["random-phase", "redrawn-heavy", "learner"])
@pytest.mark.parametrize(("size", "times"), [(5_000, 1000), (8, 500_000)])
def test_memory_is_the_result_and_a_bounded_block(name, size, times):
    walk, t = Walk(RATES[name], FAIR), np.linspace(0, 50, times)
    simulate.positions(walk, 1, 1)
    tracemalloc.start()
    try:
        with ThreadPoolExecutor(1) as pool:
            x = simulate.positions(walk, t, size, executor=pool)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < x.nbytes + 160e6


def yielding(*items):
    def pieces(size, rng):
        yield from items

    return pieces


@pytest.mark.parametrize(
    ("pieces", "message"),
    [
        (lambda size, rng: (np.ones(size), np.ones(size)), "use yield, not return"),
        (yielding((0.1, 1.0)), "yield for ever"),
        (yielding(1.0), r"\(duration, value\)"),
        (yielding((1.0,)), r"\(duration, value\)"),
        (yielding((1.0, 1.0, 1.0)), r"\(duration, value\)"),
        (yielding((np.ones(3), np.ones(3))), r"shape \(16,\)"),
        (yielding((9.0, 1j)), "each real"),
        (yielding((9.0, "fast")), "each real"),
        (yielding(*[(-1.0, 1.0)] * 9), "durations of at least 0, got -1"),
        (yielding(*[(np.nan, 1.0)] * 9), "durations of at least 0, got nan"),
        (yielding((9.0, -2.0)), "finite rates of at least 0, got -2"),
        (yielding((9.0, np.inf)), "finite rates of at least 0, got inf"),
        (yielding((9.0, np.nan)), "finite rates of at least 0, got nan"),
    ],
)
def test_faulty_pieces_are_explained(pieces, message):
    for sample in samplers(own_rate(pieces), 5, 100):
        with pytest.raises((TypeError, ValueError), match=f"^pieces must .*{message}"):
            sample()


def test_pieces_may_reuse_their_arrays_but_not_bring_their_own_randomness():
    def ramp(size, rng):
        duration, value = np.ones(size), np.zeros(size)
        while True:
            yield duration, value
            value += 1

    assert np.all(simulate.integrated_rate(own_rate(ramp), 4.5, 30) == 0 + 1 + 2 + 3 + 2)

    def unseeded(size, rng):
        yield np.inf, np.random.default_rng().random(size)

    with pytest.raises(ValueError, match="from its argument rng"):
        simulate.exit_times(Walk(own_rate(unseeded), FAIR), domains.HalfLine(2), 30, horizon=5)


def forgetful(draw, after=0):
    def pieces(size, rng):
        for _ in range(after):
            yield 0.01, rng.random(size)
        while True:
            yield draw(size, rng)

    return own_rate(pieces)


@pytest.mark.parametrize(
    ("rate", "part"),
    [
        (forgetful(lambda size, rng: (1.0, rng.exponential(2))), "value"),
        (forgetful(lambda size, rng: (rng.exponential(2), rng.random(size))), "duration"),
        (forgetful(lambda size, rng: (rng.random(size), rng.choice([0.4, 2.2]))), "value"),
        (forgetful(lambda size, rng: (np.inf, np.full(size, rng.random()))), "value"),
        (forgetful(lambda size, rng: (np.inf, rng.random(1))), "value"),
        (forgetful(lambda size, rng: (np.inf, 9.0 if rng.random() < 0.02 else 1.0)), "value"),
        (forgetful(lambda size, rng: (1.0, rng.random()), after=200), "value"),
        (rates.Scaled(forgetful(lambda size, rng: (1.0, rng.random())), 0.5), "value"),
    ],
)
def test_a_random_number_that_all_walkers_share_is_refused(rate, part):
    for sample in samplers(rate, 5, 100):
        with pytest.raises(ValueError, match=f"of Own all share one random {part}: pass `size`"):
            sample()


@pytest.mark.parametrize(
    "draw",
    [
        lambda size, rng: (1, 2.0),
        lambda size, rng: (0.5, rng.exponential(2, size)),
        lambda size, rng: (rng.exponential(2, size), 2.0),
        lambda size, rng: (0.5, [rng.exponential(2) for _ in range(size)]),
        lambda size, rng: (np.inf, rng.choice([1.98, 3.98], size, p=[0.99, 0.01])),
    ],
)
def test_a_constant_may_be_shared(draw):
    assert averages_to(simulate.integrated_rate(forgetful(draw), 3, 2000, rng=1), 6)


def test_no_sampler_looks_at_the_transform():
    class Blind(rates.Rate):
        pieces = RATES["learner"].pieces

        def log_laplace(self, s, t):
            raise AssertionError

    def everything(rate):
        wide = [
            simulate.exit_times(Walk(rate, FAIR), domains.Interval(60, 2), 50, horizon=horizon, rng=1)
            for horizon in (5, 2000)
        ]
        *arrays, paths = (sample() for sample in samplers(rate, 5, 50))
        return [*wide, *arrays, paths[-1].times]

    np.testing.assert_equal(everything(Blind()), everything(RATES["learner"]))


def test_the_work_of_paths_is_linear_in_t():
    def pieces_drawn(t):
        drawn = []

        def pieces(size, rng):
            while True:
                drawn.append(size)
                yield 40.0, rng.exponential(1, size)

        simulate.paths(Walk(own_rate(pieces), FAIR), t, 100, rng=1)
        return sum(size != 16 for size in drawn)  # after the trials and the pilot

    assert pieces_drawn(40_000) <= 10.1 * pieces_drawn(4000)
