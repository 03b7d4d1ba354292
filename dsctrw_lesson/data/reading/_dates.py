"""Dates as people write them. A date is the day that was written: times and time zones are dropped."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from ._names import NAMES, plain

ORDERS = ("dmy", "mdy", "ymd")
TIME = re.compile(
    r"[T ]\s*\d\d?:\d\d(:\d\d([.,]\d+)?)?(\s*[AaPp][Mm])?(\s*[A-Z]{1,5})?(\s*[-+]\d\d?(:?\d\d)?)?"
)
FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b|[年月日년월일]")


def fields(cell: str) -> list[str]:
    """Split a date into three fields, in the order written, or none if it is not shaped like a date."""
    text = FILLER.sub(" ", TIME.sub(" ", cell).strip().casefold()).strip()
    if match := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)(?:\.0)?|([12]\d{3})-(\d\d)", text):
        return [*filter(None, match.groups()), "1"][:3]  # 20240131, or the month 2024-01
    parts = re.findall(r"\d+|[^\W\d]+", text)
    words = [part for part in parts if not part.isdigit()]
    shaped = len(parts) == 3 and parts[2].isdigit() and re.fullmatch(r"[\w\s,./-]+", text)
    if not shaped or len(words) > 1 or any(_month(word) == 0 for word in words):
        return []
    return parts if words or "," not in text else []


def _month(field: str) -> int:
    if field.isdigit():
        return int(field)
    return next((i for i, start in enumerate(NAMES["months"], 1) if re.match(start, plain(field))), 0)


def _day(parts: list[str], order: str) -> dt.date | None:
    """Return the date, if there is one. `order` decides only what the spelling leaves open."""
    if not parts:
        return None
    if not parts[0].isdigit():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif not parts[1].isdigit() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 12:
        return None
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if 2000 + full_year <= dt.date.today().year + 1 else 1900
    try:
        return dt.date(full_year, _month(month), int(day))
    except ValueError:
        return None


def _counted(cells: pd.Series, notes: list[str]) -> pd.Series | None:
    """Read a column that counts days or seconds from an origin, if it is one."""
    counts = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
    for _finer in "milli", "micro", "nano":  # an exchange may change its unit within one file
        counts = counts / np.where(counts < 1e11, 1, 1000)
    for low, high, unit, origin, name in (
        (1e4, 7e4, "D", "1899-12-30", "a spreadsheet's day numbers"),
        (1e8, 4e9, "s", "unix", "Unix seconds (or their fractions), in UTC"),
    ):
        if counts.between(low, high).all():
            days = pd.to_datetime(counts, unit=unit, origin=origin).dt.normalize()
            notes.append(f"Read the dates as {name}: {cells.iloc[0]} is {days.iloc[0]:%Y-%m-%d}.")
            return days
    return None


def dates(column: pd.Series, order: str | None, notes: list[str]) -> pd.Series:
    """Return the days in a column that has no missing cells."""
    cells = column.astype(str).str.strip()
    if (counted := _counted(cells, notes)) is not None:
        return counted
    cells = cells.str.replace(TIME, "", regex=True)
    parts = {cell: fields(cell) for cell in cells.unique()}
    readings = {o: {cell: _day(p, o) for cell, p in parts.items()} for o in ([order] if order else ORDERS)}
    valid = {o: pd.to_datetime(cells.map(days)) for o, days in readings.items() if all(days.values())}
    if not valid:
        best = max(readings, key=lambda o: sum(map(bool, readings[o].values())))
        row = cells.map(readings[best]).isna().idxmax()
        raise ValueError(
            f"Row {row}, column {column.name!r}: {cells[row]!r:.60} is not a date, or not in the order "
            f"({best}) of the other dates. Correct it, or write the dates like 2024-01-31."
        )
    if order is None and len(valid) > 1 and "ymd" in valid:
        # 31/01/24 could be in 2031, but not if that scatters the column over more years.
        spans = {o: days.max() - days.min() for o, days in valid.items()}
        if spans["ymd"] > min(spans.values()):
            del valid["ymd"]
    days = next(iter(valid.values()))
    if order is None:
        _check_order(cells, valid, [cell for cell, p in parts.items() if len(p[0]) == 4])
    if short := [cell for cell, p in parts.items() if max(len(p[0]), len(p[2])) != 4]:
        notes.append(
            f"Years have two digits: read {short[0]!r} as {days[cells == short[0]].iloc[0]:%Y-%m-%d}."
        )
    return days


def _check_order(cells: pd.Series, valid: dict[str, pd.Series], year_first: list[str]) -> None:
    """Refuse dates that read in two ways."""
    (order, days), *others = valid.items()
    for other, rival in others:
        if (differs := days != rival).any():
            row = differs.idxmax()
            raise ValueError(
                f"The dates are ambiguous: is the day or the month first? {cells[row]!r} in row {row} "
                f"could be {days[row]:%d %B %Y} or {rival[row]:%d %B %Y}. "
                f"Pass date_order={order!r} or date_order={other!r}."
            )
    if year_first and not others and (rest := cells[~cells.isin(year_first)]).size:
        raise ValueError(
            f"The dates are written in two ways, like {year_first[0]!r} and {rest.iloc[0]!r}. A spreadsheet "
            f"may have swapped day and month in the first kind. If they are right, pass date_order={order!r}."
        )
