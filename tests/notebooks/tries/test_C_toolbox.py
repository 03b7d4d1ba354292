"""What the tries of appendix C claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_a_quick_alarm_sees_only_small_values(lesson):
    density, _ = lesson.plotted("density_and_transform", "quick alarm")
    shaded = density[1]
    assert shaded.y[shaded.x > 1.2].max() < 0.01 * shaded.y.max()


def test_the_shape_shows_at_large_s(lesson):
    broad, narrow = (
        lesson.plotted("density_and_transform", f"{law} law")[1]["transform"] for law in ["broad", "narrow"]
    )
    assert broad.y[0] == approx(narrow.y[0], rel=0.01)
    assert np.all(broad.y > narrow.y)
    for curve, shape in [(broad, 0.3), (narrow, 8)]:
        assert np.diff(np.log(curve.y[-2:])) / np.diff(np.log(curve.x[-2:])) == approx(-shape, rel=0.1)
