"""Scenes: walkers that a learner can see and touch. Each is one call, and then runs in the browser alone."""

from ._clocks import be_the_clock, draw_a_rate, paint_the_rates, stack_the_windows, waits_end_to_end
from ._crowds import door, fading_stripes, race, sort_by_age, two_crowds
from ._diagrams import filter_diagram, map_diagram, medium_diagram, renewal_diagram
from ._own import crowd

__all__ = [
    "be_the_clock",
    "crowd",
    "door",
    "draw_a_rate",
    "fading_stripes",
    "filter_diagram",
    "map_diagram",
    "medium_diagram",
    "paint_the_rates",
    "race",
    "renewal_diagram",
    "sort_by_age",
    "stack_the_windows",
    "two_crowds",
    "waits_end_to_end",
]
