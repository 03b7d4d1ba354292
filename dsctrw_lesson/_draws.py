"""The random variables that the samplers spend their time on, drawn in compiled loops.

The first three take the same numbers from a generator as NumPy's methods do, in about half the time.
"""

import math

import numpy as np
from numpy.random import Generator

from ._arguments import Array
from ._jit import FLOAT, FLOATS, RNG, kernel, sampler_kernel


def normal(mean: float, std: float, size: int, rng: Generator) -> Array:
    _normal(mean, std, values := np.empty(size), rng)
    return values


def exponential(mean: float, size: int, rng: Generator) -> Array:
    _exponential(mean, values := np.empty(size), rng)
    return values


def gamma(shapes: Array, rng: Generator) -> Array:
    _gamma(shapes.ravel(), values := np.empty(shapes.size), rng)
    return values.reshape(shapes.shape)


def poisson(means: Array, rng: Generator) -> Array:
    """Draw Poisson counts, as floats, for means of any size."""
    if not means.max(initial=0) < 1e300:
        raise ValueError("a sampled clock Λ overflowed: use a shorter time, or a rate with a lighter tail")
    _poisson(means.ravel(), counts := np.empty(means.size), rng)
    return counts.reshape(means.shape)


@sampler_kernel(FLOAT, FLOAT, FLOATS, RNG)
def _normal(mean: float, std: float, values: Array, rng: Generator) -> None:
    for i in range(len(values)):
        values[i] = mean + std * rng.standard_normal()


@sampler_kernel(FLOAT, FLOATS, RNG)
def _exponential(mean: float, values: Array, rng: Generator) -> None:
    for i in range(len(values)):
        values[i] = mean * rng.standard_exponential()


@sampler_kernel(FLOATS, FLOATS, RNG)
def _gamma(shapes: Array, values: Array, rng: Generator) -> None:
    for i in range(len(values)):
        values[i] = rng.standard_gamma(shapes[i])


@sampler_kernel(FLOATS, FLOATS, RNG)
def _poisson(means: Array, counts: Array, rng: Generator) -> None:
    """Count unit exponential waits if the mean is small, and else use Hörmann's transformed rejection (PTRS).

    NumPy has the same method, but its test of acceptance cancels away all its digits at huge means.
    """
    for i in range(len(means)):
        mean, n = means[i], 0.0
        if mean < 10:
            while (mean := mean - rng.standard_exponential()) > 0:
                n += 1
        else:
            b = 0.931 + 2.53 * math.sqrt(mean)
            a = 0.02483 * b - 0.059
            while True:
                u, height = rng.random() - 0.5, rng.random()
                edge = 0.5 - abs(u)
                n = np.floor((2 * a / edge + b) * u + 0.43 + mean)
                if edge >= 0.07 and height <= 0.9277 - 3.6224 / (b - 2):  # surely under the pmf
                    break
                hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
                if n >= 0 and height * hat <= _poisson_pmf(n, mean):
                    break
        counts[i] = n


@kernel
def _poisson_pmf(n: float, mean: float) -> float:
    if n < 100:
        return math.exp(n * math.log(mean) - mean - math.lgamma(n + 1))
    stirling = (1 / 12 - 1 / (360 * n * n)) / n
    return math.exp(n - mean - n * math.log1p((n - mean) / mean) - stirling) / math.sqrt(2 * math.pi * n)
