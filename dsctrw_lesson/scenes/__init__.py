"""Scenes: walkers that a learner can see and touch. Each is one call, and then runs in the browser alone."""

from ._crowds import door, fading_stripes, race, sort_by_age, two_crowds
from ._diagrams import filter_diagram, map_diagram, medium_diagram, renewal_diagram
from ._own import crowd

__all__ = [
    "crowd",
    "door",
    "fading_stripes",
    "filter_diagram",
    "map_diagram",
    "medium_diagram",
    "race",
    "renewal_diagram",
    "sort_by_age",
    "two_crowds",
]
