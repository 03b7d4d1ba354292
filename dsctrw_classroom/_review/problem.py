"""A pencil-and-paper problem, with its numbers written in."""

import re
from dataclasses import dataclass
from typing import Any

from numpy.random import Generator

Numbers = dict[str, Any]  # the variables of the function that draws a problem


@dataclass(frozen=True)
class Part:
    """One question and its worked answer, in Markdown with TeX."""

    marks: int
    question: str
    answer: str


@dataclass(frozen=True)
class Problem:
    """The first part's question opens with the setting."""

    id: str
    title: str
    minutes: int
    hint: str
    parts: tuple[Part, ...]
    numbers: Numbers


def pick(rng: Generator, *options: float) -> float:
    return options[rng.integers(len(options))]


def written_out(id: str, title: str, minutes: int, hint: str, *parts: Part, numbers: Numbers) -> Problem:
    """Return the problem with each «name» in its text replaced by that variable's value, to four digits."""

    def fill(text: str) -> str:
        return re.sub(r"«(\w+)»", lambda found: f"{float(f'{numbers[found[1]]:.4g}'):.10g}", text)

    filled = tuple(Part(part.marks, fill(part.question), fill(part.answer)) for part in parts)
    return Problem(id, title, minutes, hint, filled, numbers)
