"""What a homework's notebook calls: `load` finds your own numbers and data, and takes your answers.

Nothing here knows the right answers. They are only in the key, which the lecturer keeps.
"""

import contextlib
import io
import json
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from dsctrw_lesson.course._notebooks import Cell, read_cells

from ._homework import form
from ._homework.saved import Answer, read_answers
from ._roster import tidy

__all__ = ["Homework", "load"]


class Homework:
    """One student's share of a homework, as `load` returns it."""

    def __init__(self, forms: dict[str, form.Form], arrays: dict[str, Any], name: str = "") -> None:
        self._forms, self._arrays, self._name = forms, arrays, name
        self._recorded: dict[str, form.Values] = {}

    def data(self, problem: str) -> SimpleNamespace:
        """List your numbers and data for a problem, and return them as attributes, such as ``data.t``."""
        self._form(problem)
        own = {key.partition("/")[2]: a for key, a in self._arrays.items() if key.startswith(f"{problem}/")}
        # The file keeps them short. At full width, no square or fourth power overflows.
        wide = {name: a.astype(np.int64 if a.dtype.kind in "iu" else np.float64) for name, a in own.items()}
        for name, array in wide.items():
            small = array.ndim < 2 and array.size <= 8
            print(f"{name} = {array.tolist()}" if small else f"{name}: an array of shape {array.shape}")
        return SimpleNamespace(**{name: a if a.ndim else a.item() for name, a in wide.items()})

    def answer(self, problem: str, **values: Any) -> None:
        """Record your answer to a problem. This checks its form, and cannot tell whether it is right."""
        try:
            self._recorded[problem] = form.tidied(self._form(problem), values)
        except form.FormError as error:
            print(f"Nothing is recorded for {problem}: {error}.")
        else:
            print(form.receipt(problem, self._recorded[problem], _running_cell()))

    def saved(self) -> None:
        """Show the answers that the marker will find in this notebook, as it was last saved."""
        path, cells = _notebook(self._name)
        answers = read_answers(cells)
        lines = [
            self._saved_line(problem, answers.get(problem, "no answer is saved")) for problem in self._forms
        ]
        again = "Run the `mine.answer` cell of each problem with a ✗, save the notebook, and run this again."
        ending = "All your results are saved." if all(line[0] == "✓" for line in lines) else again
        print(f"In {path}, as it was last saved:", *lines, ending, sep="\n")

    def _saved_line(self, problem: str, answer: Answer) -> str:
        if isinstance(answer, str):
            return f"✗ {problem}: {answer}"
        try:
            values = form.tidied(self._forms[problem], answer)
        except form.FormError as error:
            return f"✗ {problem}: {error}"
        if values != self._recorded.get(problem, values):
            return f"✗ {problem}: {form.listed(values)}, which is not what you last recorded"
        return f"✓ {problem}: {form.listed(values)}"

    def _form(self, problem: str) -> form.Form:
        if problem not in self._forms:
            raise ValueError(f"problem must be one of {list(self._forms)}, got {problem!r}")
        return self._forms[problem]


def load(name: str, my_id: str) -> Homework:
    """Open your own share of a homework.

    Parameters
    ----------
    name
        The homework's name. Its file ``<name>.data``, or the ZIP itself, must be beside the notebook.
    my_id
        Your ID on the class's roster, such as your login. The notebook says which it is.
    """
    typed, ask = tidy(str(my_id)), None
    for archive, index in _hand_outs(name):
        ask = index["ask"]
        if record := index["records"].get(form.hidden_id(index["salt"], typed, index.get("work", 0))):
            forms = {key: [form.Part(**part) for part in parts] for key, parts in index["forms"].items()}
            print(f"These are the numbers for {my_id}. Only your own will earn you marks.")
            with np.load(io.BytesIO(archive.read(record)), allow_pickle=False) as arrays:
                return Homework(dict(forms), dict(arrays), name)
    if ask is None:
        raise FileNotFoundError(
            f"There is no whole copy of {name}.data beside this notebook. It came in {name}.zip. Drag it "
            "into the list of files on the left, in this notebook's folder, and run this cell again."
        )
    if not typed:
        raise ValueError(f"Type {ask} between the quotes after my_id=, and run this cell again.")
    raise ValueError(
        f"Nobody on this homework's roster has the ID {my_id!r}. Type {ask}. "
        "If you joined the class late, ask your lecturer for a new hand-out."
    )


def _running_cell() -> str | None:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell.history_manager.input_hist_raw[-1] if shell else None


def _notebook(name: str) -> tuple[Path, list[Cell]]:
    """Return the notebook of this homework that was saved last."""
    for path in sorted(Path().glob("*.ipynb"), key=lambda path: -path.stat().st_mtime):
        with contextlib.suppress(OSError, ValueError):
            cells = read_cells(path)
            if name in (call["name"] for cell in cells for call in form.LOAD_CALL.finditer(cell["source"])):
                return path, cells
    raise FileNotFoundError(f"No saved notebook in this folder has the homework {name}. Save this one first.")


def _candidates(name: str) -> list[Path]:
    """Return the files that may hold a homework's data, the newest first: a browser numbers a second one."""
    patterns = [f"{folder}{name}*.{kind}" for folder in ("", "../") for kind in ("data", "zip")]
    found = [path for pattern in patterns for path in Path().glob(pattern) if path.is_file()]
    return sorted(found, key=lambda path: -path.stat().st_mtime)


def _hand_outs(name: str) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """Yield each copy of a homework's data, with its index. A late arrival is only in the later ones."""
    for path in _candidates(name):
        try:
            archive = zipfile.ZipFile(io.BytesIO(path.read_bytes()))
            if f"{name}.data" in archive.namelist():
                archive = zipfile.ZipFile(io.BytesIO(archive.read(f"{name}.data")))
            index = json.loads(archive.read("index.json"))
        except (zipfile.BadZipFile, KeyError):
            continue
        if index["name"] == name:
            yield archive, index
