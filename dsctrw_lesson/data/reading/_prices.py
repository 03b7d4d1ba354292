"""Read a series of prices."""

import re
from typing import Any

import pandas as pd

from ._dates import ORDERS, dates
from ._names import is_other_quote
from ._numbers import is_missing, numbers
from ._table import read_table

ADVICE = "Download or save the historical prices as CSV or .xlsx, with a column of dates and one of prices."
ADJUSTED = re.compile("(?<!un)(?<!no[nt].)(adj|ajus|bereinigt|rettific)")  # in the name of an adjusted close


def read_prices(
    source: Any,
    *,
    date: str | int | None = None,
    price: str | int | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> pd.Series:
    """Read closing prices from Yahoo, yfinance, FRED, nasdaq.com, investing.com or a plain table.

    Parameters
    ----------
    source
        A path, an open file, bytes, a ``FileUpload`` or its value, a DataFrame or a Series.
    date, price
        A column's name, or its number from 1, where it is not recognised or two could be meant.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, where the dates do not show it.
    decimal
        ``"."`` or ``","``, where the numbers do not show it.
    sheet
        The name of a sheet, where several in a workbook hold prices.

    Returns
    -------
    Series
        One price a day (the adjusted close, where there is one), oldest first, named after its column.
        ``.attrs["left_out"]`` counts the rows with no price or date, and exact repeats. ``.attrs["notes"]``
        lists what was left out or assumed, which is also shown as a warning.

    Examples
    --------
    >>> read_prices(b"Datum;Schluss\\n31.01.2024;1.204,5\\n30.01.2024;1.198,0").tolist()
    [1198.0, 1204.5]
    """
    if date_order not in (None, *ORDERS):
        raise ValueError(f"date_order must be one of {ORDERS}; got {date_order!r}.")
    table = read_table(source, {"date": date, "price": price}, decimal, sheet, ADVICE)
    written, values = table.columns["date"], numbers(table.columns["price"], table.decimal)
    undated = written.astype(object).map(is_missing).astype(bool)
    rows = pd.DataFrame({"price": values})[~(undated & values.isna())]
    rows = table.leave_out(rows, undated[rows.index], "no date")
    rows = rows.assign(date=dates(written[rows.index], date_order, table.notes))
    rows = table.leave_out(rows, rows["price"].isna(), "no price")
    for place in table.layout.hints("asset"):
        if len(assets := table.body[place][rows.index].dropna().unique()) > 1:
            raise ValueError(
                f"The table holds more than one asset: {table.layout.describe(place)} has {assets[0]!r:.60} "
                f"and {assets[1]!r:.60}. Keep the rows of one, or delete that column if it was only renamed."
            )
    rows = table.leave_out(rows, rows.duplicated(), "the same date and price as an earlier one")
    if (repeated := rows["date"].duplicated()).any():
        day = rows["date"][repeated.idxmax()]
        first, second = rows.index[rows["date"] == day][:2]
        raise ValueError(
            f"The date {day:%Y-%m-%d} appears more than once, with different prices "
            f"(rows {first} and {second}). Export daily prices, of one asset only."
        )
    if (odd := rows["price"] <= 0).any():
        table.notes.append(f"Kept prices that are zero or negative (the first is row {odd.idxmax()}).")
    adjusted = [n for n in table.layout.header if ADJUSTED.search(n.casefold()) and not is_other_quote(n)]
    if price is None and adjusted and values.name not in adjusted:
        table.notes.append(f"Used column {values.name!r}. For {adjusted[0]!r}, pass price={adjusted[0]!r}.")
    index = pd.DatetimeIndex(rows["date"], name="date").as_unit("ns")
    prices = pd.Series(rows["price"].to_numpy(), index, name=values.name).sort_index()
    table.report(prices)
    return prices
