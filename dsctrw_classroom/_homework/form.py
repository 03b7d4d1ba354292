"""What a student's notebook and the marker agree on: the form of an answer, and how an ID is hidden."""

import hashlib
import math
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

Values = dict[str, float | str]

LOAD_CALL = re.compile(
    r"""homework\.load\(\s*["'](?P<name>[\w-]+)["']\s*,\s*(?:my_id\s*=\s*)?(?:(["'])(?P<id>.*?)\2)?"""
)
# What a notebook prints for an answer, and the marker reads back. Older ones have no stamp.
RECEIPT = re.compile(
    r"^Recorded for (?P<problem>[\w-]+): (?P<values>\w+ = [^,\n]+(?:, \w+ = [^,\n]+)*)$"
    r"(?:\nThe form is right.*\[(?P<stamp>\w+)\]$)?",
    re.MULTILINE,
)
ID_WORK = 8_000_000  # bytes of SHAKE-256 that hide an ID, which take about 20 ms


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
                raise FormError(f"{self.name} must be {self.allowance.replace('`', '')}, got {_shown(value)}")
            return value.strip().casefold()
        try:
            number = math.nan if np.iscomplexobj(value) else float(np.asarray(value).item())
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            raise FormError(f"{self.name} must be one finite number, got {_shown(value)}")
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


def _shown(value: Any) -> str:
    try:
        return f"{value!r:.40}"
    except ValueError:
        return "a number with thousands of digits"


Form = Sequence[Part]
MEAN_RATE = partial(Part, "mean_rate", r"the mean rate $\bar\lambda$")
TAU = partial(Part, "tau", r"the time $\tau$")


def tidied(form: Form, answer: Mapping[str, Any]) -> Values:
    """Return an answer as plain numbers and words, or raise FormError."""
    names = [part.name for part in form]
    if set(answer) != set(names):
        raise FormError(f"the answer must give {', '.join(names)}; got {', '.join(answer) or 'nothing'}")
    return {part.name: part.tidied(answer[part.name]) for part in form}


def listed(values: Values) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def receipt(problem: str, values: Values, source: str | None) -> str:
    """Return what is printed for an answer. Its stamp ties it to the text of the cell that made it."""
    advice = "The form is right. The values are judged after you hand in."
    return f"Recorded for {problem}: {listed(values)}\n{advice}" + (f" [{stamp(source)}]" if source else "")


def stamp(source: str) -> str:
    """Return a checksum of a cell, which its spacing and its comments do not change."""
    code = "".join(re.sub(r"#.*", "", source).split())
    return f"{zlib.crc32(code.encode(errors='replace')):08x}"


def hidden_id(salt: str, tidy_id: str, work: int) -> str:
    """Return what stands for an ID in the hand-out. It is slow, or guesses would list the class.

    The end of a long SHAKE output can be reached only by computing all of it. A browser's Python has that,
    and neither PBKDF2 nor scrypt. A hand-out that names no amount of work has a single SHA-256.
    """
    text = f"{salt}\0{tidy_id}".encode(errors="replace")
    return (hashlib.shake_256(text).digest(work)[-12:] if work else hashlib.sha256(text).digest()[:12]).hex()
