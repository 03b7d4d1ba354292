"""A walk is a rate and a step."""

from dataclasses import dataclass
from typing import Any

from ._support import arguments
from ._support.latex import Typeset
from .rates._base import Rate, check_rate
from .steps import Step, _check_step

__all__ = ["Walk"]


@dataclass(frozen=True)
class Walk(Typeset):
    """A walker that jumps at the (random) `rate`, and at each jump takes an independent `step`.

    It starts at 0, or at the start of a domain. The rate depends on neither the steps nor the position.

    Parameters
    ----------
    rate : Rate
        When it jumps: one of `rates`, or your own.
    step : Step
        How far it jumps: one of `steps`.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, laws, rates, steps, theory
    >>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple())  # the paper's model
    >>> print(f"{theory.variance(walk, t=50):.1f}")
    50.0
    """

    rate: Rate
    step: Step

    def __post_init__(self) -> None:
        check_rate("rate", self.rate)
        _check_step(self.step)

    def _latex(self) -> str:
        return rf"{self.rate._latex()};\qquad {self.step._latex()}"


def _parts(walk: Any) -> tuple[Rate, Step]:
    """Check that `walk` is one, and return its rate and its step."""
    arguments.instance("walk", walk, Walk, "Walk(rates.Constant(), steps.Simple())")
    return walk.rate, walk.step
