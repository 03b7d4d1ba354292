"""Where the walker is, and how often it has jumped."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from .._numerics.quadrature import log_sum
from .._support import arguments
from .._support.arguments import Array
from .._support.limits import require
from ..rates._base import Rate, check_rate
from ..steps import Lattice, Simple, Step, _IntegerStep
from ..walk import Walk, _parts
from ._routes.broadcast import over_table, solver
from ._routes.counts import MAX_TERMS, cutoffs, log_counts, mix
from ._routes.fourier import UNDERFLOW, Distribution, invert
from ._routes.windows import by_windows

_ADVICE = "ask for a smaller t, or a point nearer the bulk"


@solver
def characteristic(walk: Walk, k: ArrayLike, t: ArrayLike) -> Array:
    """Return P̂(k, t) = ⟨exp(ikx_t)⟩ = Λ̃_t(1 − φ̂(k)), the analog of the Montroll–Weiss formula (Eq. 2)."""
    (rate, step), k, t = _parts(walk), arguments.numbers("k", k), arguments.times(t)
    arguments.common_shape(k=k, t=t)
    return np.exp(rate._log_transform(step._one_minus_phi(k), t))


@solver
def pmf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return P(x, t) = Σ χ_n(t) P(x after n steps), for lattice steps. It is 0 off the lattice."""
    _require_steps(walk, on_lattice=True)
    return _probability(walk, x, t)


@solver
def logpmf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return log P(x, t), even where P is too small for a float.

    For a rate whose far tails are not resolved (`InverseGamma`, `DriftDiffusion`, or your own), it warns if a
    value is below the absolute accuracy of 10⁻¹⁰.
    """
    step = _require_steps(walk, on_lattice=True)
    logs = np.array(np.log(_probability(walk, x, t)))
    x, t = np.broadcast_arrays(np.asarray(x, float), np.asarray(t, float))
    deep = (logs < (-650 if walk.rate._sharp else np.log(1e-10))) & (t > 0) & _reachable(step, x)
    if deep.any() and not walk.rate._sharp:
        warnings.warn(f"with {walk.rate!r}, probabilities below 1e-10 are not resolved", RuntimeWarning, 3)
        return logs
    for time in np.unique(t[deep]):
        points, index = np.unique(x[deep & (t == time)], return_inverse=True)
        logs[deep & (t == time)] = _past_underflow(walk.rate, *_on_unit_lattice(step, points), time)[index]
    return logs


@solver
def pdf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the density of x_t, for continuous steps.

    It leaves out the atom at 0 of the walkers that have not jumped, so it integrates to 1 − χ_0(t).
    """
    _require_steps(walk, on_lattice=False)
    return _probability(walk, x, t)


@solver
def cdf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return P(x_t ≤ x), for any steps. It includes the atom at 0."""
    return _probability(walk, x, t, cumulative=True)


@solver
def count_pmf(rate: Rate, n: ArrayLike, t: ArrayLike) -> Array:
    """Return χ_n(t) = ⟨Λ_tⁿ exp(−Λ_t)⟩/n!, the chance of exactly n jumps by time t."""
    check_rate("rate", rate)
    return _probability(Walk(rate, Simple(p=1)), n, t, name="n")


def _require_steps(walk: Walk, on_lattice: bool) -> Step:
    _, step = _parts(walk)
    if step._on_lattice != on_lattice:
        kind, other = ("lattice", "pdf") if on_lattice else ("continuous", "pmf")
        raise ValueError(f"walk must have {kind} steps, got {step!r}: use theory.{other} or theory.cdf")
    return step


def _reachable(step: Step, x: Array, cumulative: bool = False) -> Array:
    """Say where the answer is not plainly 0 (or, for a cdf, 1)."""
    down, up = step._directions
    inside = np.isfinite(x) & (down | (x >= 0)) & (up | (x < 0) | ((x == 0) & (not cumulative)))
    return inside & (x % step._spacing == 0) if isinstance(step, _IntegerStep) and not cumulative else inside


def _on_unit_lattice(step: Step, x: Array) -> tuple[Step, Array]:
    """Measure a lattice walk in the spacing of the sites that it can reach."""
    if not isinstance(step, _IntegerStep):
        return step, x
    if step._spacing > 1:
        return Lattice(tuple(step._values // step._spacing), tuple(step._chances)), x // step._spacing
    return step, np.floor(x)


def _probability(walk: Walk, x: ArrayLike, t: ArrayLike, cumulative: bool = False, name: str = "x") -> Array:
    """Return the pmf, pdf or cdf, settling here the cases that need no calculation."""
    rate, step = _parts(walk)

    def solve(x: Array, t: Array) -> Array:
        log_atom = rate._log_transform(np.ones(()), t)[:, None]
        table = np.tile(1.0 * (cumulative & (x >= 0)), (t.size, 1))
        rows, columns = log_atom[:, 0] < 0, _reachable(step, x, cumulative)
        table[~rows] += (x == 0) & step._on_lattice & (not cumulative)  # nobody has jumped yet
        if rows.any() and columns.any():
            found = _solve(rate, *_on_unit_lattice(step, x[columns]), t[rows], cumulative)
            if cumulative and not step._on_lattice:
                found += np.exp(log_atom[rows]) * (x[columns] >= 0)
            table[np.ix_(rows, columns)] = found
        return np.minimum(table, 1) if cumulative or step._on_lattice else table

    return over_table(solve, arguments.numbers(name, x, "a number"), arguments.times(t), name)


class _FreeAnswers:
    """The pmf, pdf or cdf at the points x after n steps."""

    def __init__(self, step: Step, x: Array, cumulative: bool) -> None:
        self.step, self.x, self.cumulative, self.columns = step, x, cumulative, x.size

    def after(self, low: int, high: int) -> Array:
        return np.exp(self.step._log_after(np.arange(low, high), self.x, self.cumulative))

    def later(self, n: int) -> tuple[Array, Array]:
        most = 1.0 * (self.x >= n) if _only_climbs(self.step) else np.ones(self.x.size)
        if not (self.step._on_lattice or self.cumulative):  # no density is above the peak after one step
            most *= np.exp(self.step._log_after(np.ones(1), np.array([self.step._drift]), False))[0]
        return 0 * most, most


def _only_climbs(step: Step) -> bool:
    """Say whether every step is up, so that no site x is seen after step number x."""
    return isinstance(step, _IntegerStep) and step._values[0] > 0


def _symmetric(step: Step) -> bool:
    if isinstance(step, _IntegerStep):
        return bool(np.all((step._values == -step._values[::-1]) & (step._chances == step._chances[::-1])))
    return not step._drift


def _solve(rate: Rate, step: Step, x: Array, t: Array, cumulative: bool) -> Array:
    """Take the quickest route for each time, and the sum wherever the inversion falls short."""
    if not cumulative and x[0] < 0 and _symmetric(step):
        distances, index = np.unique(np.abs(x), return_inverse=True)
        return _solve(rate, step, distances, t, cumulative)[:, index]
    if not cumulative and (table := by_windows(rate, step, x, t)) is not None:
        return table
    sharp = rate._sharp and step._sums_known
    table = np.full((t.size, x.size), np.nan)
    summed = np.zeros(t.size, bool)
    if sharp and (rate._counts_known or not step._on_lattice) and step._sums_quick:
        # The times share the table of answers, so the sum wins when there are many of them, or few terms.
        terms = cutoffs(rate, t)(-40) + (np.abs(x).max() if step._on_lattice else 0)
        summed = terms * (x.size / t.size + 5 + x.size / 100) < (
            3e4 if cumulative and step._on_lattice else 2e5
        )
    if summed.any():
        table[summed] = mix(rate, t[summed], _FreeAnswers(step, x, cumulative))
    for row in np.flatnonzero(~summed):
        table[row] = np.exp(invert(Distribution(rate, step, t[row], None, cumulative), x, sharp))
        missing = np.isnan(table[row])
        if missing.any() and not sharp:
            raise ValueError(f"P̂(k, t) is too rough to invert at t = {t[row]:g}: use simulate.positions")
        if missing.any():
            last = x[missing].max() if _only_climbs(step) else np.inf
            require(min(cutoffs(rate, t[row : row + 1])(-20)[0], last), MAX_TERMS, "terms", _ADVICE)
            table[row, missing] = mix(rate, t[row : row + 1], _FreeAnswers(step, x[missing], cumulative))[0]
    return table


def _past_underflow(rate: Rate, step: Step, x: Array, t: Array) -> Array:
    """Return log P(x, t) with no floor, by the same two routes."""
    assert isinstance(step, _IntegerStep)
    if not rate._has_run(t):
        return np.full(x.size, -np.inf)
    logs = invert(Distribution(rate, step, t), x, True, floor=-np.inf)
    missing, times = np.isnan(logs), np.array([t])
    # A site that can be reached at all is reached within this many steps.
    size = np.abs(x[missing]).max(initial=0) + 4 * step._reach
    while missing.any():
        require(size * missing.sum(), 4 * MAX_TERMS, "terms", _ADVICE)
        after = step._log_after(np.arange(int(size)), x[missing], False)
        logs[missing] = found = log_sum(log_counts(rate, int(size), times, floor=-np.inf).T + after)
        needed = cutoffs(rate, times)(found[found > -np.inf].min(initial=UNDERFLOW) - 25)[0]
        if needed <= size or np.all(found == -np.inf):
            break
        size = min(needed, 3 * size)
    return logs
