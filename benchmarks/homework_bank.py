"""Measure how often each problem's worked method earns the mark, and how often a classmate's answer does.

python -m benchmarks.homework_bank [DRAWS [PROBLEM ...]]

Over 200 draws, the first must be at least 99%, and the second at most 10%.
"""

import contextlib
import io
import sys
from secrets import token_hex
from typing import NamedTuple

import numpy as np

from dsctrw_classroom._grading.answers import judge
from dsctrw_classroom._homework import hand_out
from dsctrw_classroom._homework.bank import BANK
from dsctrw_classroom._homework.draws import Draws
from dsctrw_classroom.homework import Homework
from tests.classroom.worked_methods import solved

LEAST_WORKED, MOST_COPIED = 0.99, 0.10


class Figures(NamedTuple):
    worked: float  # the share of draws in which the worked method earns the mark
    copied: float  # the share of pairs of students in which one's worked answer earns the other's mark
    margin: float  # the tightest tolerance, in root mean square errors of the worked method
    kilobytes: float  # of data for each student


def measure(key: str, size: int, draws: Draws) -> Figures:
    """Solve each draw from the data as the hand-out stores them."""
    problem, answers, truths, stored = BANK[key], [], [], 0
    for student in range(size):
        draw = problem.draw(draws.streams(str(student), key))
        record = hand_out.record({key: draw.data})
        with np.load(io.BytesIO(record)) as arrays, contextlib.redirect_stdout(io.StringIO()):
            data = Homework({key: problem.form}, dict(arrays)).data(key)
        answers.append(solved(key, data))
        truths.append(draw.truth)
        stored += len(record)
    pairs = list(zip(answers, truths, strict=True))
    worked = [judge(problem.form, answer, truth).passed for answer, truth in pairs]
    copied = [
        all(part.accepts(answer[part.name], truth[part.name]) for part in problem.form)
        for mine, truth in enumerate(truths)
        for theirs, answer in enumerate(answers)
        if theirs != mine
    ]
    errors = [
        np.mean([((a[p.name] - t[p.name]) / (p.atol + p.rtol * abs(t[p.name]))) ** 2 for a, t in pairs])
        for p in problem.form
        if not p.choices
    ]
    return Figures(np.mean(worked), np.mean(copied), max(errors) ** -0.5, stored / size / 1000)


def main(arguments: list[str]) -> int:
    size, draws, missed = int(arguments[0]) if arguments else 200, Draws(token_hex(), "bank"), False
    print(f"{'problem':15} worked copied margin   kB   ({size} draws, from a new secret)")
    for key in arguments[1:] or BANK:
        found = measure(key, size, draws)
        print(
            f"{key:15} {found.worked:6.1%} {found.copied:6.1%} {found.margin:6.1f} {found.kilobytes:4.0f}",
            flush=True,
        )
        missed |= found.worked < LEAST_WORKED or found.copied > MOST_COPIED
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
