"""What lesson 16 tells the learner to look for. It must hold for the measured track, and for its twin."""

import os
import types
from unittest import mock

import nbformat
import numpy as np
import pytest
from pytest import approx

from dsctrw_lesson.plots import _figure
from tools.refresh import ROOT


@pytest.fixture(scope="module", params=[pytest.param("measured", marks=pytest.mark.outside_files), "twin"])
def lesson(request, lesson):
    """Run the lesson as a learner with the file would, and then as one with no network."""
    if request.param == "measured":
        if "Lavaud" not in lesson.names["source"]:
            pytest.skip("There is no copy of lesson 16's measured track.")
        return lesson
    with mock.patch.dict(os.environ, DSCTRW_COLLOID="offline"):
        return type(lesson)(ROOT / "notebooks" / "16_measured_clock.ipynb", types.ModuleType("twin"))


def test_a_high_flight_about_doubles_the_diffusivity(lesson):
    high, low = (lesson.plotted("film", button)[0].number("$D$") for button in ("high", "low"))
    assert 1.6 < high / low < 2.4


def test_the_best_width_is_a_few_seconds(lesson):
    narrow, good, wide = (lesson.plotted("read_the_clock", f"{width} s") for width in (0.2, 3, 30))
    assert good.number("film") > 0.8 and max(narrow.number("film"), wide.number("film")) < 0.7
    spreads = [np.std(panel["your moving average"].y) for panel in (narrow, wide)]
    assert spreads[0] > 1.3 * np.std(good["from the measured height"].y) > 1.5 * spreads[1]


def test_the_cover_hides_the_truth(lesson):
    covered = lesson.plotted("read_the_clock")
    assert len(covered.marks) == 1 and not covered.text


def test_the_sideways_motion_gives_the_heights_clock(lesson):
    names = types.SimpleNamespace(**lesson.names)
    assert names.fit.verdict == "fluctuating"
    assert names.found[0] == approx(names.truth.mean(), rel=0.05)
    assert names.found[1] == approx(names.truth.std() / names.truth.mean(), rel=0.2)
    assert 0 < names.score(names.fit.hidden_rate()["diffusivity"][:-1]) - names.score(names.average(3)) < 0.05


def test_the_whole_lesson_runs_with_no_network_and_labels_every_figure(monkeypatch, capsys):
    monkeypatch.setenv("DSCTRW_COLLOID", "offline")
    titles, apply = [], _figure.Panel._apply
    monkeypatch.setattr(
        _figure.Panel, "_apply", lambda self, ax: titles.append(self.title) or apply(self, ax)
    )
    names, figures = {}, 0
    for cell in nbformat.read(ROOT / "notebooks" / "16_measured_clock.ipynb", as_version=4).cells:
        if cell.cell_type == "code":
            titles.clear()
            exec(cell.source, names)
            if "Panel(" in cell.source:
                figures += 1
                assert "SIMULATED twin" in titles, cell.source
    assert figures == 7
    assert capsys.readouterr().out.count("could not be downloaded") == 1
