"""Averages over a random phase, which gives a redrawn rate a first window of uniform length.

Each function takes the rate's `law` and `tau`, and the time as m whole windows and a rest δ.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from .._numerics.poisson import log_convolve
from .._numerics.quadrature import NODES, WEIGHTS, log_integral, log_sum
from .._numerics.series import cumulants_of, moments_of
from .._support.arguments import Array
from ..laws import Discrete, Law

_HARDLY = 1e-3  # jumps
_TINY = 1e-9  # an s so small that Λ̃ is nearly 1 for any ordinary clock


class _Case(NamedTuple):
    """One way in which a random phase cuts up the time t.

    There are `full` whole windows, and the first and the last windows share the length 2·least + slack.
    """

    chance: Array
    full: Array
    least: Array
    slack: Array

    def ends(self, v: Array | float, rest: Array | float) -> tuple[Array, Array]:
        """Return the lengths of the first and the last window, for v uniform and rest = 1 − v."""
        several = self.full >= 0  # −1 stands for a t that lies inside the first window
        return several * (self.least + self.slack * v), self.least + several * self.slack * rest


def _cases(tau: float, m: Array, delta: Array) -> list[_Case]:
    """Split the phases by whether the first window is shorter or longer than δ."""
    short = _Case(delta / tau, m * (delta > 0), 0 * delta, delta)
    return [short, _Case(1 - delta / tau, m - 1, delta, tau - delta)]


def log_transform(law: Law, tau: float, s: Array, m: Array, delta: Array, weighted: bool) -> Array:
    """Return the log of the average of λ̃(s·first) λ̃(sτ)^full λ̃(s·last)."""

    def log_average(s: Array, m: Array, delta: Array, of_loss: bool) -> Array:
        def log_f(case: _Case, log_full: Array, v: Array, rest: Array) -> Array:
            first, last = case.ends(v, rest)
            logs = law.log_laplace(s * first) + law._log_transform(s * last, weighted)
            return np.log(-special.expm1(logs + log_full) + 0j) if of_loss else logs

        def log_case(case: _Case) -> Array:
            log_full = np.where(case.full > 0, case.full * law.log_laplace(s * tau), 0)
            if isinstance(law, Discrete) and not of_loss:
                logs = _log_discrete_ends(law, s + 0 * m, case, weighted)
            else:
                logs = log_integral(partial(log_f, case, log_full), np.broadcast(s, m).shape)
            logs = logs if of_loss else logs + log_full
            return np.where(case.chance > 0, np.log(case.chance) + logs, -np.inf)

        return log_sum(np.array([log_case(case) for case in _cases(tau, m, delta)]))

    logs = log_average(s, m, delta, of_loss=False)
    # Where the clock has hardly run, Λ̃ is 1 to within rounding. So average 1 − Λ̃, which keeps its digits.
    early = (np.abs(logs) < _HARDLY * np.minimum(np.abs(s), 1)) & (np.abs(s) > _TINY)
    if not weighted and early.any():
        s, m, delta = (part[early] for part in np.broadcast_arrays(s, m, delta))
        loss = np.exp(log_average(s, m, delta, of_loss=True))
        logs[early] = special.log1p(-loss if np.iscomplexobj(logs) else -loss.real)
    return logs


def _log_discrete_ends(law: Discrete, s: Array, case: _Case, weighted: bool) -> Array:
    """Return log ∫ λ̃(s·first) λ̃(s·last) dv. For each pair of values, the exponent is linear in v."""
    values, chances = (array.reshape((-1,) + (1,) * s.ndim) for array in law._atoms)
    ends, rows = (case.ends(0, 1), case.ends(1, 0)), []
    for value, chance in zip(values, chances, strict=True):
        start, end = (-s * (value * first + values * last) for first, last in ends)
        top, fall = np.where(start.real > end.real, [start, end - start], [end, start - end])
        mean = np.where(fall == 0, 1, special.expm1(fall) / fall)  # of exp(fall × v)
        rows.append(log_sum(np.log(chance * chances * values**weighted * mean) + top))
    return log_sum(np.array(rows))


def log_counts(law: Law, tau: float, size: int, m: Array, delta: Array, weighted: bool) -> Array:
    """Return log χ_n(t) for n < size: the jumps of the two ends, convolved with those of the full windows."""

    def log_ends(case: _Case, v: Array, rest: Array) -> Array:
        first, last = case.ends(v[:, 0], rest[:, 0])
        return law._log_counts(size, np.ones(len(v)), first, last, weighted)

    def log_case(case: _Case) -> Array:
        full = law._log_counts(size, np.maximum(case.full, 0), np.array([tau]), np.zeros(1))[0]
        return np.log(case.chance) + log_convolve(full, log_integral(partial(log_ends, case), (size,)))

    times = zip(m[:, None], delta[:, None], strict=True)
    return np.array([log_sum(np.array([log_case(case) for case in _cases(tau, *one)])) for one in times])


def cumulants(law: Law, tau: float, order: int, m: Array, delta: Array) -> Array:
    """Return those of Λ_t. Every phase has the same mean, so central moments average over the phase."""
    unit = np.where(m > 0, tau, delta)  # the longest window, of which the others are shares
    j, window, central = np.arange(1, order + 1)[:, None], law._cumulants(order, unit), 0
    for case in _cases(tau, m, delta):
        for v, weight in zip((1 + NODES) / 2, WEIGHTS / 2, strict=True):  # exact up to order 49
            first, last = np.nan_to_num(np.array(case.ends(v, 1 - v)) / unit)
            shares = first**j + last**j + np.maximum(case.full, 0)
            central += case.chance * weight * moments_of((j > 1) * window * shares)
    return np.vstack([window[0] * (m + np.nan_to_num(delta / unit)), cumulants_of(np.array(central))[1:]])
