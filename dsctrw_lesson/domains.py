"""Regions whose walls absorb or reflect the walker."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._support import arguments
from ._support.latex import Typeset, tex
from .steps import Step

__all__ = ["Box", "HalfLine", "Interval"]


class _Axis(NamedTuple):
    """One direction of a domain, from 0 to `length`."""

    length: float
    start: float
    left_reflects: bool = False
    right_reflects: bool = False

    def can_leave(self, step: Step) -> bool:
        down, up = step._traits.directions
        return (down and not self.left_reflects) or (up and not self.right_reflects and self.length < np.inf)


class Domain(Typeset, ABC):
    """A product of axes. Each jump takes its step along one of them, picked uniformly."""

    _point_shape: tuple[int, ...] = ()

    @property
    @abstractmethod
    def _axes(self) -> tuple[_Axis, ...]: ...

    def _check_start(self) -> None:
        for length, start, left_reflects, right_reflects in self._axes:
            on_reflecting_end = (start == 0 and left_reflects) or (start == length and right_reflects)
            if not (0 < start < length or on_reflecting_end):
                raise ValueError(
                    f"start must lie between 0 and {length:g}, and not on an absorbing wall, got {start:g}"
                )


def _axes_for(domain: Any, step: Step) -> tuple[_Axis, ...]:
    """Check that `domain` is one in which `step` can be taken, and return its axes."""
    arguments.instance("domain", domain, Domain, "domains.Interval(length=10, start=5)")
    if step._traits.on_lattice and any(edge != np.floor(edge) for axis in domain._axes for edge in axis[:2]):
        raise ValueError(f"domain must have a whole length and start for lattice steps, got {domain!r}")
    return domain._axes


@dataclass(frozen=True)
class Interval(Domain):
    """The interval from 0 to `length`. The walker is absorbed at x ≤ 0 or x ≥ length.

    Either end may be ``"reflecting"`` instead. It is then a live site, and a step past it lands on it.

    Parameters
    ----------
    length : float
        Above 0. For lattice steps it is a whole number, and so is the start.
    start : float
        Inside the interval, or on an end that reflects.
    left, right : "absorbing" or "reflecting"
        What each end does.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, domains, rates, steps, theory
    >>> walk = Walk(rates.Constant(1), steps.Simple())
    >>> print(f"{theory.mean_exit_time(walk, domains.Interval(length=10, start=3)):.1f} {3 * 7:.1f}")
    21.0 21.0
    """

    length: float
    start: float
    left: str = "absorbing"
    right: str = "absorbing"

    def __post_init__(self) -> None:
        arguments.check_fields(self, length="finite and positive", start="finite")
        arguments.choice("left", self.left, ("absorbing", "reflecting"))
        arguments.choice("right", self.right, ("absorbing", "reflecting"))
        self._check_start()

    @property
    def _axes(self) -> tuple[_Axis, ...]:
        return (_Axis(self.length, self.start, self.left == "reflecting", self.right == "reflecting"),)

    def _latex(self) -> str:
        low, high = (r"\le" if end == "reflecting" else r"\lt" for end in (self.left, self.right))
        ends = rf"\text{{ ({self.left}, {self.right})}}"
        return rf"0 {low} x {high} {tex(self.length)}{ends},\ x_0 = {tex(self.start)}"


@dataclass(frozen=True)
class HalfLine(Domain):
    """The positive half line. The walker is absorbed at x ≤ 0.

    Parameters
    ----------
    start : float
        Above 0, and a whole number for lattice steps.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, domains, rates, steps, theory
    >>> walk = Walk(rates.Constant(1), steps.Simple())
    >>> print(theory.mean_exit_time(walk, domains.HalfLine(start=3)))  # it leaves for sure, but slowly
    inf
    """

    start: float

    def __post_init__(self) -> None:
        arguments.check_fields(self, start="finite and positive")

    @property
    def _axes(self) -> tuple[_Axis, ...]:
        return (_Axis(np.inf, self.start),)

    def _latex(self) -> str:
        return rf"x \gt 0,\ x_0 = {tex(self.start)}"


@dataclass(frozen=True)
class Box(Domain):
    """A box with absorbing walls. Each jump takes its step along an axis picked uniformly.

    Positions in a box gain a last axis, with one entry for each of `lengths`.

    Parameters
    ----------
    lengths : list of float
        The length of each side. Along each axis the walls are at 0 and at that length.
    start : list of float
        One coordinate for each axis.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, domains, rates, steps, theory
    >>> walk = Walk(rates.Constant(1), steps.Simple())
    >>> print(f"{theory.mean_exit_time(walk, domains.Box(lengths=(4, 4), start=(2, 2))):.1f}")
    4.5
    """

    lengths: tuple[float, ...]
    start: tuple[float, ...]

    def __post_init__(self) -> None:
        lengths = arguments.sequence("lengths", self.lengths, "finite and positive")
        start = arguments.sequence("start", self.start)
        if len(start) != len(lengths):
            raise ValueError(f"start must have {len(lengths)} entries, as lengths has, got {len(start)}")
        arguments.store(self, lengths=lengths, start=start, _point_shape=(len(lengths),))
        self._check_start()

    @property
    def _axes(self) -> tuple[_Axis, ...]:
        return tuple(_Axis(length, start) for length, start in zip(self.lengths, self.start, strict=True))

    def _latex(self) -> str:
        sides = r" \times ".join(tex((0, length)) for length in self.lengths)
        return rf"x \in {sides},\ x_0 = {tex(self.start)}"
