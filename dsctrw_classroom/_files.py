"""The one way in which a file is written, and the files that are nobody's work."""

import os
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


def is_clutter(path: str | PurePath) -> bool:
    """Tell what Jupyter, git and archivers leave behind from somebody's own files, by a relative path."""
    return any(part.startswith(".") or part in ("__MACOSX", "__pycache__") for part in PurePath(path).parts)
