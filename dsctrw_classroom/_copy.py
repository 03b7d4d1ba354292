"""Make or update a learner's copy of the course, without ever touching their work.

The copy keeps a record, `.dsctrw-course.json`, that maps each file's path to the SHA-256 of the version
handed out. A file is replaced only if it still has that hash. Files and the record are each put in
place in one step, the record last, so an interruption or a lost record can only make us keep too much.
"""

import hashlib
import json
import os
from collections import defaultdict
from enum import Enum
from pathlib import Path

from dsctrw_lesson._support.files import write_atomically
from dsctrw_lesson.course._material import MATERIAL

RECORD = ".dsctrw-course.json"


class Outcome(Enum):
    """What became of a file, in the words of the report."""

    ADDED = "Added"
    CURRENT = "Already up to date"
    UPDATED = "Updated"
    EDITED = "Kept with your changes"
    OUTDATED = "Kept with your changes, although the course has a newer version"


def copy_course(folder: Path, *, solutions: bool = False, source: Path = MATERIAL) -> dict[str, Outcome]:
    """Bring `folder` up to date, and return what became of each file of the course."""
    if folder.resolve() == source.resolve():
        raise ValueError(f"{folder} holds the course's originals; name another folder for your copy")
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; name a folder for your copy")
    if not any(source.glob("notebooks/*.ipynb")):
        raise ValueError(f"there are no lessons in {source}; install the course again")

    parts = ["notebooks", "exercises", "workshop", *(["solutions"] if solutions else [])]
    record = _read_record(folder / RECORD)
    before = dict(record)
    outcomes = {}
    try:
        for original in (path for part in parts for path in sorted(source.glob(f"{part}/[!.]*.ipynb"))):
            name = original.relative_to(source).as_posix()
            content = original.read_bytes()
            outcome = outcomes[name] = _judge(folder / name, _digest(content), record.get(name))
            if outcome in (Outcome.ADDED, Outcome.UPDATED):
                write_atomically(folder / name, content)
            if outcome not in (Outcome.EDITED, Outcome.OUTDATED):
                record[name] = _digest(content)
    finally:
        if record != before:
            write_atomically(folder / RECORD, json.dumps(record, indent=1, sort_keys=True).encode())
    return outcomes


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
        lines.append("To get a newer version, rename your file and run this command again.")
    return "\n".join(lines)


def _judge(path: Path, newest: str, handed_out: str | None) -> Outcome:
    """Decide a file's fate from the hashes of the course's version and of the one that the learner got."""
    if not os.path.lexists(path):
        return Outcome.ADDED
    # A link or a folder in the file's place is the learner's doing too.
    if path.is_file() and not path.is_symlink():
        present = _digest(path.read_bytes())
        if present == newest:
            return Outcome.CURRENT
        if present == handed_out:
            return Outcome.UPDATED
    return Outcome.EDITED if handed_out in (newest, None) else Outcome.OUTDATED


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(path: Path) -> dict[str, str]:
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}
