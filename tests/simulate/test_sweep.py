"""Every sampler agrees with `theory`, over four decades of each parameter of each rate."""

import pytest

from benchmarks.sweep import LARGEST_MISS, misses, swept_rates

RATES = swept_rates()


@pytest.mark.parametrize("seed", range(len(RATES)), ids=map(repr, RATES))
def test_no_miss_is_too_large_for_chance(seed):
    found = dict(misses(RATES[seed], 2000, seed))
    assert len(found) >= 5
    assert {name: miss for name, miss in found.items() if not abs(miss) < LARGEST_MISS} == {}
