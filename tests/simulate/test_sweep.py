"""Every sampler agrees with `theory`, over four decades of each parameter of each rate."""

from collections.abc import Callable, Iterator

import numpy as np
import pytest
from numpy.typing import NDArray
from scipy import stats

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory

LARGEST_MISS = 5.5  # standard errors: by chance, once in 10⁴ runs of the whole sweep, if misses are Gaussian
INTERVAL, WIDE = domains.Interval(4, 2), domains.Interval(50, 1)  # their exits are drawn in different ways


def discrete(low: float, high: float, odds: float) -> laws.Discrete:
    return laws.Discrete([low, high], [1 / (1 + odds), odds / (1 + odds)])


def switching(low: float, high: float, up: float, down: float) -> rates.Switching:
    return rates.Switching([low, high], [[-up, up], [down, -down]])


# Each family's parameters go, one at a time, from a hundredth of these values to a hundred times them.
FAMILIES: list[tuple[Callable[..., rates.Rate], tuple[float, ...]]] = [
    (rates.Constant, (1.3,)),
    (lambda when, early, late: rates.Schedule([0, when], [early, late]), (0.7, 1.3, 2.1)),
    (lambda mean: rates.Frozen(laws.Exponential(mean)), (1.3,)),
    (lambda *law: rates.Frozen(laws.Gamma(*law)), (6, 0.4)),
    (lambda *law: rates.Frozen(laws.InverseGamma(*law)), (70, 30)),
    (lambda *law: rates.Frozen(discrete(*law)), (0.6, 2.5, 0.8)),
    (lambda tau, mean: rates.Redrawn(laws.Exponential(mean), tau), (1.7, 1.3)),
    (lambda tau, *law: rates.Redrawn(laws.Gamma(*law), tau), (1.7, 2.2, 0.8)),
    (lambda tau, *law: rates.Redrawn(laws.Gamma(*law), tau, random_phase=True), (1.7, 2.2, 0.8)),
    (lambda tau, *law: rates.Redrawn(laws.InverseGamma(*law), tau), (6, 70, 90)),
    (lambda tau, *law: rates.Redrawn(discrete(*law), tau), (1.7, 0.6, 2.5, 0.8)),
    (lambda power, tau: rates.Scaled(rates.Redrawn(laws.Exponential(2), tau), power), (2, 0.7)),
    (switching, (0.6, 2.5, 0.4, 0.3)),
    (rates.CIR, (40, 5, 2)),
    (rates.DriftDiffusion, (40, 5)),
]
# Diffusing rates that spend long near 0, and then rise faster than their memory suggests.
BURSTY = [rates.CIR(1000, 10, 0.05), rates.CIR(3e5, 2, 0.4), rates.DriftDiffusion(2e5, 30)]


def swept_rates() -> list[rates.Rate]:
    found = []
    for make, middle in FAMILIES:
        for row in np.vstack([middle, *(middle * factor ** np.eye(len(middle)) for factor in (0.01, 100))]):
            found.append(make(*row.tolist()))
    return found + BURSTY


def time_of_first_jumps(rate: rates.Rate) -> float:
    """Return a time by which 70% of the walkers have jumped, or a few more."""
    if isinstance(rate, rates.Scaled):
        return time_of_first_jumps(rate.base) ** (1 / rate.exponent)
    t = 1e-6
    while rate.log_laplace(1, t) > np.log(0.3):
        t *= 1.5
    return t


def miss(samples: NDArray[np.float64], mean: float, variance: float | None = None) -> float:
    """Return how many standard errors the samples' mean is from the true one."""
    error = stats.sem(samples) if variance is None else np.sqrt(max(variance, 0) / samples.size)
    return float((samples.mean() - mean) / (error + 1e-9 * abs(mean) + 1e-300))


def misses(rate: rates.Rate, size: int, seed: int) -> Iterator[tuple[str, float]]:
    walk, t, rng = Walk(rate, steps.Simple()), time_of_first_jumps(rate), np.random.default_rng(seed)

    def share(happened: NDArray[np.bool_], chance: float) -> float:
        return miss(1.0 * happened, chance, chance * (1 - chance))

    still, squared = np.exp(rate.log_laplace([1, 2], t))
    clocks = simulate.integrated_rate(rate, t, size, rng=rng)
    yield "integrated_rate, ⟨exp(−Λ)⟩", miss(np.exp(-clocks), still, squared - still**2)
    yield "counts, no jump", share(simulate.counts(rate, t, size, rng=rng) == 0, still)
    if clocks.mean() < 1000:  # or else the paths would fill the memory
        paths = simulate.paths(walk, t, size // 8, rng=rng)
        yield "paths, no jump", share(np.array([path.times.size == 1 for path in paths]), still)
    if isinstance(rate, rates.Switching | rates.CIR | rates.DriftDiffusion):  # these are stationary
        n = simulate.counts(rate, [3 * t, 4 * t], size, rng=rng)
        yield "counts, no jump later on", share(n[:, 0] == n[:, 1], still)
    second, fourth = theory.moment(walk, [2, 4], t)
    if fourth < 100 * second**2:  # or else the mean of a sample is far from Gaussian
        x = simulate.positions(walk, t, size, rng=rng)
        yield "positions, ⟨x²⟩", miss(x**2.0, second, fourth - second**2)
    inside = ~np.isnan(simulate.positions(walk, t, size, domain=INTERVAL, rng=rng))
    yield "positions, survival", share(inside, theory.survival(walk, INTERVAL, t))
    inside = simulate.exit_times(walk, WIDE, size, horizon=t, rng=rng) == np.inf
    yield "exit_times, survival", share(inside, theory.survival(walk, WIDE, t))
    all_but_stops = isinstance(rate, rates.Scaled) and rate.exponent < 0.1  # the mean is the rarest walkers'
    if not all_but_stops and (mean := theory.mean_exit_time(walk, INTERVAL)) < np.inf:
        yield "exit_times, mean", miss(simulate.exit_times(walk, INTERVAL, size, rng=rng), mean)


SWEPT = swept_rates()


@pytest.mark.parametrize("seed", range(len(SWEPT)), ids=map(repr, SWEPT))
def test_no_miss_is_too_large_for_chance(seed):
    found = dict(misses(SWEPT[seed], 2000, seed))
    assert len(found) >= 5
    assert {name: miss for name, miss in found.items() if not abs(miss) < LARGEST_MISS} == {}
