"""The problems of the three review sheets. Each draws its own numbers, so it can serve again in a test."""

from collections.abc import Callable

from numpy.random import Generator

from . import clocks_and_shapes, moments_and_exits, other_clocks
from .problem import Part, Problem

__all__ = ["SHEETS", "Part", "Problem"]

SHEETS: dict[str, list[Callable[[Generator], Problem]]] = {
    "R1": clocks_and_shapes.PROBLEMS,
    "R2": moments_and_exits.PROBLEMS,
    "R3": other_clocks.PROBLEMS,
}
