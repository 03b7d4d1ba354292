"""`scenes.crowd` takes every kind of walk, and refuses what it cannot show."""

import base64
import json

import numpy as np
import pytest

from dsctrw_lesson import Walk, domains, laws, rates, scenes, steps
from tools.stills import declared

PLAIN = Walk(rates.Constant(1), steps.Simple())


class Coin(rates.Rate):
    def pieces(self, size, rng):
        while True:
            yield np.full(size, 2.0), rng.choice([0.0, 2.0], size)


@pytest.mark.parametrize(
    ("walk", "domain"),
    [
        (Walk(Coin(), steps.Simple()), None),
        (Walk(rates.Constant(0), steps.Gaussian(0, 1)), None),
        (Walk(rates.Frozen(laws.Exponential(1)), steps.Cauchy()), domains.HalfLine(2.5)),
        (Walk(rates.Constant(40), steps.Simple(p=1)), domains.Interval(3, 2)),
        (PLAIN, domains.Box([8, 6], [3, 3])),
    ],
    ids=["own rate", "nobody moves", "heavy tail", "all gone at once", "box"],
)
def test_all_start_in_view_and_the_settings_are_small_plain_data(walk, domain):
    _, settings = declared(lambda: scenes.crowd(walk, t=7, domain=domain))
    assert len(json.dumps(settings, allow_nan=False)) < 200_000
    for axis in settings["axes"]:
        film = np.frombuffer(base64.b64decode(axis["film"]), np.uint8).reshape(-1, settings["walkers"])
        assert film[0].max() < axis["levels"]
        assert np.all(np.diff((film == 255).astype(int), axis=0) >= 0)  # nobody comes back from a wall


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"walk": PLAIN.rate}, TypeError, "walk must be"),
        ({"t": 0}, ValueError, "t must be"),
        ({"t": [1, 2]}, TypeError, "t must be"),
        ({"t": 1e9}, ValueError, "jumps"),
        ({"domain": (0, 10)}, TypeError, "domain must be"),
        ({"domain": domains.Interval(10.5, 5)}, ValueError, "whole length"),
        ({"domain": domains.Box([4, 4, 4], [2, 2, 2])}, ValueError, "one or two dimensions"),
    ],
)
def test_a_bad_argument_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        scenes.crowd(**{"walk": PLAIN} | arguments)
