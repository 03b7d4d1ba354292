"""The mean exit time: the area under S(t) = Σ c_j Λ̃_t(a_j)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import fft, sparse
from scipy.sparse.linalg import splu

from ..._numerics.quadrature import NODES, resolve
from ..._support.arguments import Array
from ..._support.limits import require
from ...domains import _Axis
from ...rates._base import BuiltInRate
from ...steps import _IntegerStep
from .accuracy import LOG_ROUNDING, LONG_ROUNDING, LOOSE_RELATIVE, RELATIVE, ROUNDING
from .broadcast import over_times
from .chain import Chain, one_step
from .jumps import FOLDED, circle
from .modes import PANEL_RATIO, Modes, modes_of

_ADVICE = "use simulate.exit_times"
_UNDECIDED = f"whether the mean exit time is finite cannot be decided: {_ADVICE}, with a horizon"
_STRIDE = 4  # the ratio of one time to the one before, in the search through the scales
_EARLIEST, _LATEST = 1e-100, 1e150  # the range of that search, over which squares do not overflow
_LATEST_OWN = 1e40  # a learner's formula was not written with later times in mind
_CLEAN_POWER = 1e-10  # how little the exponent of a tail may vary, over five times
_MOST_KINKS = 20_000  # later ones are too slight to matter, or are found by halving panels
_MOST_HALVINGS = 6000  # enough to close in on some hundreds of kinks that a rate does not declare
_MOST_TERMS = 1e8  # values of Λ̃ in the integral: about ten seconds
_MOST_BAND = 2e6  # sites × the longest step, in the equations for the mean number of steps: about a second


def mean_diverges(rate: BuiltInRate, step: _IntegerStep, axis: _Axis) -> bool:
    """Say whether the mean is known to be infinite, from how fast S(t) falls."""
    if not axis.can_leave(step) or (axis.length == np.inf and step._drift > 0):
        return True
    # The slowest clocks make S fall as t^−decay. Wandering off makes it 1/√Λ, which is t^(−growth/2).
    decay, growth = rate._traits.late or (np.inf, np.inf)
    return min(decay, growth / 2 if _wanders(step, axis) else np.inf) <= 1 + 10 * ROUNDING


def area_under_modes(rate: BuiltInRate, step: _IntegerStep, axes: tuple[_Axis, ...]) -> float:
    """Return Σ c_j ∫₀^∞ Λ̃_t(a_j) dt, for the first set of modes that is accurate enough."""
    wanders = _wanders(step, axes[0])
    for modes in _sets_of_modes(rate, step, axes):
        integrals = rate._occupation(modes.a)  # ∫ Λ̃_t(a_j) dt, if the rate has a formula for it
        if integrals is None:
            area, error = _integrate_over_time(rate, modes, wanders)
        else:
            area, error = _add_integrals(rate, modes, integrals, wanders)
        if error < (RELATIVE if rate._traits.exact_tails else LOOSE_RELATIVE) * area:
            return area
    if wanders and not rate._traits.late:
        raise ValueError(_UNDECIDED)
    raise ValueError(f"this mean is finite, but its integral over time cannot be resolved: {_ADVICE}")


def _wanders(step: _IntegerStep, axis: _Axis) -> bool:
    return axis.length == np.inf and not step._drift


def _sets_of_modes(rate: BuiltInRate, step: _IntegerStep, axes: tuple[_Axis, ...]) -> Iterator[Modes]:
    """Yield sums of modes that have the same area as the survival, the quickest first."""
    if (modes := modes_of(step, axes)).a.real.min() > 0:
        yield modes
    if not _wanders(step, axes[0]):
        if rate._traits.frozen and len(axes) == 1:
            yield from _one_mean_mode(step, axes[0])
        yield _modes_on_a_circle(step, axes)


def _one_mean_mode(step: _IntegerStep, axis: _Axis) -> Iterator[Modes]:
    """Yield the mode a = 1/⟨N⟩. If each walker keeps its rate, only the mean number N of steps matters."""
    if axis.length == np.inf:  # put a wall where the chance of getting so far is lost in rounding
        far = np.ceil(axis.start - LOG_ROUNDING / step._lundberg) + step._reach
        axis = axis._replace(length=far, right_reflects=True)
    if axis.length * step._reach <= _MOST_BAND:
        # From each site, ⟨N⟩ is 1 plus its mean over the next site.
        sites, moves, _ = one_step(step, axis)
        solve = splu((sparse.eye_array(sites.size) - moves).tocsc(), permc_spec="NATURAL").solve
        means, start = solve(np.ones(sites.size)), int(axis.start - sites[0])
        errors = solve(np.abs(1 + moves @ means - means) + ROUNDING * np.abs(means))
        a = 1 / np.abs(means[[start]])
        yield Modes(a, np.abs(errors[start]) * a**2, np.ones((1, 1)), np.zeros((1, 1)))


def _modes_on_a_circle(step: _IntegerStep, axes: tuple[_Axis, ...]) -> Modes:
    """Write Σ χ_n q_n as Σ c_j Λ̃(a_j), by Cauchy's formula for χ_n. These terms never cancel badly."""
    chain, n = Chain(step, axes, "survival"), 16
    while chain.later(n)[1][0] > FOLDED:
        n += n // 2
    s, log_radius = circle(size := 4 * n)
    c = fft.rfft(chain.after(0, n)[:, 0] * np.exp(-log_radius * np.arange(n)), size).conj() / size
    c[1:-1] *= 2  # for the lower half of the circle
    # A last mode, of weight 0, carries the error of the q_n that were dropped or folded back.
    a, c_error = np.append(s, 1 / size), np.append(ROUNDING / 4 * np.abs(c), 4 * FOLDED)
    return Modes(a, 0 * a.real, np.append(c, 0)[:, None], c_error[:, None])


def _add_integrals(rate: BuiltInRate, modes: Modes, integrals: Array, wanders: bool) -> tuple[float, float]:
    """Return Σ c_j ∫ Λ̃_t(a_j) dt and its error, given those integrals."""
    terms = (integrals * modes.c[:, 0]).real
    if wanders and rate._traits.late:
        # The terms grow towards k = 0 as k^(−2/growth), so most of the sum may lie in the first panel, which
        # is not resolved. The panels there make a geometric series. Two ways to sum it show the error.
        panels = terms.reshape(-1, NODES.size).sum(axis=1)
        one_minus_ratio = -np.expm1(np.log(PANEL_RATIO) * (2 / rate._traits.late[1] - 1))
        area, other = (panels[j] / one_minus_ratio + panels[j + 1 :].sum() for j in (1, 2))
        return area, abs(area - other)
    errors = modes.c_error[:, 0] + np.abs(modes.c[:, 0]) * (LONG_ROUNDING + modes.a_error / np.abs(modes.a))
    return terms.sum(), float(np.abs(integrals) @ errors)


def _integrate_over_time(rate: BuiltInRate, modes: Modes, wanders: bool) -> tuple[float, float]:
    """Return the area under a sum of modes, and its error, from panels that end at the rate's kinks."""

    def log_survival(t: Array) -> Array:
        return np.log((np.exp(rate._log_transform(modes.a, t[:, None])) @ modes.c[:, 0]).real + 0j)

    times, areas, error = _scales_of_time(rate, modes, wanders)
    if error == np.inf:
        return np.nan, error
    if not (tail := _power_law_tail(areas)):
        times = times[: np.flatnonzero(areas > np.exp(LOG_ROUNDING) * areas.max())[-1] + 2]
    # Kinks matter as long as a scale of time holds a fair share of the area.
    kinks, last = rate._kinks(_MOST_KINKS), np.flatnonzero(areas > LOOSE_RELATIVE * areas.max())[-1]
    edges = np.union1d([0, *times], kinks[kinks < min(_STRIDE * times[last], times[-1])])
    require(NODES.size * edges.size * modes.a.size, _MOST_TERMS, "terms", _ADVICE)
    spare_panels = min(_MOST_HALVINGS, int(_MOST_TERMS / (2 * NODES.size * modes.a.size)))
    log_f = partial(over_times, log_survival, width=modes.a.size)
    panels = resolve(log_f, edges, RELATIVE / 1000, edges.size + spare_panels)
    # A panel's error is that of its series. Its integral, by Gauss's rule, is at least ten times better.
    return 2 * panels.half @ panels.coefficients[:, 0].real + tail, error + panels.error.sum() / 10


def _scales_of_time(rate: BuiltInRate, modes: Modes, wanders: bool) -> tuple[Array, Array, float]:
    """Return times from before the first exits until S has died or is a clean power, t S(t), and its error.

    t S(t) is roughly the area that lies at the scale of time t.
    """

    def survival(t: float) -> tuple[float, float]:
        logs = rate._log_transform(modes.a, np.array([[t]]))
        return abs((np.exp(logs) @ modes.c).real.item()), modes.error_of_sum(logs, rate).item()

    t, known = 1.0, rate._traits.late
    while survival(t)[0] < 0.99 and t > _EARLIEST:  # back to before the first hundredth has left
        t /= _STRIDE
    # A clock may stop for so long that a few survivors add to the mean after all. So follow a built-in one
    # until none is left, or Λ is about to overflow.
    follow_until = _LATEST ** (1 / max(known[1], 1)) if known and not wanders else 0
    times, areas, error, alive = np.empty(0), np.empty(0), 0.0, True
    while alive and not _power_law_tail(areas):
        value, value_error = survival(t)
        if t > (_LATEST if known else _LATEST_OWN):
            raise ValueError(_UNDECIDED)
        if not value_error <= LOOSE_RELATIVE:  # the modes cancel
            return times, areas, np.inf
        times, areas = np.append(times, t), np.append(areas, t * value)
        error, t = error + t * value_error, t * _STRIDE
        alive = areas[-1] >= np.exp(LOG_ROUNDING) * areas.max() or (value > 0 and t < follow_until)
    return times, areas, error


def _power_law_tail(areas: Array) -> float:
    """Return the area past the last time if S has been falling as t^−d with d > 1, and otherwise 0."""
    powers = -np.diff(np.log(areas[-5:])) / np.log(_STRIDE)  # d − 1
    clean = powers.size == 4 and np.ptp(powers) < _CLEAN_POWER * powers[-1] + 25 * ROUNDING
    return areas[-1] / powers[-1] if clean and powers[-1] > LOOSE_RELATIVE else 0.0
