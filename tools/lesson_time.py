"""Estimate how long a lesson takes, by counting what is in it.

The main line is everything but the sections whose heading ends in "(can wait)". Folded notes and the cells
that wire up a live figure are not counted. tools/refresh.py writes the result into the lesson's "Time" line.
"""

import re

from nbformat import NotebookNode

WORDS_A_MINUTE = 90
MINUTES_AN_EQUATION = 1.0  # a displayed one
CODE_LINES_A_MINUTE = 8
MINUTES_A_TRY = 2.0  # and a quiz takes the same

CAN_WAIT = "(can wait)"
TIME_LINE = re.compile(r"^\*\*Time:\*\*.*$", re.MULTILINE)
FOLDED = re.compile(r"<details>.*?</details>", re.DOTALL)
EQUATION = re.compile(r"\$\$.*?\$\$", re.DOTALL)
TRIES = re.compile(r"\*\*Things to try\*\*\n\n((?:- .*\n?)+)")


def minutes_of_text(text: str) -> float:
    text = FOLDED.sub("", TIME_LINE.sub("", text))
    tries = sum(len(bullets.splitlines()) for bullets in TRIES.findall(text)) + text.count("**Predict.**")
    prose, equations = EQUATION.subn("", text)
    return len(prose.split()) / WORDS_A_MINUTE + equations * MINUTES_AN_EQUATION + tries * MINUTES_A_TRY


def minutes_of_code(source: str) -> float:
    read = re.split(r"^explore\(", source, flags=re.MULTILINE)[0]
    return sum(bool(line.strip()) for line in read.splitlines()) / CODE_LINES_A_MINUTE


def main_and_rest(notebook: NotebookNode) -> tuple[float, float]:
    """Return the minutes of the main line, and of the sections that can wait. Further reading is left out."""
    heading, minutes = "", [0.0, 0.0]
    for cell in notebook.cells:
        is_code = cell.cell_type == "code"
        for part in [cell.source] if is_code else re.split(r"^(?=## )", cell.source, flags=re.MULTILINE):
            if not is_code and part.startswith("## "):
                heading = part.splitlines()[0]
            if heading != "## Read next":
                minutes[heading.endswith(CAN_WAIT)] += (minutes_of_code if is_code else minutes_of_text)(part)
    return minutes[0], minutes[1]


def time_line(notebook: NotebookNode) -> str:
    main, rest = (max(5, 5 * round(time / 5)) if time else 0 for time in main_and_rest(notebook))
    if not rest:
        return f"**Time:** about {main} minutes (an estimate)."
    return f"**Time:** about {main} minutes, and {rest} more for what is marked “can wait” (estimates)."
