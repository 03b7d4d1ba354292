"""Made-up prices, in the shapes that providers write and that people save them in."""

import io

import pandas as pd
import pytest

from dsctrw_lesson import data

DAYS = pd.to_datetime(["2021-02-26", "2021-03-01", "2021-03-02", "2021-12-13"])
VALUES = [998.5, 1002.25, 1010.0, 12345.75]


def write(head, row, step=1):
    rows = [
        row.format(d=day, p=p, other=p + 1, de=f"{p:_.2f}".replace(".", ",").replace("_", "."))
        for day, p in zip(DAYS, VALUES, strict=True)
    ]
    return "\n".join([head, *rows[::step], ""])


def check(prices, left_out=0):
    assert isinstance(prices.index, pd.DatetimeIndex)
    assert list(prices.items()) == list(zip(DAYS, VALUES, strict=True))
    assert prices.attrs["left_out"] == left_out


FRED = write("observation_date,ABCXYZ", "{d:%Y-%m-%d},{p}")
TWO_TICKERS = write("Price,Close,Close\nTicker,AAA,BBB\nDate,,", "{d:%Y-%m-%d},{other},{p}")
EXPORTS = {
    "Yahoo": write("Date,Open,Close,Adj Close,Volume", "{d:%Y-%m-%d},{other},{other},{p},500"),
    "yfinance": write("Price,Close,High\nTicker,AAA,AAA\nDate,,", "{d:%Y-%m-%d},{p},{other}"),
    "yfinance by ticker": write("Ticker,AAA,AAA\nPrice,Open,Close\nDate,,", "{d:%Y-%m-%d},{other},{p}"),
    "FRED": FRED,
    "nasdaq.com": write("Date,Close/Last,Open", "{d:%m/%d/%Y}, ${p},${other}", -1),
    "investing.com": write('"Date","Price","Change %"', '"{d:%m/%d/%Y}","{p:,.2f}","0.25%"', -1),
    "in Spanish": write('"Fecha","Último","Vol."', '"{d:%d.%m.%Y}","{de}","3,10M"', -1),
    "in German": write("Kurse, täglich\n\nDatum;Zuletzt;Hoch", "{d:%d.%m.%Y};{de} €;{de} €", -1),
    "quantmod": write('"","AAA.Close","AAA.Adjusted"', '"{d:%Y-%m-%d}",{other},{p}'),
    "the ECB": write(
        "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT",
        "EXR.D.USD.EUR.SP00.A,D,USD,{d:%Y-%m-%d},{p},A,4,0",
    ),
    "a series beside its multiplier": write("Date,Rate,Multiplier", "{d:%Y-%m-%d},{p},1"),
    "plain": write("when\tworth", "{d:%d %b %Y}\tUSD {p:,}"),
}


@pytest.mark.filterwarnings("ignore:The file is not in UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("export", EXPORTS)
def test_every_export(export, encoding):
    check(data.read_prices(EXPORTS[export].encode(encoding)))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y/%m/%d",
        "%Y%m%d",
        "%d-%m-%Y",
        "%m/%d/%Y 4:00 PM",
        "%b %d, %Y",
        "%A, %dth of %B %Y",
        "%d-%b-%Y",
        "%Y年%m月%d日",
        "%Y-%m-%d 00:00:00+09:00",
        "%Y-%m-%dT23:30:00.000-0500",
        "%Y-%m-%dT23:30:00Z",
        "%a %b %d 16:00:00 EST %Y",
    ],
)
def test_a_date_is_the_day_written(spelling):
    check(data.read_prices(write("日付,終値", f'"{{d:{spelling}}}",{{p}}').encode()))


def test_months_in_other_languages():
    days = ["26 févr. 2021", "1. März 2021", "2 de marzo de 2021", "13 dic 2021"]
    check(data.read_prices(pd.DataFrame({"date": days, "close": VALUES})))


@pytest.mark.parametrize(
    ("days", "note"),
    [
        (DAYS.strftime("%d/%m/%y"), "two digits"),
        (DAYS.strftime("%d-%b-%y"), "two digits"),
        ([44253, 44256, 44257, 44543], "day numbers"),
        ([int(day.timestamp()) + 3600 for day in DAYS], "Unix seconds"),
    ],
)
def test_assumptions_about_dates_are_shown(days, note):
    with pytest.warns(UserWarning, match=f"{note}.*2021-02-26"):
        check(data.read_prices(pd.DataFrame({"date": days, "close": VALUES}).to_csv(index=False).encode()))


def test_frames_series_and_workbooks():
    series = pd.Series(VALUES, DAYS)
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["AAA"]], names=["Price", "Ticker"])
    download = pd.DataFrame({0: series, 1: series + 1}).set_axis(columns, axis=1).rename_axis("Date")
    book = io.BytesIO()
    download.to_excel(book)
    for source in series, series.tz_localize("Asia/Tokyo"), download, book.getvalue():
        check(data.read_prices(source))


def test_rows_left_out_are_counted_and_shown():
    text = FRED + "2021-12-14,.\n2021-12-15,null\n\n2021-12-16,\n,5.5\n2021-03-02,1010\n"
    with pytest.warns(UserWarning, match=r"1 row with no date.*3 rows with no price.*1 row with the same"):
        check(data.read_prices(text.encode()), left_out=5)


def test_day_or_month_first():
    text = b"Date,Close\n01/02/2024,1.5\n01/03/2024,2.5\n"
    with pytest.raises(ValueError, match=r"day or the month first.*date_order='dmy'"):
        data.read_prices(text)
    assert data.read_prices(text, date_order="dmy").index[1] == pd.Timestamp("2024-03-01")
    assert data.read_prices(text, date_order="mdy").index[1] == pd.Timestamp("2024-01-03")
    with pytest.raises(ValueError, match="date_order must be"):
        data.read_prices(text, date_order="day")


def test_decimals_or_thousands():
    text = b'Date,Close\n2024-01-02,"71,500"\n2024-01-03,"71,800"\n'
    with pytest.raises(ValueError, match="decimals or thousands"):
        data.read_prices(text)
    assert data.read_prices(text, decimal=".").tolist() == [71500, 71800]
    assert data.read_prices(text, decimal=",").tolist() == [71.5, 71.8]
    with pytest.warns(UserWarning, match="thousands separator"):
        prices = data.read_prices(b'Tanggal,Terakhir,Perubahan\n2024-01-02,"4.350","0,46%"\n')
    assert prices.tolist() == [4350]


def test_a_column_can_be_chosen():
    check(data.read_prices(TWO_TICKERS.encode(), price=3))
    text = write("Fecha,Cierre,Cierre ajus.", "{d:%Y-%m-%d},{other},{p}").encode()
    with pytest.warns(UserWarning, match="Cierre ajus"):
        assert data.read_prices(text).name == "Cierre"
    check(data.read_prices(text, price="Cierre ajus."))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TWO_TICKERS, r"column 2 \('Close AAA'\) or column 3 \('Close BBB'\)"),
        (FRED + "2021-12-13 15:00,3.5\n", "2021-12-13 appears more than once"),
        (FRED + "2021-02-30,3.5\n", "Row 6.*'2021-02-30' is not a date"),
        (FRED + "14/12/2021,3.5\n", "written in two ways"),
        (FRED + "2021-12-14,1,234.5\n", "Row 6 has 3 cells"),
        (FRED + "2021-12-14,1.2K\n", "'1.2K' is not a number"),
        (FRED + "2021-12-14,1.2%\n", "'1.2%' is not a number"),
        ("Date,Close\n13/01/2024,1.5\n01/14/2024,2.5\n", "Row 3.*not in the order"),
        ("Date,Close\n24/01/30,1.5\n24/01/31,2.5\n", "date_order='ymd'"),
        ("Date,Close\n2024-01-02,998\n2024-01-03,1.002\n", "decimals or thousands"),
        ("Date;Close\n" + "2024-01-02;998\n" * 600 + "2024-01-03;1.002\n", "decimals or thousands"),
        ("Date,Volume\n2024-01-02,500\n", "no column for price"),
        ("Date,AAA,BBB\n2024-01-02,5,6\n", "no column for price.*AAA"),
        ("Date,Close\n1,5.5\n2,6.5\n", "not a date"),
        ("2024-01-02,5.5\n2024-01-03,6.5\n", "no header row"),
        ("<!DOCTYPE html><html>", "web page"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        data.read_prices(text.encode())


@pytest.mark.parametrize("name", ["Exchange rate", "Volvo", "Highland Flow"])
def test_a_word_inside_a_name_does_not_rule_it_out(name):
    assert data.read_prices(f"Date,{name}\n2024-03-04,1.5\n2024-03-05,1.25\n".encode()).tolist() == [
        1.5,
        1.25,
    ]


@pytest.mark.parametrize("name", ["Change %", "Vol.", "dailyReturns", "AAPL.Open", "HIGH_PRICE"])
def test_another_quote_is_not_the_close(name):
    with pytest.raises(ValueError, match="no column for price"):
        data.read_prices(f"Date,{name}\n2024-03-04,1.5\n2024-03-05,1.25\n".encode())


def test_unix_times_may_change_their_unit():
    with pytest.warns(UserWarning, match="Unix"):
        prices = data.read_prices(b"open_time,close\n1735603200000,1.5\n1735689600000000,1.25\n")
    assert prices.index.strftime("%Y-%m-%d").tolist() == ["2024-12-31", "2025-01-01"]


def test_an_empty_column_is_named():
    with pytest.raises(ValueError, match="Column 'Adj Close' is empty"):
        data.read_prices(b"Date,Close,Adj Close\n2024-03-04,1.5,\n2024-03-05,1.25,\n")
    with pytest.raises(ValueError, match="Column 'DEXUSEU' is empty"):
        data.read_prices(b"DATE,DEXUSEU\n2024-03-04,.\n2024-03-05,\n")
