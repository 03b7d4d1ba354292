"""The scenes that show a crowd of the paper's walkers, coloured by rate."""

from ._scene import show


def two_crowds() -> None:
    """Show a steady crowd beside a fluctuating one: the same pace, and another shape (lesson 00)."""
    show(
        "two_crowds",
        {},
        caption="Two crowds of 2,000 beads spread from a point. On the left, all hop at the rate 1. On the "
        r"right, each draws a random rate of mean 1, and a new one after every time $\tau$. The bars count "
        "the beads above them, and take their colour. The round handle picks out the shaded tails.",
        alt="Two clouds of beads with the same mean squared displacement. The steady one is an even grey "
        "bell. The fluctuating one has a dense core of slow blue beads, and a wide halo of fast orange ones.",
    )


def sort_by_age() -> None:
    """Show a crowd sorted by its clocks: each slice is Gaussian, and their blend is not (lesson 03)."""
    show(
        "sort_by_age",
        {},
        caption=r"The paper's model. Each bead is at its position $x$, and at the height of its own clock "
        r"$\Lambda_t$, its age. The round handle moves the pink slice. The bars show where the walkers in "
        "that slice are, beside a Gaussian whose variance is their mean age. One walker in ten is drawn.",
        alt="A fountain of beads, narrow and blue at the bottom where clocks are young, wide and orange at "
        "the top. The histogram of one horizontal slice follows a Gaussian.",
    )


def fading_stripes() -> None:
    """Show stripes that fade in two crowds, whose contrast is the transform of Eq. 2 (lesson 03)."""
    show(
        "fading_stripes",
        {},
        caption="Two crowds with the mean rate 1 start in stripes, and hop left and right. In the lower "
        "crowd, those that drew a slow rate at the start are at the bottom. In the graph, the dots "
        r"are the contrast $\hat P(k,t)$ that each has left, measured on four times as many beads as are "
        r"drawn, and the lines are exact. The round handle sets the wavelength $2\pi/k$.",
        alt="Two bands of beads that began in stripes. The steady band has become even. In the fluctuating "
        "band, slow blue beads still mark the stripes, and its curve of contrast falls far more slowly.",
    )


def door() -> None:
    """Show walkers that leave an interval, and the flow that jumps at each redraw (lesson 08)."""
    show(
        "door",
        {},
        caption="20,000 walkers start midway between two amber walls, and hop left and right until they "
        r"reach one. One in ten is drawn. All draw new rates, of mean 1, at each multiple of $\tau$, which "
        "the round handle sets. Below, those that have left pile up by their exit time, in the colour of "
        "their rate.",
        alt="The beads that remain between two walls are mostly slow and blue. The histogram of exit times "
        "is a saw: it sags between redraws, and jumps at each one.",
    )


def race() -> None:
    """Show a race of N walkers to a wall, in a steady crowd and in a fluctuating one (lesson 15)."""
    show(
        "race",
        {},
        caption=r"Two crowds of $N$ walkers, both with the mean rate 1. In the lower one each draws its own "
        r"rate, with $\tau=100$. A crowd stops when its first walker, who gets a ring, reaches an amber "
        "wall. The round handle moves the start. Below, each dot is the winner of one race, and the strokes "
        "are the exact mean times.",
        alt="Two crowds race to the walls. The winners of the fluctuating crowd are fast and orange, and "
        "on average arrive sooner than those of the steady crowd.",
    )
