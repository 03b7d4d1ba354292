"""The scenes that show a crowd of the paper's walkers, coloured by rate."""

from ._scene import show


def two_crowds() -> None:
    """Show a steady crowd beside a fluctuating one: the same pace, and another shape (lesson 00)."""
    show(
        "two_crowds",
        {},
        caption="Two crowds of 2,000 beads spread from a point. On the left, all hop at the rate 1. On the "
        r"right, each draws an exponentially distributed rate of mean 1, and a new one after every time "
        r"$\tau$. Only the position $x$ from left to right is measured. The bars count the beads above them, "
        "in the colour of their mean rate. The round handle picks out the shaded tails.",
        alt="Two clouds of beads with the same mean squared displacement. The steady one is an even grey "
        "bell. The fluctuating one has a dense core of slow blue beads, and a wide halo of fast orange ones.",
    )


def sort_by_age() -> None:
    """Show a crowd sorted by its clocks: each slice is Gaussian, and their blend is not (lesson 03)."""
    show(
        "sort_by_age",
        {},
        caption=r"Walkers hop at random rates of mean 1, redrawn every $\tau$. Each bead is at its position "
        r"$x$, and at the height of its *age* $\Lambda_t$: its rate added up over time, or the number of "
        "jumps that it expects to have made. The bars show where the walkers in the pink slice are, beside a "
        "Gaussian whose variance is their mean age. The round handle moves the slice, and the button heaps "
        "all ages together. One walker in six is drawn.",
        alt="A fountain of beads, narrow and blue at the bottom where clocks are young, wide and orange at "
        "the top. The histogram of one horizontal slice follows a Gaussian.",
    )


def fading_stripes() -> None:
    """Show stripes that fade in two crowds, whose contrast is the transform of Eq. 2 (lesson 03)."""
    show(
        "fading_stripes",
        {},
        caption="Two crowds with the mean rate 1 start in stripes, and hop left and right. In the lower one, "
        r"each walker draws a new rate every $\tau$, and those whose first rate was slow are at the bottom. "
        "The *contrast* is the depth of the ripple in the density, as a share of what it was. In the graph, "
        "dots are measured and lines are exact. The round handle sets the wavelength. One walker in four is "
        "drawn.",
        alt="Two bands of beads that began in stripes. The steady band has become even. In the fluctuating "
        "band, slow blue beads still mark the stripes, and its curve of contrast falls far more slowly.",
    )


def door() -> None:
    """Show walkers that leave an interval, and the flow that jumps at each redraw (lesson 08)."""
    show(
        "door",
        {},
        caption="20,000 walkers start on site 5, and hop left and right until they reach an amber wall. The "
        "*door* is the site one hop from a wall. All draw new rates, of mean 1, at each multiple of "
        r"$\tau$, which the round handle sets. Below, those that have left pile up by their exit time, in "
        "the colour of the rate at which they left. Both lines are exact. One walker in ten is drawn.",
        alt="The beads that remain between two walls are mostly slow and blue. The histogram of exit times "
        "is a saw: it sags between redraws, and jumps at each one.",
    )


def race() -> None:
    """Show a race of N walkers to a wall, in a steady crowd and in a fluctuating one (lesson 15)."""
    show(
        "race",
        {},
        caption=r"Two crowds of $N$ walkers hop between amber walls on sites 0 and 10. Both have the mean "
        r"rate 1, but in the lower one each draws its own, and keeps it for the time $\tau=100$. A crowd "
        "stops when its winner, who gets a ring, reaches a wall. The round handle moves the start. Below, "
        "each dot is the winner of one race, and the strokes are the exact mean times.",
        alt="Two crowds race to the walls. The winners of the fluctuating crowd are fast and orange, and "
        "on average arrive sooner than those of the steady crowd.",
    )
