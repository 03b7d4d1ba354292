"""Scenes: walkers that a learner can see and touch. Each is one call, and then runs in the browser alone."""

from ._crowds import two_crowds

__all__ = [
    "two_crowds",
]
