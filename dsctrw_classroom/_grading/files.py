"""Lays out what one student handed in, with their archives opened. The originals are never changed."""

import os
import posixpath
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._archives import LARGEST, unpack
from .._files import is_clutter

DEEPEST = 3  # ZIPs within ZIPs
MOST_ARCHIVES = 50
ADDED_BY_BROWSERS = (".json", ".txt")
OTHER_ARCHIVES = (".7z", ".rar", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")


class File(NamedTuple):
    path: Path
    name: str  # where the student would look for it; empty for a folder that only holds their files
    order: int = 0  # a later upload has a higher one


class Files:
    def __init__(self, uploads: Sequence[File], scratch: Path) -> None:
        """Loose files are copied under their own names, so that a notebook finds its module beside it."""
        self.found: list[File] = []
        self.obstacles: list[str] = []  # why there may be work that cannot be seen
        self.scratch, self.archives = scratch, 0
        self.room = LARGEST  # bytes that this student's archives may still take
        for number, upload in enumerate(sorted(uploads, key=lambda upload: -upload.order)):
            path = upload.path
            try:
                if path.is_file():
                    path = scratch / "loose" / upload.name
                    if path.exists():
                        path = scratch / f"earlier-{number}" / upload.name
                    path.parent.mkdir(exist_ok=True)
                    shutil.copy2(upload.path, path)
                self._add(path, upload.name, upload.order)
            except OSError as error:
                self.obstacles.append(f"{upload.name or path.name} could not be read ({error.strerror})")

    def _add(self, path: Path, shown: str, order: int) -> None:
        if is_clutter(shown):
            return
        if path.is_dir():
            for top, folders, names in os.walk(path, onerror=lambda error: self.obstacles.append(str(error))):
                folders[:] = sorted(name for name in folders if not is_clutter(name))
                for inner in (Path(top, name) for name in sorted(names)):
                    place = posixpath.join(shown, inner.relative_to(path).as_posix())
                    if not inner.is_symlink():  # it may lead to a solution, or to a classmate's work
                        self._add(inner, place, order)
                    elif ".ipynb" in inner.name.lower() or inner.suffix.lower() == ".zip":
                        self.obstacles.append(f"{place} is a link, and links are not followed")
        elif path.is_file():
            self.found.append(File(path, shown, order))
            if is_zip(path):
                self._open(path, shown, order)
            elif path.name.lower().endswith(OTHER_ARCHIVES):
                self.obstacles.append(f"{shown} is an archive, but not a ZIP")

    def _open(self, archive: Path, shown: str, order: int) -> None:
        self.archives += 1
        target = self.scratch / f"archive-{self.archives}"
        depth = sum(part.lower().endswith(".zip") for part in shown.split("/"))
        try:
            if depth > DEEPEST or self.archives > MOST_ARCHIVES:
                raise ValueError(f"{shown} is one archive too many")
            files, skipped = unpack(archive, target, largest=self.room)
        except (ValueError, OSError) as error:
            self.obstacles.append(str(error))
            shutil.rmtree(target, ignore_errors=True)
            return
        self.room -= sum(path.stat().st_size for path in files)
        if unsafe := [name for name in skipped if ".ipynb" in name.lower()]:
            self.obstacles.append(f"{shown} holds {unsafe[0][-200:]}, which is no safe name for a file")
        self._add(target, shown, order)


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


def may_be_notebook(path: Path) -> bool:
    """Go by the name or, where a browser may have changed that, by how the file starts."""
    suffix = path.suffix.lower()
    if suffix == ".ipynb" or (suffix in ADDED_BY_BROWSERS and ".ipynb" in path.name.lower()):
        return True
    if suffix not in (*ADDED_BY_BROWSERS, "") or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            start = file.read(20_000).removeprefix(b"\xef\xbb\xbf").lstrip()
    except OSError:
        return False
    return start.startswith(b"{") and b'"cells"' in start and b'"cell_type"' in start
