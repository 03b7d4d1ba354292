"""The two formulas of the paper on which the answers rest: Eq. 2 with no walls, and Eq. 6 in a domain.

Both come from one idea. If a quantity equals ηⁿ after n steps, then its average at time t is
Σ χ_n(t) ηⁿ = Λ̃_t(1 − η). Eq. 2 takes η = φ̂(k), and Eq. 6 takes η = 1 − a_j for each mode j.

`rate._log_transform(s, t, side)` is log Λ̃_t(s) if `side` is None, as it is in both formulas. With "before" or
"after" it is log ⟨λ_t exp(−sΛ_t)⟩, for the rate just before or after t. Eq. 7 needs that, for the flow out.
"""

from typing import NamedTuple

import numpy as np

from .._protocols import Side, SolvedRate, SolvedStep
from .._support.arguments import Array
from .._support.progress import batches
from ._routes.modes import Modes


class Displacement(NamedTuple):
    """The law of x_t, which can be found from either of two methods."""

    rate: SolvedRate
    step: SolvedStep
    cumulative: bool = False  # whether the cdf is wanted, and not the pmf or pdf
    side: Side = None

    def log_characteristic(self, k: Array, t: Array) -> Array:
        """Return log P̂(k, t), whose inverse Fourier transform is P(x, t)."""
        # Eq. 2: P̂(k, t) = Λ̃_t(1 − φ̂(k))
        return self.rate._log_transform(self.step._one_minus_phi(k), t, self.side)

    def log_after(self, n: Array, x: Array) -> Array:
        """Return log P_n(x), the law after n steps, a row for each n. Then P(x, t) = Σ χ_n(t) P_n(x)."""
        return self.step._log_after(n, x, self.cumulative)


def sum_over_modes(rate: SolvedRate, modes: Modes, t: Array, side: Side = None) -> tuple[Array, Array]:
    """Return Σ_j c_j Λ̃_t(a_j), with a row for each t and a column for each column of c, and its error."""
    sums, errors = [], []
    for times in batches(t, width=modes.a.size):
        logs = rate._log_transform(modes.a, times[:, None], side)
        terms = np.exp(logs)
        # Eq. 6: S(t) = Σ_j c_j Λ̃_t(a_j)
        sums.append((terms @ modes.c).real)
        errors.append(modes.error_of_sum(np.abs(terms), logs, rate))
    return np.concatenate(sums), np.concatenate(errors)
