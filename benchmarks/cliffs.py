"""Look for cliffs: time each sampler with one argument at a time made ten times its usual size.

python -m benchmarks.cliffs

It prints the argument that costs each sampler most, for each kind of rate, as a ratio of processor times.
A longer interval is left out, because the steps to its end do grow as the square of its length.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps

STEEPEST = 20  # ten, with room for the caches that a larger array no longer fits
USUAL = {"t": 50.0, "size": 1000, "times": 5, "mean": 1.0, "changes": 0.1}  # changes of the rate in unit time
INTERVAL, HALF_LINE = domains.Interval(10, 5), domains.HalfLine(3)

RATES: dict[str, Callable[[float, float], rates.Rate]] = {
    "the paper's": lambda mean, tau: rates.Redrawn(laws.Exponential(mean), tau),
    "random phase": lambda mean, tau: rates.Redrawn(laws.Discrete([0, 2 * mean], [0.5, 0.5]), tau, True),
    "heavy tail": lambda mean, tau: rates.Redrawn(laws.InverseGamma(2, mean), tau),
    "switching": lambda mean, tau: rates.Switching([0, 2 * mean], np.array([[-1, 1], [1, -1]]) / tau),
    "CIR": lambda mean, tau: rates.CIR(mean, tau, 0.5),
}
SAMPLERS: dict[str, Callable[[Walk, Any, int], Any]] = {
    "integrated_rate": lambda walk, t, size: simulate.integrated_rate(walk.rate, t, size, rng=1),
    "counts": lambda walk, t, size: simulate.counts(walk.rate, t, size, rng=1),
    "positions": lambda walk, t, size: simulate.positions(walk, t, size, rng=1),
    "positions, walls": lambda walk, t, size: simulate.positions(walk, t, size, domain=INTERVAL, rng=1),
    "exit_times": lambda walk, t, size: simulate.exit_times(walk, INTERVAL, size, rng=1),
    "exit_times, horizon": lambda walk, t, size: simulate.exit_times(
        walk, HALF_LINE, size, horizon=t[-1], rng=1
    ),
    "paths": lambda walk, t, size: simulate.paths(walk, 4 * t[-1], size // 10, rng=1),
}


def seconds(sampler: str, rate: str, t: float, size: Any, times: Any, mean: float, changes: float) -> float:
    walk, found = Walk(RATES[rate](mean, 1 / changes), steps.Simple()), []
    for _ in range(3):
        start = time.process_time()
        SAMPLERS[sampler](walk, np.linspace(t / times, t, times), size)
        found.append(time.process_time() - start)
    return min(found)


def main() -> int:
    """Print the table, and return 1 if there is a cliff."""
    steepest = 0.0
    print(f"{'':20}" + "".join(f"{rate:>16}" for rate in RATES))
    for sampler in SAMPLERS:
        cells = []
        for rate in RATES:
            usual = seconds(sampler, rate, **USUAL)
            ratios = {
                name: seconds(sampler, rate, **USUAL | {name: 10 * USUAL[name]}) / usual for name in USUAL
            }
            worst = max(ratios, key=ratios.__getitem__)
            cells.append(f"{worst} {ratios[worst]:4.1f}×")
            steepest = max(steepest, ratios[worst])
        print(f"{sampler:20}" + "".join(f"{cell:>16}" for cell in cells), flush=True)
    return int(steepest > STEEPEST)


if __name__ == "__main__":
    sys.exit(main())
