"""The scenes that take a clock apart: its waits, its rate, its windows, and what its jumps give away."""

from ._scene import show


def waits_end_to_end() -> None:
    """Show waits laid end to end, and the share of the time that the longest takes (lesson 01)."""
    show(
        "waits_end_to_end",
        {},
        caption="Each row is one walker's waits, laid end to end and scaled to fit. Green strokes are jumps, "
        "and hundreds may share one. The gaps are waits, and the longest is orange. Tap the rows to add a "
        r"wait. Lower left, the chance that a wait outlasts $t$ falls as $t^{-\nu}$: drag it to set $\nu$. "
        "Above the dashed line, the mean wait is infinite. Lower right, the thin lines follow the five rows.",
        alt="Five rows of hundreds of waits. In each row, one wait takes up a large part of the whole "
        "length.",
    )


def draw_a_rate() -> None:
    """Show a rate that the learner draws, its clock, and the walk that the clock drives (lesson 02)."""
    show(
        "draw_a_rate",
        {},
        caption="Draw a rate in the top panel. The pink clock shows the area under it so far. The marks on "
        "its left lie at random, one per unit on average, and the walker jumps whenever the clock passes one "
        "(green). The dashes and rings belong to a steady walker with the same marks and steps. *Match the "
        "area* scales your rate to that walker's area, 20.",
        alt="A rate with two humps, a clock that climbs steeply under each, and a path whose jumps bunch "
        "there.",
    )


def paint_the_rates() -> None:
    """Show a law of the rate that the learner paints, and the mixture of Gaussians it gives (lesson 04)."""
    show(
        "paint_the_rates",
        {},
        caption="Paint how many walkers have each rate. The bars then shift, to keep the mean rate at 1. At "
        "$t=100$ each bar's walkers form a Gaussian, which on this logarithmic axis is a parabola, in the "
        "bar's colour. The outline above them all is their sum. The beads are 1,500 such walkers, with the "
        "fastest on top. Drag the round handle to see which rate brings most walkers to each $x$.",
        alt="Bars for an exponential law of rates, beside nested parabolas whose sum is a straight-sided "
        "tent.",
    )


def stack_the_windows() -> None:
    """Show each walker's windows stacked into its clock, and the cloud of all of them (lesson 05)."""
    show(
        "stack_the_windows",
        {},
        caption=r"A walker keeps each rate for one window of length $\tau$, which the round handle changes. "
        r"Each window adds a block to its clock $\Lambda$. Divided by $t$, a stack's height is the walker's "
        "average rate so far, $R$. The pink histogram counts the heights of 4,000 walkers. The blue one "
        r"counts their positions at that time, in standard deviations $\sigma$, if each window holds many "
        "jumps. Solid lines are exact, and the dotted tent is the cloud in the first window.",
        alt="Stacks of unequal blocks that reach similar heights, beside a cloud between a tent and a "
        "parabola.",
    )


def be_the_clock() -> None:
    """Show the posterior of a rate, from jumps that the learner taps or a hidden walker makes (lesson 14)."""
    show(
        "be_the_clock",
        {},
        caption="Tap the picture, or press Space on it, to make a walker's jumps for fifteen seconds. An "
        "observer thinks that it has one fixed rate, drawn from an exponential law of mean one jump a "
        "second. The blue line is the mean of their belief about that rate, and the bands hold 50% and 90% "
        "of the belief. Its present shape is on the right. With *Guess a hidden rate*, you are the observer.",
        alt="A bar code of jumps, above a belief that leaps at each jump, sags in each silence, and narrows.",
    )
