"""Write the three review sheets, from the problems in dsctrw_classroom/_review.

python -m tools.review    and then: python tools/sheets.py
"""

from pathlib import Path

import nbformat
import numpy as np
from nbformat.v4 import new_markdown_cell, new_notebook

from dsctrw_classroom._files import write_atomically
from dsctrw_classroom._review import SHEETS
from dsctrw_classroom._review.problem import Problem
from tools.refresh import tidy

SOLUTIONS = Path(__file__).parents[1] / "solutions"
# Learners' written answers refer to these numbers, so the seed stays.
SEED = 1
# Each sheet's title, and the lesson that comes after it.
PLACES = {
    "R1": ("Review of lessons 01 to 05", "06_gaussian_fails"),
    "R2": ("Review of lessons 01 to 09", "10_other_clocks"),
    "R3": ("Review of lessons 01 to 12", "13_real_data"),
}
INTRODUCTION = """\
# Sheet {key}: {title}

This sheet is for pencil, paper and a calculator. The problems mix the lessons, and do not say which \
result they need: choosing it is part of the work. They take about {minutes} minutes (an estimate).

**How to work.** Try each problem with the lessons closed, since recalling a result is what makes it stay. \
If you are stuck, open the hint, and then the [formula sheet](../notebooks/D_formulas.ipynb). Afterwards, \
go on to [lesson {following:.2}](../notebooks/{following}.ipynb)."""


def problem_cells(number: int, problem: Problem) -> list[str]:
    heading = f"## Exercise {number}. {problem.title}\n\n★★☆ · {problem.minutes} min · core"
    questions = [
        f"**({letter})** {part.question} *[{part.marks} mark{'s' * (part.marks > 1)}]*"
        for letter, part in zip("abcdef", problem.parts, strict=False)
    ]
    hint = f"<details><summary>Hint 1</summary>\n\n{problem.hint}\n\n</details>"
    answers = [f"**({letter})** {part.answer}" for letter, part in zip("abcdef", problem.parts, strict=False)]
    worked = "\n\n".join(answers)
    return [
        "\n\n".join([heading, *questions, hint]),
        f"**Written answer ({problem.id}).**\n\n<!-- BEGIN SOLUTION -->\n{worked}\n<!-- END SOLUTION -->",
    ]


def sheet_cells(key: str) -> list[str]:
    problems = [draw(np.random.default_rng([SEED, index])) for index, draw in enumerate(SHEETS[key])]
    (title, following), minutes = PLACES[key], 5 * round(sum(problem.minutes for problem in problems) / 5)
    cells = [INTRODUCTION.format(key=key, title=title, minutes=minutes, following=following)]
    return cells + [cell for number, each in enumerate(problems, 1) for cell in problem_cells(number, each)]


def main() -> None:
    for key in SHEETS:
        notebook = new_notebook(cells=[new_markdown_cell(text) for text in sheet_cells(key)])
        tidy(notebook)
        write_atomically(SOLUTIONS / f"{key}_review.ipynb", (nbformat.writes(notebook) + "\n").encode())


if __name__ == "__main__":
    main()
