"""The random variables that the samplers spend their time on.

Each compiled loop takes about half the time of NumPy's method, which is its twin.
"""

import math

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from .._support.jit import FLOAT, FLOATS, INDICES, RNG, kernel, twin_of

_WORTH_A_CALL = 2000  # draws, which repay the microseconds that it takes to hand a generator to numba
_LARGEST_CLOCK = 1e300  # leaves room to add clocks up without overflow
_HUGE_MEAN = 1e8  # past this, NumPy's test of acceptance for a Poisson count starts to lose its digits
SURE = 12  # a variable lies this many standard deviations above its mean with a chance below 10⁻³⁰


def normal(mean: float, std: float, size: int, rng: Generator) -> Array:
    _normal(mean, std, values := np.empty(size), rng)
    return values


def exponential(mean: float, size: int, rng: Generator) -> Array:
    fill = fill_exponential if size > _WORTH_A_CALL else _exponential_in_numpy  # the numbers are the same
    fill(mean, values := np.empty(size), rng)
    return values


def gamma(shapes: Array, rng: Generator) -> Array:
    _gamma(shapes.ravel(), values := np.empty(shapes.size), rng)
    return values.reshape(shapes.shape)


def check_clocks(clocks: Array) -> Array:
    if not clocks.max(initial=0) < _LARGEST_CLOCK:
        raise ValueError("a sampled clock Λ overflowed: use a shorter time, or a rate with a lighter tail")
    return clocks


def poisson(means: Array, rng: Generator) -> Array:
    """Draw Poisson counts, as floats, for means of any size."""
    counts = np.empty(means.size)
    _poisson(check_clocks(means).ravel(), counts, np.arange(means.size), np.empty(means.size), rng)
    return counts.reshape(means.shape)


def fair_steps(size: int, rng: Generator) -> Array:
    """Draw steps of ±1, from one random bit each."""
    return np.unpackbits(rng.integers(256, size=size // 8 + 1, dtype=np.uint8), count=size) * 2.0 - 1


def _normal_in_numpy(mean: float, std: float, values: Array, rng: Generator) -> None:
    values[:] = rng.normal(mean, std, values.size)


@twin_of(_normal_in_numpy, FLOAT, FLOAT, FLOATS, RNG)
def _normal(mean: float, std: float, values: Array, rng: Generator) -> None:
    for i in range(len(values)):
        values[i] = mean + std * rng.standard_normal()


def _exponential_in_numpy(mean: float, values: Array, rng: Generator) -> None:
    values[:] = rng.exponential(mean, values.size)


@twin_of(_exponential_in_numpy, FLOAT, FLOATS, RNG)
def fill_exponential(mean: float, values: Array, rng: Generator) -> None:
    for i in range(len(values)):
        values[i] = mean * rng.standard_exponential()


def _gamma_in_numpy(shapes: Array, values: Array, rng: Generator) -> None:
    rng.standard_gamma(shapes, out=values)


@twin_of(_gamma_in_numpy, FLOATS, FLOATS, RNG)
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


def _poisson_in_numpy(means: Array, counts: Array, todo: Array, heights: Array, rng: Generator) -> None:
    counts[:] = 0
    while (huge := means > _HUGE_MEAN).any():
        # Count the jumps that are sure to come. They use up a Gamma variable's worth of the mean.
        sure = np.where(huge, np.floor(means - SURE * np.sqrt(means)), 0)
        counts += sure
        means = np.maximum(means - rng.standard_gamma(sure), 0)
    counts += rng.poisson(means)


@twin_of(_poisson_in_numpy, FLOATS, FLOATS, INDICES, FLOATS, RNG)
def _poisson(means: Array, counts: Array, todo: Array, heights: Array, rng: Generator) -> None:
    """Count unit exponential waits if the mean is small, and else use Hörmann's transformed rejection (PTRS).

    NumPy has the same method, but its test of acceptance loses all its digits at huge means. Testing in
    a loop of its own halves the time, since the processor no longer has to guess which proposals need it.
    `todo` lists the counts that are not settled yet, and `heights` is room for their tests. The constants are
    those of the method.
    """
    left = len(todo)
    while left:
        to_test = 0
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
            todo[to_test], heights[i] = i, v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
            to_test += (edge < 0.07) | ((0.9277 - v) * (b - 2) < 3.6224)  # the rest are surely under the pmf
        left = 0
        for j in range(to_test):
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
