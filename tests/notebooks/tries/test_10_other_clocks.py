"""What the tries of lesson 10 claim, read from the plotted data."""

import numpy as np
from pytest import approx


def test_the_chance_of_no_jump_sinks_to_those_off_all_along(lesson):
    panels = [lesson.plotted("on_and_off", "v = 0.2", v=v)[0] for v in [0.2, 1, 10]]
    late = [panel["on and off"].at(20) / panel["off all along"].at(20) for panel in panels]
    assert late[0] > late[1] > late[2] > 1
    assert late[2] < 1.1
    assert np.diff(np.log(panels[1]["on and off"].at(np.array([20, 25, 30]))), 2) == approx(0, abs=1e-6)


def test_slow_switching_makes_a_spike_and_fast_switching_nothing(lesson):
    cloud = lesson.plotted("on_and_off", "τ = 100")[1]["on and off"]
    assert cloud.at(0) > 10 * cloud.at(1)
    _, fast = lesson.plotted("on_and_off", "τ = 0.1")
    x = np.arange(-5, 6)
    assert fast["on and off"].at(x) == approx(fast["mean rate"].at(x), rel=0.02)


def test_the_clouds_start_and_end_alike(lesson):
    z = np.linspace(-3, 3, 13)
    for t in [1, 200]:
        clouds, _ = lesson.plotted("side_by_side", "from the start", t=t)
        for other in clouds.marks[1:3]:
            assert other.at(z) == approx(clouds[0].at(z), rel=0.05)


def test_where_the_kurtoses_differ_most_the_tips_differ_and_the_flanks_hardly(lesson):
    clouds, kurtosis = lesson.plotted("side_by_side", "t = 15")
    redrawn, _, drifting = clouds.marks[:3]
    assert redrawn.at(0) / drifting.at(0) == approx(1.25, abs=0.03)
    flank = np.linspace(0.5, 6, 12)
    for other in clouds.marks[1:3]:
        assert other.at(flank) == approx(redrawn.at(flank), rel=0.2)
    gap = np.ptp([curve.y for curve in kurtosis.marks[:3]], axis=0)
    assert 10 < kurtosis[0].x[gap.argmax()] < 20


def test_the_survivals_merge_for_a_short_memory(lesson):
    curves = lesson.plotted("last_survivors", "τ = 1").marks[:3]
    assert [curve.at(200) for curve in curves] == approx([curves[0].at(200)] * 3, rel=0.1)


def test_only_the_redrawn_rate_looks_frozen(lesson):
    panel = lesson.plotted("last_survivors", "τ = 1000")
    redrawn, drifting = (panel[name].at(400) / panel[name].at(200) for name in ["redrawn", "drift–diffusion"])
    assert redrawn == approx(0.5, abs=0.05)
    assert drifting < 0.25
