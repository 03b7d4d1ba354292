"""What a student's notebook and the marker agree on: the form of an answer, and how an ID is hidden."""

import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Values = dict[str, float | str]

LOAD_CALL = re.compile(
    r"""homework\.load\(\s*["'](?P<name>[\w-]+)["']\s*,\s*(?:my_id\s*=\s*)?(?:(["'])(?P<id>.*?)\2)?"""
)
# What a notebook prints for an answer, and the marker reads back.
RECEIPT = re.compile(
    r"^Recorded for (?P<problem>[\w-]+): (?P<values>\w+ = [^,\n]+(?:, \w+ = [^,\n]+)*)$", re.M
)


class FormError(ValueError):
    """An answer is not of the kind asked for."""


@dataclass(frozen=True)
class Part:
    """One thing that a problem asks for: a word among `choices`, or a number to within a tolerance."""

    name: str
    meaning: str
    rtol: float = 0.0
    atol: float = 0.0
    choices: Sequence[str] = ()

    @property
    def allowance(self) -> str:
        if self.choices:
            return "one of " + ", ".join(f'`"{choice}"`' for choice in self.choices)
        return f"to within {self.rtol:.0%}" if self.rtol else f"to within ±{self.atol:g}"

    def tidied(self, value: Any) -> float | str:
        if value is ...:
            raise FormError(f"{self.name} is not filled in")
        if self.choices:
            if not isinstance(value, str) or value.strip().casefold() not in self.choices:
                raise FormError(f"{self.name} must be {self.allowance.replace('`', '')}, got {value!r:.40}")
            return value.strip().casefold()
        try:
            number = math.nan if np.iscomplexobj(value) else float(np.asarray(value).item())
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            raise FormError(f"{self.name} must be one finite number, got {value!r:.40}")
        return float(f"{number:.6g}")  # as it is printed, so that the mark is for what the student saw

    def accepts(self, value: Any, truth: Any) -> bool:
        return bool(
            value == truth if self.choices else abs(value - truth) <= self.atol + self.rtol * abs(truth)
        )

    def compare(self, value: Any, truth: Any) -> str:
        if self.choices:
            return f"{self.name}: you gave {value}; it was {truth}."
        within = "within" if self.accepts(value, truth) else "not within"
        margin = self.allowance.removeprefix("to within ")
        return f"{self.name}: you gave {value:g}, which is {within} {margin} of the true {truth:.4g}."


Form = Sequence[Part]


def tidied(form: Form, answer: Mapping[str, Any]) -> Values:
    """Return an answer as plain numbers and words, or raise FormError."""
    names = [part.name for part in form]
    if set(answer) != set(names):
        raise FormError(f"the answer must give {', '.join(names)}; got {', '.join(answer) or 'nothing'}")
    return {part.name: part.tidied(answer[part.name]) for part in form}


def receipt(problem: str, values: Values) -> str:
    return f"Recorded for {problem}: " + ", ".join(f"{name} = {value}" for name, value in values.items())


def read_receipt(line: str) -> tuple[str, dict[str, Any]]:
    problem, _, values = line.removeprefix("Recorded for ").partition(": ")
    return problem, dict(value.strip().split(" = ", 1) for value in values.split(", "))


def hidden_id(salt: str, tidy_id: str) -> str:
    """Return what stands for an ID in the hand-out."""
    return hashlib.sha256(f"{salt}\0{tidy_id}".encode(errors="replace")).hexdigest()[:24]
