"""Make or update a learner's copy of the course, without ever losing their work.

A file is replaced only if it holds nothing of the learner's, or if they ask, and then the old one is kept.
Files and the record are each put in place in one step, the record last, so an interruption or a lost record
can only make us keep too much.
"""

import itertools
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from pathlib import Path

from dsctrw_lesson.course._material import MATERIAL

from ._carry_over import carry_over
from ._files import replace_unless_saved, write_atomically
from ._versions import RECORD, Versions, are_alike, as_notebook, digest

COMMAND = os.environ.get("DSCTRW_COMMAND", "dsctrw-lesson")  # as the user types it; start.py sets this
PARTS = ("notebooks", "exercises", "workshop", "solutions")
# The lesson that each unnumbered notebook has to wait for. The others are appendices, which go out at once.
COMES_AFTER = {"R1_review": 5, "R2_review": 9, "R3_review": 12, "workshop": 13, "before_you_come": 13}


class Outcome(Enum):
    """What became of a file, in the words of the report."""

    ADDED = "Added"
    CURRENT = "Already up to date"
    UPDATED = "Updated"
    EDITED = "Kept with your changes"
    OUTDATED = "Kept with your changes, although the course has a newer version"
    SPOILT = "Kept, but cannot be read as a notebook (rename it to get a fresh one)"


def copy_course(
    folder: Path, *, solutions: bool = False, through: int | None = None, source: Path = MATERIAL
) -> dict[str, Outcome]:
    """Bring `folder` up to date, as far as lesson `through`, and return what became of each file."""
    if folder.resolve() == source.resolve():
        raise ValueError(f"{folder} holds the course's originals; name another folder for your copy")
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; name a folder for your copy")
    if not any(source.glob("notebooks/*.ipynb")):
        raise ValueError(f"there are no lessons in {source}; install the course again")

    versions, outcomes = Versions(folder), {}
    versions.through = through
    try:
        for name, content in originals(source, solutions=solutions, through=through):
            versions.learn(name, content)
            outcome, present = _judge(folder, name, content, versions)
            if outcome is Outcome.ADDED:
                write_atomically(folder / name, content)
            elif outcome is Outcome.UPDATED and not replace_unless_saved(folder / name, present, content):
                outcome = Outcome.OUTDATED
            if outcome in (Outcome.ADDED, Outcome.UPDATED, Outcome.CURRENT):
                versions.handed_out[name] = digest(content)
            outcomes[name] = outcome
    finally:
        versions.save()
    return outcomes


def originals(
    source: Path, *, solutions: bool = True, through: int | None = None
) -> Iterator[tuple[str, bytes]]:
    """Yield the path in a copy, and the content, of each of the course's notebooks."""
    for part in PARTS if solutions else PARTS[:-1]:
        for path in sorted(source.glob(f"{part}/[!.]*.ipynb")):
            number = path.stem.partition("_")[0]
            lesson = int(number) if number.isdecimal() else COMES_AFTER.get(path.stem, 0)
            if through is None or lesson <= through:
                yield f"{part}/{path.name}", path.read_bytes()


def report(folder: Path, outcomes: dict[str, Outcome]) -> str:
    """Say what `copy_course` did: counts for the routine, names for what the learner may care about."""
    names = defaultdict(list)
    for name, outcome in outcomes.items():
        names[outcome].append(name)
    lines = [f"Your copy of the course is in {folder.resolve()}"]
    for outcome in filter(names.__contains__, Outcome):
        lines.append(f"{outcome.value}: {len(names[outcome])} of {len(outcomes)} notebooks")
        if outcome is not Outcome.CURRENT and len(names[Outcome.ADDED]) < len(outcomes):
            lines.extend(f"  {name}" for name in names[outcome])
    if names[Outcome.OUTDATED]:
        lines.append("For the newer versions with your work carried over, close those notebooks and run")
        lines.append(f'  {COMMAND} update --folder "{folder.resolve()}"\nIt keeps your old files too.')
    return "\n".join(lines)


def update(folder: Path, wanted: Sequence[str] = (), *, source: Path = MATERIAL) -> list[str]:
    """Carry the learner's work into the newer version of the wanted notebooks, or of all, and report."""
    require_copy(folder)
    versions, newest, lines = Versions(folder), dict(originals(source)), []
    names = [name for name in newest if (folder / name).exists()]
    for name in dict.fromkeys(name for text in wanted or [""] for name in _named(text, names)):
        versions.learn(name, newest[name])
        outcome, present = _judge(folder, name, newest[name], versions)
        if outcome in (Outcome.OUTDATED, Outcome.SPOILT):
            lines.append(f"{name}: {_carry(folder / name, name, present, newest[name], versions)}")
            versions.save()
        elif wanted:
            lines.append(f"{name}: there is no work to carry into a newer version")
    return lines


def _named(text: str, names: list[str]) -> list[str]:
    """Return the notebooks that a path names, or the start of a file's name."""
    path = Path(text.replace("\\", "/"))
    start = "/".join(path.parts[-2:]) if path.parent.name in PARTS else path.name
    found = [name for name in names if name.startswith(start) or name.partition("/")[2].startswith(start)]
    if text and not (found and start):
        raise ValueError(f"{text} is no notebook of the course in your copy; name one as exercises/02, say")
    return found


def _carry(path: Path, name: str, old: bytes, newest: bytes, versions: Versions) -> str:
    if path.is_symlink() or not path.is_file():
        return "left as it is, because it is a link or a folder"
    mine, newer, known = as_notebook(old), as_notebook(newest), versions.known(name)
    if mine is None or newer is None:
        return "left as it is, because it cannot be read as a notebook; rename it to get a fresh one"
    given = known.get(versions.handed_out.get(name, "")) or known[str(versions.origin(name, old))]
    merged = carry_over(mine, given, newer)
    kept = free_name(path, "before update")
    write_atomically(kept, old)
    if not replace_unless_saved(path, old, merged):
        kept.unlink()
        return "left as it is, because it was saved just now; close it, and run this again"
    versions.handed_out[name] = digest(newest)
    return f'updated, with your work carried over. Your old file is "{kept.name}"'


def _judge(folder: Path, name: str, content: bytes, versions: Versions) -> tuple[Outcome, bytes]:
    """Return a file's fate, from the course's version and the one that the learner got, and its content."""
    path, newest, handed_out, present = folder / name, digest(content), versions.handed_out.get(name), b""
    if not os.path.lexists(path):
        return Outcome.ADDED, present
    # A link or a folder in the file's place is the learner's doing too.
    if path.is_file() and not path.is_symlink():
        present = path.read_bytes()
        if present == content:
            return Outcome.CURRENT, present
        if digest(present) == handed_out:
            return Outcome.UPDATED, present
        if versions.is_untouched(name, present):
            is_current = handed_out == newest and are_alike(present, content)
            return Outcome.CURRENT if is_current else Outcome.UPDATED, present
        if as_notebook(content) and not as_notebook(present):
            return Outcome.SPOILT, present
        handed_out = handed_out or versions.origin(name, present)
    known = versions.known(name)
    only_outputs_differ = handed_out in known and known[handed_out] == known.get(newest)
    has_newest = handed_out in (newest, None) or only_outputs_differ
    return Outcome.EDITED if has_newest else Outcome.OUTDATED, present


def require_copy(folder: Path) -> None:
    if not (folder / RECORD).is_file():
        raise ValueError(f"there is no copy of the course in {folder}; name yours with --folder")


def other_names(path: Path, label: str) -> Iterator[Path]:
    """Yield a file's name, and names for further versions: `a (label).txt`, `a (label 2).txt`, and so on."""
    yield path
    for n in itertools.count(1):
        yield path.with_stem(f"{path.stem} ({label}{f' {n}' * (n > 1)})")


def free_name(path: Path, label: str) -> Path:
    return next(name for name in other_names(path, label) if not os.path.lexists(name))
