"""From steps to time: the sum Σ χ_n(t) A_n, where A_n is an answer after n steps.

No term is negative, so nothing cancels, however small the result. With a `side`, χ_n is weighted by the rate,
and is then the density in time of jump number n + 1.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import fft

from ..._support.arguments import Array
from ..._support.limits import require
from ...rates._base import Rate, Side
from ...steps import Simple
from .fourier import UNDERFLOW, Distribution, invert

MAX_TERMS = 2**22
_BLOCK = 2**22  # answers held at once
_ADVICE = "ask for a smaller t or a point nearer the bulk, or use `simulate`"
_BELOW_ZERO = np.geomspace(1e-9, 1e3, 73)[:, None]  # values of −s at which Chernoff's bound is tried


class Answers(Protocol):
    """Answers to a few questions after n steps."""

    columns: int  # one for each question

    def after(self, low: int, high: int) -> Array:
        """Return A_n for low ≤ n < high, a row for each n."""

    def later(self, n: int) -> tuple[Array, Array]:
        """Return the least that each answer can be from step n on, and how much more it can be."""


def cutoffs(rate: Rate, t: Array, side: Side = None) -> Callable[[Array | float], Array]:
    """Return the function that gives, for each t, an n beyond which Σ χ_n is below exp(its argument)."""
    logs = np.nan_to_num(rate._log_transform(-_BELOW_ZERO, t, side), nan=np.inf, posinf=np.inf)
    return lambda level: np.ceil(np.maximum((logs - level) / np.log1p(_BELOW_ZERO), 1).min(axis=0))


def circle(size: int) -> tuple[Array, float]:
    """Return the upper half of a circle of `size` points z, just inside |z| = 1, as s = 1 − z, and log |z|.

    Its radius damps by 10⁻¹⁴ whatever an FFT folds back from n ≥ size.
    """
    log_radius = np.log(1e-14) / size
    return -np.expm1(log_radius - 2j * np.pi * fft.rfftfreq(size)), log_radius


def log_counts(rate: Rate, size: int, t: Array, side: Side = None, floor: float = UNDERFLOW) -> Array:
    """Return log χ_n(t) for n < size, a row for each t, with a small relative error down to exp(floor)."""
    if rate._counts_known:
        return rate._log_counts(size, t, side)
    logs = np.full((t.size, size), -np.inf)
    for row in np.flatnonzero(rate._has_run(t)):
        logs[row] = invert(Distribution(rate, Simple(p=1), t[row], side), np.arange(float(size)), True, floor)
    logs[:, 0] = rate._log_transform(np.ones(()), t, side)
    missing = np.isnan(logs)
    if missing.any():
        rows, size = missing.any(axis=1), np.flatnonzero(missing.any(axis=0))[-1] + 1
        logs[rows, :size] = rate._log_counts(size, t[rows], side)
    return logs


def _bulk_counts(rate: Rate, size: int, t: Array, side: Side) -> tuple[Array, Array]:
    """Return χ_n(t) for n < size, from Σ χ_n zⁿ = Λ̃_t(1 − z), and the absolute error of each row."""
    require(size, 2**18, "terms", _ADVICE)
    s, log_radius = circle(6 * size)
    logs = rate._log_transform(s, t[:, None], side)
    counts = fft.irfft(np.exp(logs), axis=1)[:, :size] * np.exp(-log_radius * np.arange(size))
    return counts, 1e-13 * np.exp(rate._log_transform(s[0].real / 1e3, t, side))


def mix(rate: Rate, t: Array, answers: Answers, side: Side = None, exact: bool = False) -> Array:
    """Return Σ χ_n(t) A_n, a row for each t, taking terms until the rest cannot matter.

    Unless χ_n is a closed form or must be `exact`, a plain FFT is tried first.
    """
    exact = exact or rate._counts_known
    cutoff = cutoffs(rate, t, side) if rate._sharp else None
    whole = np.exp(rate._log_transform(np.zeros(()), t, side))  # Σ χ_n, or nearly all of it if that diverges
    whole = np.where(whole < np.inf, whole, np.exp(rate._log_transform(np.array(1e-12), t, side)))
    columns = answers.columns
    (sums, noise, result), weight = np.zeros((3, t.size, columns)), np.zeros(t.size)
    todo, low = np.arange(t.size), 0
    high = np.clip(cutoff(-25).max(), 64, 4096) if cutoff and exact else 64
    while todo.size:
        high = int(min(high, low + _BLOCK // columns + 1))
        require(high, min(MAX_TERMS, 3e8 / columns), "terms", _ADVICE)
        block = answers.after(low, high)
        for rows in np.array_split(todo, min(todo.size, 1 + todo.size * high // 2**18)):
            if exact:
                counts = np.exp(log_counts(rate, high, t[rows], side))
            else:
                counts, error = _bulk_counts(rate, high, t[rows], side)
                noise[rows] += error[:, None] * block.max(axis=0)
            weight[rows] += counts[:, low:].sum(axis=1)
            sums[rows] += counts[:, low:] @ block
        least, doubt = answers.later(high)
        rest = np.maximum(whole - weight, 0)[todo, None]
        result[todo] = found = np.maximum(sums[todo] + rest * least, 0)
        if cutoff:
            # The plain FFT is given up on at its noise, since those times are done again below.
            allowed = np.ones(t.size)
            allowed[todo] = (np.maximum(1e-10 * found, noise[todo] / 10 + 1e-310) / doubt).min(axis=1)
            needed = cutoff(np.log(np.minimum(allowed, 1e300)))
            todo = todo[((needed > high) & (allowed < whole))[todo]]
            low, high = high, np.clip(needed[todo].max(initial=0), 1.2 * high, 3 * high)
        else:
            # A heavy tail makes the sum slow, and may use the relative error that such rates are allowed.
            relative = 3e-7 if rate._tail_index < np.inf and high > 2048 else 0
            todo = todo[np.any(rest * doubt > np.maximum(2e-11, relative * found), axis=1)]
            low, high = high, 2 * high
    if not exact and cutoff and (noisy := np.any(noise > 2e-9 * result, axis=1)).any():
        result[noisy] = mix(rate, t[noisy], answers, side, exact=True)
    return result
