"""Moments. With k = −iθ, Eq. 2 says that ⟨exp(θx_t)⟩ = ⟨exp(uΛ_t)⟩, where u = ⟨exp(θX)⟩ − 1.

That is a function of a function. So the chain rule (`compose`) turns the moments of Λ_t and of the step into
those of x_t. The same holds for the logarithm of each side, whose derivatives are the cumulants.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._numerics.series import compose
from .._support import arguments
from .._support.arguments import Array
from .._support.limits import require
from ..rates._base import BuiltInRate
from ..steps import Step
from ..walk import Walk
from ._routes.broadcast import over_table, over_times, rate_and_step, solver, times_for
from ._routes.clock import clock_cumulants, clock_moments

_HIGHEST_ORDER = 40  # beyond it, the moments of ordinary walks come close to overflowing


@solver
def moment(walk: Walk, order: ArrayLike, t: ArrayLike) -> Array:
    """Return the raw moment ⟨x_t^order⟩: `inf` if it diverges, and `nan` if it is undefined (lesson 07).

        ⟨x_tⁿ⟩ = Σ_j B_nj(⟨X⟩, ⟨X²⟩, …) ⟨Λ_t^j⟩

    The Bell polynomial B_nj sums over the ways of sharing n factors among j different steps. This is the
    derivative of Eq. 2, as in Eqs. S7 to S13.

    Parameters
    ----------
    walk : Walk
        The rate and the step.
    order : int or array
        From 0 to 40.
    t : float or array
        The time, at least 0. It broadcasts against the order.

    Examples
    --------
    Without bias, ⟨x⁴⟩ = ⟨X⁴⟩⟨Λ⟩ + 3⟨X²⟩²⟨Λ²⟩. At t = 25 the paper's Λ adds up windows of 10, 10 and 5.

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> windows = np.array([10, 10, 5])
    >>> by_hand = windows.sum() + 3 * (windows.sum() ** 2 + np.sum(windows**2))
    >>> print(f"{theory.moment(walk, order=4, t=25):.4f} {by_hand:.4f}")
    2575.0000 2575.0000
    """
    rate, step = rate_and_step(walk)
    step, unit = step._in_own_units()
    orders = arguments.numbers("order", order, "a whole number, at least 0")
    require(orders.max(initial=0), _HIGHEST_ORDER, "derivatives", "use a smaller order")

    def one(n: int, clock: Array, t: Array) -> Array:
        if not n:
            return np.ones(t.size)
        if _exists(rate, step, n):  # `compose` is the sum over j of B_nj × ⟨Λ^j⟩
            return _in_units(compose(clock[: _clock_order(step, n)], step._moments(n))[-1], unit, n)
        # A drift carries the fastest walkers all one way. Without one, an odd moment is inf − inf.
        odd = np.copysign(np.inf, step._drift) if step._drift and n < step._traits.tail_index else np.nan
        return np.where(rate._has_run(t), odd if n % 2 else np.inf, 0)

    def table(orders: Array, t: Array) -> Array:
        highest = max((n for n in orders if _exists(rate, step, n)), default=0)
        clock = clock_moments(rate, _clock_order(step, int(highest)), t)
        return np.column_stack([one(int(n), clock, t) for n in orders])

    return over_table(table, orders, times_for(rate, t), "order")


def mean(walk: Walk, t: ArrayLike) -> Array:
    """Return the mean step times the mean number of jumps, which is ⟨x_t⟩ (Eqs. S7 to S10, lesson 07).

        ⟨x_t⟩ = ⟨X⟩⟨Λ_t⟩

    It is `nan` where it is undefined, as for Cauchy steps.

    Parameters
    ----------
    walk : Walk
        The rate and the step.
    t : float or array
        The time, at least 0.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=2), tau=10), steps.Simple(p=0.7))
    >>> by_hand = (0.7 - 0.3) * 2 * 25
    >>> print(f"{theory.mean(walk, t=25):.4f} {by_hand:.4f}")
    20.0000 20.0000
    """
    return moment(walk, 1, t)


@solver
def variance(walk: Walk, t: ArrayLike) -> Array:
    """Return the variance of x_t, or `inf` if ⟨x_t²⟩ diverges (Eqs. S14 to S18, lesson 07).

        Var x_t = ⟨X²⟩⟨Λ_t⟩ + ⟨X⟩² Var Λ_t

    Parameters
    ----------
    walk : Walk
        The rate and the step. Without bias, only the mean of the rate matters.
    t : float or array
        The time, at least 0.

    Examples
    --------
    At t = 25 the paper's Λ adds up independent windows of 10, 10 and 5.

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple(p=0.7))
    >>> windows = np.array([10, 10, 5])
    >>> by_hand = windows.sum() + (0.7 - 0.3) ** 2 * np.sum(windows**2)
    >>> print(f"{theory.variance(walk, t=25):.4f} {by_hand:.4f}")
    61.0000 61.0000
    """
    rate, step = rate_and_step(walk)
    t = times_for(rate, t)
    step, unit = step._in_own_units()
    if not _exists(rate, step, 2):
        return np.where(rate._has_run(t), np.inf, 0)

    def solve(t: Array) -> Array:
        drift, square = step._moments(2)
        clock = clock_cumulants(rate, _clock_order(step, 2), t)  # ⟨Λ⟩, and with a drift Var Λ too
        return _in_units(square * clock[0] + drift**2 * clock[-1], unit, 2)

    return over_times(solve, t)


@solver
def kurtosis(walk: Walk, t: ArrayLike) -> Array:
    """Return ⟨(x_t − ⟨x_t⟩)⁴⟩/(Var x_t)², which is 3 for a Gaussian (lesson 07). Without bias it is

        3 + ⟨X⁴⟩/(⟨X²⟩²⟨Λ_t⟩) + 3 Var Λ_t/⟨Λ_t⟩²

    That follows from Eqs. S11 to S13. It is `nan` if the variance is 0 or `inf`.

    Parameters
    ----------
    walk : Walk
        The rate and the step.
    t : float or array
        The time, at least 0.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> windows = np.array([10, 10, 5])
    >>> by_hand = 3 + 1 / windows.sum() + 3 * np.sum(windows**2) / windows.sum() ** 2
    >>> print(f"{theory.kurtosis(walk, t=25):.4f} {by_hand:.4f}")
    4.1200 4.1200
    """
    rate, step = rate_and_step(walk)
    t = times_for(rate, t)
    step, _ = step._in_own_units()
    if not _exists(rate, step, 4):
        return np.where(rate._has_run(t) & _exists(rate, step, 2), np.inf, np.nan)

    def solve(t: Array) -> Array:
        # The chain rule on K_x(θ) = K_Λ(⟨exp(θX)⟩ − 1) gives the cumulants of x, with or without a bias.
        cumulants = compose(clock_cumulants(rate, _clock_order(step, 4), t), step._moments(4))
        _, second, _, fourth = _in_units(cumulants, 1, 4)
        return 3 + fourth / second / second

    return over_times(solve, t)


def _in_units(values: Array, unit: float, order: int) -> Array:
    """Return values × unit^order. They are known to be finite, so an overflow must not pass for `inf`."""
    for _ in range(order):  # one factor at a time, since the power alone may overflow
        values = values * unit
    if not np.isfinite(values).all():
        raise ValueError(
            f"the moment of order {order} is finite, but too large for a float: "
            "use a smaller t, or a larger unit of length"
        )
    return values


def _clock_order(step: Step, order: int) -> int:
    """Return the highest moment of Λ that enters ⟨x^order⟩. Without a drift, steps count only in pairs."""
    return order if step._drift else order // 2


def _exists(rate: BuiltInRate, step: Step, order: float) -> bool:
    """Say whether ⟨|x|^order⟩ is finite. x grows as Λ with a drift, or else as √Λ or a stable Λ^(1/α)."""
    power_of_clock = order if step._drift else order / min(step._traits.tail_index, 2)
    return order < step._traits.tail_index and power_of_clock < rate._traits.tail_index
