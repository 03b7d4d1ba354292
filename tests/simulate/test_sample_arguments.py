"""Shapes, types, corner values and wrong arguments of the samplers."""

import pickle

import numpy as np
import pytest

from dsctrw_lesson import Walk, domains, rates, simulate, steps
from dsctrw_lesson._support import jit as _jit
from dsctrw_lesson.simulate._engine import walls
from tests.examples import DOMAINS, RATES, STEPS

RATE, INTERVAL = RATES["redrawn"], DOMAINS["interval"]
WALK = Walk(RATE, STEPS["fair"])
SNAPSHOTS = {
    "clock": (lambda rate, *a, **k: simulate.integrated_rate(rate, *a, **k), np.float64),
    "counts": (lambda rate, *a, **k: simulate.counts(rate, *a, **k), np.int64),
    "lattice": (lambda rate, *a, **k: simulate.positions(Walk(rate, STEPS["lattice"]), *a, **k), np.int64),
    "stable": (lambda rate, *a, **k: simulate.positions(Walk(rate, STEPS["stable"]), *a, **k), np.float64),
    "confined": (
        lambda rate, *a, **k: simulate.positions(Walk(rate, STEPS["fair"]), *a, domain=INTERVAL, **k) - 3,
        np.float64,
    ),
}
every_snapshot = pytest.mark.parametrize(("sample", "dtype"), SNAPSHOTS.values(), ids=SNAPSHOTS)
every_rate = pytest.mark.parametrize("rate", RATES.values(), ids=RATES)


@every_snapshot
def test_the_shape_is_size_then_that_of_t(sample, dtype):
    for t in (2, [2.5], [3, 1, 2], np.ones((2, 3)), range(4), [], np.empty((2, 0))):
        for size in (0, 1, 17, 1e2):
            result = sample(RATE, t, size, rng=1)
            assert (result.shape, result.dtype) == ((size, *np.shape(t)), dtype)


@every_rate
@every_snapshot
def test_times_may_be_unsorted_repeated_or_zero(rate, sample, dtype):
    ordered = sample(rate, [0, 1, 2.7, 8], 40, rng=2)
    assert not ordered[:, 0].any()
    assert not sample(rate, 0, 40).any()
    # Repeats widen the result, but 40 walkers still make the same two blocks.
    np.testing.assert_array_equal(sample(rate, [8, 0, 2.7, 1, 8], 40, rng=2), ordered[:, [3, 0, 2, 1, 3]])


@every_rate
def test_clocks_and_counts_never_fall(rate):
    for sample in (simulate.integrated_rate, simulate.counts):
        assert np.diff(sample(rate, np.linspace(0, 20, 201), 50, rng=3)).min() >= 0


def test_a_box_adds_an_axis_and_absorption_is_for_ever():
    x = simulate.positions(WALK, np.arange(30), 200, domain=DOMAINS["box"], rng=4)
    assert x.shape == (200, 30, 2)
    assert (x[:, 0] == (1, 3)).all()
    assert np.diff(np.isnan(x).astype(int), axis=1).min() == 0
    assert simulate.positions(WALK, 1, 0, domain=DOMAINS["box"]).shape == (0, 2)


def test_exit_times_respect_the_horizon():
    for size in (0, 1, 500, 20_000):
        times = simulate.exit_times(WALK, INTERVAL, size, horizon=5, rng=5)
        assert (times.shape, times.dtype) == ((size,), np.float64)
        assert np.all((times > 0) & (times <= 5) | (times == np.inf))
    assert np.all(simulate.exit_times(WALK, INTERVAL, 3, horizon=0) == np.inf)


@every_rate
@pytest.mark.parametrize("domain", [None, *DOMAINS.values()], ids=["free", *DOMAINS])
def test_a_path_is_a_history(rate, domain):
    start = domain.start if domain else 0
    for path in simulate.paths(Walk(rate, steps.Simple(0.4)), 9, 20, domain=domain, rng=6):
        assert path.times[0] == path.rate_times[0] == 0
        assert np.all(np.diff([*path.times, 9]) > 0) and np.all(np.diff([*path.rate_times, 9]) > 0)
        assert path.positions.dtype == np.int64 and np.all(path.positions[0] == start)
        moves = np.abs(np.diff(path.positions.reshape(len(path.times), -1), axis=0)).sum(axis=1)
        assert np.all(moves <= 1 if domain is DOMAINS["reflecting"] else moves == 1)
        assert np.all(path.rates[path.rate_times.searchsorted(path.times[1:]) - 1] > 0)
        assert not domain or np.all(path.positions[:-1] > 0)
    (still,) = simulate.paths(Walk(rate, steps.Simple()), 0, 1, domain=domain)
    assert still.times.tolist() == still.rate_times.tolist() == [0]


def test_paths_are_a_sequence():
    paths = simulate.paths(WALK, 5, 40, rng=7)
    assert len(paths) == len(list(paths)) == 40 and len(paths[10:30]) == 20
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(paths))[-1].times, paths[39].times)
    assert list(simulate.paths(WALK, 5, 0)) == []
    with pytest.raises(IndexError):
        paths[40]


@pytest.mark.parametrize(
    ("call", "error", "name"),
    [
        (lambda: simulate.positions(WALK, -1, 5), ValueError, "t"),
        (lambda: simulate.positions(WALK, [1, np.nan], 5), ValueError, "t"),
        (lambda: simulate.positions(WALK, 1, 2.5), ValueError, "size"),
        (lambda: simulate.positions(RATE, 1, 5), TypeError, "walk"),
        (lambda: simulate.counts(WALK, 1, 5), TypeError, "rate"),
        (lambda: simulate.counts(RATE, np.inf, 5), ValueError, "t"),
        (lambda: simulate.counts(RATE, 1, -5), ValueError, "size"),
        (lambda: simulate.counts(RATE, 1, 5, rng=-1), ValueError, "rng"),
        (lambda: simulate.counts(RATE, 1, 5, rng="seed"), TypeError, "rng"),
        (lambda: simulate.counts(RATE, 1, 5, executor=4), TypeError, "executor"),
        (lambda: simulate.paths(WALK, [1, 2], 5), TypeError, "t"),
        (lambda: simulate.paths(WALK, 1, 5, domain=domains.Interval(4.5, 2)), ValueError, "domain"),
        (lambda: simulate.exit_times(WALK, (0, 10), 5), TypeError, "domain"),
        (lambda: simulate.exit_times(WALK, INTERVAL, 5, horizon=-1), ValueError, "horizon"),
    ],
)
def test_a_wrong_argument_is_named(call, error, name):
    with pytest.raises(error, match=f"^{name} must .* got "):
        call()


def test_no_later_simulation_waits_for_the_compiler():
    simulate.counts(rates.Constant(), 1, 1)
    for rate in RATES.values():
        for step in STEPS.values():
            simulate.positions(Walk(rate, step), [1, 5], 3)
            for domain in DOMAINS.values():
                simulate.positions(Walk(rate, step), [1, 5], 3, domain=domain)
                simulate.exit_times(Walk(rate, step), domain, 3, horizon=2)
                simulate.paths(Walk(rate, step), 2, 3, domain=domain)
    simulate.exit_times(WALK, INTERVAL, 10_000)
    assert {len(kernel.signatures) for kernel in [*_jit._SAMPLER_KERNELS, walls.land]} == {1}
