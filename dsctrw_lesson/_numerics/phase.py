"""Averages over a random phase, which gives a redrawn rate a first window of uniform length."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.arguments import Array
from .poisson import log_convolve
from .quadrature import NODES, WEIGHTS, log_integral, log_sum
from .series import cumulants_of, moments_of

if TYPE_CHECKING:
    from ..rates import Redrawn


class _Case(NamedTuple):
    """One way in which a random phase cuts up the time t.

    There are `full` whole windows, and the first and the last windows share the length 2·least + slack.
    """

    chance: Array
    full: Array
    least: Array
    slack: Array

    def ends(self, v: Array, rest: Array) -> tuple[Array, Array]:
        """Return the lengths of the first and the last window, for v uniform and rest = 1 − v."""
        several = self.full >= 0  # −1 stands for a t that lies inside the first window
        return several * (self.least + self.slack * v), self.least + several * self.slack * rest


def _cases(rate: "Redrawn", t: Array) -> list[_Case]:
    """Split the phases by whether the first window is shorter or longer than δ."""
    m, delta = rate._windows(t)
    short = _Case(delta / rate.tau, m * (delta > 0), 0 * delta, delta)
    return [short, _Case(1 - delta / rate.tau, m - 1, delta, rate.tau - delta)]


def log_transform(rate: "Redrawn", s: Array, t: Array, weighted: bool) -> Array:
    """Return the log of the average of λ̃(s·first) λ̃(sτ)^full λ̃(s·last)."""

    def log_ends(case: _Case, v: Array, rest: Array) -> Array:
        first, last = case.ends(v, rest)
        return rate.law._log_laplace(s * first) + rate.law._log_laplace(s * last, weighted)

    def log_case(case: _Case) -> Array:
        logs = log_integral(partial(log_ends, case), np.broadcast(s, t).shape) + rate._log_full(s, case.full)
        return np.where(case.chance > 0, np.log(case.chance) + logs, -np.inf)

    return log_sum(np.array([log_case(case) for case in _cases(rate, t)]))


def log_counts(rate: "Redrawn", size: int, t: Array, weighted: bool) -> Array:
    """Return log χ_n(t) for n < size: the jumps of the two ends, convolved with those of the full windows."""

    def log_ends(case: _Case, v: Array, rest: Array) -> Array:
        first, last = case.ends(v[:, 0], rest[:, 0])
        return rate.law._log_counts(size, np.ones(len(v)), first, last, weighted)

    def log_case(case: _Case) -> Array:
        full = rate.law._log_counts(size, np.maximum(case.full, 0), np.array([rate.tau]), np.zeros(1))[0]
        return np.log(case.chance) + log_convolve(full, log_integral(partial(log_ends, case), (size,)))

    return np.array([log_sum(np.array([log_case(case) for case in _cases(rate, one)])) for one in t[:, None]])


def cumulants(rate: "Redrawn", order: int, t: Array) -> Array:
    """Return those of Λ_t. Every phase has the same mean, so central moments average over the phase."""
    j, law = np.arange(1, order + 1)[:, None], rate.law._cumulants(order)[:, None]
    central = np.zeros((order, t.size))
    for case in _cases(rate, t):
        for v, weight in zip((1 + NODES) / 2, WEIGHTS / 2, strict=True):  # exact up to order 49
            first, last = case.ends(v, 1 - v)
            lengths = first**j + last**j + np.maximum(case.full, 0) * rate.tau**j
            central += case.chance * weight * moments_of((j > 1) * law * lengths)
    return np.vstack([law[0] * t, cumulants_of(central)[1:]])
