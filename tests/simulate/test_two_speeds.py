"""The package works without numba and without threads, and each kernel does what its twin does."""

import subprocess
import sys
from pathlib import Path

import numpy as np

from dsctrw_lesson import steps
from dsctrw_lesson._sampling import pieces
from dsctrw_lesson.simulate._engine import walls

ROOT = Path(__file__).parents[2]


def test_the_shortcuts_hold_without_numba_or_threads():
    """CI runs the contract suite and the reference values in this way too."""
    options = ["-q", "-x", "-p", "tests.without_numba", "-p", "no:cacheprovider"]
    command = [sys.executable, "-m", "pytest", *options, "tests/simulate/test_shortcuts.py"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()


def test_a_seed_gives_the_same_numbers_with_and_without_threads():
    code = """
import sys
sys.modules["numba"] = None
from dsctrw_lesson import laws, rates, simulate

def counts():
    return simulate.counts(rates.Redrawn(laws.Exponential(), 2), 9, 300_000, rng=1)

in_threads = counts()
import tests.without_numba
assert (counts() == in_threads).all()
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_twins_read_a_clock_alike():
    rng = np.random.default_rng(1)
    edges = np.minimum(np.vstack([np.zeros(50), rng.integers(3, size=(12, 50))]).cumsum(axis=0), 11.0)
    values, times, levels = (
        rng.integers(3, size=(12, 50)) * 0.7,
        np.array([0, 1, 1.5, 4, 11]),
        9 * rng.random(50),
    )
    results = []
    for run in (pieces._run_clocks, pieces._run_clocks_in_numpy):
        clock, column, clocks, passages = np.zeros(50), np.zeros(50, np.intp), np.zeros((50, 5)), np.zeros(50)
        for first in (0, 6):
            run(
                edges[first : first + 7],
                values[first : first + 6],
                clock,
                times,
                column,
                clocks,
                levels,
                passages,
            )
        results.append(np.column_stack([clock, column, clocks, passages]))
    np.testing.assert_allclose(*results, rtol=1e-14)


def test_a_run_of_steps_lands_where_single_steps_do():
    moves = steps.Gaussian(0.1, 1.5)._sample(37 * 40, np.random.default_rng(2)).reshape(37, 40)
    for left, right in np.ndindex(2, 2):
        bounds = np.array([[6.0, 2, left, right]])
        points, exits = walls.trace(np.full((40, 1), 2.0), moves, np.zeros(moves.shape, np.uint16), bounds)
        for walker in range(40):
            path, absorbed = [2.0], False
            while not absorbed and len(path) <= 37:
                x, absorbed = walls.land(
                    path[-1] + moves[len(path) - 1, walker], 6.0, 1.0 * left, 1.0 * right
                )
                path.append(x)
            np.testing.assert_allclose(points[: len(path), walker, 0], path, atol=1e-12)
            assert exits[walker] == (len(path) - 1 if absorbed else np.inf)
