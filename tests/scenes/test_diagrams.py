"""The still diagrams."""

from unittest import mock

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from dsctrw_lesson import plots, scenes


def colours_of(*lit):
    with mock.patch("dsctrw_lesson.scenes._diagrams.publish") as publish:
        scenes.map_diagram(*lit)
    return {colour for _, colour in publish.call_args.args[0].getcolors(2**16)}


def test_the_map_colours_only_the_stops_that_are_lit():
    stops = [tuple(np.round(255 * np.array(to_rgb(colour)))) for colour in (plots.RATE, plots.EXIT)]
    for lit, expected in [((), [True, True]), (("rate",), [True, False]), (("exit",), [False, True])]:
        found = colours_of(*lit)
        assert [stop in found for stop in stops] == expected


def test_an_unknown_stop_is_named():
    with pytest.raises(ValueError, match=r"rate, clock, count, position, exit.*'jumps'"):
        scenes.map_diagram("jumps")
