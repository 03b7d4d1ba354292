"""Where the walker is, and how often it has jumped."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._support import arguments
from .._support.arguments import Array
from ..rates._base import BuiltInRate, Rate
from ..steps import Simple, Step
from ..walk import Walk
from ._routes.broadcast import over_table, rate_and_step, solver, table_shape, times_for
from ._routes.fourier import Displacement, ring_size
from ._routes.line import mend_logs, sum_or_invert


@solver
def characteristic(walk: Walk, k: ArrayLike, t: ArrayLike) -> Array:
    """Return ⟨exp(ikx_t)⟩, the analog of the Montroll–Weiss formula (Eq. 2, lesson 03).

        P̂(k, t) = Λ̃_t(1 − φ̂(k))

    Parameters
    ----------
    walk : Walk
        Its rate gives Λ̃_t(s) = ⟨exp(−sΛ_t)⟩, and its step gives φ̂(k) = ⟨exp(ikX)⟩.
    k : float or array
        The wavenumber.
    t : float or array
        The time, at least 0. It broadcasts against k. The result is complex.

    Examples
    --------
    At t = 25 the paper's rate has had two whole windows of 10, and 5 of the third (Eq. 4).

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> s = 1 - np.cos(0.3)
    >>> by_hand = 1 / (1 + 10 * s) ** 2 / (1 + 5 * s)
    >>> print(f"{theory.characteristic(walk, k=0.3, t=25).real:.6f} {by_hand:.6f}")
    0.390609 0.390609
    """
    rate, step = rate_and_step(walk)
    k, t = arguments.numbers("k", k), times_for(rate, t)
    table_shape(k, t, "k")
    return np.exp(rate.log_laplace(step.one_minus_phi(k), t))  # Eq. 2


@solver
def pmf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance of being at the site x at time t, for lattice steps (lesson 03).

        P(x, t) = (1/2π) ∫ exp(−ikx) P̂(k, t) dk,  with P̂(k, t) = Λ̃_t(1 − φ̂(k))  (Eq. 2)

    The rate gives Λ̃_t(s) = ⟨exp(−sΛ_t)⟩, the step gives φ̂(k) = ⟨exp(ikX)⟩, and k runs from −π to π.

    Parameters
    ----------
    walk : Walk
        Its steps are `Simple` or `Lattice`. For the others, use `pdf`.
    x : float or array
        The displacement from the start. Off the lattice the chance is 0.
    t : float or array
        The time, at least 0. It broadcasts against x: pass ``t[:, None]`` for a row for each time.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> k = np.linspace(-np.pi, np.pi, 256, endpoint=False)
    >>> s = 1 - np.cos(k)
    >>> transform = 1 / (1 + 10 * s) ** 2 / (1 + 5 * s)  # Λ̃_t(s) at t = 25, by Eq. 4
    >>> by_hand = np.mean(np.cos(3 * k) * transform)
    >>> print(f"{theory.pmf(walk, x=3, t=25):.6f} {by_hand:.6f}")
    0.067191 0.067191
    """
    rate, step = _parts_with_steps(walk, on_lattice=True)
    question = Displacement(rate, step)

    def solve(sites: Array, times: Array) -> Array:
        # The plain route is lesson 03's FFT, on a ring of M sites so long that no walker gets round it.
        # `sum_or_invert` is the careful route. It adds up Σ χ_n(t) P_n(x) over the number of jumps, in which
        # nothing cancels, or inverts Eq. 2 by a method that keeps the tails (docs/package.md).
        M = ring_size(question, times)
        if M is None:  # the rate gives no bound on how far a walker gets, or the ring would be too slow
            return sum_or_invert(question, sites, times)
        k = 2 * np.pi * np.arange(M // 2 + 1) / M  # P̂(−k) is the conjugate of P̂(k), so `hfft` needs only half
        s = step.one_minus_phi(k)  # 1 − φ̂(k), without losing digits at small k
        transform = np.exp(rate.log_laplace(s, times[:, None]))  # Eq. 2: P̂(k, t) = Λ̃_t(s)
        ring = np.fft.hfft(transform, M) / M

        chances = np.zeros((times.size, sites.size))
        on_ring = (np.abs(sites) < M / 2) & (sites == np.floor(sites))
        chances[:, on_ring] = ring[:, sites[on_ring].astype(int) % M]
        # An FFT's rounding errors are near 10⁻¹⁶, so the far tails are done again by the careful route.
        faint = chances < 1e-5
        if faint.any():
            rows, columns = faint.any(axis=1), faint.any(axis=0)
            chances[np.ix_(rows, columns)] = sum_or_invert(question, sites[columns], times[rows])
        return np.minimum(chances, 1)

    # `over_table` gives `solve` the distinct values of x and t, and puts its table back into their shape.
    return over_table(solve, _points("x", x), times_for(rate, t))


@solver
def logpmf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return log P(x, t), even where P is too small for a float (lesson 06).

    P is that of `pmf`, from Eq. 2. For a rate whose far tails are not resolved (`InverseGamma`,
    `DriftDiffusion`, or your own), it warns if a value is below the absolute accuracy of 10⁻¹⁰.

    Parameters
    ----------
    walk : Walk
        Its steps are `Simple` or `Lattice`.
    x : float or array
        The displacement from the start. A site that cannot be reached gives `-inf`.
    t : float or array
        The time, at least 0. It broadcasts against x.

    Examples
    --------
    Inside the first window the law is geometric: P = r^|x|/√(1 + 2t), where r + 1/r = 2 + 2/t.

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())
    >>> by_hand = -2000 * np.arccosh(1 + 1 / 4) - np.log(1 + 2 * 4) / 2
    >>> print(f"{theory.logpmf(walk, x=2000, t=4):.4f} {by_hand:.4f}")
    -1387.3930 -1387.3930
    """
    rate, step = _parts_with_steps(walk, on_lattice=True)
    logs = np.log(pmf(walk, x, t))
    # Where that underflows, the routes that `pmf` takes in the far tails are followed in logarithms.
    return mend_logs(Displacement(rate, step), logs, _points("x", x), times_for(rate, t))


@solver
def pdf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the density of x_t, for continuous steps (lesson 06).

        p(x, t) = Σ_{n ≥ 1} χ_n(t) p_n(x) = (1/2π) ∫ exp(−ikx) [Λ̃_t(1 − φ̂(k)) − χ_0(t)] dk  (Eq. 2)

    p_n is the density after n steps. The walkers that have not jumped make an atom at 0, which is left out,
    so the density integrates to 1 − χ_0(t).

    Parameters
    ----------
    walk : Walk
        Its steps are `Gaussian`, `Cauchy` or `Stable`. For the others, use `pmf`.
    x : float or array
        The displacement from the start.
    t : float or array
        The time, at least 0. It broadcasts against x.

    Examples
    --------
    A frozen exponential rate has χ_n(t) = tⁿ/(1 + t)ⁿ⁺¹, and n Gaussian steps have the variance n.

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Frozen(laws.Exponential(mean=1)), steps.Gaussian())
    >>> n = np.arange(1, 200)
    >>> chi = (4 / 5) ** n / 5
    >>> by_hand = chi @ (np.exp(-(1.5**2) / (2 * n)) / np.sqrt(2 * np.pi * n))
    >>> print(f"{theory.pdf(walk, x=1.5, t=4):.6f} {by_hand:.6f}")
    0.109688 0.109688
    """
    rate, step = _parts_with_steps(walk, on_lattice=False)
    step, unit = step._in_own_units()
    # While the jumps are few and p_n is known, the sum is quicker. Otherwise the integral is done by Gauss's
    # rule, at a complex k in the far tails. `sum_or_invert` chooses at each time.
    solve = partial(sum_or_invert, Displacement(rate, step))
    return over_table(solve, _points("x", x) / unit, times_for(rate, t)) / unit


@solver
def cdf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance that x_t is at most x, for any steps (from Eq. 2, lesson 03).

        P(x_t ≤ x) = Σ_n χ_n(t) P(at most x after n steps)

    Parameters
    ----------
    walk : Walk
        The rate and the step.
    x : float or array
        The displacement from the start. From 0 on, the result includes the walkers that have not jumped.
    t : float or array
        The time, at least 0. It broadcasts against x.

    Examples
    --------
    A frozen exponential rate has χ_n(t) = tⁿ/(1 + t)ⁿ⁺¹, and n Cauchy steps make one that is n times as wide.

    >>> import numpy as np
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Frozen(laws.Exponential(mean=1)), steps.Cauchy())
    >>> n = np.arange(200)
    >>> chi = (4 / 5) ** n / 5
    >>> by_hand = chi @ (1 / 2 + np.arctan2(1.5, n) / np.pi)
    >>> print(f"{theory.cdf(walk, x=1.5, t=4):.6f} {by_hand:.6f}")
    0.721041 0.721041
    """
    rate, step = rate_and_step(walk)
    step, unit = step._in_own_units()
    # As for `pdf`, this sum is taken while it is short. Otherwise Eq. 2 is inverted, after a division by −ik,
    # which is what adding up over x does to a transform.
    solve = partial(sum_or_invert, Displacement(rate, step, cumulative=True))
    return over_table(solve, _points("x", x) / unit, times_for(rate, t))


@solver
def count_pmf(rate: Rate, n: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance of exactly n jumps by time t (Eq. 2 for steps of +1, lesson 02).

        χ_n(t) = ⟨Λ_tⁿ exp(−Λ_t)⟩/n!,  which is the coefficient of zⁿ in Λ̃_t(1 − z)

    Parameters
    ----------
    rate : Rate
        The rate alone, such as ``walk.rate``.
    n : int or array
        The number of jumps. Any but a whole number of at least 0 has the chance 0.
    t : float or array
        The time, at least 0. It broadcasts against n.

    Examples
    --------
    >>> import numpy as np
    >>> from dsctrw_lesson import laws, rates, theory
    >>> rate = rates.Redrawn(laws.Exponential(mean=1), tau=10)
    >>> z = np.exp(2j * np.pi * np.arange(512) / 512)
    >>> generating = 1 / (1 + 10 * (1 - z)) ** 2 / (1 + 5 * (1 - z))  # Λ̃_t(1 − z) at t = 25, by Eq. 4
    >>> by_hand = np.mean(generating / z**20).real
    >>> print(f"{theory.count_pmf(rate, n=20, t=25):.6f} {by_hand:.6f}")
    0.028917 0.028917
    """
    table_shape(_points("n", n), arguments.times(t), "n")
    # A walker whose every step is +1 stands at the number of its jumps. Its φ̂ is z = exp(ik), so Eq. 2 is the
    # generating function Λ̃_t(1 − z).
    return pmf(Walk(rate, Simple(p=1)), n, t)


def _points(name: str, values: ArrayLike) -> Array:
    return arguments.numbers(name, values, "a number")  # inf is allowed


def _parts_with_steps(walk: Walk, on_lattice: bool) -> tuple[BuiltInRate, Step]:
    rate, step = rate_and_step(walk)
    if step._traits.on_lattice != on_lattice:
        kind, other = ("lattice", "pdf") if on_lattice else ("continuous", "pmf")
        raise ValueError(f"walk must have {kind} steps, got {step!r}: use theory.{other} or theory.cdf")
    return rate, step
