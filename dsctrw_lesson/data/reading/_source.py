"""Turn a path, an open file or an upload into UTF-8 text or the sheet of a workbook."""

import contextlib
import io
import os
import zipfile
from collections.abc import Callable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._support.tables import decode

MAX_BYTES = 10**9
MAX_ROWS = 20_000_000
MAX_WORKBOOK_BYTES = 2 * 10**8  # unpacked; a workbook reads far more slowly than text
SAMPLE = 250  # the rows looked at, at each end, to find the layout
Fits = Callable[[pd.DataFrame], bool]  # whether the first rows of a sheet have the wanted columns


def load(source: Any, sheet: str | None, fits: Fits, advice: str, notes: list[str]) -> bytes | pd.DataFrame:
    """Return UTF-8 text with Unix line ends, or a sheet's cells. `advice` says what to export."""
    data = _content(source)
    _limit(len(data), MAX_BYTES, "bytes")
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" in data:
        return _sheet(data, sheet, fits)
    letters, encoding = decode(data, advice, notes)
    text = data if encoding == "utf_8" else letters.encode()
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _limit(int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))), MAX_ROWS, "rows")
    return text


def _content(source: Any) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not os.path.isfile(path):
            raise FileNotFoundError(
                f"There is no file {str(source)[:200]!r} (looking from {Path.cwd()}). "
                "Give the path of a file on this computer; download a web address first."
            )
        _limit(path.stat().st_size, MAX_BYTES, "bytes")
        return path.read_bytes()
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if hasattr(source, "read"):
        try:
            content = source.read(MAX_BYTES + 1)
        except UnicodeError as error:
            raise ValueError("The file was opened in the wrong encoding. Open it with mode 'rb'.") from error
        if not content:
            raise ValueError("The file is empty, or was open and already read to its end.")
        return content.encode() if isinstance(content, str) else content
    upload = getattr(source, "value", source)  # a FileUpload, its value, or one file of that value
    files = [upload] if isinstance(upload, Mapping) else upload
    if isinstance(files, tuple | list) and all(isinstance(f, Mapping) and "content" in f for f in files):
        if len(files) != 1:
            raise ValueError(f"The upload holds {len(files)} files. Upload exactly one.")
        return bytes(files[0]["content"])
    raise TypeError(
        f"source must be a path, an open file, bytes, an upload or a DataFrame; got {type(source).__name__}."
    )


def _sheet(data: bytes, wanted: str | None, fits: Fits) -> pd.DataFrame:
    """Return the cells of the sheet that was asked for, or of the only one that fits."""
    import openpyxl  # a browser fetches it only now

    with _damage():
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    _limit(size, MAX_WORKBOOK_BYTES, "bytes in an unpacked workbook (CSV may be larger)")
    with _damage():
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    found = [sheet for sheet in sheets if wanted in (None, sheet.title)]
    if len(found) > 1:
        found = [sheet for sheet in found if fits(_cells(sheet, SAMPLE))]
    if len(found) != 1:
        problem = f"{len(found)} have the columns needed" if wanted is None else f"none is {wanted!r}"
        names = [sheet.title for sheet in sheets]
        raise ValueError(f"Of the sheets {names!r:.600}, {problem}. Choose one with sheet='its name'.")
    return _cells(found[0], MAX_ROWS)


def _cells(sheet: Any, most: int) -> pd.DataFrame:
    """Return a sheet's rows by their numbers, without the empty expanse out to any stray cell."""
    sheet.reset_dimensions()  # or every row is made as wide as the widest
    with _damage():
        rows = ((n, row) for n, row in enumerate(islice(sheet.values, most), 1) if row.count(None) < len(row))
        head = list(islice(rows, SAMPLE))
        used = {i for _, row in head for i, cell in enumerate(row) if cell is not None}
        kept = sorted({max(i - gap, 0) for i in used for gap in range(26)})  # so columns keep their numbers
        cells = {n: [row[i] if i < len(row) else None for i in kept] for n, row in chain(head, rows)}
    return pd.DataFrame(list(cells.values()), list(cells), dtype=object)


@contextlib.contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zip, XML and openpyxl each have errors of their own
        raise ValueError("The workbook is damaged or is not .xlsx. Save it again, or as CSV.") from error


def _limit(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(
            f"The file is too large: {size:,} against a limit of {limit:,} {unit}. "
            "Export fewer rows or columns, or load it yourself and pass the DataFrame."
        )
