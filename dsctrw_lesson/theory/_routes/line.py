"""The choice of route for a walker with no walls: Σ χ_n(t) P_n(x), or the inverse transform of Eq. 2."""

import warnings

import numpy as np

from ..._numerics.quadrature import log_sum
from ..._support.arguments import Array
from ..._support.limits import require
from ..._support.progress import tracked
from ...steps import Lattice, Step, _IntegerStep
from .accuracy import ABSOLUTE, LOG_NEGLIGIBLE, LOG_ROUNDING
from .fourier import Displacement, invert
from .jumps import ADVICE, LOG_LEFT_OUT, MAX_TERMS, cutoffs, log_counts, sum_over_jumps
from .windows import by_windows

# The work of inverting at one time, in the units of `_sum_is_quicker`, as measured.
_INVERSION_WORK = 2e5
_LATTICE_CDF_WORK = 3e4  # less, because each term of that sum is a slow special function
# The work for one χ_n. With no closed form it takes several values of Λ̃, of which an inversion needs only a
# thousand or so. That matters most where each value is itself an integral, as with a random phase.
_QUICK_COUNT_WORK, _COUNT_WORK = 5, 400
_LOG_TINY = -650  # near enough to underflow that the logarithm is computed directly


def mend_logs(law: Displacement, logs: Array, x: Array, t: Array) -> Array:
    """Return the logs of the pmf, with those that are near to underflow or past it done again."""
    logs, exact = np.array(logs), law.rate._traits.exact_tails
    x, t = np.broadcast_arrays(x, t)
    deep = (logs < (_LOG_TINY if exact else np.log(ABSOLUTE))) & (t > 0) & _reachable(law, x)
    if deep.any() and not exact:
        warnings.warn(f"with {law.rate!r}, probabilities below 1e-10 are not resolved", RuntimeWarning, 4)
        return logs
    for time in tracked(np.unique(t[deep])):
        points, index = np.unique(x[deep & (t == time)], return_inverse=True)
        logs[deep & (t == time)] = _past_underflow(*_on_unit_lattice(law, points), time)[index]
    return logs


def sum_or_invert(law: Displacement, x: Array, t: Array) -> Array:
    """Return the pmf, pdf or cdf at the sorted x, a row for each of the sorted t, however small it is."""
    log_atom = law.rate._log_transform(np.ones(()), t)[:, None]  # χ_0(t): the walkers that are still at 0
    table = np.tile(1.0 * (law.cumulative & (x >= 0)), (t.size, 1))
    moved, reachable, on_lattice = log_atom[:, 0] < 0, _reachable(law, x), law.step._traits.on_lattice
    table[~moved] += (x == 0) & on_lattice & (not law.cumulative)
    if moved.any() and reachable.any():
        found = _by_quickest_route(*_on_unit_lattice(law, x[reachable]), t[moved])
        if law.cumulative and not on_lattice:
            found += np.exp(log_atom[moved]) * (x[reachable] >= 0)
        table[np.ix_(moved, reachable)] = found
    return np.minimum(table, 1) if law.cumulative or on_lattice else table


def _by_quickest_route(law: Displacement, x: Array, t: Array) -> Array:
    if not law.cumulative and x[0] < 0 and _symmetric(law.step):
        distances, index = np.unique(np.abs(x), return_inverse=True)
        return _by_quickest_route(law, distances, t)[:, index]
    if not law.cumulative and (table := by_windows(law.rate, law.step, x, t)) is not None:
        return table
    table, summed = np.empty((t.size, x.size)), _sum_is_quicker(law, x, t)
    if summed.any():
        table[summed] = sum_over_jumps(law.rate, t[summed], _AfterSteps(law, x))
    for row in tracked(np.flatnonzero(~summed)):
        table[row] = _by_inversion(law, x, t[row : row + 1])
    return table


def _sum_is_quicker(law: Displacement, x: Array, t: Array) -> Array:
    """Say at which times the sum over jumps beats the inversion."""
    rate, step = law.rate._traits, law.step._traits
    if not (rate.exact_tails and step.sums_quick and (rate.quick_counts or not step.on_lattice)):
        return np.zeros(t.size, bool)
    terms = cutoffs(law.rate, t)(LOG_ROUNDING) + (np.abs(x).max() if step.on_lattice else 0)
    # A term needs its answers P_n(x), which the times share; its χ_n; and a product for each x, which costs a
    # hundredth of an answer.
    count = _QUICK_COUNT_WORK if rate.quick_counts else _COUNT_WORK
    work = terms * (x.size / t.size + count + x.size / 100)
    return work < (_LATTICE_CDF_WORK if law.cumulative and step.on_lattice else _INVERSION_WORK)


def _by_inversion(law: Displacement, x: Array, t: Array) -> Array:
    """Invert Eq. 2 at one time, and sum over jumps wherever that falls short."""
    exact = law.rate._traits.exact_tails and law.step._traits.sums_known
    values = np.exp(invert(law, x, t[0], exact))
    if (missing := np.isnan(values)).any():
        if not exact:
            raise ValueError(f"P̂(k, t) is too rough to invert at t = {t[0]:g}: use simulate.positions")
        last = x[missing].max() if _only_climbs(law.step) else np.inf
        # Refuse at once if even the bulk of χ_n is too long a sum.
        require(min(cutoffs(law.rate, t)(LOG_ROUNDING / 2)[0], last), MAX_TERMS, "terms", ADVICE)
        values[missing] = sum_over_jumps(law.rate, t, _AfterSteps(law, x[missing]))[0]
    return values


def _past_underflow(law: Displacement, x: Array, t: Array) -> Array:
    """Return log P(x, t) at one time, by the same two routes, with no floor."""
    assert isinstance(law.step, _IntegerStep)
    moving = law.rate._log_transform(np.zeros(()), t, "before") > -np.inf  # the mean rate is above 0
    if moving and law.rate.log_laplace(1, t) > -np.finfo(float).tiny:
        raise ValueError(f"the clock of {law.rate!r} underflows at t = {t:g}: ask for a larger t")
    if not law.rate._has_run(t):
        return np.full(x.size, -np.inf)
    logs = invert(law, x, t, exact=True, floor=-np.inf)
    missing, times = np.isnan(logs), np.array([t])
    # A site that can be reached at all is reached within this many steps.
    size = np.abs(x[missing]).max(initial=0) + 4 * law.step._reach
    bulk = cutoffs(law.rate, times)(LOG_ROUNDING / 2)[0]  # which the sum must cover too
    while missing.any():
        require(max(size, bulk) * missing.sum(), 4 * MAX_TERMS, "terms", ADVICE)
        after = law.step._log_after(np.arange(int(size)), x[missing], False)
        logs[missing] = found = log_sum(log_counts(law.rate, int(size), times, floor=-np.inf).T + after)
        smallest = found[found > -np.inf].min(initial=LOG_NEGLIGIBLE)
        needed = cutoffs(law.rate, times)(smallest + LOG_LEFT_OUT)[0]
        if needed <= size or np.all(found == -np.inf):
            break
        size = min(needed, 3 * size)  # `needed` falls as the sum grows, so do not leap to it
    return logs


class _AfterSteps:
    """P_n(x) at the points x, as the `Answers` that a sum over jumps takes."""

    def __init__(self, law: Displacement, x: Array) -> None:
        self.law, self.x, self.columns = law, x, x.size

    def after(self, low: int, high: int) -> Array:
        return np.exp(self.law.step._log_after(np.arange(low, high), self.x, self.law.cumulative))

    def later(self, n: int) -> tuple[Array, Array]:
        step = self.law.step
        most = 1.0 * (self.x >= n) if _only_climbs(step) else np.ones(self.x.size)
        # No density is above the peak after one step.
        if not (step._traits.on_lattice or self.law.cumulative):
            most *= np.exp(step._log_after(np.ones(1), np.array([step._drift]), False))[0]
        return 0 * most, most


def _reachable(law: Displacement, x: Array) -> Array:
    """Say where the answer is not plainly 0 (or, for a cdf, 1)."""
    step, (down, up) = law.step, law.step._traits.directions
    inside = np.isfinite(x) & (down | (x >= 0)) & (up | (x < 0) | ((x == 0) & (not law.cumulative)))
    gaps = isinstance(step, _IntegerStep) and not law.cumulative and x % step._spacing != 0
    return inside & np.logical_not(gaps)


def _on_unit_lattice(law: Displacement, x: Array) -> tuple[Displacement, Array]:
    """Measure a lattice walk in the spacing of the sites that it can reach."""
    if not isinstance(step := law.step, _IntegerStep):
        return law, x
    if step._spacing > 1:
        law = law._replace(step=Lattice(tuple(step._values // step._spacing), tuple(step._chances)))
    return law, x // step._spacing


def _only_climbs(step: Step) -> bool:
    """Say whether every step is up, so that no site x is seen after step number x."""
    return isinstance(step, _IntegerStep) and step._values[0] > 0


def _symmetric(step: Step) -> bool:
    if isinstance(step, _IntegerStep):
        return bool(np.all((step._values == -step._values[::-1]) & (step._chances == step._chances[::-1])))
    return not step._drift
