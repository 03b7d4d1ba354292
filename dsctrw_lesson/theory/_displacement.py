"""Where the walker is, and how often it has jumped."""

import numpy as np
from numpy.typing import ArrayLike

from .._support import arguments
from .._support.arguments import Array
from ..rates._base import Rate, check_rate
from ..steps import Simple, Step
from ..walk import Walk, _parts
from ._formulas import Displacement
from ._routes.broadcast import solver, table_shape
from ._routes.line import log_sum_or_invert, sum_or_invert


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
    (rate, step), k, t = _parts(walk), arguments.numbers("k", k), arguments.times(t)
    table_shape(k, t, "k")
    return np.exp(Displacement(rate, step).log_characteristic(k, t))


@solver
def pmf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance of being at the site x at time t, for lattice steps (lesson 03).

        P(x, t) = Σ_n χ_n(t) P_n(x) = (1/2π) ∫ exp(−ikx) Λ̃_t(1 − φ̂(k)) dk

    P_n is the law after n steps, and the integral, from −π to π, inverts Eq. 2.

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
    # Either Σ χ_n(t) P_n(x), or the inverse transform of Eq. 2, whichever is quicker and accurate enough.
    # `Displacement` has both formulas.
    return sum_or_invert(Displacement(rate, step), _points("x", x), arguments.times(t))


@solver
def logpmf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return log P(x, t), even where P is too small for a float (lesson 06).

        log P(x, t) = log Σ_n χ_n(t) P_n(x)

    For a rate whose far tails are not resolved (`InverseGamma`, `DriftDiffusion`, or your own), it warns if a
    value is below the absolute accuracy of 10⁻¹⁰.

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
    return log_sum_or_invert(Displacement(rate, step), _points("x", x), arguments.times(t))


@solver
def pdf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the density of x_t, for continuous steps (lesson 06).

        p(x, t) = Σ_{n ≥ 1} χ_n(t) p_n(x)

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
    # Either Σ χ_n(t) p_n(x), or the inverse transform of Eq. 2 without the atom.
    return sum_or_invert(Displacement(rate, step), _points("x", x), arguments.times(t))


@solver
def cdf(walk: Walk, x: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance that x_t is at most x, for any steps (lesson 03).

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
    rate, step = _parts(walk)
    return sum_or_invert(Displacement(rate, step, cumulative=True), _points("x", x), arguments.times(t))


@solver
def count_pmf(rate: Rate, n: ArrayLike, t: ArrayLike) -> Array:
    """Return the chance of exactly n jumps by time t (lesson 02).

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
    check_rate("rate", rate)
    # A walker whose every step is +1 stands at the number of its jumps.
    return sum_or_invert(Displacement(rate, Simple(p=1)), _points("n", n), arguments.times(t), name="n")


def _points(name: str, values: ArrayLike) -> Array:
    return arguments.numbers(name, values, "a number")  # inf is allowed


def _parts_with_steps(walk: Walk, on_lattice: bool) -> tuple[Rate, Step]:
    rate, step = _parts(walk)
    if step._traits.on_lattice != on_lattice:
        kind, other = ("lattice", "pdf") if on_lattice else ("continuous", "pmf")
        raise ValueError(f"walk must have {kind} steps, got {step!r}: use theory.{other} or theory.cdf")
    return rate, step
