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
from ..._support.progress import batches, tracked
from ...rates._base import BuiltInRate, Side
from ...steps import Simple
from .accuracy import ABSOLUTE, LOG_NEGLIGIBLE, LOOSE_RELATIVE, MARGIN, NEGLIGIBLE, RELATIVE
from .fourier import Displacement, invert

ADVICE = "ask for a smaller t or a point nearer the bulk, or use `simulate`"
MAX_TERMS = 2**22  # also the most answers that are held at once: 32 MB
_MAX_ANSWERS = 3e8  # terms × questions: some tens of seconds
_MAX_FFT_TERMS = 2**18  # since each needs three values of Λ̃, at each time
_FIRST_TERMS = 64, 4096  # the least and the most in the first round
LOG_LEFT_OUT = -25  # the terms that are left out add up to exp(−25) of the sum, or about 10⁻¹¹
FOLDED = 1e-14  # the share of χ_n that an FFT on `circle` adds to χ_(n − size)
_FFT_NOISE = 1e-13  # rounding, magnified up to 200 times by the circle's radius
_CHERNOFF_TRIALS = np.geomspace(1e-9, 1e3, 73)[:, None]  # values of u = −s, six to a decade


class Answers(Protocol):
    """Answers to a few questions after n steps."""

    columns: int  # one for each question

    def after(self, low: int, high: int) -> Array:
        """Return A_n for low ≤ n < high, a row for each n."""

    def later(self, n: int) -> tuple[Array, Array]:
        """Return the least that each answer can be from step n on, and how much more it can be."""


def sum_over_jumps(rate: BuiltInRate, t: Array, answers: Answers, side: Side = None, terms: int = 0) -> Array:
    """Return Σ χ_n(t) A_n, a row for each t. Starting with the `terms` that it must take meets a limit early.

    Unless χ_n has a closed form, a plain FFT gives it. The times at which its noise shows are done again.
    """
    first = _Sum(rate, t, answers, side, exact_counts=rate._traits.quick_counts)
    result = first.total(terms)
    noisy = np.any(first.noise > MARGIN / 2 * RELATIVE * result, axis=1)
    if rate._traits.exact_tails and noisy.any():
        result[noisy] = _Sum(rate, t[noisy], answers, side, exact_counts=True).total(0)
    if np.isnan(result).any():
        raise ValueError(f"χ_n overflows by t = {t.max():g}: ask for a smaller t")
    return result


class _Sum:
    """One sum for each time and question. It takes terms in rounds, until the rest cannot matter."""

    def __init__(self, rate: BuiltInRate, t: Array, answers: Answers, side: Side, exact_counts: bool) -> None:
        self.rate, self.t, self.answers, self.side, self.exact_counts = rate, t, answers, side, exact_counts
        self.cutoff = cutoffs(rate, t, side) if rate._traits.exact_tails else None
        self.sums, self.noise, self.result = np.zeros((3, t.size, answers.columns))
        self.counted = np.zeros(t.size)  # Σ χ_n over the terms so far
        # Σ χ_n over all terms is Λ̃ at s = 0. Where a weighted one diverges, a tiny s gives all that matters.
        whole, nearly = np.exp(rate._log_transform(np.array([[0], [1e-12]]), t, side))
        self.whole = np.where(whole < np.inf, whole, nearly)

    def total(self, terms: int) -> Array:
        rows, low, columns = np.arange(self.t.size), 0, self.answers.columns
        guess = self.cutoff(LOG_LEFT_OUT).max() if self.cutoff and self.exact_counts else 0
        high = max(np.clip(guess, *_FIRST_TERMS), terms)
        while rows.size:
            high = int(min(high, low + MAX_TERMS // columns + 1))
            require(high, min(MAX_TERMS, _MAX_ANSWERS / columns), "terms", ADVICE)
            self._add_terms(rows, low, high)
            least, excess = self.answers.later(high)
            uncounted = np.maximum(self.whole - self.counted, 0)[rows, None]
            self.result[rows] = np.maximum(self.sums[rows] + uncounted * least, 0)
            low, (rows, high) = high, self._next_round(rows, high, uncounted, excess)
        return self.result

    def _add_terms(self, rows: Array, low: int, high: int) -> None:
        answers = self.answers.after(low, high)
        for part in batches(rows, width=high):
            if self.exact_counts:
                counts = np.exp(log_counts(self.rate, high, self.t[part], self.side))
            else:
                counts, error = _counts_by_fft(self.rate, high, self.t[part], self.side)
                self.noise[part] += error[:, None] * answers.max(axis=0)
            self.counted[part] += counts[:, low:].sum(axis=1)
            self.sums[part] += counts[:, low:] @ answers  # Σ χ_n(t) A_n

    def _next_round(self, rows: Array, high: int, uncounted: Array, excess: Array) -> tuple[Array, int]:
        """Return the rows whose remaining terms may matter, and the n at which their next round ends."""
        found = self.result[rows]
        if not self.cutoff:
            # A heavy tail makes the sum slow, so a long one uses the relative error that such rates may have.
            slow = self.rate._traits.tail_index < np.inf and high >= _FIRST_TERMS[1]
            allowed = MARGIN * np.maximum(ABSOLUTE / 2, slow * LOOSE_RELATIVE * found)
            return rows[np.any(uncounted * excess > allowed, axis=1)], 2 * high
        # `uncounted` is only good to rounding, so use Chernoff's bound. Stop at the FFT's noise, too.
        allowed = np.ones(self.t.size)
        error = np.maximum(RELATIVE / 100 * found, self.noise[rows] / 10 + NEGLIGIBLE)
        allowed[rows] = (error / excess).min(axis=1)
        needed = self.cutoff(np.log(np.minimum(allowed, np.finfo(float).max)))
        rows = rows[((needed > high) & (allowed < self.whole))[rows]]
        # `needed` falls as the sums grow, so do not leap to it. But grow enough that the rounds are few.
        return rows, np.clip(needed[rows].max(initial=0), 1.2 * high, 3 * high)


def cutoffs(rate: BuiltInRate, t: Array, side: Side = None) -> Callable[[Array | float], Array]:
    """Return the function that gives, for each t, an n beyond which Σ χ_n is below exp(its argument).

    Chernoff's bound says that P(n or more jumps) ≤ Λ̃_t(−u)/(1 + u)ⁿ, for any u > 0.
    """
    logs = np.nan_to_num(rate._log_transform(-_CHERNOFF_TRIALS, t, side), nan=np.inf, posinf=np.inf)
    return lambda level: np.ceil(np.maximum((logs - level) / np.log1p(_CHERNOFF_TRIALS), 1).min(axis=0))


def circle(size: int) -> tuple[Array, float]:
    """Return the upper half of a circle of `size` points z, just inside |z| = 1, as 1 − z, and log |z|."""
    log_radius = np.log(FOLDED) / size
    return -np.expm1(log_radius - 2j * np.pi * fft.rfftfreq(size)), log_radius


def log_counts(
    rate: BuiltInRate, size: int, t: Array, side: Side = None, floor: float = LOG_NEGLIGIBLE
) -> Array:
    """Return log χ_n(t) for n < size, a row for each t, with a small relative error down to exp(floor)."""
    if rate._traits.quick_counts:
        return rate._log_counts(size, t, side)
    logs, counter = np.full((t.size, size), -np.inf), Displacement(rate, Simple(p=1), side=side)
    for row in tracked(np.flatnonzero(rate._has_run(t))):
        logs[row] = invert(counter, np.arange(float(size)), t[row], exact=True, floor=floor)
    logs[:, 0] = rate._log_transform(np.ones(()), t, side)
    if (missing := np.isnan(logs)).any():  # in a gap between two humps
        rows, size = missing.any(axis=1), np.flatnonzero(missing.any(axis=0))[-1] + 1
        logs[rows, :size] = rate._log_counts(size, t[rows], side)
    return logs


def _counts_by_fft(rate: BuiltInRate, size: int, t: Array, side: Side) -> tuple[Array, Array]:
    """Return χ_n(t) for n < size, from Σ χ_n zⁿ = Λ̃_t(1 − z), and the absolute error of each row."""
    require(size, _MAX_FFT_TERMS, "terms", ADVICE)
    s, log_radius = circle(6 * size)  # so that |z|^−n stays below FOLDED^(−1/6), about 200
    # On the circle Λ̃ is largest at its real point. At late times even that is 0, and no other is needed.
    early, counts = np.exp(rate._log_transform(s[0].real, t, side)) != 0, np.zeros((t.size, size))
    if early.any():
        logs = rate._log_transform(s, t[early, None], side)
        counts[early] = fft.irfft(np.exp(logs), axis=1)[:, :size] * np.exp(-log_radius * np.arange(size))
    # The noise is in proportion to Σ χ_n, which is Λ̃ at an s much nearer 0 than the circle comes.
    return counts, _FFT_NOISE * np.exp(rate._log_transform(s[0].real / 1e3, t, side))
