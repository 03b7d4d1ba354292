"""Which settings of a widget the book draws."""

import math

import pytest

from dsctrw_lesson.widgets import Choice, Slider
from tools.book import frames

WIDGETS = [
    {"t": Slider("t", 0.1, 50, value=0.1, log=True)},
    {"n": Slider("n", 1, 2, value=2, step=1), "law": Choice("law", list("abcde"), value="d")},
    {"p": Slider("p", -1, 1, value=0.95), "t": Slider("t", 1, 3000, value=500, log=True, play=True)},
    {name: Slider(name, 0, 9, value=1, step=1) for name in "abc"},
]


@pytest.mark.parametrize("controls", WIDGETS)
def test_the_grid_holds_every_end_start_and_choice(controls):
    grid = frames.stops(controls)
    for name, control in controls.items():
        every = range(len(control._values))
        needed = every if isinstance(control, Choice) else (0, control._start, every[-1])
        assert set(needed) <= set(grid[name]) <= set(every)
        assert grid[name] == sorted(set(grid[name]))
    assert math.prod(map(len, grid.values())) <= 2 * frames.FRAMES


def test_the_played_slider_is_finest_and_a_coarse_one_keeps_a_round_middle():
    controls = {
        "gamma": Slider("γ", 0.3, 1.5, value=0.5, step=0.1),
        "t": Slider("t", 1, 3000, value=500, log=True, play=True),
        "base": Choice("base", ["constant", "frozen", "redrawn"]),
    }
    grid = frames.stops(controls)
    assert [controls["gamma"]._texts[index] for index in grid["gamma"]] == ["0.3", "0.5", "1", "1.5"]
    assert len(grid["t"]) >= 10
