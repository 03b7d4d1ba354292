"""Makes what is posted to the class: one notebook, and one file with everybody's data and nobody's name."""

import dataclasses
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .._archives import zipped
from .._tables import show_points
from . import form
from .bank.problem import Problem
from .key import Key

SHORT_ARRAY = 8  # items; one that is printed whole keeps all its digits

INTRODUCTION = """\
# Homework {name}

Everybody has the same questions, but **your numbers and your data are your own**. A classmate can help you \
with the method, but their answers will be wrong for you.

1. Keep the file `{name}.data` in the same folder as this notebook. It is in `{name}.zip`.
2. In the next cell, type {ask} between the quotes after `my_id=`. Run it with Shift+Enter.
3. Work each problem in as many cells as you like, with anything from the course. Put your results in place \
of the dots in its `mine.answer` cell, as numbers or as variables, and run that cell. It checks the form of \
your answer, but not its value. A problem earns its marks if all its parts are right.
4. To give a written answer, double-click its cell and replace the capitals.
5. Follow the steps at the end, and hand in **the notebook alone**, from your own account. It is marked \
against the numbers of whoever hands it in."""

ENDING = """\
## Before you hand in

The marker reads the answers that are saved in this file, and runs none of your code, so do not clear the \
outputs. Save the notebook (Ctrl+S, or ⌘S), and then run the next cell. It shows what the marker will find. \
To get a copy to hand in, right-click the notebook in the list of files and choose Download."""

FIRST_CELL = """\
import matplotlib.pyplot as plt
import numpy as np

from dsctrw_classroom import homework

mine = homework.load("{name}", my_id="")"""


def written_id(problem: str) -> str:
    return f"{problem}-why"


def cells(
    name: str, ask: str, problems: Sequence[Problem], weights: Mapping[str, float]
) -> list[dict[str, Any]]:
    markdown, code = new_markdown_cell, new_code_cell
    texts = [(markdown, INTRODUCTION.format(name=name, ask=ask)), (code, FIRST_CELL.format(name=name))]
    for number, problem in enumerate(problems, 1):
        why = written_id(problem.id)
        marks = (
            f"marks: {show_points(weights[problem.id])} for the results, {show_points(weights[why])} for why"
        )
        table = "".join(f"\n| `{part.name}` | {part.meaning} | {part.allowance} |" for part in problem.form)
        question = [
            f"## Problem {number}. {problem.title}",
            f"Lesson {problem.id[:2]} · {marks}",
            problem.story.strip(),
            f"| give | which is | |\n|:--|:--|:--|{table}",
        ]
        blanks = ", ".join(f"{part.name}=..." for part in problem.form)
        texts += [
            (markdown, "\n\n".join(question)),
            (code, f'given = mine.data("{problem.id}")'),
            (code, "# Your working. What is listed above is in `given`: type `given.` and press Tab."),
            (code, f'mine.answer("{problem.id}", {blanks})'),
            (markdown, f"**Written answer ({why}).** {problem.why}\n\nYOUR ANSWER HERE"),
        ]
    texts += [(markdown, ENDING), (code, "mine.saved()")]
    return [new_cell(text, id=f"cell-{n}") for n, (new_cell, text) in enumerate(texts, 1)]


def record(data: Mapping[str, Mapping[str, Any]]) -> bytes:
    """Return one student's numbers and data, by problem, as a NumPy archive."""
    arrays = {
        f"{problem}/{name}": _narrow(value) for problem in data for name, value in data[problem].items()
    }
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    return packed.getvalue()


def _narrow(value: Any) -> Any:
    """Store a long array in few bytes, since every student downloads the whole class's."""
    array = np.asarray(value)
    if array.size <= SHORT_ARRAY:
        return array
    if array.dtype.kind == "f":
        return array.astype(np.float32)
    return array.astype(np.min_scalar_type(-int(abs(array).max()) - 1))


def pack(key: Key, ask: str, salt: str, records: Sequence[tuple[Sequence[str], bytes]]) -> bytes:
    """Return the hand-out. Each record comes with the IDs that open it."""
    files, index = {}, {}
    for ids, content in records:
        hidden = [form.hidden_id(salt, one, form.ID_WORK) for one in ids]
        files[f"{hidden[0]}.npz"] = content
        index.update(dict.fromkeys(hidden, f"{hidden[0]}.npz"))
    forms = {problem: list(map(dataclasses.asdict, parts)) for problem, parts in key.forms.items()}
    about = {"name": key.name, "ask": ask, "salt": salt, "work": form.ID_WORK, "forms": forms}
    files["index.json"] = json.dumps({**about, "records": dict(sorted(index.items()))}).encode()
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = new_notebook(cells=key.cells, metadata={"kernelspec": kernel})
    text = json.dumps(notebook, indent=1, ensure_ascii=False)
    return zipped({f"{key.name}.ipynb": text.encode(), f"{key.name}.data": zipped(files)})
