"""What can be measured with no model: displacements, MSD, kurtosis and the correlation of squared steps."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._support import arguments
from ..._support.arguments import Array
from ..._support.progress import solving, tracked
from ...simulate._engine.blocks import Seed
from ._bootstrap import draw_weights, interval
from ._points import Points, partners, prepare


def displacements(
    data: Any,
    lag: int = 1,
    *,
    pixel_size: ArrayLike = 1,
    drift: str | None = None,
    file_is_wrong: bool = False,
) -> Array:
    """Return every displacement over `lag` frames, a row for each and a column for each axis.

    The windows overlap. For prices these are log returns.

    Parameters
    ----------
    data, pixel_size, drift, file_is_wrong
        As in `statistics`.
    lag
        In frames or trading days.

    Examples
    --------
    >>> displacements([np.array([0, 1, np.nan, 6, 10])], lag=2).tolist()  # one track, with a gap
    [[5.0]]
    """
    points = prepare(data, drift, file_is_wrong, pixel_size)
    return points.moves(check_lags([lag])[0] / points.stride)[1]


def statistics(
    data: Any,
    lags: ArrayLike | None = None,
    *,
    pixel_size: ArrayLike = 1,
    frame_interval: float | None = None,
    drift: str | None = None,
    file_is_wrong: bool = False,
    rng: Seed = 0,
) -> pd.DataFrame:
    """Measure the MSD, the kurtosis and the correlation of squared steps, with 95% intervals (lesson 13).

    Parameters
    ----------
    data
        Tracks from `read_tracks` or `film`; an array by track, frame and perhaps axis, with `nan` for a
        missing point; a list of such movies, or of single tracks; or prices from `read_prices`, whose
        logarithm is taken as one track.
    lags
        In frames or trading days. By default 1, 2, 4, ... as far as the data reach.
    pixel_size, frame_interval
        The length of a unit of position (one number, or one for each axis) and the time between frames.
        What a file states is used, and an argument that contradicts it is refused.
    drift
        ``"steady"`` removes the mean velocity, and ``"varying"`` the mean velocity at each time.
    file_is_wrong
        Ignore the units and the interval that the file states.
    rng
        The seed of the bootstrap.

    Returns
    -------
    DataFrame
        A row for each lag, with `time`, the number of `pairs` of points, and `msd`, `kurtosis` and
        `correlation`, each with its `_low` and `_high`. A lag with no pairs gives `nan`. The MSD is summed
        over the axes. The correlation is ⟨q q′⟩/⟨q⟩⟨q′⟩ − 1, for squared one-frame steps `lag` frames apart.

    Examples
    --------
    >>> x = np.random.default_rng(1).normal(size=(50, 40)).cumsum(axis=1)
    >>> measured = statistics(x, lags=[3]).loc[3, "msd"]
    >>> bool(np.isclose(measured, np.mean((x[:, 3:] - x[:, :-3]) ** 2)))
    True
    """
    points = prepare(data, drift, file_is_wrong, pixel_size, frame_interval)
    return tabulate(points, draw_weights(points.group.max() + 1, rng), lags)


def check_lags(lags: Any) -> list[int]:
    checked = arguments.sequence("lags", np.atleast_1d(lags), "a whole number")
    if min(checked) < 1:
        raise ValueError(f"a lag must be at least 1 frame, got {min(checked):g}")
    return [int(lag) for lag in checked]


@solving()
def tabulate(points: Points, weights: Array, lags: Any = None) -> pd.DataFrame:
    doubling = [points.stride * 2**n for n in range(points.reach.bit_length())]
    lags, rows, (start, steps) = check_lags(doubling if lags is None else lags), [], points.moves(1)
    q = np.einsum("ij,ij->i", steps, steps)
    for lag in tracked(lags):
        apart = lag / points.stride  # between strides there are no pairs
        pairs, move = points.moves(apart)
        powers = np.hstack([move, move**2, move**2 * move, (move**2) ** 2])
        mean, square, cube, fourth = np.hsplit(average(points, weights, pairs, powers), 4)
        variance = square - mean**2
        central = fourth - 4 * cube * mean + 6 * square * mean**2 - 3 * mean**4
        i, j = partners(points.key[start], min(apart, points.span + 1))
        before, after, both = average(points, weights, start[i], np.array([q[i], q[j], q[i] * q[j]]).T).T
        measured = {
            "msd": square.sum(axis=1),
            "kurtosis": ratio(central.sum(axis=1), (variance**2).sum(axis=1)),
            "correlation": ratio(both, before * after) - 1,
        }
        row = {"time": lag * points.units.frame_interval, "pairs": len(pairs)}
        for name, values in measured.items():
            row |= zip((name, f"{name}_low", f"{name}_high"), interval(values), strict=True)
        rows.append(row)
    table = pd.DataFrame(rows, pd.Index(lags, name="lag"))
    table.attrs["notes"] = list(points.notes)
    return table


def ratio(top: Array, bottom: Array) -> Array:
    """Divide, giving `nan` where there are no data."""
    return top / np.where(bottom > 0, bottom, np.nan)


def average(points: Points, weights: Array, start: Array, values: Array) -> Array:
    """Return the mean of each column of `values`, in each resampled data set."""
    sums = weights @ points.totals(start, [np.ones(len(start)), *values.T])
    return ratio(sums[:, 1:], sums[:, :1])
