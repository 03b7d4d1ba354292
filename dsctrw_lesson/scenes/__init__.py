"""Scenes: walkers that a learner can see and touch. Each is one call, and then runs in the browser alone."""

from ._crowds import two_crowds
from ._diagrams import filter_diagram, map_diagram, medium_diagram, renewal_diagram

__all__ = [
    "filter_diagram",
    "map_diagram",
    "medium_diagram",
    "renewal_diagram",
    "two_crowds",
]
