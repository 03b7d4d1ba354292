"""What the tries of lesson 04 claim, read from the plotted data."""

from pytest import approx


def test_three_stages(lesson):
    panels = [lesson.plotted("laplace_window", "from the start", t=t)[1] for t in [0.1, 50, 100, 5000]]
    assert [panel.number("=") for panel in panels] == approx([16, 6, 6, 3], abs=0.07)


def test_brief_windows_leave_no_plateau(lesson):
    kurtosis = lesson.plotted("laplace_window", "τ = 1")[1][0]
    near = kurtosis.x[abs(kurtosis.y - 6) < 0.5]
    assert near.max() / near.min() < 1.5
