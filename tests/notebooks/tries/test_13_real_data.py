import numpy as np
import pytest


def circles(panel):
    (mark,) = (mark for mark in panel.marks if getattr(mark.artist, "get_marker", str)() == "o")
    return mark.y


def test_a_camera_fakes_both_kinds_of_rate_in_the_squares_alone(lesson):
    (defocus, clean), (dim, also_clean) = (
        [circles(panel) for panel in lesson.plotted("through_a_camera", preset)]
        for preset in (None, "dim particles")
    )
    assert defocus[1] > 0.25 > 0.12 > defocus[-1]
    assert dim[1:] == pytest.approx(dim[1:].mean(), abs=0.06)
    assert dim[1:].mean() > 0.12
    assert np.append(clean, also_clean) == pytest.approx(0, abs=0.2)


def test_noise_dilutes_the_squares_and_not_the_products(lesson):
    left, right = lesson.plotted("through_a_camera", "a real effect")
    truth = right[0].y[2:5].sum()
    assert circles(left)[2:5].sum() / truth < 0.4
    assert circles(right)[:3].sum() / truth == pytest.approx(1, abs=0.35)


def test_only_the_correlation_tells_a_mixture_from_a_fluctuating_rate(lesson):
    (d, g), (mixed_d, mixed_g) = ([p[0].y for p in lesson.plotted("line_up", n)] for n in (None, "a mixture"))
    assert np.append(d, mixed_d) == pytest.approx(1, abs=0.12)
    assert g[-1] < 0.2 < 0.6 < mixed_g[-1]


@pytest.mark.parametrize(("preset", "verdict"), [("lost", "lost"), ("a box", "confined")])
def test_loss_and_walls_both_lower_d_and_the_fit_tells_them_apart(lesson, preset, verdict):
    left, _ = lesson.plotted("line_up", preset)
    assert left[0].y[-1] < 0.6
    assert f"verdict: {verdict}" in left.text


def test_wrong_spots_touch_the_first_lag_alone(lesson):
    g, products = map(circles, lesson.plotted("through_a_camera", None, fault="wrong spots"))
    assert 0.3 < g[0] < 1.25
    assert np.append(g[1:], products) == pytest.approx(0, abs=0.15)
