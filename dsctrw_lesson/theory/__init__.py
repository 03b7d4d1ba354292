"""Exact answers.

The walk is a rate-one walk read on the random clock Λ_t. So whatever is known after n steps becomes a result
in time through χ_n(t), the chance of n jumps, and a term ηⁿ becomes Λ̃_t(1 − η).

Numeric arguments broadcast as in `scipy.stats`, and scalars give a scalar. Probabilities have a relative
error below 10⁻⁸ down to 10⁻³⁰⁰. With `InverseGamma`, `DriftDiffusion` or `Stable` it is a relative 10⁻⁶ or an
absolute 10⁻¹⁰, and with a rate of your own an absolute 10⁻¹⁰.
"""

from ._displacement import cdf, characteristic, count_pmf, logpmf, pdf, pmf
from ._moments import kurtosis, mean, moment, variance
from ._passage import exit_density, mean_exit_time, propagator, survival

__all__ = [
    "cdf",
    "characteristic",
    "count_pmf",
    "exit_density",
    "kurtosis",
    "logpmf",
    "mean",
    "mean_exit_time",
    "moment",
    "pdf",
    "pmf",
    "propagator",
    "survival",
    "variance",
]
