"""Makes a ZIP, and unpacks one that somebody else made, and so cannot be trusted."""

import contextlib
import io
import itertools
import os
import re
import shutil
import stat
import time
import zipfile
import zlib
from pathlib import Path

LARGEST = 500_000_000  # bytes, once unpacked: a hundred times a learner's whole copy of the course
MOST_FILES = 20_000
DEEPEST = 40  # folders. A deeper file is put at this depth, since Python cannot remove a very deep tree
UTF8_FLAG, ENCRYPTED_FLAG = 0x800, 0x1
NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$))', re.IGNORECASE)
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


def zipped(files: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in sorted(files):  # in a hand-out, the roster's order would tell whose each record is
            archive.writestr(name, files[name])
    return packed.getvalue()


def unpack(
    archive: Path, target: Path, *, largest: int = LARGEST, most_files: int = MOST_FILES
) -> tuple[list[Path], list[str]]:
    """Write an archive's files under `target`, and nowhere else. No file is ever replaced.

    Return the files, and the names of the entries that are links, lead out, or cannot be a file's name.
    An archive that is too large is refused before anything is written. One that is damaged may be
    found out halfway, so unpack into a temporary folder.
    """
    files, skipped = [], []
    try:
        with zipfile.ZipFile(archive) as opened:
            entries = [entry for entry in opened.infolist() if not entry.filename.endswith(("/", "\\"))]
            _admit(archive.name, entries, largest, most_files)
            target.mkdir(parents=True, exist_ok=True)
            for entry in entries:
                if path := _place(entry, target):
                    _write(opened, entry, path)
                    files.append(path)
                else:
                    skipped.append(entry_name(entry))
    except DAMAGE as error:
        raise ValueError(f"{archive.name} is not a readable ZIP ({error})") from None
    return files, skipped


def entry_name(entry: zipfile.ZipInfo) -> str:
    """Return an entry's path as its maker meant it: macOS writes UTF-8 without saying so."""
    name = entry.filename
    if not entry.flag_bits & UTF8_FLAG:
        with contextlib.suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


def _admit(name: str, entries: list[zipfile.ZipInfo], largest: int, most_files: int) -> None:
    """Judge an archive by its index. An entry gains nothing by lying: no more is read than it declares."""
    size = sum(entry.file_size for entry in entries)
    if size > largest:
        raise ValueError(f"{name} would unpack to {size / 1e6:,.0f} MB; the limit is {largest / 1e6:,.0f} MB")
    if len(entries) > most_files:
        raise ValueError(f"{name} holds {len(entries):,} files; the limit is {most_files:,}")
    if any(entry.flag_bits & ENCRYPTED_FLAG for entry in entries):
        raise ValueError(f"{name} needs a password")
    # Python puts no bound on the memory that the other methods take.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise ValueError(f"{name} is compressed in an unusual way; pack it again as an ordinary ZIP")


def _place(entry: zipfile.ZipInfo, target: Path) -> Path | None:
    """Make an empty file for an entry, under a name that is free, or return None if it may not have one."""
    name = entry_name(entry)
    parts = [part for part in name.split("/") if part not in ("", ".")]
    if (
        not parts
        or ".." in parts
        or re.match(r"/|[A-Za-z]:/", name)
        or stat.S_ISLNK(entry.external_attr >> 16)
    ):
        return None
    if os.name == "nt":
        parts = [NOT_ON_WINDOWS.sub("-", part) for part in parts]
    wanted = target.joinpath(*parts[:-1][:DEEPEST], parts[-1])
    numbered = (wanted.with_name(f"{wanted.stem} ({n}){wanted.suffix}") for n in itertools.count(2))
    try:
        if not wanted.parent.resolve().is_relative_to(target.resolve()):  # a link was in the folder already
            return None
        wanted.parent.mkdir(parents=True, exist_ok=True)
        path = next(path for path in itertools.chain([wanted], numbered) if not os.path.lexists(path))
        path.touch(exist_ok=False)
    except (OSError, RecursionError):
        return None
    return path


def _write(opened: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> None:
    with opened.open(entry) as source, path.open("wb") as file:
        shutil.copyfileobj(source, file)
    with contextlib.suppress(OverflowError, ValueError, OSError):  # the date tells which version is newest
        changed = time.mktime((*entry.date_time, 0, 0, -1))
        os.utime(path, (changed, changed))
