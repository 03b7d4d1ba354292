"""A seed gives the same numbers wherever the blocks run."""

import multiprocessing
import random
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from dsctrw_lesson import Walk, simulate
from dsctrw_lesson.simulate._engine import blocks as _blocks
from tests.examples import DOMAINS, RATES, STEPS

WALK = Walk(RATES["redrawn"], STEPS["fair"])


def everything(**options):
    """Run each sampler and each route to an exit time, in several blocks."""
    own = Walk(RATES["learner"], STEPS["gaussian"])
    paths = simulate.paths(WALK, 1000, 600, **options)
    return [
        simulate.integrated_rate(RATES["switching"], [1, 9], 70_000, **options),
        simulate.counts(RATES["random-phase"], 9, 150_000, **options),
        simulate.positions(WALK, [3, 90], 100_000, **options),
        simulate.positions(own, 3, 30_000, domain=DOMAINS["box"], **options),
        simulate.exit_times(WALK, DOMAINS["interval"], 100_000, **options),
        simulate.exit_times(own, DOMAINS["interval"], 30_000, **options),
        simulate.exit_times(WALK, DOMAINS["half-line"], 30_000, horizon=9, **options),
        np.concatenate([path.times for path in paths]),
        np.concatenate([path.positions for path in paths]),
    ]


@pytest.fixture(scope="module")
def expected():
    return everything(rng=7)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_any_number_of_threads(expected, threads):
    with ThreadPoolExecutor(threads) as pool:
        np.testing.assert_equal(everything(rng=7, executor=pool), expected)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")  # pytest's workers have threads of their own
@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()}))
def test_a_process_pool_after_threads(expected, method):
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        np.testing.assert_equal(everything(rng=7, executor=pool), expected)


@pytest.mark.slow
def test_a_dask_cluster(expected, tmp_path):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        np.testing.assert_equal(everything(rng=7, executor=client.get_executor()), expected)


def test_blocks_and_seeds_have_streams_of_their_own():
    clocks = [simulate.integrated_rate(RATES["frozen"], 2, 200_000, rng=seed) for seed in (1, 2, None, None)]
    assert np.unique(clocks).size == 800_000


def test_a_generator_acts_as_its_seed_and_moves_on():
    rng = np.random.default_rng(3)
    first, second = (simulate.positions(WALK, 9, 100, rng=rng) for _ in range(2))
    np.testing.assert_array_equal(first, simulate.positions(WALK, 9, 100, rng=3))
    assert np.any(first != second)


def test_no_global_state_is_read_or_changed(expected):
    def state():
        return np.random.get_state(), random.getstate(), np.geterr()  # noqa: NPY002

    np.random.random()  # noqa: NPY002
    before, threads = state(), set(threading.enumerate())
    np.testing.assert_equal(everything(rng=7), expected)
    everything(rng=None)
    np.testing.assert_equal(state(), before)
    assert set(threading.enumerate()) <= threads
    assert _blocks.METER.get(None) is None
