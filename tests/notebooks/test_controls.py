"""nbval sees a widget only at its first values. Here every control of every lesson goes through its range."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tools import frames
from tools.refresh import ROOT

LIVE = sorted(ROOT.glob("notebooks/*.ipynb"))  # the workshop borrows its figures from these

# Another NumPy may give other numbers for a seed. This imitates that.
OTHER_SEEDS = """
import numpy.random as _random
def _shifted(seed=None, _make=_random.default_rng):
    return _make(seed + 1000 if isinstance(seed, int) else seed)
_random.default_rng = _shifted
"""

FAULTY_WIDGETS = """
import numpy as np
from dsctrw_lesson.widgets import Choice, Panel, Slider, explore

def sound(ax, a): ax.plot([0, 1], [0, a])
def warns(ax, a): ax.plot([0, 1], [0, np.log(a) + 1])
def corner(ax, a, b): ax.plot([0, 1], [0, a + b + 1 / (2 - a - b)])
def deaf(ax, a, b): ax.plot([0, 1], [0, a])
def blank(ax, a): ax.plot([0, 1], [a, a] if a < 1 else [np.nan, np.nan])
def unseeded(ax, a): ax.plot([0, 1], [a, np.random.default_rng().random()])

panel = Panel(xlim=(0, 1), ylim=(-1, 2))
for draw in sound, warns, blank, unseeded:
    explore(draw, panel, a=Slider("a", 0, 1))
for draw in corner, deaf:
    explore(draw, panel, a=Slider("a", 0, 1), b=Choice("b", [0, 0.5, 1]))
"""


def plotted_numbers(notebook):
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    return [data["text/plain"] for data in outputs if "image/png" in data]


@pytest.mark.slow
@pytest.mark.parametrize("path", LIVE, ids=lambda path: path.stem)
def test_every_control_works_and_no_stored_number_is_sampled(path):
    notebook = nbformat.read(path, as_version=4)
    stored = plotted_numbers(notebook)
    notebook.cells.insert(0, new_code_cell(OTHER_SEEDS))
    results = frames.faults_in(notebook, path.parent)

    faults = [fault for widget in results for fault in widget]
    assert not faults, "\n".join(faults)
    assert len(results) == sum(text.startswith("Live figure") for text in stored)
    assert plotted_numbers(notebook) == stored, "an exact mark depends on a seed, or the outputs are stale"


def test_each_kind_of_fault_is_found(tmp_path):
    notebook = new_notebook(cells=[new_code_cell(FAULTY_WIDGETS)])
    sound, warns, blank, unseeded, corner, deaf = frames.faults_in(notebook, tmp_path)
    assert sound == []
    assert "warns(a=0): RuntimeWarning" in warns[0]
    assert "blank(a=1): nothing is in view" in blank[0]
    assert "another picture" in unseeded[0]
    assert "corner(a=1, b=1): ZeroDivisionError" in corner[0]
    assert deaf == ["deaf: b does not change the picture"]
