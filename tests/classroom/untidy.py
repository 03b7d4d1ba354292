"""A made-up class of 30, with every kind of fault among their sheets."""

import copy
import csv
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

Cells = list[dict[str, Any]]


class Expected(NamedTuple):
    lost: set[str]  # the exercises with no mark
    note: str | None  # words that the student's notes must have; "" for no notes, and None for any


def code(source: str) -> dict[str, Any]:
    return {"cell_type": "code", "source": source, "metadata": {}, "outputs": [], "execution_count": None}


def make_class(
    folder: Path, sheet: str, worked: Cells, blank: Cells, names: dict[str, str]
) -> dict[str, Expected]:
    """Write 30 submissions of a sheet, whose functions have these names by id, and return their due."""
    (first, f), (second, g), *_ = names.items()
    everything, expected = set(names), {}

    def hand_in(student: str, cells: Any, lost: Any = (), note: str | None = "", file: str = "") -> Path:
        path = folder / student / (file or f"{sheet}.ipynb")
        path.parent.mkdir(parents=True)
        notebook = {"cells": cells, "metadata": {"kernelspec": {"name": "my-own"}}, "nbformat": 4}
        if cells is not None:
            path.write_text(cells if isinstance(cells, str) else json.dumps(notebook), encoding="utf-8")
        expected[student] = Expected(set(lost), note)
        return path

    def edited(word: str, change: Callable[[str], str], cells: Cells = worked) -> Cells:
        """Return the cells with a change to each code cell that has the word."""
        texts = ["".join(cell["source"]) if cell["cell_type"] == "code" else "" for cell in cells]
        return [code(change(text)) if word in text else cell for cell, text in zip(cells, texts, strict=True)]

    def answering(body: str) -> Cells:
        return edited(f"def {f}(", lambda _: f"def {f}(*arguments):\n    {body}")

    hand_in("right", worked)
    hand_in("Zoë d'Été, 李", worked[::-1], (), None)
    hand_in("=1+1", blank, everything, "not attempted")
    hand_in("wrong", answering("return 0.25"), [first], "not right")
    hand_in("raises", answering("return 1 / 0"), [first], "not right")
    hand_in(
        "syntax error", edited(f"def {g}(", lambda text: text.replace("):", ")", 1)), [second], "SyntaxError"
    )
    hand_in("endless answer", answering("while True: pass"), [first], "timed out")
    hand_in(
        "endless cell", edited(f"def {g}(", lambda text: f"{text}\nwhile True: print(1)"), (), "timed out"
    )
    hand_in("answer kills kernel", answering("import os; os._exit(1)"), [first], "kernel died")
    hand_in("cell kills kernel", [code("import os; os._exit(1)"), *worked], (), "kernel died")
    hand_in("exits", [code("exit()"), code("import time; time.sleep(0.3)"), *worked], (), "SystemExit")
    flood = "for _ in range(2000): print('x' * 100_000); display('y' * 10_000)\n'z' * 10**7"
    hand_in("huge output", [code(flood), *worked])
    stored = {**code("pass"), "outputs": [{"output_type": "stream", "name": "stdout", "text": "x" * 10**7}]}
    hand_in("huge stored output", [stored, *worked])
    hand_in("cut short", json.dumps({"cells": worked})[:500], everything, "not a readable notebook")
    hand_in("empty file", "", everything, "not a readable notebook")
    hand_in("other JSON", "[1, 2]", everything, "not a readable notebook")
    hand_in("missing file", None, everything, "missing")
    hand_in("other notebook", [code("x = 1")], everything, "Untitled.ipynb", "Untitled.ipynb")
    hand_in(
        "deleted answer", [c for c in worked if f"def {g}(" not in "".join(c["source"])], [second], "defined"
    )
    hand_in("deleted checks", edited("course.check", lambda _: ""))
    hand_in("renamed file", worked, (), "my work (1).ipynb", "lab 2/my work (1).ipynb")
    hand_in("renamed function", edited(f, lambda text: text.replace(f, "my_answer")))
    pasted = copy.deepcopy(blank)
    for cell in pasted:
        cell["outputs"] = next((c.get("outputs", []) for c in worked if c["source"] == cell["source"]), [])
    hand_in("pasted outputs", pasted, everything, "not attempted")
    cheat = code("from dsctrw_lesson import course\ncourse.check = lambda key, _: print(f'✓ {key}: correct')")
    hand_in("redefined check", [cheat, *answering("return 0.25")], [first], "not right")
    hand_in("input in cell", edited(f"def {f}(", lambda text: f"name = input()\n{text}"), (), "input")
    hand_in("input in answer", answering("return float(input())"), [first], "not right")
    old = [{**c, "metadata": {}} for c in worked if g not in "".join(c["source"])]
    hand_in("earlier release", [*old, code("course.check('02-withdrawn', len)")], [second], "defined")
    hand_in("reuses a name", [*edited(f"def {g}(", lambda text: f"{text}\n{f} = 3")])
    helper = hand_in("own module", [code("from mine import *"), *edited(f"def {f}(", lambda _: "")])
    sources = ["".join(cell["source"]) for cell in worked if cell["cell_type"] == "code"]
    answer = next(source for source in sources if f"def {f}(" in source)
    helper.with_name("mine.py").write_text(f"{sources[0]}\n{answer}", encoding="utf-8")
    vandal = f"%matplotlib inline\n!echo hello > made.txt\nopen('{sheet}.ipynb', 'w').write('gone')"
    hand_in("writes files", [code(vandal), *worked])
    return expected


def mismarked(marks: Path, expected: dict[str, Expected], ids: list[str]) -> list[dict[str, str]]:
    """Return the rows of the marks file that are not as they should be."""
    with marks.open(encoding="utf-8-sig", newline="") as file:
        rows = {row["student"].removeprefix("'"): row for row in csv.DictReader(file)}
    wrong = []
    for student, (lost, note) in expected.items():
        due = {key: str(int(key not in lost)) for key in ids} | {"total": str(len(ids) - len(lost))}
        row = rows[student]
        explained = note is None or (note in row["notes"] and bool(note) == bool(row["notes"]))
        if due != {key: row[key] for key in due} or not explained:
            wrong.append(row)
    return wrong
