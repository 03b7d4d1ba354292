"""Look for cliffs: time each sampler and solver with one argument at a time made ten times its usual size.

python -m benchmarks.cliffs

It prints the argument that costs each function most, for each kind of rate, as a ratio of processor times.
The samplers get no longer interval, because the steps to its end do grow as the square of its length.
A solver may change its route, and so take a hundred times a millisecond: its seconds are printed too.
"""

import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory

STEEPEST = 20  # ten, with room for the caches that a larger array no longer fits
NOTICED = 2.0  # seconds, below which a solver's change of route is no cliff
ENOUGH = 0.2  # seconds, after which a job is not timed again
# `changes` is the number of changes of the rate in unit time, and `size` that of walkers or of points.
USUAL = {"t": 50.0, "times": 5, "mean": 1.0, "changes": 0.1}
FOR_SAMPLERS, FOR_SOLVERS = USUAL | {"size": 1000}, USUAL | {"size": 10, "length": 10}
HALF_LINE = domains.HalfLine(3)

RATES: dict[str, Callable[[float, float], rates.Rate]] = {
    "the paper's": lambda mean, tau: rates.Redrawn(laws.Exponential(mean), tau),
    "random phase": lambda mean, tau: rates.Redrawn(laws.Discrete([0, 2 * mean], [0.5, 0.5]), tau, True),
    "heavy tail": lambda mean, tau: rates.Redrawn(laws.InverseGamma(2, mean), tau),
    "switching": lambda mean, tau: rates.Switching([0, 2 * mean], np.array([[-1, 1], [1, -1]]) / tau),
    "CIR": lambda mean, tau: rates.CIR(mean, tau, 0.5),
}

Job = Callable[[Walk, Any, int, domains.Interval], Any]  # of a walk, the times, the size and a domain

SAMPLERS: dict[str, Job] = {
    "integrated_rate": lambda walk, t, size, _: simulate.integrated_rate(walk.rate, t, size, rng=1),
    "counts": lambda walk, t, size, _: simulate.counts(walk.rate, t, size, rng=1),
    "positions": lambda walk, t, size, _: simulate.positions(walk, t, size, rng=1),
    "positions, walls": lambda walk, t, size, walls: simulate.positions(walk, t, size, domain=walls, rng=1),
    "exit_times": lambda walk, t, size, walls: simulate.exit_times(walk, walls, size, rng=1),
    "exit_times, horizon": lambda walk, t, size, _: simulate.exit_times(
        walk, HALF_LINE, size, horizon=t[-1], rng=1
    ),
    "paths": lambda walk, t, size, _: simulate.paths(walk, 4 * t[-1], size // 10, rng=1),
}


def on_the_line(solve: Callable[..., Any], walk: Walk, t: Any, size: int, _: domains.Interval) -> Any:
    return solve(walk, np.arange(size), t[:, None])


SOLVERS: dict[str, Job] = {
    "characteristic": partial(on_the_line, theory.characteristic),
    "pmf": partial(on_the_line, theory.pmf),
    "cdf": partial(on_the_line, theory.cdf),
    "pdf": lambda walk, *rest: on_the_line(theory.pdf, Walk(walk.rate, steps.Gaussian()), *rest),
    "count_pmf": lambda walk, t, size, _: theory.count_pmf(walk.rate, np.arange(size), t[:, None]),
    "moment": lambda walk, t, *_: theory.moment(walk, 2, t),
    "kurtosis": lambda walk, t, *_: theory.kurtosis(walk, t),
    "survival": lambda walk, t, _, walls: theory.survival(walk, walls, t),
    "exit_density": lambda walk, t, _, walls: theory.exit_density(walk, walls, t),
    "propagator": lambda walk, t, size, walls: theory.propagator(walk, walls, np.arange(size), t[:, None]),
    "mean_exit_time": lambda walk, t, _, walls: theory.mean_exit_time(walk, walls),
}


def seconds(job: Job, rate: str, sizes: Mapping[str, Any]) -> float:
    walk, found = Walk(RATES[rate](sizes["mean"], 1 / sizes["changes"]), steps.Simple()), []
    t, length = np.linspace(0, sizes["t"], sizes["times"] + 1)[1:], sizes.get("length", 10)
    while len(found) < 3 and sum(found) < ENOUGH:
        start = time.process_time()
        job(walk, t, sizes["size"], domains.Interval(length, length // 2))
        found.append(time.process_time() - start)
    return min(found)


def table(jobs: Mapping[str, Job], usual: Mapping[str, Any], noticed: float) -> bool:
    """Print a row for each job, and return whether any has a cliff that takes over `noticed` seconds."""
    cliff = False
    print(f"\n{'':20}" + "".join(f"{rate:>24}" for rate in RATES))
    for title, job in jobs.items():
        cells = []
        for rate in RATES:
            base = min(seconds(job, rate, usual) for _ in range(2))  # the first may have had to compile
            times = {name: seconds(job, rate, {**usual, name: 10 * size}) for name, size in usual.items()}
            worst = max(times, key=times.__getitem__)
            cells.append(f"{worst} {times[worst] / base:5.1f}× {times[worst]:6.3f} s")
            cliff |= times[worst] > max(STEEPEST * base, noticed)
        print(f"{title:20}" + "".join(f"{cell:>24}" for cell in cells), flush=True)
    return cliff


if __name__ == "__main__":
    sys.exit(int(table(SAMPLERS, FOR_SAMPLERS, 0) | table(SOLVERS, FOR_SOLVERS, NOTICED)))
