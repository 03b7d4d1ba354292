"""The scenes that show a crowd of the paper's walkers, coloured by rate."""

from ._scene import show


def two_crowds() -> None:
    """Show a steady crowd beside a fluctuating one: the same pace, and another shape (lesson 00)."""
    show(
        "two_crowds",
        {},
        caption="Two crowds of 2,000 beads spread from a point. On the left, all hop at the rate 1. On the "
        r"right, each draws a random rate of mean 1, and a new one after every time $\tau$. The bars count "
        "the beads above them, and take their colour. Drag the round handle to pick out the tails.",
        alt="Two clouds of beads with the same mean squared displacement. The steady one is an even grey "
        "bell. The fluctuating one has a dense core of slow blue beads, and a wide halo of fast orange ones.",
    )
