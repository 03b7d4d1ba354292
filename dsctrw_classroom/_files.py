"""Writes files so that none is spoilt, and knows the files that are nobody's work."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path, PurePath


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, so that a crash or an interrupt leaves the old one as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def replace_unless_saved(path: Path, old: bytes, new: bytes) -> bool:
    """Replace a file if it still holds `old`, and return whether it did. An editor may save at any moment."""
    fresh, witness = (path.with_name(f".{path.name}.{os.getpid()}.{end}") for end in ("new", "old"))
    try:
        write_atomically(fresh, new)
        with contextlib.suppress(OSError):  # some drives have no hard links
            os.link(path, witness)  # Jupyter writes in place, so this name catches a save at the last moment
        if path.read_bytes() != old:
            return False
        fresh.replace(path)
        if was_saved := witness.exists() and witness.read_bytes() != old:
            witness.replace(path)
        return not was_saved
    finally:
        fresh.unlink(missing_ok=True)
        witness.unlink(missing_ok=True)


def is_clutter(path: str | PurePath) -> bool:
    """Tell what Jupyter, git and archivers leave behind from somebody's own files, by a relative path."""
    return any(part.startswith(".") or part in ("__MACOSX", "__pycache__") for part in PurePath(path).parts)


def is_writable(folder: Path) -> bool:
    """Try it: on Windows `os.access` says yes to any folder, and `tempfile` goes on trying for hours."""
    probe = folder / f".probe.{os.getpid()}.partial"
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def within(folder: Path, deepest: int = 10) -> Iterator[Path]:
    """Yield what is in a folder, to some depth only: `rglob` overflows the stack in a very deep one."""
    return (path for depth in range(deepest) for path in folder.glob("*/" * depth + "*"))
