"""Read particle tracks."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._support.arguments import Array
from ._layout import cells, stem
from ._names import RANKS, plain, unit
from ._numbers import is_missing, number, tidy
from ._table import Table, read_table
from ._times import count_frames, frame_interval

ADVICE = (
    "Export a table with a row for each point and columns for track, frame, x and y, as CSV or .xlsx. "
    "From TrackMate, export the spots as CSV; from Imaris, the Position statistics."
)
LINK = f"Link the spots into tracks first, or name the column with track='its name'. {ADVICE}"
OURS = ("track", "frame", "x", "y", "z")
NANOMETRES = {"nm": 1, "µm": 1e3, "mm": 1e6, "cm": 1e7, "m": 1e9}
ROUNDED = re.compile(r"\d([.,]\d{1,5})?E\+(0?[6-9]|1\d)")  # a long whole number, as a spreadsheet cuts it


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
    """Read tracks from TrackMate, trackpy, MOSAIC, Imaris, quot and others, or from a plain table.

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
        Columns ``track, frame, x, y``, and ``z`` if it varies, in the file's unit of x, by track and
        frame. The file's other columns follow, under their own names.
        ``.attrs["left_out"]`` counts the rows with no track, frame or position. ``.attrs["notes"]`` lists
        what was left out or assumed, which is also shown as a warning. Where the file states them, ``.attrs``
        has ``frame_interval``, ``time_unit`` and ``length_unit`` too.

    Examples
    --------
    >>> tracks = read_tracks(b"particle,frame,time (s),x (um),y (um)\\n1,0,0,2.5,1\\n1,2,0.5,2.75,1.5")
    >>> tracks["x"].tolist(), tracks.attrs["frame_interval"], tracks.attrs["length_unit"]
    ([2.5, 2.75], 0.25, 'µm')
    """
    table = read_table(source, dict(zip(OURS, (track, frame, x, y, z), strict=True)), decimal, sheet, ADVICE)
    layout = table.layout
    if track is None:
        _prefer_id(table)
    raw = table.columns
    points, length_unit = _positions(table)
    incomplete, empty = points.isna().any(axis=1), points.isna().all(axis=1)
    points["row"] = np.arange(len(points))
    if "track" in raw:
        points.insert(0, "track", raw["track"])
        empty &= raw["track"].isna()
    else:  # one particle, or several side by side
        points.insert(0, "track", 1 + points["row"] // len(table.body))
    points = table.leave_out(points[~empty], incomplete[~empty], "no frame or position")
    name = str(raw.get("track", points["track"]).name)
    if cut := next(filter(ROUNDED.fullmatch, cells(table.sample, layout.places.get("track", []))), None):
        raise ValueError(
            f"Column {name!r} holds {cut}: a spreadsheet has rounded the track numbers, so tracks cannot be "
            "told apart. Use the file as the tracking program wrote it."
        )
    points["track"], labels = _labels(points["track"].rename(name), table.decimal, table.notes)
    points = table.leave_out(points, points["track"] < 0, "no track")
    points["track"], labels = _part_movies(points["track"], labels, table)
    points = _sort(points)

    codes = points["track"].to_numpy(np.intp, copy=True)
    points["track"] = labels.take(codes)
    numbers_spots = track is None and plain(name) == "id" and len(points) > 1 and np.diff(codes).all()
    lone = "track" not in raw and not layout.particles
    if numbers_spots or (lone and points["frame"].duplicated().any()):
        why = f": {name!r} differs in every row, so it numbers the spots" * bool(numbers_spots)
        raise ValueError(f"Found no column for track among {layout.header!r:.600}{why}. {LINK}")
    if lone:
        table.notes.append("Found no column for track, so read one particle. If there is one, pass track=.")
    _check_repeats(points, np.diff(codes) == 0)
    points["frame"], interval, time_unit = _frames(points["frame"], codes, frame is not None, table)
    rows = points.pop("row").to_numpy(np.intp)
    others = {name: column.array.take(rows) for name, column in _others(table).items()}
    points = pd.DataFrame({name: points[name].array for name in points} | others, copy=False)
    table.report(points, frame_interval=interval, time_unit=time_unit, length_unit=length_unit)
    return points


def _prefer_id(table: Table) -> None:
    """Imaris's ID is a spot, and its Parent the track. But an ID that lasts within its parent is a track."""
    layout, parent = table.layout, table.columns.get("track")
    for place in layout.hints("id") if parent is not None and RANKS["track"][plain(parent.name)] else ():
        ids = table.body[place]
        if 2 * ids.nunique() < len(ids) and table.columns["track"].groupby(ids).nunique().max() <= 1:
            layout.places["track"], table.columns["track"] = [place], ids.rename(layout.header[place])


def _stack(columns: list[pd.Series], particles: int) -> pd.Series:
    """Put the columns of particles that stand side by side one below another, or repeat one they share."""
    return pd.concat((columns * particles)[:particles]) if particles else columns[0]


def _positions(table: Table) -> tuple[pd.DataFrame, str | None]:
    """Return the frames and the positions as numbers, all in the unit of x, and that unit."""
    layout = table.layout
    measured = {m: [table.measure(i) for i in found] for m, found in layout.places.items() if m != "track"}
    if not any(z.min() < z.max() for z, _ in measured.get("z", [])):
        measured.pop("z", None)
    length = measured["x"][0][1] or unit(table.body[layout.hints("unit")].head().to_numpy().flat)
    for axis in sorted(measured.keys() - {"frame"}):
        for i, (column, own) in enumerate(measured[axis]):
            if not own or not length or own == length:
                continue
            differs = f"Column {column.name!r} is in {own}, and x in {length}"
            if {own, length} <= NANOMETRES.keys():
                measured[axis][i] = column * NANOMETRES[own] / NANOMETRES[length], length
                table.notes.append(f"{differs}, so it was converted.")
            elif axis == "z":
                del measured["z"], layout.places["z"]
                table.notes.append(f"{differs}, so it was not taken for z.")
                break
            else:
                raise ValueError(f"{differs}. Convert one of them.")
    columns = {m: _stack([column for column, _ in found], layout.particles) for m, found in measured.items()}
    return pd.DataFrame(columns, copy=False), length


def _others(table: Table) -> dict[str, pd.Series]:
    """Return the file's other columns. One whose name is taken gets its number after it."""
    layout, groups = table.layout, dict[str, list[pd.Series]]()
    used = {place for places in layout.places.values() for place in places}
    stems = [stem(name) for name in layout.header]
    for place, name in enumerate(layout.header):
        if name and place not in used:
            of_each = stems.count(stems[place]) == layout.particles and stems[place] not in OURS
            name = stems[place] if of_each else name
            if name in OURS or (name in groups and not of_each):
                name = f"{name} ({place + 1})"
            groups.setdefault(name, []).append(tidy(table.body[place], table.decimal))
    return {name: _stack(columns, layout.particles) for name, columns in groups.items()}


def _sort(points: pd.DataFrame) -> pd.DataFrame:
    """Sort by track and frame, with one key: `sort_values` alone would take longer than reading the file."""
    ranks, frames = pd.factorize(points["frame"], sort=True)
    return points.take(np.argsort(points["track"].to_numpy(np.int64) * len(frames) + ranks))


def _part_movies(codes: pd.Series, labels: pd.Index, table: Table) -> tuple[Any, pd.Index]:
    """Where track numbers start again in each cluster or movie, put its name before them, as in '2/1'."""
    for place in table.layout.hints("movie"):
        movie, names = pd.factorize(table.body[place].loc[codes.index], use_na_sentinel=False)
        pairs, parted = np.unique(movie.astype(np.int64) * len(labels) + codes, return_inverse=True)
        if codes.nunique() < len(pairs) <= len(codes) / 2:  # with more, it changes from point to point
            places = (divmod(pair, len(labels)) for pair in pairs.tolist())
            labels = pd.Index([f"{names[i]}/{labels[j]}" for i, j in places])
            codes = pd.Series(parted, codes.index)
            table.notes.append(f"Kept tracks apart where they differ in {table.layout.describe(place)}.")
    return codes, labels


def _labels(column: pd.Series, decimal: str, notes: list[str]) -> tuple[np.ndarray, pd.Index]:
    """Return each row's place (−1 for no track) among the sorted labels: integers if all are, else text."""
    codes, found = pd.factorize(np.asarray(column))
    if found.dtype.kind in "iuf":
        labels = pd.Series(found)
    else:
        word = next((cell for cell in found if number(cell, decimal) is None), None)
        names = [None if is_missing(cell) else str(cell).strip() for cell in found]
        labels = pd.Series([number(cell, decimal) for cell in found] if word is None else names)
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
    column: pd.Series, track: Array, named: bool, table: Table
) -> tuple[Array, float | None, str | None]:
    """Return whole frame numbers, and their interval and its unit if the file has times."""
    layout, times = table.layout, column.to_numpy()
    name, time_unit = table.columns["frame"].name, table.measure(layout.places["frame"][0])[1]
    steps = np.diff(times)[np.diff(track) == 0]
    is_frame = RANKS["frame"].get(plain(name)) == 0
    fractional = times != times.clip(-(2**53), 2**53).astype(np.int64)
    if not fractional.any() and (is_frame or named or not steps.size or steps.min() == 1):
        frames = times.astype(np.int64)
        for place in layout.hints("time")[:1]:
            try:
                hint, time_unit = table.measure(place)
                times = hint.loc[column.index].to_numpy()
            except ValueError:
                table.notes.append(f"Could not read the times in {layout.describe(place)} as numbers.")
    elif is_frame or not steps.size or np.abs(times).max() > 2**53:
        raise ValueError(
            f"Row {column.index[fractional][0]}, column {name!r}: {times[fractional][0]} is not a "
            "frame number. Correct it, or name the column of frames with frame='its name'."
        )
    else:
        frames = count_frames(column.rename(name), track)
        apart = frame_interval(times, frames, track)[0]
        gaps = np.sum(np.diff(frames)[np.diff(track) == 0] > 1)
        doubt = f" That leaves {gaps} gaps: if they are not real, the times need more digits." if gaps else ""
        table.notes.append(f"Turned the times in column {name!r} into frames, {apart:.4g} apart.{doubt}")
    if not time_unit and np.array_equal(times, frames):  # they only count the frames
        return frames, None, None
    interval, miss = frame_interval(times, frames, track)
    return (frames, interval, time_unit) if miss < interval else (frames, None, None)
