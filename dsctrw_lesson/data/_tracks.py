"""Read particle tracks."""

from typing import Any

import numpy as np
import pandas as pd

from ._names import RANKS, plain
from ._numbers import is_missing, number, numbers
from ._table import read_table

ADVICE = (
    "Export a table with a row for each point and columns for track, frame, x and y, as CSV or .xlsx. "
    "From TrackMate, export the spots as CSV; from Imaris, the Position statistics."
)
JITTER = 0.15  # how far a time step may be from a whole number of frames


def read_tracks(
    source: Any,
    *,
    track: str | int | None = None,
    frame: str | int | None = None,
    x: str | int | None = None,
    y: str | int | None = None,
    z: str | int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read tracks from TrackMate, trackpy, MOSAIC, Imaris, quot or a plain table.

    Parameters
    ----------
    source
        A path, an open file, bytes, a ``FileUpload`` or its value, or a DataFrame.
    track, frame, x, y, z
        A column's name, or its number from 1, where it is not recognised or two could be meant.
    decimal
        ``"."`` or ``","``, where the numbers do not show it.
    sheet
        The name of a sheet, where several in a workbook hold tracks.

    Returns
    -------
    DataFrame
        Columns ``track, frame, x, y``, and ``z`` if it varies, in the file's units, sorted by track and frame.
        ``.attrs["left_out"]`` counts the rows with no track, frame or position. ``.attrs["notes"]`` lists
        what was left out or assumed, which is also shown as a warning.
    """
    table = read_table(
        source, {"track": track, "frame": frame, "x": x, "y": y, "z": z}, decimal, sheet, ADVICE
    )
    raw = table.columns
    points = pd.DataFrame({name: numbers(raw[name], table.decimal) for name in raw if name != "track"})
    if "z" in points and not points["z"].min() < points["z"].max():
        del points["z"]
    empty = points.isna().all(axis=1) & raw["track"].isna()
    points = points[~empty] if empty.any() else points
    points = table.leave_out(points, points.isna().any(axis=1), "no frame or position")
    codes, labels = _labels(raw["track"].loc[points.index], table.decimal)
    points.insert(0, "track", codes)
    points = table.leave_out(points, points["track"] < 0, "no track")
    points = points.take(np.lexsort((points["frame"], points["track"])))

    same_track = np.diff(points["track"]) == 0
    points["track"] = labels[points["track"].to_numpy()]
    if track is None and plain(raw["track"].name) == "id" and len(points) > 1 and not same_track.any():
        raise ValueError(
            f"Found no column for track: {raw['track'].name!r} differs in every row, so it numbers the spots. "
            f"Link the spots into tracks first, or name the column with track='its name'. {ADVICE}"
        )
    _check_repeats(points, same_track)
    points["frame"] = _frames(points["frame"].rename(raw["frame"].name), same_track, frame, table.notes)
    points = points.reset_index(drop=True)
    table.report(points)
    return points


def _labels(column: pd.Series, decimal: str) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's place (−1 for no track) among the sorted labels: integers if all are, else text."""
    codes, cells = pd.factorize(column)
    if column.dtype.kind in "iuf":
        labels = pd.Series(cells)
    else:
        values = [number(cell, decimal) for cell in cells]
        names = [None if is_missing(cell) else str(cell).strip() for cell in cells]
        labels = pd.Series(names if None in values else values)
    if labels.dtype.kind == "f" and (odd := labels[(labels % 1 > 0) | (labels.abs() >= 2**53)]).size:
        raise ValueError(
            f"Column {column.name!r} holds {odd.iloc[0]}, but a track must be a name or a whole number of up "
            "to 15 digits. Renumber the tracks, or name the right column with track='its name'."
        )
    places, unique = pd.factorize(labels, sort=True)
    if labels.dtype.kind in "iuf":
        unique = unique.astype(np.int64)
        places[(labels == -1).to_numpy(bool)] = -1  # quot's mark for a spot that it did not link
    return np.append(places, -1)[codes], unique.to_numpy()


def _check_repeats(points: pd.DataFrame, same_track: np.ndarray) -> None:
    repeats = np.flatnonzero(same_track & (np.diff(points["frame"]) == 0))
    if repeats.size:
        i = repeats[0]
        raise ValueError(
            f"A frame appears more than once in one track: track {points['track'].iloc[i]} has frame "
            f"{points['frame'].iloc[i]:.12g} in rows {points.index[i]} and {points.index[i + 1]}. Imaris and "
            "TrackMate give objects that split or merge the same track ID: track again without splitting and "
            "merging, or delete those tracks. If the file joins several movies, give each track its own number."
        )


def _frames(
    column: pd.Series, same_track: np.ndarray, given: str | int | None, notes: list[str]
) -> np.ndarray:
    """Return whole frame numbers, from a column of frames or of evenly spaced times."""
    times = column.to_numpy()
    steps = np.diff(times)[same_track]
    is_frame = RANKS["frame"].get(plain(str(column.name))) == 0
    fractional = (times != np.round(times)) | (np.abs(times) >= 2**53)
    if not fractional.any() and (is_frame or given is not None or not steps.size or steps.min() == 1):
        return times.astype(np.int64)
    if is_frame or not steps.size:
        raise ValueError(
            f"Row {column.index[fractional][0]}, column {column.name!r}: {times[fractional][0]} is not a "
            "frame number. Correct it, or name the column of frames with frame='its name'."
        )
    typical = np.quantile(steps, 0.25, method="lower")
    interval = steps[np.abs(steps / typical - 1) < 0.4].mean()
    # Count frames from one time to the next, so that an error in the interval does not build up.
    moments, places = np.unique(times, return_inverse=True)
    frames = np.cumsum(np.round(np.diff(moments, prepend=0) / interval)).astype(np.int64)[places]
    counted = np.diff(frames)[same_track]
    if (uneven := (np.abs(steps / interval - counted) > JITTER) | (counted == 0)).any():
        raise ValueError(
            f"The times in column {column.name!r} are not evenly spaced (most steps are {interval:.6g}, but see "
            f"row {column.index[1:][same_track][uneven][0]}), so they cannot be turned into frames. "
            "Name a column of whole frame numbers with frame='its name'."
        )
    notes.append(f"Turned the times in column {column.name!r} into frames, {interval:.6g} apart.")
    return frames
