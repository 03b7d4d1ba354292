"""What the tries of lesson 02 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_counts_differ_far_more_when_rates_are_kept(lesson):
    def spread(preset):
        tops = [lesson.plotted("three_layers", preset, walker=n)[0] for n in range(1, 13)]
        return np.std([top.number("") for top in tops])

    assert spread("τ = 100") > 3 * spread("τ = 0.2")


def test_the_bell_stays_wider_by_the_root_of_the_fano_factor(lesson):
    law, fano = lesson.plotted("against_poisson", "from the start", t=300)
    assert np.average(law[0].x ** 2, weights=law[0].y) == approx(fano.number("="), rel=0.02)


def test_the_plateau_is_one_more_than_tau(lesson):
    for tau in [3, 15]:
        _, fano = lesson.plotted("against_poisson", f"τ = {tau}")
        assert fano.number("=") == approx(1 + tau)
        assert fano[0].at(tau) == approx(1 + tau, rel=0.02)


def test_the_fano_factor_dips_midway_through_a_window(lesson):
    before, midway, after = (lesson.plotted("against_poisson", "midway", t=t)[1] for t in [5, 7.5, 10])
    assert midway.number("=") < before.number("=") == after.number("=")
