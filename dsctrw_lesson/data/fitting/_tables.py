"""Whatever `fit` takes (a table, an array, several movies or prices) as one checked table of points."""

from typing import Any

import numpy as np
import pandas as pd

from ..._support import arguments
from ..._support.arguments import Array
from ._notes import note
from ._units import same

STATED = ("frame_interval", "time_unit", "length_unit")  # what a reader may leave in a table's `attrs`
LONGEST_HOLIDAY = 6  # days beyond the usual spacing of prices; a longer break is a gap
LEAP_FACTOR = 1.4  # a change of price by this factor may be a split: the smallest usual one is 3 for 2
LEAP_SIZE = 20  # and it must also be this many median returns, which is 13 standard deviations of a Gaussian


def from_array(positions: Array) -> pd.DataFrame:
    """Return the table of an array by track, frame and axis, without the points that are `nan`."""
    track, frame = np.nonzero(~np.isnan(positions).any(axis=2))
    columns = dict(zip("xyz", positions[track, frame].T, strict=False))
    return pd.DataFrame({"track": track.astype(np.int64), "frame": frame.astype(np.int64)} | columns)


def from_movies(data: Any) -> pd.DataFrame:
    """Join one or more movies, with a column that numbers them. `attrs` holds what their files stated."""
    several = isinstance(data, list | tuple | dict) and len(data) > 0
    movies = list(data.values() if isinstance(data, dict) else data) if several else [data]
    if several and all(map(_is_one_track, movies)):
        tracks = [from_array(_positions(np.reshape(track, (1, len(track), -1)))) for track in movies]
        movies = [pd.concat([table.assign(track=number) for number, table in enumerate(tracks)])]
    tables = [movie if isinstance(movie, pd.DataFrame) else from_array(_positions(movie)) for movie in movies]
    stated: dict[Any, Any] = {}
    for name in STATED:
        for value in (table.attrs[name] for table in tables if name in table.attrs):
            first = stated.setdefault(name, value)
            if value != first and (isinstance(value, str) or not same(value, first)):
                raise ValueError(f"The movies differ in {name}: {first} and {value}. Fit them one by one.")
    table = pd.concat([_checked(table).assign(movie=number) for number, table in enumerate(tables)])
    if table.isna().any(axis=None):
        raise ValueError("The movies do not all have the same axes. Drop the extra one, or fit them apart.")
    # Each movie numbers its own tracks.
    table["track"] = table["track"].astype(np.int64) * len(tables) + table["movie"]
    table = table.drop(columns=[axis for axis, x in table.filter(["y", "z"]).items() if x.min() == x.max()])
    table.attrs = stated
    return table


def _is_one_track(item: Any) -> bool:
    return isinstance(item, np.ndarray | list) and np.shape(item)[1:] in ((), (1,), (2,), (3,))


def _positions(data: Any) -> Array:
    """Check an array of tracks, and give it three dimensions."""
    if not isinstance(data, np.ndarray) or data.dtype.kind not in "iuf":
        raise TypeError(
            "data must be tracks from read_tracks or film, an array of positions, a list of such movies, or "
            f"prices from read_prices, got {type(data).__name__}"
        )
    x = np.ma.filled(data.astype(float), np.nan)
    whole = x == np.round(x)
    # A few columns are more likely the axes of one track, or the columns of a table, than frames.
    narrow = x.ndim == 2 and (x.shape[1] <= 3 or (x.shape[1] <= 5 and whole[:, :2].all() and not whole.all()))
    if x.ndim not in (2, 3) or narrow or np.atleast_3d(x).shape[2] > 3:
        raise ValueError(
            f"An array must have the shape (tracks, frames) or (tracks, frames, axes); {x.shape} may mean "
            "something else. Pass one track as [x], tracks of a few frames as x[:, :, None], a table through "
            "read_tracks, and prices as a pandas Series."
        )
    return np.atleast_3d(x)


def _checked(data: pd.DataFrame) -> pd.DataFrame:
    if not {"track", "frame", "x"} <= set(data) or data.columns.has_duplicates:
        raise ValueError("Tracks need one column each of track, frame and x. Pass them through read_tracks.")
    if data["track"].isna().any():
        raise ValueError("Some points have no track. Pass the table through read_tracks.")
    table = pd.DataFrame(
        {"track": pd.factorize(data["track"])[0]}
        | {"frame": arguments.numbers("frame", data["frame"], "a whole number")}
        | {axis: arguments.numbers(axis, data[axis]) for axis in "xyz" if axis in data}
    )
    table["label"] = data["track"].to_numpy()
    if (table["frame"].max() - table["frame"].min()) * len(table) > 2**52:  # the whole numbers of a float
        raise ValueError("The frame numbers are too far apart to be frames. Are they times?")
    return table


def from_prices(prices: pd.Series, drop_leaps: bool, notes: list[str]) -> pd.DataFrame:
    """Return the log price as one track, with a frame for each trading day."""
    x = np.log(arguments.numbers("every price", prices, "finite and positive"))
    if not (prices.index.is_monotonic_increasing and prices.index.is_unique):
        raise ValueError("Prices must be in order, oldest first, one to a date. Use read_prices.")
    frames, returns, daily = np.ones(len(x)), np.diff(x, prepend=x[:1]), False
    if isinstance(prices.index, pd.DatetimeIndex) and len(x) > 2:
        days = np.diff(prices.index.values) / np.timedelta64(1, "D")
        gap, daily = days > np.median(days) + LONGEST_HOLIDAY, np.median(days) == 1
        frames[1:][gap] = np.maximum(2, np.round(days[gap] / days[~gap].mean()))
        if gap.any():
            notes.append(note("breaks", count=gap.sum()))
    usual = pd.Series(np.abs(returns[returns != 0])).median()
    leap = (np.abs(returns) > max(np.log(LEAP_FACTOR), LEAP_SIZE * usual)) & (frames == 1)
    for day, factor in zip(prices.index[leap].astype(str), np.exp(returns[leap]), strict=True):
        notes.append(note("leap", day=day, factor=factor))
    dropped = leap & drop_leaps
    frames, x, dates = frames[~dropped], (x - np.cumsum(returns * dropped))[~dropped], prices.index[~dropped]
    table = pd.DataFrame(
        {"track": 0, "frame": frames.cumsum(), "x": x, "movie": 0, "label": 0, "date": dates}
    )
    table.attrs = {"length_unit": "log-price", "frame_name": "trading day" if daily else "frame"}
    return table
