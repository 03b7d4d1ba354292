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
        Columns ``track, frame, x, y``, and ``z`` if it varies, in the file's units, by track and frame.
        ``.attrs["left_out"]`` counts the rows with no track, frame or position. ``.attrs["notes"]`` lists
        what was left out or assumed, which is also shown as a warning.
    """
    table = read_table(
        source, {"track": track, "frame": frame, "x": x, "y": y, "z": z}, decimal, sheet, ADVICE
    )
    raw = table.columns
    points = pd.DataFrame(
        {name: numbers(raw[name], table.decimal) for name in raw if name != "track"}, copy=False
    )
    if "z" in points and not points["z"].min() < points["z"].max():
        del points["z"]
    if (incomplete := points.isna().any(axis=1)).any():
        points = points[points.notna().any(axis=1) | raw["track"].notna()]  # empty rows are not counted
        points = table.leave_out(points, incomplete[points.index], "no frame or position")
    codes, labels = _labels(raw["track"].reindex(points.index), table.decimal, table.notes)
    points.insert(0, "track", codes)
    points = table.leave_out(points, points["track"] < 0, "no track")
    points = _sort(points)

    same_track = np.diff(points["track"]) == 0
    points["track"] = labels.take(points["track"].to_numpy())
    if track is None and plain(raw["track"].name) == "id" and len(points) > 1 and not same_track.any():
        raise ValueError(
            f"Found no column for track: {raw['track'].name!r} differs in every row, so it numbers the "
            f"spots. Link them into tracks first, or name the column with track='its name'. {ADVICE}"
        )
    _check_repeats(points, same_track)
    points["frame"] = _frames(points["frame"].rename(raw["frame"].name), same_track, frame, table.notes)
    points = points.reset_index(drop=True)
    table.report(points)
    return points


def _sort(points: pd.DataFrame) -> pd.DataFrame:
    """Sort by track and frame, with one key: `sort_values` alone would take longer than reading the file."""
    ranks, frames = pd.factorize(points["frame"], sort=True)
    order = np.argsort(points["track"].to_numpy() * len(frames) + ranks)
    columns = {name: points[name].to_numpy().take(order) for name in points}
    return pd.DataFrame(columns, points.index.take(order), copy=False)


def _labels(column: pd.Series, decimal: str, notes: list[str]) -> tuple[np.ndarray, pd.Index]:
    """Return each row's place (−1 for no track) among the sorted labels: integers if all are, else text."""
    codes, cells = pd.factorize(np.asarray(column))
    if cells.dtype.kind in "iuf":
        labels = pd.Series(cells)
    else:
        word = next((cell for cell in cells if number(cell, decimal) is None), None)
        names = [None if is_missing(cell) else str(cell).strip() for cell in cells]
        labels = pd.Series([number(cell, decimal) for cell in cells] if word is None else names)
        if word is not None and any(name.isdigit() for name in names if name):
            notes.append(f"Took {word!r:.60} for the name of a track, though other tracks are numbered.")
    if labels.dtype.kind == "f" and (odd := labels[(labels % 1 > 0) | (labels.abs() >= 2**53)]).size:
        raise ValueError(
            f"Column {column.name!r} holds {odd.iloc[0]}, but a track must be a name or a whole number of up "
            "to 15 digits. Renumber the tracks, or name the right column with track='its name'."
        )
    places, unique = pd.factorize(labels, sort=True)
    if labels.dtype.kind in "iuf":
        unique = unique.astype(np.int64)
        places[(labels == -1).to_numpy(bool)] = -1  # quot's mark for a spot that it did not link
    return np.append(places, -1)[codes], unique


def _check_repeats(points: pd.DataFrame, same_track: np.ndarray) -> None:
    repeats = np.flatnonzero(same_track & (np.diff(points["frame"]) == 0))
    if repeats.size:
        i = repeats[0]
        raise ValueError(
            f"A frame appears more than once in one track: track {points['track'].iloc[i]} has frame "
            f"{points['frame'].iloc[i]:.12g} in rows {points.index[i]} and {points.index[i + 1]}. Imaris and "
            "TrackMate give objects that split or merge the same track ID: track again without splitting and "
            "merging, or delete those tracks. If the file joins several movies, renumber their tracks."
        )


def _frames(
    column: pd.Series, same_track: np.ndarray, given: str | int | None, notes: list[str]
) -> np.ndarray:
    """Return whole frame numbers, from a column of frames or of evenly spaced times."""
    times = column.to_numpy()
    steps = np.diff(times)[same_track]
    is_frame = RANKS["frame"].get(plain(str(column.name))) == 0
    fractional = times != times.clip(-(2**53), 2**53).astype(np.int64)
    if not fractional.any() and (is_frame or given is not None or not steps.size or steps.min() == 1):
        return times.astype(np.int64)
    if is_frame or not steps.size or np.abs(times).max() > 2**53:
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
            f"The times in column {column.name!r} are not evenly spaced (most steps are {interval:.6g}, but "
            f"see row {column.index[1:][same_track][uneven][0]}), so they cannot be turned into frames. "
            "Name a column of whole frame numbers with frame='its name'."
        )
    notes.append(f"Turned the times in column {column.name!r} into frames, {interval:.6g} apart.")
    return frames
