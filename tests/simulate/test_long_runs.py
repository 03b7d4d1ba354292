"""Long runs show progress, and stop when they are interrupted."""

import _thread
import itertools
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from dsctrw_lesson import rates, simulate
from dsctrw_lesson._support import progress
from tests.examples import RATES


def hurry(monkeypatch, wall, work):
    """Make each look at the time find that this many seconds have passed, and this many of work."""
    clocks = {
        "monotonic": itertools.count(0, wall).__next__,
        "process_time": itertools.count(0, work).__next__,
    }
    monkeypatch.setattr(progress, "time", SimpleNamespace(**clocks))
    monkeypatch.setitem(progress._STYLE, "mininterval", 0)


@pytest.mark.parametrize(("wall", "work"), [(0.001, 1), (10, 0)], ids=["many cores", "a busy machine"])
def test_a_short_run_prints_nothing(monkeypatch, capsys, wall, work):
    hurry(monkeypatch, wall, work)
    simulate.counts(RATES["redrawn"], 5, 500_000)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(("name", "t", "size"), [("redrawn", 5, 10**6), ("learner", 3000, 1)])
def test_a_long_run_keeps_one_line_up_to_date(monkeypatch, capsys, name, t, size):
    hurry(monkeypatch, 1, 1)
    simulate.counts(RATES[name], t, size)
    out, err = capsys.readouterr()
    assert not out and re.fullmatch(r"(\rsimulating: +\d+%\|.{20}\| [\d:]+){3,}\n", err)
    shares = [int(share) for share in re.findall(r"(\d+)%", err)]
    assert shares == sorted(shares) and shares[0] < shares[-1] == 100


class Watched(rates.Rate):
    """A rate that presses Ctrl-C from inside a block, and counts the pieces that are drawn after that."""

    log_laplace = RATES["constant"].log_laplace

    def __init__(self, in_pilot):
        self.in_pilot, self.once, self.pieces_drawn = in_pilot, threading.Lock(), 0

    def pieces(self, size, rng):
        while True:
            if (self.in_pilot or size > 16) and self.once.acquire(blocking=False):
                _thread.interrupt_main()
            self.pieces_drawn += self.once.locked()
            yield np.ones(size), rng.random(size)


@pytest.mark.parametrize("in_pilot", [True, False])
@pytest.mark.parametrize("own_pool", [True, False])
def test_an_interrupt_stops_every_block(in_pilot, own_pool):
    rate, threads = Watched(in_pilot), set(threading.enumerate())
    with ThreadPoolExecutor(2) as pool, pytest.raises(KeyboardInterrupt):
        simulate.counts(rate, 100_000, 10**6, executor=pool if own_pool else None)
    for thread in set(threading.enumerate()) - threads:  # one that was just starting is not waited for
        thread.join()
    assert rate.pieces_drawn < 100_000  # not even one of the 120 blocks ran to its end
    assert simulate.counts(rates.Constant(0), 1, 3).tolist() == [0, 0, 0]
