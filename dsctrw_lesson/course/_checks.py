"""The kinds of check whose answer is not random, and what every check has in common."""

import contextlib
import copy
import inspect
import numbers
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.tracebacks import frames
from ._feedback import CORRECT, NAN, UNATTEMPTED, WRONG, Verdict, show, show_call, show_error

Function = Callable[..., Any]
Case = Mapping[str, Any]


class WrongAnswer(Exception):
    """Ends a check early, with the feedback as its message."""


def _open_figures() -> set[int]:
    pyplot = sys.modules.get("matplotlib.pyplot")  # slow to import, and most answers do without
    return set(pyplot.get_fignums() if pyplot else ())


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Hide all output: a check makes thousands of calls, and nbgrader fails any stderr."""
    from IPython.utils.capture import capture_output

    figures = _open_figures()
    with open(os.devnull, "w", encoding="utf-8", errors="replace") as sink, capture_output():
        sys.stdout = sys.stderr = sink  # an endless loop of prints must not fill the memory
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                yield
        finally:
            for number in _open_figures() - figures:  # or the notebook shows them at the end of the cell
                sys.modules["matplotlib.pyplot"].close(number)


def copies(values: Iterable[Any]) -> list[Any]:
    return [copy.copy(value) if isinstance(value, np.ndarray | list | dict) else value for value in values]


def is_stub(error: BaseException) -> bool:
    """Tell the blank sheet's error from its subclasses, which `input()` raises under nbgrader."""
    return type(error) is NotImplementedError


@dataclass(frozen=True)
class Check:
    """One exercise's id, the name of the function that answers it, and a way to judge that function."""

    id: str
    name: str

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", self.id):
            raise ValueError(f"id must be made of letters, digits, '-' and '_', got {self.id!r}")
        if not isinstance(self.name, str) or not self.name.isidentifier():
            raise ValueError(f"name must be the name of the learner's function, got {self.name!r}")

    def _examine(self, answer: Function) -> str:
        """Return a line on what was tried, or raise WrongAnswer."""
        raise NotImplementedError

    def _judge(self, answer: Any) -> Verdict:
        if answer is None or answer is Ellipsis:
            return Verdict(UNATTEMPTED)
        if not callable(answer):
            advice = f"Pass the function itself, as in course.check({self.id!r}, {self.name})."
            return Verdict(WRONG, f"The check needs a function to call, and got {show(answer)}.\n{advice}")
        try:
            with quietly():
                return Verdict(CORRECT, self._examine(answer))
        except WrongAnswer as wrong:
            return Verdict(WRONG, str(wrong))
        except (Exception, SystemExit) as error:
            if is_stub(error):
                stub = frames(error)[-1].name
                advice = f"Replace `raise NotImplementedError()` in {stub}, then run its cell and this one."
                return Verdict(UNATTEMPTED, advice)
            return Verdict(WRONG, f"The check stopped at an error.\n{show_error(error)}")

    def _call(self, answer: Function, arguments: Case) -> Any:
        """Call by position, since a learner may rename arguments, and on copies, which may be changed."""
        try:
            result = answer(*copies(arguments.values()))
        except (Exception, SystemExit) as error:
            if is_stub(error):
                raise
            raise WrongAnswer(f"{show_call(self.name, arguments)} raised\n{show_error(error)}") from None
        if result is None:
            raise WrongAnswer(f"{show_call(self.name, arguments)} returned nothing. Is a `return` missing?")
        return result


def ordered_cases(cases: Sequence[Case], names: Sequence[str]) -> list[Case]:
    """Return the cases with their arguments in the order of the reference's signature."""
    if not cases or any(not isinstance(case, Mapping) or set(case) != set(names) for case in cases):
        raise ValueError(f"cases must be one or more dicts with the keys {list(names)}, got {cases!r}")
    return [{name: case[name] for name in names} for case in cases]


def as_numbers(value: Any) -> NDArray[Any] | None:
    """Return a float or complex array, or None if the value is not made of numbers."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "SU":
            return None
        return array.astype(complex if array.dtype.kind == "c" else float)
    except (TypeError, ValueError, OverflowError):
        return None


@dataclass(frozen=True)
class Formula(Check):
    """Compare the learner's function with a reference, at several inputs.

    Parameters
    ----------
    id, name
        The exercise's id, and the name of the function that the sheet asks for.
    reference
        A right answer. It returns a number, or an array or tuple of numbers.
    cases
        The inputs, each a dict with a value for every argument of the reference.
    mistakes
        Typical wrong functions, each under the message that explains it.
    rtol, atol
        The tolerances, as in `numpy.allclose`. Where the answer is 0, give an `atol`.
    """

    reference: Function
    _: KW_ONLY
    cases: Sequence[Case]
    mistakes: Mapping[str, Function] = field(default_factory=dict)
    rtol: float = 1e-6
    atol: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        names = list(inspect.signature(self.reference).parameters)
        object.__setattr__(self, "cases", ordered_cases(self.cases, names))

    def _examine(self, answer: Function) -> str:
        got = [self._evaluate(answer, case) for case in self.cases]
        expected = [self._evaluate(self.reference, case) for case in self.cases]
        for case, yours, right in zip(self.cases, got, expected, strict=True):
            if not self._agree([yours], [right]):
                lines = [show_call(self.name, case), f"returned {show(yours)}", f"expected {show(right)}"]
                raise WrongAnswer("\n".join([*lines, self._diagnose(got, expected)]))
        return f"It gives the expected result for each of {len(self.cases)} inputs."

    def _evaluate(self, function: Function, case: Case) -> NDArray[Any]:
        try:
            result = self._call(function, case)
        except WrongAnswer as wrong:
            result = self._call_with_arrays(function, case, wrong)
        array = as_numbers(result)
        if array is None:
            raise WrongAnswer(
                f"{show_call(self.name, case)} returned {show(result)}; it should give numbers."
            )
        return array.squeeze()

    def _call_with_arrays(self, function: Function, case: Case, wrong: WrongAnswer) -> Any:
        """Give a function that was written for arrays only an array of one element for a number."""
        arrays = {key: np.array([value]) for key, value in case.items() if isinstance(value, numbers.Number)}
        for change in [*({key: array} for key, array in arrays.items()), arrays]:
            with contextlib.suppress(WrongAnswer):
                return self._call(function, {**case, **change})
        raise wrong

    def _agree(self, got: list[NDArray[Any]], expected: list[NDArray[Any]]) -> bool:
        return all(
            a.shape == b.shape and np.allclose(a, b, self.rtol, self.atol, equal_nan=True)
            for a, b in zip(got, expected, strict=True)
        )

    def _diagnose(self, got: list[NDArray[Any]], expected: list[NDArray[Any]]) -> str:
        """Name the mistake, if it is a listed one or has a pattern that any formula can show."""
        for message, mistake in self.mistakes.items():
            with contextlib.suppress(WrongAnswer):
                if self._agree(got, [self._evaluate(mistake, case) for case in self.cases]):
                    return message
        for a, b in zip(got, expected, strict=True):
            if a.shape != b.shape:
                return f"Your result has the shape {a.shape}, where {b.shape} is expected."
        yours, right = (np.concatenate([a.ravel() for a in results]) for results in (got, expected))
        if np.any(np.isnan(yours) & ~np.isnan(right)):
            return f"Some results are nan. {NAN}"
        if len(got) > 1 and np.all(yours == yours[0]):
            return "It returns the same for every input. Work the result out from the arguments."
        if np.allclose(yours, right, rtol=1e-3, atol=self.atol):
            return f"That is close, but not within the relative error of {self.rtol:g} that is allowed."
        for key in self.cases[0]:
            if all(isinstance(case[key], numbers.Real) for case in self.cases):
                factors = [case[key] for case in self.cases]
                if self._agree([a * factor for a, factor in zip(got, factors, strict=True)], expected):
                    return f"A factor of {key} is missing, for every input."
                if self._agree(got, [b * factor for b, factor in zip(expected, factors, strict=True)]):
                    return f"There is a factor of {key} too many, for every input."
        ratio = yours[np.argmax(abs(right))] / right[np.argmax(abs(right))]
        if len(got) > 1 and np.isfinite(ratio) and self._agree(got, [b * ratio for b in expected]):
            return f"Every result is {show(ratio)} times the expected one: look for a lost factor or sign."
        matches = sum(self._agree([a], [b]) for a, b in zip(got, expected, strict=True))
        if matches:
            return f"It is right for {matches} of the {len(got)} inputs. What is different about this one?"
        return "Work this input through by hand, or try a limit in which you know the answer."


@dataclass(frozen=True)
class Property(Check):
    """Judge the learner's function or class with a test of your own.

    Parameters
    ----------
    id, name
        The exercise's id, and the name of the function or class that the sheet asks for.
    test
        Takes the answer. Returns None if it is right, and otherwise a message that says what is wrong.
    """

    test: Callable[[Any], str | None]

    def _examine(self, answer: Function) -> str:
        complaint = self.test(answer)
        if complaint is None:
            return "It passes every test."
        if not isinstance(complaint, str):
            raise TypeError(f"the test of {self.id} must return None or a message, got {show(complaint)}")
        raise WrongAnswer(complaint)


@dataclass(frozen=True)
class Choice(Check):
    """Check a function with no arguments that returns letters or a word, without giving the answer away."""

    right: str
    _: KW_ONLY
    mistakes: Mapping[str, str] = field(default_factory=dict)
    otherwise: str = "Look again, or open a hint."
    ordered: bool = False

    def _letters(self, choice: Any) -> list[str]:
        text = " ".join(map(str, choice)) if isinstance(choice, list | tuple | set) else str(choice)
        letters = re.findall(r"\w", re.sub(r"\band\b", "", text.casefold()))
        return letters if self.ordered else sorted(letters)

    def _examine(self, answer: Function) -> str:
        choice = self._call(answer, {})
        if self._letters(choice) == self._letters(self.right):
            return "That is the right choice."
        known = (why for why, wrong in self.mistakes.items() if self._letters(wrong) == self._letters(choice))
        raise WrongAnswer(f"You chose {show(choice)}.\n{next(known, self.otherwise)}")
