"""Frames from times, and the interval between them."""

import numpy as np
import pandas as pd

from ..._support.arguments import Array

JITTER = 0.15  # how far a time step may be from a whole number of frames
ONE_FRAME = 0.4  # how far, relatively, a step of one frame may be from the typical one
FEWEST_LONG = 3  # steps of two digits among those of one, and
SHARE_LONG = 0.1  # their share, before rounding is likelier than missed frames


def frame_interval(times: Array, frames: Array, track: Array) -> tuple[float, float]:
    """Fit a straight line to the times within each track. Return its slope, and the largest miss."""
    table = pd.DataFrame({"time": times, "frame": frames}).dropna()
    time, frame = (table - table.groupby(track[table.index]).transform("mean")).to_numpy().T
    slope = time @ frame / (frame @ frame or np.nan)
    miss = np.abs(time - slope * frame)
    # Rounded times leave the slope uncertain. Within its error, prefer a whole number of frames a second.
    if 0 < slope < 1 and (1 / round(1 / slope) - slope) ** 2 * (frame @ frame) < 4 * np.mean(miss**2):
        slope = 1 / round(1 / slope)
    return float(f"{slope:.9g}"), float(miss.max(initial=0))


def count_frames(column: pd.Series, track: Array) -> Array:
    """Return whole frame numbers for a column of evenly spaced times, sorted within each track."""
    times, same_track = column.to_numpy(), np.diff(track) == 0
    steps, (moments, places) = np.diff(times)[same_track], np.unique(times, return_inverse=True)
    apart = np.diff(moments, prepend=0)

    # Count from one moment to the next, so that an error in the interval does not build up. Rounding makes
    # one frame's step take two values, a last digit apart (0.01 and 0.02, at 60 frames a second).
    digit = next((10.0**-n for n in range(7) if np.abs(moments - moments.round(n)).max() < 1e-9), 0)
    one_frame = np.append(False, apart[1:] < steps.min() + 1.5 * digit)
    longer = apart[one_frame] > 1.5 * digit
    if longer.any() and (longer.all() or longer.sum() >= max(FEWEST_LONG, SHARE_LONG * longer.size)):
        counts = np.where(one_frame, 1, np.round(apart / apart[one_frame].mean()))
        frames = counts.cumsum().astype(np.int64)[places]
        if frame_interval(times, frames, track)[1] < digit:
            return frames

    interval = steps[np.abs(steps / np.quantile(steps, 0.25, method="lower") - 1) < ONE_FRAME].mean()
    frames = np.round(apart / interval).cumsum().astype(np.int64)[places]
    counted = np.diff(frames)[same_track]
    if (uneven := (np.abs(steps / interval - counted) > JITTER) | (counted == 0)).any():
        raise ValueError(
            f"The times in column {column.name!r} are not evenly spaced (most steps are {interval:.6g}, but "
            f"see row {column.index[1:][same_track][uneven][0]}), so they cannot be turned into frames. "
            "Name a column of whole frame numbers with frame='its name'."
        )
    return frames
