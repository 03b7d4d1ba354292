"""The scenes that take a clock apart: its waits, its rate, its windows, and what its jumps give away."""

from ._scene import show


def waits_end_to_end() -> None:
    """Show waits laid end to end, and the share of the time that the longest takes (lesson 01)."""
    show(
        "waits_end_to_end",
        {},
        caption="Each row is one walker's waits, laid end to end and scaled to fit the page. A green stroke "
        "is a jump, and the orange block is the longest wait. Below left is the law of the waits: drag its "
        r"tail to change the exponent $\nu$. Below right, the thin lines follow the five rows as waits are "
        "added.",
        alt="Five rows of hundreds of waits. In each row, one wait takes up a large part of the whole "
        "length.",
    )


def draw_a_rate() -> None:
    """Show a rate that the learner draws, its clock, and the walk that the clock drives (lesson 02)."""
    show(
        "draw_a_rate",
        {},
        caption="Draw a rate in the top panel. The clock shows the area under it so far. Each time that the "
        "clock passes one of the marks on its left, the walker jumps (green strokes). The dashes and rings "
        "belong to a steady walker of rate 1, which has the same marks and the same steps.",
        alt="A rate with two humps, a clock that climbs steeply under each, and a path whose jumps bunch "
        "there.",
    )


def paint_the_rates() -> None:
    """Show a law of the rate that the learner paints, and the mixture of Gaussians it gives (lesson 04)."""
    show(
        "paint_the_rates",
        {},
        caption="Paint how many walkers have each rate. The bars tip like a seesaw, to keep the mean rate at "
        "1. Each bar's walkers form a Gaussian at $t=100$, drawn as a thin parabola of the bar's colour, and "
        "the thick outline is their sum. The beads are 1,500 such walkers, with the fastest on top. Drag the "
        "round handle to see who is at each $x$.",
        alt="Bars for an exponential law of rates, beside nested parabolas whose sum is a straight-sided "
        "tent.",
    )


def stack_the_windows() -> None:
    """Show each walker's windows stacked into its clock, and the cloud of all of them (lesson 05)."""
    show(
        "stack_the_windows",
        {},
        caption="Each window adds a block, its rate times its length, to a walker's clock. Divided by $t$, a "
        "stack's height is that walker's average rate so far, $R$. The pink histogram counts the heights of "
        "4,000 walkers, and the blue one their positions after many jumps, in standard deviations. Solid "
        r"lines are exact. Drag the round handle to change the length $\tau$ of a window.",
        alt="Stacks of unequal blocks that reach similar heights, beside a cloud between a tent and a "
        "parabola.",
    )


def be_the_clock() -> None:
    """Show the posterior of a rate, from jumps that the learner taps or a hidden walker makes (lesson 14)."""
    show(
        "be_the_clock",
        {},
        caption="Tap the picture, or press Space on it, to make jumps for fifteen seconds. An observer "
        "thinks that you have one fixed rate, drawn from an exponential law of mean one jump a second. The "
        "blue line is the mean of their belief about it, and the bands hold 50% and 90% of that belief. Its "
        "present shape is on the right.",
        alt="A bar code of jumps, above a belief that leaps at each jump, sags in each silence, and narrows.",
    )
