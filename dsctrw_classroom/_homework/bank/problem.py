"""What a problem of the bank is, and the draws that several share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from dsctrw_lesson import Walk, laws, rates, steps

from ..form import Form, Values


class Streams(NamedTuple):
    """Three unrelated sources of chance, so that what a student sees says nothing of the hidden draws."""

    given: Generator  # the numbers that they are told
    hidden: Generator  # those that they must find
    walk: Generator  # the walkers' own luck


class Draw(NamedTuple):
    data: dict[str, Any]  # for the student
    truth: Values  # for the key


@dataclass
class Problem:
    """Each answer must follow from the hidden numbers, so that no public function computes it."""

    id: str  # starts with the lesson's number; never changed or reused
    title: str
    story: str  # Markdown; it names each item of the data
    form: Form
    why: str  # the written question
    scheme: str  # what a good answer to it says

    def __call__(self, draw: Callable[[Streams], Draw]) -> Self:
        """Stand as a decorator over the function that draws the numbers, and join the bank."""
        self.draw = draw
        PROBLEMS.append(self)
        return self


PROBLEMS: list[Problem] = []


def between(rng: Generator, low: float, high: float) -> float:
    """Draw a number evenly on a logarithmic scale, to three figures."""
    return float(f"{low * (high / low) ** rng.random():.3g}")


def one_of(rng: Generator, *choices: Any) -> Any:
    return choices[int(len(choices) * rng.random())]


def papers_walk(mean_rate: float, tau: float, p: float = 0.5) -> Walk:
    return Walk(rates.Redrawn(laws.Exponential(mean_rate), tau), steps.Simple(p))


def frozen_gamma(mean_rate: float, shape: float) -> rates.Frozen:
    return rates.Frozen(laws.Gamma(shape, mean_rate / shape))


def two_states(slow: float, fast: float, up: float, down: float) -> rates.Switching:
    return rates.Switching((slow, fast), ((-up, up), (down, -down)))


def cloud(positions: NDArray[Any]) -> dict[str, Any]:
    """Return how many walkers are on each site: far shorter than their list, and as good."""
    sites = np.rint(positions).astype(np.int64)
    reach = int(abs(sites).max())
    return {"x": np.arange(-reach, reach + 1), "count": np.bincount(sites + reach, minlength=2 * reach + 1)}
