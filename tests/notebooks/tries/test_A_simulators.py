"""What appendix A tells the learner to look for, and what it does where numba and threads are missing."""

import subprocess
import sys

import nbformat
import numpy as np
from pytest import approx

from tools.refresh import ROOT


def cost_of(error, line):
    return np.exp(np.interp(-np.log(error), -np.log(line.y), np.log(line.x), right=np.inf))


def test_a_digit_costs_a_time_stepper_a_thousand_times_the_work(lesson):
    coarse, fine = (lesson.plotted("error_against_cost", preset) for preset in (None, "Δt = 0.001"))
    assert [coarse["time steps"].y[-1], fine["time steps"].y[-1]] == approx([0.01, 0.001], rel=0.03)
    assert cost_of(0.002, fine["time steps"]) / cost_of(0.02, coarse["time steps"]) == approx(1000, rel=0.02)
    assert cost_of(0.002, fine["leaps"]) / cost_of(0.02, coarse["leaps"]) == approx(100)


def test_only_the_leaps_do_not_mind_a_long_time(lesson):
    early, late = (lesson.plotted("error_against_cost", preset) for preset in (None, "t = 100,000"))
    growth = {
        name: cost_of(0.1, late[name]) / cost_of(0.1, early[name])
        for name in ("time steps", "jump by jump", "leaps")
    }
    assert growth == approx({"time steps": 1000, "jump by jump": 1000, "leaps": 1}, rel=0.2)


def test_one_method_never_gets_to_a_thousandth(lesson):
    ax = lesson.plotted("error_against_cost", "t = 1000")
    assert cost_of(1e-3, ax["time steps"]) == np.inf
    assert [cost_of(1e-3, ax["jump by jump"]), cost_of(1e-3, ax["leaps"])] == approx([4.3e9, 8.1e6], rel=0.03)


def circles(panel):
    return next(mark.y for mark in panel.marks if getattr(mark.artist, "get_marker", str)() == "o")


def test_the_wrong_sampler_looks_better_as_it_fails(lesson):
    law = lesson.names["true_law"]
    few, many = (lesson.plotted("under_the_lens", preset) for preset in (None, "a million"))
    assert np.linalg.norm(circles(many[0]) - law) < np.linalg.norm(circles(few[0]) - law)
    assert "passes" in lesson.plotted("under_the_lens", "W = 20,000")[1].text and "fails" in many[1].text
    expected = many[1][1].y  # the line, which is drawn after the band
    assert expected[0] > 2 and expected[-1] > 2 and expected[7] < -2


def test_the_exact_sampler_passes_at_every_size(lesson):
    for size in lesson.stops("under_the_lens", "size"):
        _, right = lesson.plotted("under_the_lens", "exact, a million", size=size)
        assert "passes" in right.text and np.abs(circles(right)).max() < 4.5


def test_numpy_counts_one_by_one_just_below_a_mean_of_ten():
    def draws_each(mean):  # the last word of this generator's state counts its draws
        bits = np.random.SFC64(1)
        np.random.Generator(bits).poisson(mean, 10_000)
        return bits.state["state"]["state"][3] / 10_000

    assert draws_each(9.9) == approx(10.9, rel=0.03)
    assert draws_each(10) < 4 and draws_each(1e9) < 4


def test_without_numba_or_threads_it_says_so_shows_the_stored_result_and_goes_on():
    cells = []
    for folder in ("notebooks", "solutions"):
        notebook = nbformat.read(ROOT / folder / "A_simulators.ipynb", as_version=4)
        cells += [cell for cell in notebook.cells if cell.cell_type == "code"]
    sources = [cell.source for cell in cells if not cell.source.startswith("explore(")]
    code = "\n".join(["import tests.without_numba", *sources]).encode()
    run = subprocess.run([sys.executable, "-X", "utf8", "-"], input=code, cwd=ROOT, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    printed = run.stdout.decode()
    assert (printed.count("This Python has no numba."), printed.count("This Python has no threads")) == (2, 3)
    for cell in cells:
        if "stored_result(" in cell.source and "timing" not in cell.metadata.get("tags", []):
            assert f"The stored result is:\n{cell.outputs[0].text}" in printed.replace("\r\n", "\n")
    assert printed.count("✓") == 5
