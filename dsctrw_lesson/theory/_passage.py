"""Survival, exit and position in a domain.

One step of the walk is a matrix, with eigenvalues 1 − a_j. So the survival after n steps is a sum of modes,
q_n = Σ c_j (1 − a_j)ⁿ (Eq. 5), and the clock turns each (1 − a_j)ⁿ into Λ̃_t(a_j) (Eq. 6).
"""

import numpy as np
from numpy.typing import ArrayLike

from .._support import arguments
from .._support.arguments import Array
from .._support.progress import batches
from ..domains import Domain
from ..walk import Walk
from ._routes.area import area_under_modes, mean_diverges
from ._routes.broadcast import over_table, over_times, solver, times_for
from ._routes.chain import Chain, lattice_problem
from ._routes.domain import distinct_sites, mend_chances, mend_density
from ._routes.modes import modes_until


@solver
def survival(walk: Walk, domain: Domain, t: ArrayLike) -> Array:
    """Return the chance of not yet having been absorbed (Eq. 6, lesson 08).

        S(t) = Σ_n χ_n(t) q_n = Σ_j c_j Λ̃_t(a_j)

    q_n = Σ c_j (1 − a_j)ⁿ is the survival after n steps.

    Parameters
    ----------
    walk : Walk
        Its steps are `Simple` or `Lattice`. For the others, use `simulate.exit_times`.
    domain : Interval, HalfLine or Box
        The walls, and where the walker starts.
    t : float or array
        The time, at least 0.

    Examples
    --------
    The modes of the paper's interval are sines.

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> k = np.pi * np.arange(1, 10, 2) / 10
    >>> a, c = 1 - np.cos(k), 2 / 10 * np.sin(5 * k) / np.tan(k / 2)
    >>> by_hand = np.sum(c / (1 + 10 * a) ** 2 / (1 + 5 * a))  # Λ̃_t(a) at t = 25, by Eq. 4
    >>> print(f"{theory.survival(walk, domains.Interval(length=10, start=5), t=25):.6f} {by_hand:.6f}")
    0.452658 0.452658
    """
    rate, step, axes = lattice_problem(walk, domain)
    t = times_for(rate, t)
    if not axes[0].can_leave(step):
        return np.ones(t.shape)

    modes, chain = modes_until(t, rate, step, axes), Chain(step, axes, "survival")

    def solve(t: Array) -> Array:
        # Eq. 6: S(t) = Σ_j c_j Λ̃_t(a_j)
        logs = rate.log_laplace(modes.a, t[:, None])
        sums = (np.exp(logs) @ modes.c).real
        # Where the modes cancel, as at short times, or cannot be found, take Σ χ_n(t) q_n instead.
        return mend_chances(sums, modes.error_of_sum(logs, rate), rate, chain, t)[:, 0]

    return over_times(solve, t, width=modes.a.size)


@solver
def exit_density(walk: Walk, domain: Domain, t: ArrayLike, limit: str = "after") -> Array:
    """Return the density of the time of absorption (Eq. 7, lesson 08).

        f(t) = −dS/dt = Σ_j c_j a_j ⟨λ_t exp(−a_j Λ_t)⟩

    Parameters
    ----------
    walk : Walk
        Its steps are `Simple` or `Lattice`.
    domain : Interval, HalfLine or Box
        The walls, and where the walker starts.
    t : float or array
        The time, at least 0.
    limit : "after" or "before"
        The density jumps wherever the rate changes at a fixed time. There, this picks the side.

    Examples
    --------
    At t = 25 only the last factor of Eq. 4, 1/(1 + 5a), is changing.

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> k = np.pi * np.arange(1, 10, 2) / 10
    >>> a, c = 1 - np.cos(k), 2 / 10 * np.sin(5 * k) / np.tan(k / 2)
    >>> by_hand = np.sum(c * a / (1 + 10 * a) ** 2 / (1 + 5 * a) ** 2)
    >>> print(f"{theory.exit_density(walk, domains.Interval(length=10, start=5), t=25):.6f} {by_hand:.6f}")
    0.017363 0.017363
    """
    rate, step, axes = lattice_problem(walk, domain)
    t = times_for(rate, t)
    side = arguments.choice("limit", limit, ("before", "after"))
    if not axes[0].can_leave(step):
        return np.zeros(t.shape)

    modes, chain = modes_until(t, rate, step, axes).times_a(), Chain(step, axes, "exit")

    def solve(t: Array) -> Array:
        # Eq. 7: f(t) = Σ_j c_j a_j ⟨λ_t exp(−a_j Λ_t)⟩. Given a side, the transform is weighted by λ_t.
        logs = rate._log_transform(modes.a, t[:, None], side)
        sums = (np.exp(logs) @ modes.c).real  # these weights are c_j a_j
        # Where the modes cancel, sum over the step at which the walker leaves instead.
        return mend_density(sums, modes.error_of_sum(logs, rate), rate, chain, t, side)[:, 0]

    return over_times(solve, t, width=modes.a.size)


@solver
def propagator(walk: Walk, domain: Domain, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance of being at x at time t, and not yet absorbed (lessons 08 and 11).

        P(x, t) = Σ_j c_j(x) Λ̃_t(a_j)

    Summed over x, this is Eq. 6.

    Parameters
    ----------
    walk : Walk
        Its steps are `Simple` or `Lattice`.
    domain : Interval, HalfLine or Box
        The walls, and where the walker starts.
    x : float or array
        The site, measured from the wall at 0. In a `Box`, the last axis of x holds the coordinates.
    t : float or array
        The time, at least 0. It broadcasts against the sites.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> k = np.pi * np.arange(1, 10) / 10
    >>> a, c = 1 - np.cos(k), 2 / 10 * np.sin(5 * k) * np.sin(3 * k)
    >>> by_hand = np.sum(c / (1 + 10 * a) ** 2 / (1 + 5 * a))  # Λ̃_t(a) at t = 25, by Eq. 4
    >>> print(f"{theory.propagator(walk, domains.Interval(length=10, start=5), x=3, t=25):.6f} {by_hand:.6f}")
    0.057563 0.057563
    """
    rate, step, axes = lattice_problem(walk, domain)
    sites, live, index = distinct_sites(arguments.numbers("x", x, "a number"), domain)

    def solve(which: Array, t: Array) -> Array:
        table, asked = np.zeros((t.size, which.size)), sites[which[live[which]]]
        if not asked.size:
            return table
        modes, chain = modes_until(t, rate, step, axes, asked), Chain(step, axes, asked)
        for rows in batches(np.arange(t.size), width=modes.a.size):
            # P(x, t) = Σ_j c_j(x) Λ̃_t(a_j), and where that cancels, Σ χ_n(t) P_n(x).
            logs = rate.log_laplace(modes.a, t[rows, None])
            sums, errors = (np.exp(logs) @ modes.c).real, modes.error_of_sum(logs, rate)
            table[np.ix_(rows, live[which])] = mend_chances(sums, errors, rate, chain, t[rows])
        return table

    return over_table(solve, index, times_for(rate, t))


@solver
def mean_exit_time(walk: Walk, domain: Domain) -> Array:
    """Return the mean time to absorption, or `inf` if it diverges (Eq. 6 integrated, lesson 09).

        ⟨T⟩ = ∫₀^∞ S(t) dt = Σ_j c_j ∫₀^∞ Λ̃_t(a_j) dt

    Parameters
    ----------
    walk : Walk
        Its steps are `Simple` or `Lattice`.
    domain : Interval, HalfLine or Box
        The walls, and where the walker starts.

    Examples
    --------
    For the paper's rate the windows make a geometric series, whose sum is (1 + aτ) ln(1 + aτ)/(a²τ).

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> k = np.pi * np.arange(1, 10, 2) / 10
    >>> a, c = 1 - np.cos(k), 2 / 10 * np.sin(5 * k) / np.tan(k / 2)
    >>> by_hand = np.sum(c * (1 + 10 * a) * np.log(1 + 10 * a) / (10 * a**2))
    >>> print(f"{theory.mean_exit_time(walk, domains.Interval(length=10, start=5)):.5f} {by_hand:.5f}")
    29.73328 29.73328
    """
    rate, step, axes = lattice_problem(walk, domain)
    if mean_diverges(rate, step, axes[0]):
        return np.array(np.inf)
    # Eq. 6, integrated over all time. Each ∫ Λ̃_t(a_j) dt is a geometric series for a redrawn rate, and a
    # linear solve for a switching one. For any other, S(t) is integrated numerically.
    return np.array(area_under_modes(rate, step, axes))
