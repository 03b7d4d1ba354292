"""The units of a result: those that the file states, or else those that were given."""

from typing import Any, NamedTuple

import numpy as np

from ..._support import arguments
from ..._support.arguments import Array
from ..reading import _names

SAME = 0.01  # numbers this close, relatively, differ only by the rounding of a file's times
SIZES = {"nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60}
SIZES |= {"h": 3600}


class Units(NamedTuple):
    """The length of a unit of position, the time between frames, and the names of their units."""

    pixel_size: Array
    frame_interval: float
    length: str
    time: str


def optional(name: str, value: Any, allowed: str) -> float | None:
    return None if value is None else arguments.number(name, value, allowed)


def same(one: Any, other: float) -> bool:
    return bool(np.all(np.abs(one / other - 1) <= SAME))


def choose_units(
    stated: dict[Any, Any],
    pixel_size: Any,
    interval: float | None = None,
    length: str | None = None,
    time: str | None = None,
) -> Units:
    """Join the arguments to what a file `stated`. "length" and "time" stand for units that nobody named."""
    size = arguments.numbers("pixel_size", pixel_size, "finite and positive")
    if not all(isinstance(unit, str | None) for unit in (length, time)):
        raise TypeError(f"length_unit and time_unit must be text, such as 'µm', got {length!r} and {time!r}")
    interval = optional("frame_interval", interval, "finite and positive")
    if apart := stated.get("frame_interval"):
        interval, time = interval or apart, time or stated.get("time_unit")
        _agree("frame_interval", "frames are apart by", interval, time, apart, stated.get("time_unit"))
    elif time and not interval:
        raise ValueError(f"The time unit {time!r} needs a frame interval. Without one, times are in frames.")
    # A pixel size is what turns pixels into a length. Any other unit it can only convert.
    if (unit := stated.get("length_unit")) and (unit != "px" or np.all(size == 1)):
        length = length or unit
        _agree("pixel_size", "positions are in units of", size, length, 1, unit)
    time = (time or "time") if interval else stated.get("frame_name", "frame")
    return Units(size, interval or 1, length or "length", time)


def _agree(
    name: str, what: str, given: Any, unit: str | None, stated: float, stated_unit: str | None
) -> None:
    """Refuse an argument that is not the file's own quantity, in this unit or another."""
    ours, theirs = _names.unit([unit]) or unit or "", stated_unit or unit or ""
    factor = 1 if not stated_unit or ours == theirs else SIZES.get(ours, np.nan) / SIZES.get(theirs, np.nan)
    if not same(given * factor, stated):
        raise ValueError(
            f"The file says that its {what} {stated:.4g} {theirs}, which contradicts {name}={given} with "
            f"the unit {unit!r}. Leave both out to use the file's, or pass file_is_wrong=True to use yours."
        )
