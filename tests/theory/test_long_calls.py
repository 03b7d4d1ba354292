"""A long calculation shows progress, and an impossible one is refused before it starts."""

import itertools
import re
from types import SimpleNamespace

import numpy as np
import pytest

from dsctrw_lesson import Walk, domains, laws, rates, steps, theory
from dsctrw_lesson._support import progress

PHASED = Walk(rates.Redrawn(laws.Exponential(1), 10, random_phase=True), steps.Simple())
CIR = Walk(rates.CIR(1, 2, 0.5), steps.Simple(0.4))
TIMES = np.linspace(1, 50, 8)
LONG = {
    "table": lambda: theory.pmf(PHASED, range(-50, 60, 10), TIMES[:, None]),
    "pairs": lambda: theory.cdf(CIR, np.arange(110), np.linspace(1, 50, 110)),
    "modes": lambda: theory.survival(Walk(CIR.rate, steps.Simple()), domains.HalfLine(3), np.arange(1, 2000)),
    "chain": lambda: theory.survival(
        Walk(CIR.rate, steps.Lattice([-1, 2], [2 / 3, 1 / 3])), domains.HalfLine(3), 900
    ),
    "matrices": lambda: theory.characteristic(Walk(rates.DriftDiffusion(1, 7), CIR.step), TIMES / 50, 2),
}


@pytest.mark.parametrize("call", LONG.values(), ids=LONG.keys())
def test_a_long_call_shows_progress_and_a_short_one_does_not(call, monkeypatch, capsys):
    quiet = call()
    assert capsys.readouterr() == ("", "")
    seconds = itertools.count()  # a second passes at every look at the clock
    monkeypatch.setattr(
        progress, "time", SimpleNamespace(monotonic=seconds.__next__, process_time=seconds.__next__)
    )
    monkeypatch.setitem(progress._STYLE, "mininterval", 0)
    assert np.array_equal(call(), quiet)
    shown = capsys.readouterr().err
    shares = [int(share) for share in re.findall(r"\rcomputing: +(\d+)%\|", shown)]
    assert len(set(shares)) > 2 and max(shares) <= 100
    assert shown.endswith("\n") and shown.count("\n") == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda: theory.pmf(CIR, range(10**9), 5),
        lambda: theory.cdf(CIR, 0, range(10**30)),
        lambda: theory.count_pmf(CIR.rate, range(10**12, 0, -1), 5),
        lambda: theory.survival(CIR, domains.Interval(9, 4), range(10**10)),
        lambda: theory.propagator(CIR, domains.HalfLine(4), range(10**10), 1),
        lambda: theory.characteristic(CIR, np.arange(1e5), np.ones((10**5, 1))),
    ],
)
def test_a_huge_request_is_refused_before_it_is_expanded(call):
    with pytest.raises(ValueError, match="GiB of memory"):
        call()
