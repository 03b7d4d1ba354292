import numpy as np
import pytest


def circles(panel):
    (mark,) = (mark for mark in panel.marks if getattr(mark.artist, "get_marker", str)() == "o")
    return mark


def curves(lesson, preset):
    """Return the MSD's slope, the kurtosis and g, at the lags (1,) 2, 4, ..., 32."""
    return [panel[0].y for panel in lesson.plotted("line_up", preset)]


def test_half_the_variance_leaves_a_quarter_of_the_correlation(lesson):
    _, right = lesson.plotted("through_noise", "f = 0.5")
    assert right.number("=") == pytest.approx(0.5, abs=0.015)
    assert right[1].y[1:] / right[0].y[1:] == pytest.approx(0.25, abs=0.01)
    assert circles(right).y[1:4].sum() / right[0].y[1:4].sum() == pytest.approx(0.25, abs=0.08)


def test_noise_alone_fakes_a_memory_of_one_frame(lesson):
    left, right = lesson.plotted("through_noise", "noise alone")
    assert circles(left).y == pytest.approx(3, abs=0.2)
    assert circles(right).y[0] > 0.25
    assert circles(right).y[1:] == pytest.approx(0, abs=0.05)


def test_only_long_lags_tell_a_mixture_from_a_fluctuating_rate(lesson):
    (_, kurtosis, g), (_, mixed_kurtosis, mixed_g) = curves(lesson, None), curves(lesson, "a mixture")
    assert kurtosis[0] == pytest.approx(mixed_kurtosis[0], rel=0.2)
    assert g[0] == pytest.approx(mixed_g[0], abs=0.35)
    assert g[-1] < 0.2 < 0.6 < mixed_g[-1]


def test_errors_and_blur_touch_the_first_lag_alone(lesson):
    _, kurtosis, g = curves(lesson, "errors")
    assert kurtosis[0] > 4.5
    assert kurtosis[-1] == pytest.approx(3, abs=0.3)
    assert g[0] > 0.3
    assert g[1:] == pytest.approx(0, abs=0.07)
    _, kurtosis, g = curves(lesson, "blur")
    assert kurtosis == pytest.approx(3, abs=0.3)
    assert g[0] > 0.08
    assert g[1:] == pytest.approx(0, abs=0.05)


def test_lost_tracks_show_in_the_slope_of_the_msd(lesson):
    slope, kurtosis, g = curves(lesson, "lost tracks")
    assert kurtosis[-1] < kurtosis.max() - 2
    assert g[-1] < g.max() / 3
    assert slope[-1] < 0.6
    for other in None, "a mixture", "errors", "blur":
        assert np.abs(curves(lesson, other)[0] - 1).max() < 0.2
