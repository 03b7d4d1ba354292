"""The mean exit time, ∫₀^∞ S(t) dt."""

import numpy as np
from scipy import fft

from .._numerics.quadrature import NODES, resolve
from .._support.arguments import Array
from .._support.limits import require
from ..domains import Domain, _Axis
from ..rates._base import Rate
from ..steps import _IntegerStep
from ..walk import Walk
from ._passage import sum_modes
from ._routes.broadcast import solver
from ._routes.chain import Chain, lattice_problem
from ._routes.counts import circle
from ._routes.modes import Modes, modes

_UNDECIDED = "whether the mean exit time is finite cannot be decided: use simulate.exit_times, with a horizon"


@solver
def mean_exit_time(walk: Walk, domain: Domain) -> Array:
    """Return ⟨T⟩ = Σ c_j ∫ Λ̃_t(a_j) dt, the area under the survival, or `inf` if it diverges."""
    (step, axes), rate = lattice_problem(walk, domain), walk.rate
    endless = axes[0].length == np.inf
    if not axes[0].can_leave(step) or (endless and step._drift > 0):
        return np.array(np.inf)
    # S(t) falls as t^−d if the slowest clocks decide, and as 1/√Λ if the walker can wander off.
    wanders = endless and not step._drift
    if known := rate._late_exponents:
        decay, growth = known
        if min(decay, growth / 2 if wanders else np.inf) <= 1 + 1e-12:
            return np.array(np.inf)
    found = modes(step, axes)
    if found and found.a.real.min() > 0:
        value, error = _integrate(rate, found)
        if wanders and known and (occupation := rate._occupation(found.a)) is not None:
            # Towards k = 0 the panels make a geometric series, which is summed in place of the first.
            panels = (occupation * found.c[:, 0]).reshape(-1, NODES.size).sum(axis=1)
            rest = -np.expm1(-np.log(5) * (1 - 2 / known[1]))
            value, other = (panels[j] / rest + panels[j + 1 :].sum() for j in (1, 2))
            error = abs(value - other)
        if error < 1e-8 * value:
            return np.array(value)
    if wanders:
        raise ValueError(_UNDECIDED if not known else "this mean is finite, but needs simulate.exit_times")
    value, error = _integrate(rate, _from_steps(step, axes))
    if not error < (1e-8 if rate._sharp else 1e-6) * value:
        raise ValueError("the integral of the survival did not converge: use simulate.exit_times")
    return np.array(value)


def _from_steps(step: _IntegerStep, axes: tuple[_Axis, ...]) -> Modes:
    """Write Σ χ_n q_n as Σ c_j Λ̃(a_j), by Cauchy's formula for χ_n. These terms never cancel badly."""
    chain, n = Chain(step, axes, "survival"), 16
    while chain.later(n)[1][0] > 1e-14:
        n += n // 2
    s, log_radius = circle(size := 4 * n)
    c = fft.rfft(chain.table[:n, 0] * np.exp(-log_radius * np.arange(n)), size).conj() / size
    c[1:-1] *= 2  # for the lower half of the circle
    return Modes(s, 0 * s.real, c[:, None], 1e-16 * np.abs(c)[:, None])


def _integrate(rate: Rate, found: Modes) -> tuple[float, float]:
    """Return the integral over all time of a sum of modes, and its error."""
    a, a_error, c, c_error = found
    if (occupation := rate._occupation(a)) is not None:
        errors = c_error[:, 0] + np.abs(c[:, 0]) * (1e-13 + a_error / np.abs(a))
        return float((occupation @ c[:, 0]).real), float(np.abs(occupation) @ errors)

    def survival(t: Array) -> tuple[Array, Array]:
        values, errors = sum_modes(rate, found, t.ravel())
        return values.reshape(t.shape), errors.reshape(t.shape)

    # Step through the scales of time, from before the first exits until t S(t) has died or is a clean power.
    t = np.array(1.0)
    while survival(t)[0] < 0.99 and t > 1e-100:
        t = t / 4
    times, sizes, error, tail = [0.0], [0.0], 0.0, 0.0
    while sizes[-1] >= 1e-17 * max(sizes) and not tail:
        value, wobble = survival(t)
        if t > (1e150 if rate._late_exponents else 1e40):
            raise ValueError(_UNDECIDED)
        if wobble > 1e-6:
            return np.nan, np.inf
        times, sizes, error = [*times, float(t)], [*sizes, float(t * abs(value))], error + float(t * wobble)
        powers = -np.diff(np.log(sizes[-5:])) / np.log(4)  # d − 1, if S falls as t^−d
        if len(sizes) > 5 and powers[-1] > 1e-6 and np.ptp(powers) < 1e-10 * powers[-1] + 1e-14:
            tail = sizes[-1] / powers[-1]
        t = t * 4
    kinks, last = rate._kinks(20_000), np.flatnonzero(np.array(sizes) > 1e-6 * max(sizes))[-1]
    edges = np.union1d(times, kinks[kinks < min(4 * times[last], times[-1])])
    require(25.0 * edges.size * a.size, 1e8, "terms", "use simulate.exit_times")
    most = edges.size + min(6000, 2_000_000 // a.size)
    panels = resolve(lambda t: np.log(survival(t)[0] + 0j), edges, 1e-11, most)
    return 2 * panels.half @ panels.coefficients[:, 0].real + tail, error + panels.error.sum() / 10
