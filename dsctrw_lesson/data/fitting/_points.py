"""Tracks and prices in one form: positions in physical units, on one line of frames."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._support import arguments
from ..._support.arguments import Array

FEWEST_TRACKS = 8  # with fewer, the bootstrap resamples blocks of time
BLOCKS = 16  # few, so that each is long: a block must outlast the memory of the rate
MOST_GROUPS = 400  # more tracks than this are resampled in bundles, which is as valid and faster
DRIFT_STEPS = 200  # a varying drift is a mean over this many steps, so it takes 1/200 of their variance


@dataclass(frozen=True)
class Points:
    """Every point of every track."""

    key: Array  # rising frame numbers, with the tracks laid end to end and more than `span` apart
    position: Array  # a row for each point, a column for each axis
    group: Array  # the track or block with which each point is resampled
    span: int  # the longest lag within a track
    in_blocks: bool
    notes: tuple[str, ...]

    def moves(self, lag: int) -> tuple[Array, Array]:
        """Return the points that have a partner `lag` frames on, and the displacements to those."""
        start, end = partners(self.key, min(lag, self.span + 1))
        return start, self.position[end] - self.position[start]

    def totals(self, start: Array, values: Array) -> Array:
        """Add up each column of `values` within each group. Its rows belong to the points `start`."""
        group, size = self.group[start], self.group.max() + 1
        return np.column_stack([np.bincount(group, column, size) for column in values.T])


def partners(key: Array, lag: int) -> tuple[Array, Array]:
    """Return the pairs of rows exactly `lag` frames apart. A lag never counts rows, so no gap is bridged."""
    end = np.searchsorted(key, key + lag).clip(max=len(key) - 1)
    start = np.flatnonzero(key[end] == key + lag)
    return start, end[start]


def effective_number(sizes: Array) -> Array:
    """Return how many equal groups would give as good an average as groups of these sizes (axis 0)."""
    return sizes.sum(axis=0) ** 2 / np.maximum((sizes**2.0).sum(axis=0), 1)


def prepare(data: Any, pixel_size: Any, drift: str | None) -> Points:
    """Check tracks or prices, convert their units, remove the drift and choose what to resample."""
    notes: list[str] = []
    table = _from_prices(data, notes) if isinstance(data, pd.Series) else _from_tracks(data)
    table = table[table.duplicated("track", keep=False)].sort_values(["track", "frame"])
    if table.empty:
        raise ValueError("No track has more than one point, so there is no displacement to measure.")
    track, frame = pd.factorize(table["track"])[0], table["frame"].to_numpy(np.int64)
    position = table.drop(columns=["track", "frame"]).to_numpy(float)
    scale = arguments.numbers("pixel_size", pixel_size, "finite and positive")
    if scale.shape not in ((), position.shape[1:]):
        raise ValueError(f"pixel_size must be one number, or one for each of {position.shape[1]} axes")

    first = np.searchsorted(track, track)
    age, position = frame - frame[first], (position - position[first]) * scale
    if not 1e-30 < np.abs(position).max() < 1e30:
        raise ValueError("Nothing moves, or the units are extreme: check the positions and pixel_size.")
    span = int(age.max())
    key = track * (2 * span + 2) + age
    if drift is not None:
        position = position - _drift(key, frame, position, arguments.choice("drift", drift, _DRIFTS))

    in_blocks = bool(effective_number(np.bincount(track) - 1) < FEWEST_TRACKS)
    group = np.arange(len(key)) * min(BLOCKS, len(key)) // len(key) if in_blocks else track % MOST_GROUPS
    if in_blocks and track.max() > 0:
        notes.append(
            f"Fewer than {FEWEST_TRACKS} tracks hold most of the data, so blocks of time were resampled. "
            "The intervals describe these tracks, and not others like them."
        )
    return Points(key, position, group, span, in_blocks, tuple(notes))


def _from_tracks(data: Any) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame):
        raise TypeError(
            f"data must be tracks from read_tracks or prices from read_prices, got {type(data).__name__}"
        )
    axes = [axis for axis in "xyz" if axis in data]
    if not {"track", "frame", "x"} <= set(data) or data.columns.has_duplicates:
        raise ValueError("Tracks need one column each of track, frame and x. Pass them through read_tracks.")
    if data["track"].isna().any():
        raise ValueError("Some points have no track. Pass the table through read_tracks.")
    table = pd.DataFrame(
        {"track": pd.factorize(data["track"])[0]}
        | {"frame": arguments.numbers("frame", data["frame"], "a whole number")}
        | {axis: arguments.numbers(axis, data[axis]) for axis in axes}
    )
    if table.duplicated(["track", "frame"]).any():
        raise ValueError("A frame appears twice in one track. read_tracks will say where.")
    if (table["frame"].max() - table["frame"].min()) * len(table) > 2**60:
        raise ValueError("The frame numbers are too far apart to be frames. Are they times?")
    return table.drop(columns=[axis for axis in axes[1:] if table[axis].nunique() == 1])


def _from_prices(prices: pd.Series, notes: list[str]) -> pd.DataFrame:
    """Return the log price as one track, with a frame for each trading day."""
    values = arguments.numbers("every price", prices, "finite and positive")
    if not (prices.index.is_monotonic_increasing and prices.index.is_unique):
        raise ValueError("Prices must be in order, oldest first, one to a date. Use read_prices.")
    frames = np.ones(len(values))
    if isinstance(prices.index, pd.DatetimeIndex) and len(values) > 2:
        days = np.diff(prices.index.values) / np.timedelta64(1, "D")
        gap = days > np.median(days) + 6  # a weekend or a holiday is not a gap
        frames[1:][gap] = np.maximum(2, np.round(days[gap] / days[~gap].mean()))
        if gap.any():
            notes.append(f"Breaks of over a week in the dates were kept as gaps ({gap.sum()} of them).")
    return pd.DataFrame({"track": 0, "frame": frames.cumsum(), "x": np.log(values)})


_DRIFTS = ("steady", "varying")


def _drift(key: Array, frame: Array, position: Array, kind: str) -> Array:
    """Return, for each point, how far the mean step of all tracks has carried it."""
    start, end = partners(key, 1)
    if not start.size:
        raise ValueError("No two points of a track are in consecutive frames, so no drift can be measured.")
    # Cut the movie into spells of whole frames, each with one velocity.
    ordered = np.sort(frame[start])
    cuts = ordered[DRIFT_STEPS:-DRIFT_STEPS:DRIFT_STEPS] if kind == "varying" else ordered[:0]
    edges = np.unique([frame.min(), *cuts[cuts > ordered[0]], frame.max()])
    spell = np.searchsorted(edges, frame[start], side="right")
    velocity = pd.DataFrame(position[end] - position[start]).groupby(spell).mean().to_numpy()
    return np.column_stack(
        [np.interp(frame, edges, np.append(0, np.cumsum(v * np.diff(edges)))) for v in velocity.T]
    )
