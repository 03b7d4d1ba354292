"""The units of a result: those that were given, or else those that the file stated."""

from typing import Any

from ._notes import note
from ._tables import same_interval


def choose_units(
    stated: dict[str, Any], scaled: bool, interval: float | None, length: str | None, time: str | None
) -> tuple[tuple[str, str], list[str]]:
    """Return the units of length and time, and notes where they part from the file's.

    `scaled` means that there is a pixel size. "length" and "time" stand for units that nobody has named.
    """
    if not all(isinstance(unit, str | None) for unit in (length, time)):
        raise TypeError(f"length_unit and time_unit must be text, such as 'µm', got {length!r} and {time!r}")
    if time and interval is None:
        raise ValueError(f"The time unit {time!r} needs a frame interval. Without one, times are in frames.")
    notes, apart, unit = [], stated.get("frame_interval"), stated.get("time_unit", "(no unit)")
    if apart and interval and same_interval(apart, interval):
        time = time or stated.get("time_unit")
    elif apart:
        remark = "other_interval" if interval else "per_frame"
        notes.append(note(remark, stated=apart, unit=unit, given=interval))
    if not scaled:
        length = length or stated.get("length_unit")
    elif stated.get("length_unit", "px") != "px":
        notes.append(note("scaled_twice", unit=stated["length_unit"]))
    return (length or "length", (time or "time") if interval else stated.get("frame_name", "frame")), notes
