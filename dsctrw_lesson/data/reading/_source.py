"""Turn a path, an open file or an upload into UTF-8 text or a workbook, or say what it is instead."""

import codecs
import io
import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

MAX_BYTES = 10**9
MAX_ROWS = 20_000_000
MAX_WORKBOOK_BYTES = 2 * 10**8  # unpacked; a workbook reads far more slowly than text

# How a file begins, once decoded, and what that makes it.
NOT_TABLES = {
    rb"\s*<(\?xml|!doctype|html|tracks|trackmate)": "XML or a web page",
    rb"\s*(\{|\[\s*[\[{])": "JSON",
    "ÐÏ\x11à".encode(): "an old (.xls) or password-protected workbook",
    "\x1f‹|PK\x03\x04".encode(): "a compressed archive or a document other than .xlsx",
    rb"%PDF|[^\x00]*\x00": "a binary file (such as an image, a PDF, .mat or .h5)",
}


def load(source: Any, advice: str) -> bytes | pd.ExcelFile:
    """Return a workbook, or UTF-8 text with Unix line ends. `advice` says what to export."""
    data = _content(source)
    _limit(len(data), MAX_BYTES, "bytes")
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" in data:
        return _workbook(data)
    text = data if data.isascii() and b"\0" not in data[:4] else _decode(data).encode()
    for start, kind in NOT_TABLES.items():
        if re.match(start, text[:4096], re.IGNORECASE):
            raise ValueError(f"This is {kind}, not a table that can be read. {advice}")
    if b"\0" in text:
        raise ValueError(f"The file is damaged: it has zero bytes among its text. {advice}")
    if not text or text.isspace():
        raise ValueError(f"The file is empty (or was open and already read to its end). {advice}")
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


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-32" if data.startswith(codecs.BOM_UTF32_LE) else "utf-16", "replace")
    # Without a BOM, UTF-16 shows in its zeros: every other byte of Latin text is one.
    for zeros, encoding in (data[1:16:2], "utf-16-le"), (data[0:16:2], "utf-16-be"):
        if zeros == bytes(8):
            return data.decode(encoding, "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")  # Latin-1, and the euro sign


def _workbook(data: bytes) -> pd.ExcelFile:
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        _limit(size, MAX_WORKBOOK_BYTES, "bytes in an unpacked workbook (CSV may be larger)")
        return pd.ExcelFile(io.BytesIO(data), engine="openpyxl")
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError("The workbook is damaged or is not .xlsx. Save it again, or as CSV.") from error


def _limit(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(
            f"The file is too large: {size:,} against a limit of {limit:,} {unit}. "
            "Export fewer rows or columns, or load it yourself and pass the DataFrame."
        )
