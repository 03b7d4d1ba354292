"""The random variables that the samplers spend their time on, drawn in compiled loops.

Each takes about half the time of NumPy's method.
"""

import math

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from .._support.jit import FLOAT, FLOATS, INTS, RNG, kernel, sampler_kernel


def normal(mean: float, std: float, size: int, rng: Generator) -> Array:
    _normal(mean, std, values := np.empty(size), rng)
    return values


def exponential(mean: float, size: int, rng: Generator) -> Array:
    _exponential(mean, values := np.empty(size), rng)
    return values


def gamma(shapes: Array, rng: Generator) -> Array:
    _gamma(shapes.ravel(), values := np.empty(shapes.size), rng)
    return values.reshape(shapes.shape)


def check_clocks(clocks: Array) -> None:
    if not clocks.max(initial=0) < 1e300:
        raise ValueError("a sampled clock Λ overflowed: use a shorter time, or a rate with a lighter tail")


def poisson(means: Array, rng: Generator) -> Array:
    """Draw Poisson counts, as floats, for means of any size."""
    check_clocks(means)
    _poisson(means.ravel(), counts := np.empty(means.size), np.arange(means.size), np.empty(means.size), rng)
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
    """Use the method of Marsaglia and Tsang: the cube of a Gaussian variable, now and then rejected."""
    for i in range(len(values)):
        if shapes[i] <= 1:
            values[i] = rng.standard_gamma(shapes[i])
            continue
        d = shapes[i] - 1 / 3
        c = 1 / math.sqrt(9 * d)
        while True:
            z = rng.standard_normal()
            root, square = 1 + c * z, z * z
            if root > 0:
                u, v = rng.random(), root * root * root
                values[i] = d * v
                if u < 1 - 0.0331 * square * square or math.log(u) < square / 2 + d * (1 - v + math.log(v)):
                    break


@sampler_kernel(FLOATS, FLOATS, INTS, FLOATS, RNG)
def _poisson(means: Array, counts: Array, todo: Array, heights: Array, rng: Generator) -> None:
    """Count unit exponential waits if the mean is small, and else use Hörmann's transformed rejection (PTRS).

    NumPy has the same method, but its test of acceptance loses all its digits at huge means. Testing in
    a loop of its own halves the time, since the processor no longer has to guess which proposals need it.
    """
    left = len(todo)
    while left:
        doubtful = 0
        for j in range(left):
            i = todo[j]
            if means[i] < 10:
                n, mark = 0, rng.standard_exponential()
                while mark < means[i]:
                    n, mark = n + 1, mark + rng.standard_exponential()
                counts[i] = n
                continue
            u, v, b = rng.random() - 0.5, rng.random(), 0.931 + 2.53 * math.sqrt(means[i])
            edge, a = 0.5 - abs(u), 0.02483 * b - 0.059
            counts[i] = np.floor((2 * a / edge + b) * u + 0.43 + means[i])
            todo[doubtful], heights[i] = i, v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
            doubtful += (edge < 0.07) | ((0.9277 - v) * (b - 2) < 3.6224)  # the rest are surely under the pmf
        left = 0
        for j in range(doubtful):
            todo[left] = i = todo[j]
            left += counts[i] < 0 or not _under_pmf(heights[i], counts[i], means[i])


@kernel
def _under_pmf(height: float, n: float, mean: float) -> bool:
    """Say whether height ≤ meanⁿ exp(−mean)/n!, with Stirling's series for a large n."""
    if n < 30:
        return math.log(height) <= n * math.log(mean) - mean - math.lgamma(n + 1)
    log_ratio = math.log(n / mean) if n < 1e4 else math.log1p((n - mean) / mean)  # the first is quicker
    w = 1 / (n * n)
    stirling = (1 / 12 - w * (1 / 360 - w * (1 / 1260))) / n
    return math.log(height * height * 2 * math.pi * n) / 2 <= n - mean - n * log_ratio - stirling
