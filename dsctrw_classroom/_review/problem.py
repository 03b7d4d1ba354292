"""A pencil-and-paper problem, with its numbers written in."""

import re
from typing import Any, NamedTuple

from numpy.random import Generator


class Part(NamedTuple):
    """One question and its worked answer, in Markdown with TeX."""

    marks: int
    question: str
    answer: str


class Problem:
    """Each «name» in a part stands for that one of `numbers`. The first question opens with the setting."""

    def __init__(
        self, id: str, title: str, minutes: int, hint: str, *parts: Part, numbers: dict[str, Any]
    ) -> None:
        self.id, self.title, self.minutes, self.hint, self.numbers = id, title, minutes, hint, numbers
        self.parts = tuple(Part(p.marks, self._fill(p.question), self._fill(p.answer)) for p in parts)

    def _fill(self, text: str) -> str:
        """Write each number to four digits."""
        return re.sub(r"«(\w+)»", lambda found: f"{float(f'{self.numbers[found[1]]:.4g}'):.10g}", text)


def pick(rng: Generator, *options: float) -> float:
    return options[rng.integers(len(options))]
