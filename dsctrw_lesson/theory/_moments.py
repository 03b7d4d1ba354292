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
from ..walk import Walk, _parts
from ._routes.broadcast import over_table, over_times, solver
from ._routes.clock import clock_cumulants, clock_moments

_HIGHEST_ORDER = 40  # beyond it, the moments of ordinary walks come close to overflowing


@solver
def moment(walk: Walk, order: ArrayLike, t: ArrayLike) -> Array:
    """Return the raw moment ⟨x_t^order⟩: `inf` if it diverges, and `nan` if it is undefined (lesson 07).

        ⟨x_tⁿ⟩ = Σ_j B_nj(⟨X⟩, ⟨X²⟩, …) ⟨Λ_t^j⟩

    The Bell polynomial B_nj sums over the ways of sharing n factors among j different steps.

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
    rate, step = _parts(walk)
    orders = arguments.numbers("order", order, "a whole number, at least 0")
    require(orders.max(initial=0), _HIGHEST_ORDER, "derivatives", "use a smaller order")

    def one(n: int, clock: Array, t: Array) -> Array:
        if _exists(walk, n):
            return compose(clock[: _clock_order(walk, n)], step._moments(n))[-1] if n else np.ones(t.size)
        # A drift carries the fastest walkers all one way. Without one, an odd moment is inf − inf.
        odd = np.copysign(np.inf, step._drift) if step._drift and n < step._traits.tail_index else np.nan
        return np.where(rate._has_run(t), odd if n % 2 else np.inf, 0)

    def table(orders: Array, t: Array) -> Array:
        highest = max((n for n in orders if _exists(walk, n)), default=0)
        clock = clock_moments(rate, _clock_order(walk, int(highest)), t)
        return np.column_stack([one(int(n), clock, t) for n in orders])

    return over_table(table, orders, arguments.times(t), "order")


def mean(walk: Walk, t: ArrayLike) -> Array:
    """Return the mean displacement: the mean step times the mean number of jumps (lesson 07).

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
    """Return the variance of x_t, or `inf` if ⟨x_t²⟩ diverges (lesson 07).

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
    (rate, _), t = _parts(walk), arguments.times(t)
    if not _exists(walk, 2):
        return np.where(rate._has_run(t), np.inf, 0)
    return over_times(lambda t: _cumulants(walk, 2, t)[1], t)


@solver
def kurtosis(walk: Walk, t: ArrayLike) -> Array:
    """Return ⟨(x_t − ⟨x_t⟩)⁴⟩/(Var x_t)², which is 3 for a Gaussian (lesson 07). Without bias it is

        3 + ⟨X⁴⟩/(⟨X²⟩²⟨Λ_t⟩) + 3 Var Λ_t/⟨Λ_t⟩²

    It is `nan` if the variance is 0 or `inf`.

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
    (rate, _), t = _parts(walk), arguments.times(t)
    if not _exists(walk, 4):
        return np.where(rate._has_run(t) & _exists(walk, 2), np.inf, np.nan)

    def solve(t: Array) -> Array:
        _, second, _, fourth = _cumulants(walk, 4, t)
        return 3 + fourth / second / second

    return over_times(solve, t)


def _cumulants(walk: Walk, order: int, t: Array) -> Array:
    """Return the cumulants of x_t up to `order`, a column for each t."""
    # K_x(θ) = K_Λ(⟨exp(θX)⟩ − 1)
    return compose(clock_cumulants(walk.rate, _clock_order(walk, order), t), walk.step._moments(order))


def _clock_order(walk: Walk, order: int) -> int:
    """Return the highest moment of Λ that enters ⟨x^order⟩. Without a drift, steps count only in pairs."""
    return order if walk.step._drift else order // 2


def _exists(walk: Walk, order: float) -> bool:
    """Say whether ⟨|x|^order⟩ is finite. x grows as Λ with a drift, or else as √Λ or a stable Λ^(1/α)."""
    rate, step = walk.rate, walk.step
    power_of_clock = order if step._drift else order / min(step._traits.tail_index, 2)
    return order < step._traits.tail_index and power_of_clock < rate._traits.tail_index
