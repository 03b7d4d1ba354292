"""A program written for the first release. It must go on running, unchanged, and giving the same answers.

Run with that release on the path, it writes record.json, which `test_release.py` reads.
"""

import inspect
import json
from pathlib import Path

import numpy as np

import dsctrw_lesson
from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory

HERE = Path(__file__).parent


def problems():
    """Return walks and domains in which every kind of rate, law, step and domain appears."""
    paper = rates.Redrawn(law=laws.Exponential(mean=1.5), tau=4)
    every_rate = [
        paper,
        rates.Constant(value=2),
        rates.Schedule(times=[0, 1, 2], values=[1, 0, 3]),
        rates.Frozen(law=laws.Gamma(shape=3, scale=0.5)),
        rates.Redrawn(laws.InverseGamma(shape=5, scale=4), 2),
        rates.Redrawn(laws.Discrete(values=[0, 2], probabilities=[0.3, 0.7]), 2, random_phase=True),
        rates.Scaled(base=paper, exponent=0.8),
        rates.Switching(values=[0.2, 2], transition_rates=[[-0.3, 0.3], [0.1, -0.1]]),
        rates.CIR(mean=1.2, tau=3, shape=0.7),
        rates.DriftDiffusion(mean=1.2, tau=3),
    ]
    interval = domains.Interval(length=8, start=3)
    return [(Walk(rate=rate, step=steps.Simple(p=0.45)), interval) for rate in every_rate] + [
        (Walk(paper, steps.Lattice(values=[-2, 1], probabilities=[0.5, 0.5])), domains.HalfLine(start=2)),
        (Walk(paper, steps.Simple()), domains.Box(lengths=(4, 5), start=(2, 2))),
        (Walk(paper, steps.Simple(0.6)), domains.Interval(5, 0, left="reflecting", right="absorbing")),
        (Walk(paper, steps.Gaussian(mean=0.2, std=1.5)), interval),
        (Walk(paper, steps.Cauchy(scale=0.5)), interval),
        (Walk(paper, steps.Stable(alpha=1.5, scale=2)), interval),
    ]


def answers(walk, domain):
    found = [
        theory.cdf(walk=walk, x=1, t=3),
        theory.characteristic(walk=walk, k=0.4, t=3).real,
        theory.count_pmf(rate=walk.rate, n=2, t=3),
        theory.mean(walk=walk, t=3),
        theory.variance(walk=walk, t=3),
        theory.moment(walk=walk, order=2, t=3),
        theory.kurtosis(walk=walk, t=3),
        walk.rate.log_laplace(s=0.3, t=3),
    ]
    if not isinstance(walk.step, steps.Simple | steps.Lattice):
        return np.array([*found, theory.pdf(walk=walk, x=1, t=3)]).tolist()
    found += [
        theory.pmf(walk=walk, x=1, t=3),
        theory.logpmf(walk=walk, x=-3, t=3),
        theory.survival(walk=walk, domain=domain, t=3),
        theory.exit_density(walk=walk, domain=domain, t=4, limit="before"),
        theory.propagator(walk=walk, domain=domain, x=domain.start, t=3),
        theory.mean_exit_time(walk=walk, domain=domain),
    ]
    return np.array(found).tolist()


def sample_forms(walk, domain):
    """Return the shape and type of each kind of sample. What a seed gives is free to change."""
    path = simulate.paths(walk=walk, t=3, size=2, domain=None, rng=1, executor=None)[1]
    samples = [
        simulate.integrated_rate(rate=walk.rate, t=[1, 3], size=4, rng=1),
        simulate.counts(rate=walk.rate, t=3, size=4, rng=np.random.default_rng(1)),
        simulate.positions(walk=walk, t=[1, 3], size=4, rng=1),
        simulate.positions(walk=walk, t=3, size=4, domain=domain, rng=1),
        simulate.exit_times(walk=walk, domain=domain, size=4, horizon=50, rng=1),
        *(part[:1] for part in (path.times, path.positions, path.rate_times, path.rates)),
    ]
    return [f"{sample.dtype} {sample.shape}" for sample in samples]


def public(thing):
    """Return the parameters and public members of a function or class."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # a constant
        parameters = []
    return {
        "parameters": [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
        ],
        "members": [name for name in dir(thing) if isinstance(thing, type) and not name.startswith("_")],
    }


if __name__ == "__main__":
    names = {"Walk": public(Walk)}
    for part in set(dsctrw_lesson.__all__) - {"Walk"}:
        module = getattr(dsctrw_lesson, part)
        names |= {f"{part}.{name}": public(getattr(module, name)) for name in module.__all__}
    used = problems()
    record = {"answers": [answers(*one) for one in used], "samples": [sample_forms(*one) for one in used]}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in sorted((names | record).items()))
    (HERE / "record.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
