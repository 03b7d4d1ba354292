"""Tracks and prices in one form: positions in physical units, on one line of frames."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._support import arguments, limits
from ..._support.arguments import Array
from ._notes import note
from ._tables import from_movies, from_prices
from ._units import Units, choose_units

FEWEST_TRACKS = 8  # with fewer, the bootstrap resamples blocks of time
BLOCKS = 16  # few, so that each is long: a block must outlast the memory of the rate
MOST_GROUPS = 400  # more tracks than this are resampled in bundles, which is as valid and faster
DRIFT_STEPS = 200  # a varying drift is a mean over this many steps, so it takes 1/200 of their variance
LONGEST_GAP = 8  # frames. The fit treats the two sides of a longer gap as separate stretches
MOST_POINTS = limits.MAX_NUMBERS // 40  # 13 million, or 3 million in a browser: each needs some 40 numbers
LARGEST = 1e30  # of a distance, and of its inverse: the eighth power must fit in a float


@dataclass(frozen=True)
class Points:
    """Every point of every track. Lags are counted in strides, which in most data are frames."""

    key: Array  # rising times, with the tracks laid end to end and more than `span` apart
    age: Array  # the time since the track began
    place: Array  # the number of points since the track began, or since a long gap
    track: Array  # numbered from 0
    names: pd.DataFrame  # each point's track and frame, as the data call them
    position: Array  # a row for each point, a column for each axis
    group: Array  # the track or block with which each point is resampled
    stride: int  # the frames from one point to the next, where none is missing
    span: int  # the longest lag within a track
    reach: int  # and the longest worth measuring: resampling blocks says nothing of lags longer than one
    in_blocks: bool
    notes: tuple[str, ...]
    units: Units

    def moves(self, lag: float) -> tuple[Array, Array]:
        """Return the points that have a partner `lag` later, and the displacements to those."""
        start, end = partners(self.key, min(lag, self.span + 1))
        return start, self.position[end] - self.position[start]

    def runs(self, stride: int, count: int) -> tuple[Array, list[Array], list[Array]]:
        """Return the points that start `count` moves of `stride` points, and those moves and their times.

        Copies would take most of a fit's memory. So every point has a row: combine, then pick the starts.
        """
        whole = self.place[count * stride :] >= count * stride
        moves, times = (x[stride:] - x[:-stride] for x in (self.position, self.age))
        rows = [slice(n * stride, n * stride + len(whole)) for n in range(count)]
        return np.flatnonzero(whole), [moves[row] for row in rows], [times[row] for row in rows]

    def totals(self, start: Array, columns: list[Array]) -> Array:
        """Add up each column within each group. The rows belong to the points `start`."""
        group, size = self.group[start], self.group.max() + 1
        return np.column_stack([np.bincount(group, column, size) for column in columns])


def partners(key: Array, lag: float) -> tuple[Array, Array]:
    """Return the pairs of rows exactly `lag` apart. A lag never counts rows, so no gap is bridged."""
    end = np.searchsorted(key, key + lag).clip(max=len(key) - 1)
    start = np.flatnonzero(key[end] - key == lag)
    return start, end[start]


def effective_number(sizes: Array) -> float:
    """Return how many equal groups would give as good an average as groups of these sizes."""
    return float(sizes.sum() ** 2.0 / max(np.sum(sizes**2.0), 1))


def prepare(
    data: Any, drift: str | None, file_is_wrong: bool, *given: Any, drop_leaps: bool = False
) -> Points:
    """Check tracks or prices, apply the units `given`, remove the drift and choose what to resample."""
    notes: list[str] = []
    table = from_prices(data, drop_leaps, notes) if isinstance(data, pd.Series) else from_movies(data)
    limits.require(len(table), MOST_POINTS, "points", "take a part of the tracks")
    units = choose_units({} if file_is_wrong else table.attrs, *given)
    order = np.lexsort((table["frame"], table["track"]))
    table = table.take(order[table.duplicated("track", keep=False).to_numpy()[order]])
    if table.empty:
        raise ValueError("No track has more than one point, so there is no displacement to measure.")
    track, frame = pd.factorize(table["track"])[0], table["frame"].to_numpy(np.int64)
    position = table.filter(["x", "y", "z"]).to_numpy(float)
    if units.pixel_size.shape not in ((), position.shape[1:]):
        raise ValueError(f"pixel_size must be one number, or one for each of {position.shape[1]} axes")
    if np.any((np.diff(track) == 0) & (np.diff(frame) == 0)):
        raise ValueError("A frame appears twice in one track. Pass several movies as a list of tables.")

    first = np.flatnonzero(np.diff(track, prepend=-1))[track]
    age, position = frame - frame[first], (position - position[first]) * units.pixel_size
    if not 1 / LARGEST < np.abs(position).max() < LARGEST:
        raise ValueError("Nothing moves, or the units are extreme: check the positions and pixel_size.")
    stride = int(np.gcd.reduce(age))
    age, span, rows = age // stride, int(age.max()) // stride, np.arange(len(age))
    place = rows - np.maximum.accumulate(np.where(np.diff(age, prepend=0) > LONGEST_GAP, rows, first))
    key = track.astype(np.int64) * (2 * span + 2) + age
    if drift is not None:
        arguments.choice("drift", drift, ("steady", "varying"))
        for rows in table.groupby("movie").indices.values():  # each movie drifts in its own way
            position[rows] -= _drift(key[rows], frame[rows], position[rows], drift) / stride

    in_blocks = effective_number(np.bincount(track) - 1) < FEWEST_TRACKS
    group, reach = track % MOST_GROUPS, span
    if in_blocks:
        group = (np.arange(len(key), dtype=np.int64) * min(BLOCKS, len(key)) // len(key)).astype(np.intp)
        reach = min(span, int(np.bincount(group).max()))
    if in_blocks and track.max() > 0:
        notes.append(note("blocks", fewest=FEWEST_TRACKS))
    names = table.filter(["movie", "label", "frame", "date"]).rename(columns={"label": "track"})
    names = names.astype({"frame": np.int64}).drop(columns=[] if table["movie"].any() else "movie")
    return Points(
        key, age, place, track, names, position, group, stride, span, reach, in_blocks, tuple(notes), units
    )


def _drift(key: Array, frame: Array, position: Array, kind: str) -> Array:
    """Return, for each point, how far the mean step of all tracks would carry it, if made in every frame."""
    start, end = partners(key, 1)
    if not start.size:
        raise ValueError("No two points of a track are in consecutive frames, so no drift can be measured.")
    # Cut the movie into spells of whole frames, each with one velocity.
    ordered = np.sort(frame[start])
    cuts = ordered[DRIFT_STEPS:-DRIFT_STEPS:DRIFT_STEPS] if kind == "varying" else ordered[:0]
    edges = np.unique([frame.min(), *cuts[cuts > ordered[0]], frame.max()])
    spell = np.searchsorted(edges, frame[start], side="right")
    velocity = pd.DataFrame(position[end] - position[start]).groupby(spell).mean().to_numpy()
    carried = (np.append(0, np.cumsum(v * np.diff(edges))) for v in velocity.T)  # to each edge, on each axis
    return np.column_stack([np.interp(frame, edges, distances) for distances in carried])
