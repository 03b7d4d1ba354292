"""What a learner's copy remembers of the notebooks that it was given, to tell their work from ours.

`.dsctrw-course.json` maps each path to the SHA-256 of the version handed out. Opening or running a notebook
changes its bytes, so `.dsctrw-cells.json` adds an outline of each version: the id and a hash of the text of
every cell. Copies made by release 0.1.0 have only the first file; `first_release.json` has their outlines.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from dsctrw_lesson.course._notebooks import Cell, Notebook, fingerprint, parse

from ._files import write_atomically

RECORD = ".dsctrw-course.json"
OUTLINES = ".dsctrw-cells.json"

Outline = list[tuple[str, str]]  # each cell's id and hash


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def short_hash(*texts: str) -> str:
    return digest("\0".join(texts).encode(errors="replace"))[:12]


def as_notebook(content: bytes) -> Notebook | None:
    try:
        return parse(content)
    except ValueError:
        return None


def cell_hash(cell: Cell) -> str:
    return short_hash(f"{cell['cell_type']} {cell['source'].rstrip()}")


def written_cells(notebook: Notebook) -> list[Cell]:
    """Leave out empty cells, such as the one that Shift+Enter adds at the end of a notebook."""
    return [cell for cell in notebook["cells"] if cell["source"].strip()]


def outline(notebook: Notebook) -> Outline:
    return [(str(cell.get("id")), cell_hash(cell)) for cell in written_cells(notebook)]


def are_alike(first: bytes, second: bytes) -> bool:
    """Tell whether two files are the same, or are notebooks with the same text."""
    one, other = as_notebook(first), as_notebook(second)
    return fingerprint(one) == fingerprint(other) if one and other else first == second


class Versions:
    """The record of one copy. If it is lost or damaged, more files count as the learner's work, not fewer."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._released = _read(Path(__file__).with_name("first_release.json"))
        self.handed_out = {name: sha for name, sha in _read(folder / RECORD).items() if isinstance(sha, str)}
        stored = _read(folder / OUTLINES)
        self.through: int | None = stored["through"] if isinstance(stored.get("through"), int) else None
        self._outlines = {name: known for name, known in stored.items() if isinstance(known, dict)}

    def learn(self, name: str, content: bytes) -> None:
        """Remember one of the course's own versions of a notebook."""
        if notebook := as_notebook(content):
            self._outlines.setdefault(name, {})[digest(content)] = " ".join(map(":".join, outline(notebook)))

    def known(self, name: str) -> dict[str, Outline]:
        """Return the outline of each known version of a notebook, by the version's SHA-256."""
        texts = self._released.get(name, {}) | self._outlines.get(name, {})
        return {sha: [cell.partition(":")[::2] for cell in str(text).split()] for sha, text in texts.items()}

    def origin(self, name: str, content: bytes) -> str | None:
        """Return the SHA-256 of the known version that a notebook is most like."""
        notebook, known = as_notebook(content), self.known(name)
        cells = set(outline(notebook)) if notebook else set()
        return min(reversed(known), key=lambda sha: len(cells ^ set(known[sha])), default=None)

    def is_untouched(self, name: str, content: bytes) -> bool:
        """Tell whether a file has nothing in it but the course's own text, and perhaps its outputs."""
        if notebook := as_notebook(content):
            mine = [text for _, text in outline(notebook)]
            return any(mine == [text for _, text in given] for given in self.known(name).values())
        return False

    def save(self) -> None:
        for name, content in [
            (OUTLINES, {"through": self.through, **self._outlines}),
            (RECORD, dict(sorted(self.handed_out.items()))),
        ]:
            if _read(self._folder / name) != content:
                write_atomically(self._folder / name, json.dumps(content, indent=1).encode())


def _read(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}
