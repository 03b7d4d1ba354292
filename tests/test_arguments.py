"""A wrong argument gets an error that names it."""

import dataclasses

import numpy as np
import pytest

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory
from tests.examples import DOMAINS, RATES, STEPS, Restless

NAMES = {
    "Walk": Walk,
    "domains": domains,
    "laws": laws,
    "rates": rates,
    "steps": steps,
    "nan": np.nan,
    "inf": np.inf,
}
NAMES |= {"theory": theory, "simulate": simulate, "law": laws.Exponential(2), "rate": RATES["redrawn"]}
NAMES |= {
    "walk": Walk(RATES["redrawn"], steps.Simple()),
    "interval": DOMAINS["interval"],
    "box": DOMAINS["box"],
}

WRONG = {
    "mean": ["laws.Exponential(0)", "laws.Exponential(nan)", "rates.CIR(-1, 2, 3)", "steps.Gaussian(inf)"],
    "shape": ["laws.Gamma(-1, 2)", "laws.InverseGamma('2', 1)", "rates.CIR(1, 2, 0)"],
    "scale": ["laws.Gamma(1, inf)", "steps.Cauchy(0)", "steps.Stable(1, [1, 2])"],
    "values": [
        "laws.Discrete([-1], [1])",
        "laws.Discrete([], [])",
        "steps.Lattice([0.5], [1])",
        "steps.Lattice([0], [1])",
        "rates.Schedule([0, 1], [2])",
    ],
    "probabilities": [
        "laws.Discrete([1, 2], [0.5, 0.6])",
        "steps.Lattice([1, 2], [1])",
        "steps.Lattice([1, 2], [-1, 2])",
    ],
    "value": ["rates.Constant(-1)", "rates.Constant(None)", "rates.Constant(1j)", "rates.Constant(True)"],
    "law": ["rates.Frozen(2)", "rates.Redrawn(laws.Exponential, 1)"],
    "tau": ["rates.Redrawn(law, 0)", "rates.DriftDiffusion(1, nan)"],
    "random_phase": ["rates.Redrawn(law, 1, 'yes')"],
    "base": ["rates.Scaled(law, 1)"],
    "exponent": ["rates.Scaled(rate, 0)"],
    "times": ["rates.Schedule([1, 2], [1, 1])", "rates.Schedule([0, 2, 2], [1, 1, 1])"],
    "transition_rates": [
        "rates.Switching([1, 2], [[0.5, 0.5], [0.5, 0.5]])",
        "rates.Switching([1, 2], [[1, -1], [1, -1]])",
        "rates.Switching([1, 2], [[0]])",
        "rates.Switching([1, 2], [[0, 0], [0, 0]])",
        "rates.Switching([1, 2], [[0], [1, -1]])",
    ],
    "p": ["steps.Simple(1.1)", "steps.Simple(nan)"],
    "std": ["steps.Gaussian(0, 0)"],
    "alpha": ["steps.Stable(2.1)", "steps.Stable(0)"],
    "length": ["domains.Interval(inf, 1)"],
    "start": [
        "domains.Interval(5, 5)",
        "domains.Interval(5, -1, 'reflecting')",
        "domains.HalfLine(0)",
        "domains.Box((3, 3), (1,))",
        "domains.Box((3, 3), (1, 4))",
    ],
    "left": ["domains.Interval(5, 2, 'sticky')"],
    "lengths": ["domains.Box(3, 1)"],
    "rate": ["Walk(law, steps.Simple())", "theory.count_pmf(walk, 1, 1)", "simulate.counts(walk, 1, 1)"],
    "step": ["Walk(rate, steps.Simple)"],
    "walk": ["theory.pmf(rate, 0, 1)", "theory.kurtosis(None, 1)", "simulate.paths(rate, 1, 1)"],
    "domain": [
        "theory.survival(walk, (0, 5), 1)",
        "theory.mean_exit_time(walk, domains.Interval(5.5, 2))",
        "simulate.exit_times(walk, domains.HalfLine(0.5), 1)",
    ],
    "t": [
        "theory.pmf(walk, 0, -1)",
        "theory.mean(walk, [1, nan])",
        "theory.survival(walk, interval, inf)",
        "simulate.positions(walk, -1, 1)",
        "simulate.paths(walk, [1, 2], 1)",
        "rate.log_laplace(1, -1)",
    ],
    "x": [
        "theory.cdf(walk, nan, 1)",
        "theory.pmf(walk, [1, 2], [1, 2, 3])",
        "theory.propagator(walk, box, [1, 2, 3], 1)",
    ],
    "k": ["theory.characteristic(walk, inf, 1)"],
    "n": ["theory.count_pmf(rate, nan, 1)"],
    "order": ["theory.moment(walk, 1.5, 1)", "theory.moment(walk, -1, 1)"],
    "limit": ["theory.exit_density(walk, interval, 1, 'left')"],
    "size": ["simulate.counts(rate, 1, -1)", "simulate.positions(walk, 1, 2.5)"],
    "horizon": ["simulate.exit_times(walk, interval, 1, horizon=nan)"],
    "rng": ["simulate.counts(rate, 1, 1, rng=-1)", "simulate.counts(rate, 1, 1, rng='seed')"],
    "executor": ["simulate.counts(rate, 1, 1, executor=2)"],
}


@pytest.mark.parametrize(("name", "call"), [(name, call) for name, calls in WRONG.items() for call in calls])
def test_the_error_names_the_argument(name, call):
    with pytest.raises((ValueError, TypeError), match=rf"^{name} .*must"):
        eval(call, dict(NAMES))


@pytest.mark.parametrize("model", [*list(RATES.values())[:-1], *STEPS.values(), *DOMAINS.values()], ids=repr)
def test_a_model_is_an_immutable_value(model):
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(model, dataclasses.fields(model)[0].name, 1)
    copy = eval(
        repr(model),
        {name: getattr(part, name) for part in (laws, rates, steps, domains) for name in part.__all__},
    )
    assert copy == model and hash(copy) == hash(model)
    assert model._repr_latex_().count("{") == model._repr_latex_().count("}")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda s, t: s * t, "at most 1"),
        (lambda s, t: np.nan * s, "at most 1"),
        (lambda s, t: np.zeros(3), "shape"),
    ],
)
def test_a_learners_faulty_transform_is_named(formula, message):
    class Faulty(Restless):
        log_laplace = staticmethod(formula)

    with pytest.raises(ValueError, match=rf"Faulty\.log_laplace must.*{message}"):
        theory.pmf(Walk(Faulty(), steps.Simple()), 0, 2)
