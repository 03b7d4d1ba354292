"""Which settings of a widget the book draws, how it stores them, and what it leaves out."""

import math

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from dsctrw_lesson.widgets import Choice, Panel, Preset, Slider, _explore, explore
from tools.book import frames, pages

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


def test_a_presets_stops_have_frames_which_over_the_base_give_the_picture(tmp_path, monkeypatch):
    monkeypatch.setattr(frames, "FRAMES", 4)
    monkeypatch.setattr(_explore, "publish", lambda *_: None)
    explore(
        lambda ax, a: ax.plot([0, 1], [0, a], label="line"),
        Panel("$x$", ylim=(0, 1)),
        Preset("near", a=[0.333, 0.334]),
        a=Slider("a", 0, 1, value=0.5),
        height=120,
    )
    widget = _explore.shown.pop()
    film = frames.record(widget, tmp_path / "film")
    assert film.controls[0]["texts"] == ["0", "0.333", "0.334", "0.5", "1"]
    assert film.presets == {"near": [1]}
    assert film.printed == {"near": [[1], [2]]}
    with Image.open(film.folder / "base.webp") as base, Image.open(film.folder / "1.webp") as frame:
        shown = Image.alpha_composite(base.convert("RGBA"), frame.convert("RGBA")).convert("RGB")
        assert np.mean(np.asarray(frame.convert("RGBA"))[..., 3] > 0) < 0.05
    assert np.abs(np.asarray(shown, dtype=int) - widget.frame(**widget.setting("near"))).max() < 16


def test_on_paper_a_rewound_time_is_played_to_where_the_try_ends(monkeypatch):
    monkeypatch.setattr(_explore, "publish", lambda *_: None)
    presets = [Preset("listed", t=[1, 5]), Preset("rewound", t=1), Preset("set", t=3)]
    explore(lambda ax, t: ax.plot([t]), *presets, t=Slider("t", 1, 9, step=1, play=True), height=120)
    widget = _explore.shown.pop()
    printed = [[widget.values(**at)["t"] for at in frames._on_paper(widget, name)] for name in widget.presets]
    assert printed == [[5], [9], [3]]


def test_a_form_becomes_one_sentence(tmp_path):
    form = new_output("display_data", {"text/plain": "Form: upload a file", "image/png": ""})
    page = pages.Page(tmp_path).markdown(new_notebook(cells=[new_code_cell("data.upload()", outputs=[form])]))
    assert page == "*The notebook has a form here, which analyses a file of your own.*\n"


def test_a_page_drops_what_needs_a_kernel_and_shows_its_counterpart(tmp_path):
    tagged = {"tags": ["kernel-only"]}
    cells = [
        new_markdown_cell("Press a key. <!-- book: Read on. -->", metadata=tagged),
        new_code_cell("progress()", metadata=tagged),
        new_markdown_cell("For all. <!-- book: And more. -->"),
    ]
    assert pages.Page(tmp_path).markdown(new_notebook(cells=cells)) == "Read on.\n\nFor all. And more.\n"
