"""A shortcut to P(x, t) at many times, for the paper's model with any bias.

With an exponential rate and steps ±1, the displacement over one window has a discrete Laplace law. Convolving
with that law takes just two sweeps over the sites, and neither subtracts anything.
"""

import numpy as np
from scipy.linalg import blas

from ..._support.arguments import Array
from ..._support.jit import kernel, twin_of
from ...rates._base import BuiltInRate
from ...steps import Simple, Step

_FEWEST_TIMES = 8  # with fewer, inverting at each is quicker
_MARGIN_WIDTHS = 7  # standard deviations. Going this far out and back again has a chance of about exp(−49)
_MARGIN_SITES = 20  # more, for when the jumps are too few for a standard deviation to say much
_SITES_PER_INVERSION = 1e5  # sweeping this many costs as much as inverting at one time
_MOST_WINDOWS = 1e6  # since rounding errors grow with their number
_MOST_JUMPS = 1e12  # in a window, beyond which 1 − right·left in `_two_sweeps` has lost its digits


def by_windows(rate: BuiltInRate, step: Step, x: Array, t: Array) -> Array | None:
    """Return P(x, t), a row for each of the sorted times, if this route applies and is the quickest."""
    windows = rate._exponential_windows(t)
    if t.size < _FEWEST_TIMES or not isinstance(step, Simple) or not windows:
        return None
    m, full, rest = windows  # the whole windows, and the mean jumps in one of them and in the last part
    # Sites so far out that a walker there has no chance of coming back to x are left out.
    low, high = min(x[0], 0), max(x[-1], 0)
    margin = np.ceil(_MARGIN_WIDTHS * np.sqrt((m[-1] + 1) * full * (m[-1] > 0) + high - low)) + _MARGIN_SITES
    swept = (high - low + 2 * margin + 1) * (m[-1] + t.size)
    if swept > _SITES_PER_INVERSION * t.size or m[-1] > _MOST_WINDOWS or full > _MOST_JUMPS:
        return None
    state = 1.0 * (np.arange(low - margin, high + margin + 1) == 0)
    return _sweep(state, (x - low + margin).astype(np.intp), step.p, m, full, rest)


@kernel
def _sweep(state: Array, wanted: Array, p: float, m: Array, full: float, rest: Array) -> Array:
    table, ending, done = np.empty((len(m), len(wanted))), np.empty(len(state)), 0
    for row in range(len(m)):
        while done < m[row]:
            _convolve(state, state, full, p)
            done += 1
        _convolve(state, ending, rest[row], p)
        table[row] = ending[wanted]
    return table


@kernel
def _convolve(before: Array, after: Array, jumps: float, p: float) -> None:
    """Apply one window, in which the walker makes `jumps` jumps on average."""
    # 1 + jumps·(1 − pz − (1 − p)/z) = c (1 − right·z)(1 − left/z)
    c = (1 + jumps + np.sqrt(1 + 2 * jumps + (jumps * (2 * p - 1)) ** 2)) / 2
    _two_sweeps(before, after, c, jumps * p / c, jumps * (1 - p) / c)


def _two_sweeps_in_numpy(before: Array, after: Array, c: float, right: float, left: float) -> None:
    """Divide by c, and carry a share of each site to the next: to the `right`, and then to the `left`."""
    # Each sweep solves a system with ones on the diagonal, and one band beside it.
    swept = blas.dtbsv(1, np.full((2, len(before)), -right, order="F"), before / c, lower=1, diag=1)
    swept[-1] /= 1 - right * left  # adds all that the first sweep would have put beyond the last site
    after[:] = blas.dtbsv(1, np.full((2, len(before)), -left, order="F"), swept, diag=1)


@twin_of(_two_sweeps_in_numpy)
def _two_sweeps(before: Array, after: Array, c: float, right: float, left: float) -> None:
    carry = 0.0
    for site in range(len(before)):
        after[site] = carry = before[site] / c + right * carry
    carry *= right / (1 - right * left)
    for site in range(len(before) - 1, -1, -1):
        after[site] = carry = after[site] + left * carry
