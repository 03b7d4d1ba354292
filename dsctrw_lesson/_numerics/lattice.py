"""The law of a sum of steps that take the sorted whole `values` with their `chances`.

Each function returns the log of the pmf, or of the cdf if `cumulative`, at x after n steps, a row for each n.
"""

import numpy as np
from scipy import special

from .._support.arguments import Array
from .._support.limits import require
from .poisson import log_poisson

_MOST_TERMS = 2e8  # in all the convolutions together: several seconds


def by_convolution(values: Array, chances: Array, n: Array, x: Array, cumulative: bool) -> Array:
    low, width = values[0], np.ptp(values)
    work = float(n[-1]) ** 2 * width * values.size / 2
    require(work, _MOST_TERMS, "terms of a convolution", "ask for a smaller t, or a point nearer the bulk")
    logs, rows = np.zeros(1), []  # logs[j] belongs to the site steps·low + j
    for steps in range(n[-1] + 1):
        if steps >= n[0]:
            table = np.logaddexp.accumulate(logs) if cumulative else logs
            table = np.concatenate([[-np.inf], table, [0 if cumulative else -np.inf]])
            rows.append(table[np.clip(x - steps * low + 1, 0, table.size - 1).astype(np.intp)])
        logs, before = np.full(logs.size + width, -np.inf), logs
        for shift, chance in zip(values - low, chances, strict=True):
            target = logs[shift : shift + before.size]
            np.logaddexp(target, before + np.log(chance), out=target)
    return np.array(rows)


def by_binomial(values: Array, chances: Array, n: Array, x: Array, cumulative: bool) -> Array:
    """With at most two values, x says how many of the steps were the larger one."""
    n, low, gap = n[:, None], values[0], np.ptp(values)
    if not gap:
        return np.where(n * low <= x if cumulative else n * low == x, 0, -np.inf)
    ups, off = np.divmod(np.clip(x, -(2**60), 2**60).astype(np.int64) - n * low, gap)
    q, p = chances
    if cumulative:
        inside = special.betainc(np.maximum(n - ups, 1), np.maximum(ups + 1, 1), q)
        return np.log(np.where(ups >= n, 1, np.where(ups < 0, 0, inside)))
    # Binomial(ups; n, p) = Poisson(ups; cp) Poisson(n − ups; cq) / Poisson(n; c), for any c.
    j, c = np.arange(n.max() + 1), n.mean() + 1
    possible = np.clip(ups, 0, n)
    logs = log_poisson(j, c * p)[possible] + log_poisson(j, c * q)[n - possible]
    return np.where((off == 0) & (ups == possible), logs - log_poisson(n, c), -np.inf)
