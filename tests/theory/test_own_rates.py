"""A learner's rate is used as it is written, or is refused with the cause."""

import pickle
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory
from tests.examples import RATES, Restless, averages_to

PACKAGE = Path(rates.__file__).parents[1]
STEP, INTERVAL = steps.Simple(0.6), domains.Interval(7, 3)
SOLVERS = {
    "characteristic": lambda walk: theory.characteristic(walk, 0.4, 3),
    "pmf": lambda walk: theory.pmf(walk, 1, np.linspace(1, 9, 9)),
    "cdf": lambda walk: theory.cdf(walk, 1, 3),
    "count_pmf": lambda walk: theory.count_pmf(walk.rate, 2, 3),
    "kurtosis": lambda walk: theory.kurtosis(walk, 3),
    "survival": lambda walk: theory.survival(walk, INTERVAL, 3),
    "exit_density": lambda walk: theory.exit_density(walk, INTERVAL, 3.3),
    "propagator": lambda walk: theory.propagator(walk, INTERVAL, 2, 3),
    "mean_exit_time": lambda walk: theory.mean_exit_time(walk, INTERVAL),
}
SAMPLERS = {
    "integrated_rate": lambda walk: simulate.integrated_rate(walk.rate, 3, 50, rng=1),
    "counts": lambda walk: simulate.counts(walk.rate, 3, 50, rng=1),
    "positions": lambda walk: simulate.positions(walk, 3, 50, rng=1),
    "confined": lambda walk: simulate.positions(walk, 3, 50, domain=INTERVAL, rng=1),
    "exit_times": lambda walk: simulate.exit_times(walk, INTERVAL, 50, rng=1),
    "horizon": lambda walk: simulate.exit_times(walk, domains.Interval(2000, 3), 50, horizon=9, rng=1),
    "paths": lambda walk: simulate.paths(walk, 3, 5, rng=1)[4].times,
}
every_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS.keys())


class OnlySolved(rates.Rate):
    log_laplace = Restless.log_laplace


class OnlySampled(rates.Rate):
    pieces = Restless.pieces


@every_solver
def test_a_solver_needs_only_the_transform(solve):
    assert np.array_equal(solve(Walk(OnlySolved(), STEP)), solve(Walk(Restless(), STEP)))
    for rate in (OnlySampled(), rates.Scaled(OnlySampled(), 0.5)):
        with pytest.raises(TypeError, match="OnlySampled must have the method log_laplace"):
            solve(Walk(rate, STEP))


@pytest.mark.parametrize("sample", SAMPLERS.values(), ids=SAMPLERS.keys())
def test_a_sampler_needs_only_the_pieces(sample):
    assert np.array_equal(sample(Walk(OnlySampled(), STEP)), sample(Walk(Restless(), STEP)), equal_nan=True)
    for rate in (OnlySolved(), rates.Scaled(OnlySolved(), 0.5)):
        with pytest.raises(TypeError, match="OnlySolved must have the method pieces"):
            sample(Walk(rate, STEP))


class Tripling:
    """Makes the rate that it is mixed into three times as fast."""

    def log_laplace(self, s, t):
        return super().log_laplace(3 * s, t)

    def pieces(self, size, rng):
        for duration, value in super().pieces(size, rng):
            yield duration, 3 * value


class TripledConstant(Tripling, rates.Constant):
    pass


class TripledRedrawn(Tripling, rates.Redrawn):
    pass


class TripledCIR(Tripling, rates.CIR):
    pass


class TripledFrozen(Tripling, rates.Frozen):
    pass


class TripledScaled(Tripling, rates.Scaled):
    pass


class Grandchild(TripledConstant):
    pass


@pytest.mark.parametrize(
    ("rate", "twin"),
    [
        (TripledConstant(0.7), rates.Constant(2.1)),
        (Grandchild(0.2), rates.Constant(0.6)),
        (TripledRedrawn(laws.Exponential(0.5), 2), rates.Redrawn(laws.Exponential(1.5), 2)),
        (TripledCIR(0.4, 2, 3), rates.CIR(1.2, 2, 3)),
        (TripledFrozen(laws.Gamma(6, 0.1)), rates.Frozen(laws.Gamma(6, 0.3))),
        (TripledScaled(rates.Constant(0.5), 1.2), rates.Scaled(rates.Constant(1.5), 1.2)),
    ],
    ids=lambda rate: type(rate).__name__,
)
def test_a_subclass_of_a_built_in_rate_is_honoured(rate, twin):
    walk, twin = pickle.loads(pickle.dumps(Walk(rate, STEP))), Walk(twin, STEP)
    for solve in SOLVERS.values():
        assert solve(walk) == pytest.approx(solve(twin), rel=1e-6)
    assert averages_to(simulate.positions(walk, 3, 4000, rng=1), theory.mean(twin, 3))
    assert averages_to(
        simulate.exit_times(walk, INTERVAL, 4000, rng=2), theory.mean_exit_time(twin, INTERVAL)
    )
    ends = np.array([path.positions[-1] for path in simulate.paths(walk, 3, 1000, rng=3)])
    assert averages_to(ends, theory.mean(twin, 3))


def test_overriding_one_method_shows_as_a_disagreement():
    class Half(rates.Constant):
        def pieces(self, size, rng):
            return rates.Constant(self.value / 2).pieces(size, rng)

    assert simulate.integrated_rate(Half(3), 4, 2).tolist() == [6, 6]
    assert theory.variance(Walk(Half(3), steps.Simple()), 4) == 12


def test_a_formula_put_on_a_subclass_later_or_under_a_scaled_rate_is_honoured():
    class Late(rates.Constant):
        pass

    Late.log_laplace = lambda self, s, t: -3 * self.value * s * t
    assert theory.variance(Walk(Late(2), steps.Simple()), 4) == pytest.approx(24)
    scaled = rates.Scaled(TripledConstant(2), 0.5)
    assert theory.variance(Walk(scaled, steps.Simple()), 4) == pytest.approx(12)
    assert simulate.integrated_rate(scaled, 4, 2).tolist() == [12, 12]


@pytest.mark.parametrize(
    ("parent", "method"),
    [
        (laws.Exponential, "laplace"),
        (laws.Exponential, "log_laplace"),
        (steps.Simple, "phi"),
        (steps.Gaussian, "one_minus_phi"),
    ],
)
def test_a_law_or_step_with_a_new_formula_is_refused(parent, method):
    use = rates.Frozen if parent is laws.Exponential else partial(Walk, rates.Constant())
    use(type("Named", (parent,), {"name": "mine"})())
    with pytest.raises(TypeError, match=f"must not override {method}, as Mine does"):
        use(type("Mine", (parent,), {method: lambda self, s: 1})())


def test_a_subclass_that_overrides_neither_keeps_the_far_tails():
    class Named(rates.Redrawn):
        name = "mine"

    rate, twin = Named(laws.Exponential(1.2), 2.7), RATES["redrawn"]
    assert 0 < theory.count_pmf(rate, 900, 3) == theory.count_pmf(twin, 900, 3) < 1e-100


@every_solver
@pytest.mark.parametrize(
    "fault",
    [
        lambda s, t: np.log(0.9),
        lambda s, t: -1e-7,
        lambda s, t: -0.01 * t,
        lambda s, t: 0.3j * t,
        lambda s, t: -0.5 * s,
    ],
    ids=["loses a tenth", "loses a little", "leaks", "turns", "starts ahead"],
)
def test_a_transform_that_is_not_one_at_the_origin_is_refused(solve, fault):
    class Leaky(Restless):
        def log_laplace(self, s, t):
            return super().log_laplace(s, t) + fault(s, t)

    with pytest.raises(ValueError, match=r"Leaky\.log_laplace must give 0"):
        solve(Walk(Leaky(), STEP))


def test_rounding_and_a_removable_zero_over_zero_are_not_refused():
    class Uniform(rates.Rate):
        def log_laplace(self, s, t):
            return np.log(-np.expm1(-s * t) / (s * t))

    class Rounded(Restless):
        def log_laplace(self, s, t):
            return super().log_laplace(s, t) - 2e-16 * t

    assert theory.characteristic(Walk(Uniform(), steps.Simple()), np.pi, 3) == pytest.approx(
        (1 - np.exp(-6)) / 6
    )
    assert theory.survival(Walk(Rounded(), STEP), INTERVAL, 1e12) == 0


def folders_run(calls):
    """Return the folders of the package whose functions these calls run, in any thread."""
    files = set()

    def note(frame, event, argument):
        files.add(frame.f_code.co_filename)

    threading.setprofile(note)
    sys.setprofile(note)
    try:
        for call in calls:
            call()
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    return {Path(file).relative_to(PACKAGE).parts[0] for file in files if Path(file).is_relative_to(PACKAGE)}


@pytest.mark.parametrize("name", [name for name in RATES if name != "drift-diffusion"])
def test_neither_half_runs_the_others_engine(name):
    walk = Walk(RATES[name], STEP)
    solved, sampled = ([partial(call, walk) for call in half.values()] for half in (SOLVERS, SAMPLERS))
    for call in solved + sampled:  # imports and compilation come first, unwatched
        call()
    assert folders_run(solved) & {"theory", "simulate", "_sampling"} == {"theory"}
    assert folders_run(sampled) & {"simulate", "theory", "_numerics"} == {"simulate"}
