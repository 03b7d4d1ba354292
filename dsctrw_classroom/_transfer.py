"""Packs a learner's work as a ZIP and takes one in, to move it between machines and the browser edition."""

import io
import os
import tempfile
import zipfile
from pathlib import Path

from dsctrw_lesson.course._material import MATERIAL

from ._archives import LARGEST, MOST_FILES, unpack
from ._copy import PARTS, free_name, originals, other_names, require_copy
from ._files import is_clutter, replace_unless_saved, write_atomically
from ._versions import Versions, are_alike, as_notebook

ARCHIVE = "my-course-work.zip"


def _versions(folder: Path, source: Path) -> Versions:
    require_copy(folder)
    versions = Versions(folder)
    for name, content in originals(source):
        versions.learn(name, content)
    return versions


def pack(folder: Path, archive: Path, *, source: Path = MATERIAL) -> list[str]:
    """Write the notebooks that the learner changed, and their own files, to a new ZIP. Say what was done."""
    versions, lines, buffer = _versions(folder, source), [], io.BytesIO()
    if archive.is_dir():
        archive /= ARCHIVE
    sizes = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if is_clutter(name) or path.match("my-course-work*.zip"):
            continue
        if path.is_symlink() and not path.is_file():
            lines.append(f"{name}: left out, because it is a link to a folder or to nothing")
        elif path.is_file() and not (
            path.suffix == ".ipynb" and versions.is_untouched(name, path.read_bytes())
        ):
            sizes[name] = path.stat().st_size
            lines.append(name)
    if not sizes:
        raise ValueError(f"there is nothing of yours in {folder} to pack. Have you saved your notebooks?")
    if sum(sizes.values()) > LARGEST or len(sizes) > MOST_FILES:
        raise ValueError(
            f"your work has {len(sizes):,} files and {sum(sizes.values()) / 1e6:,.0f} MB, and `unpack` takes "
            f"{MOST_FILES:,} and {LARGEST / 1e6:,.0f} MB. Move some out of your copy; the largest is "
            + max(sizes, key=sizes.__getitem__)
        )
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for name in sizes:
            packed.write(folder / name, name)
    archive = free_name(archive, "newer")
    write_atomically(archive, buffer.getvalue())
    return [*lines, f"Your work is in {archive.resolve()}"]


def take_in(folder: Path, archive: Path, *, source: Path = MATERIAL) -> list[str]:
    """Put a ZIP's files in the copy, beside any work of the same name. Say what was done."""
    versions = _versions(folder, source)
    with tempfile.TemporaryDirectory(prefix="dsctrw-") as scratch:
        files, skipped = unpack(archive, Path(scratch))
        lines = [f"{name!r}: left out, because it is a link or has no safe name" for name in skipped]
        found = {path.relative_to(scratch).as_posix(): path for path in files}
        found = {name: path for name, path in found.items() if not is_clutter(name)}
        if not found:
            raise ValueError("\n".join([f"{archive} holds no work", *lines]))
        wrapper = _wrapper(list(found))
        for name, path in found.items():
            name = name.removeprefix(wrapper)
            lines.append(f"{name}: {_take(folder, name, path.read_bytes(), versions)}")
    return lines


def _wrapper(names: list[str]) -> str:
    """Return the folder that all is in, if somebody packed their copy rather than its contents."""
    paths = [name.split("/") for name in names]
    top = paths[0][0]
    is_copy = top not in PARTS and any(len(parts) > 2 and parts[1] in PARTS for parts in paths)
    return f"{top}/" if is_copy and all(parts[0] == top for parts in paths) else ""


def _take(folder: Path, name: str, content: bytes, versions: Versions) -> str:
    path = folder / name
    if not path.parent.resolve().is_relative_to(folder.resolve()) or any(map(Path.is_file, path.parents)):
        return "left out, because a link or a file stands where its folder would be"
    if path.exists() and versions.is_untouched(name, content):
        return "holds no work"
    present = path.read_bytes() if path.is_file() and not path.is_symlink() else b""
    is_fresh = versions.is_untouched(name, present) and as_notebook(content)
    if is_new := not os.path.lexists(path):
        write_atomically(path, content)
    if is_new or (is_fresh and replace_unless_saved(path, present, content)):
        if origin := versions.origin(name, content):  # it may have begun as another version than this copy's
            versions.handed_out[name] = origin
            versions.save()
        return "taken in"
    for place in other_names(path, "imported"):
        if not os.path.lexists(place):
            break
        if place.is_file() and are_alike(place.read_bytes(), content):
            return "you have it already"
    write_atomically(place, content)
    return f'yours is kept, and this one is "{place.name}"'
