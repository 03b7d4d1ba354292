"""Still diagrams. They are narrower than a figure, so that their words can be read on a phone."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch
from numpy.typing import ArrayLike, NDArray

from ..plots import CLOCK, EXIT, JUMPS, POSITION, RATE, REFERENCE
from ..plots._figure import Canvas
from ..plots._output import publish
from ..plots._style import DPI, styled

WIDTH, MARGIN = 500, 6  # in screen pixels, like every length here
INK, UNLIT = "#222222", "#8a9099"
POINT = 0.72  # of a font's size, in one screen pixel

Point = tuple[float, float]


def _tint(colour: str, strength: float) -> NDArray[np.float64]:
    return 1 - strength * (1 - np.array(to_rgb(colour)))


class _Sheet:
    """A white sheet, with the origin at the top left."""

    def __init__(self, height: int) -> None:
        self.canvas = Canvas(
            Figure(figsize=((WIDTH + 2 * MARGIN) / 100, (height + 2 * MARGIN) / 100), dpi=DPI)
        )
        self.ax = self.canvas.figure.add_axes((0, 0, 1, 1))
        self.ax.set(xlim=(-MARGIN, WIDTH + MARGIN), ylim=(height + MARGIN, -MARGIN))
        self.ax.set_axis_off()

    def text(self, x: float, y: float, words: str, colour: str = INK, size: float = 15, **style: Any) -> None:
        self.ax.text(x, y, words, color=colour, size=size * POINT, **{"ha": "center", **style})

    def line(self, x: ArrayLike, y: ArrayLike, colour: Any, width: float = 2, **style: Any) -> None:
        self.ax.plot(x, y, color=colour, linewidth=width * POINT, solid_capstyle="round", **style)

    def area(self, x: ArrayLike, y: ArrayLike, floor: float, colour: str) -> None:
        self.ax.fill_between(x, y, floor, color=_tint(colour, 0.25), linewidth=0)
        self.line(x, y, colour)

    def disc(self, centre: Point, radius: float, colour: Any, **style: Any) -> Circle:
        circle = Circle(centre, radius, facecolor=colour, **style)
        self.ax.add_patch(circle)
        return circle

    def card(self, x: float, y: float, width: float, height: float, colour: str, edge: float = 1) -> None:
        look: dict[str, Any] = {"facecolor": _tint(colour, 0.06), "edgecolor": _tint(colour, 0.45 * edge)}
        self.ax.add_patch(
            FancyBboxPatch((x, y), width, height, "round,pad=0,rounding_size=9", lw=edge, **look)
        )

    def arrow(self, start: Point, end: Point, colour: str = REFERENCE, bend: float = 0) -> None:
        shape: dict[str, Any] = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "zorder": 3}
        self.ax.add_patch(FancyArrowPatch(start, end, color=colour, mutation_scale=11, lw=1.2, **shape))

    def bracket(self, left: float, right: float, y: float) -> None:
        self.line([left, left, right, right], [y - 6, y, y, y - 6], UNLIT, 1.2)


@contextmanager
def _diagram(height: int, caption: str, alt: str) -> Iterator[_Sheet]:
    with styled():
        sheet = _Sheet(height)
        yield sheet
        sheet.canvas.draw()
        publish(sheet.canvas.picture(), ["Diagram"], caption, alt)


def medium_diagram() -> None:
    """Show why a rate fluctuates: a bead's surroundings close in, open up, and close in again."""
    caption = (
        "Why a rate would fluctuate at all. The bead's neighbours move too, so it is hemmed in for a "
        "while, and then has room. The blue trails last equally long. (A sketch, and not data.)"
    )
    alt = "A bead among grey neighbours that close in and open up, above a rate that falls and rises."
    rng = np.random.default_rng(4)
    trail = np.cumsum(rng.normal(size=(70, 2)), axis=0)
    trail = (trail - trail.mean(axis=0)) / np.ptp(trail, axis=0).max()
    rings = [(6, 0), (12, 27), (18, 54)]
    moments = [(90, "hemmed in", 26, 16), (250, "room to move", 58, 76), (410, "hemmed in again", 31, 24)]
    with _diagram(305, caption, alt) as sheet:
        t = np.linspace(14, 486, 300)
        rate = 0.1 + 0.8 / (1 + ((t - 255) / 72) ** 6) + t / 4000 + 0.035 * np.sin(t / 9) * np.sin(t / 23)
        height = 272 - 66 * rate
        sheet.area(t, height, 272, RATE)
        sheet.arrow((12, 272), (496, 272))
        sheet.text(490, 294, "time", REFERENCE, ha="right")
        sheet.text(14, 232, r"rate $\lambda_t$", RATE, ha="left")
        sheet.bracket(184, 326, 282)
        sheet.text(255, 299, r"lasts about $\tau$", REFERENCE)
        for x, title, gap, reach in moments:
            sheet.text(x, 20, title)
            window = sheet.disc((x, 106), 74, _tint(POSITION, 0.04), edgecolor=_tint(REFERENCE, 0.45))
            for count, further in rings:
                count += gap // 16
                for angle in (np.arange(count) + rng.uniform(-0.1, 0.1, count)) * 2 * np.pi / count + x:
                    distance = gap + further + rng.uniform(-1, 3)
                    centre = (x + distance * np.cos(angle), 106 + distance * np.sin(angle))
                    neighbour = sheet.disc(centre, rng.uniform(9, 11), "#d5d9de", ec="#aab0b8", lw=0.6)
                    neighbour.set_clip_path(window)
            across, down = ((x, 106) + reach * trail).T
            sheet.line(across, down, POSITION, 1.2)
            sheet.disc((across[-1], down[-1]), 6, RATE, edgecolor="white", zorder=4)
            now = float(np.interp(x, t, height))
            sheet.line([x, x], [182, now], UNLIT, 1, linestyle=":")
            sheet.disc((x, now), 4.5, RATE, edgecolor="white", zorder=4)


# Each stop of the map: its symbol, its colour, and the top left corner of its card.
_STOPS = {
    "rate": (r"$\lambda_t$", RATE, (4, 54)),
    "clock": (r"$\Lambda_t$", CLOCK, (132, 54)),
    "count": ("$N_t$", JUMPS, (260, 54)),
    "position": ("$x_t$", POSITION, (392, 4)),
    "exit": ("$T$", EXIT, (392, 104)),
}


def _one_walker() -> dict[str, tuple[NDArray[np.float64], NDArray[np.float64]]]:
    """Return what each stop of the map shows of one walker, as a curve in the unit square."""
    edges, rates = np.linspace(0, 1, 5), np.array([0.25, 1, 0.1, 0.55])
    clock = np.append(0, np.cumsum(rates)) / rates.sum()
    marks = [0.07, 0.18, 0.26, 0.37, 0.44, 0.55, 0.63, 0.76, 0.86, 0.94]
    held = np.repeat([0, *np.interp(marks, clock, edges), 1], 2)[1:-1]
    sites = np.repeat(np.cumsum([1, -1, 1, 1, -1, 1, 1, 1, 1, -1, -1]), 2) / 5
    return {
        "rate": (np.repeat(edges, 2)[1:-1], np.repeat(rates, 2)),
        "clock": (edges, clock),
        "count": (held, np.repeat(np.linspace(0, 1, 11), 2)),
        "position": (held, sites),
        "exit": (held[:17], sites[:17]),
    }


def map_diagram(*lit: str, caption: str = "") -> None:
    """Show the map of the course, from the rate to a position or an exit, with some of its stops lit.

    Parameters
    ----------
    *lit
        Any of "rate", "clock", "count", "position" and "exit". With none, all are lit.
    caption
        Markdown, shown under the picture.
    """
    if unknown := [stop for stop in lit if stop not in _STOPS]:
        raise ValueError(f"the stops of the map are {', '.join(_STOPS)}; got {unknown[0]!r}")
    lit = lit or tuple(_STOPS)
    alt = (
        f"A map: the rate gives the clock, then the count, then a position or an exit. Lit: {', '.join(lit)}."
    )
    with _diagram(198, caption, alt) as sheet:
        for name, (across, up) in _one_walker().items():
            symbol, colour, (x, y) = _STOPS[name]
            colour, ink, edge = (colour, INK, 2) if name in lit else (UNLIT, "#6b7178", 1)
            sheet.card(x, y, 104, 90, colour, edge)
            sheet.text(
                x + 52, y + 22, f"{name} {symbol}", ink, 14, weight="bold" if name in lit else "normal"
            )
            across, down = x + 12 + 80 * across, y + 79 - 43 * up
            if name == "rate":
                sheet.area(across, down, y + 79, colour)
            else:
                sheet.line(across, down, colour, 2.4 if name == "clock" else 1.6)
            if name == "exit":
                sheet.line([x + 12, x + 92], [down[-1]] * 2, ink, 2)
                sheet.disc((across[-1], down[-1]), 4.5, colour, edgecolor="white", zorder=4)
        for x, words in [(120, "add it up"), (248, "make jumps")]:
            sheet.arrow((x - 12, 99), (x + 13, 99))
            sheet.text(x, 166, words, REFERENCE, 14)
        sheet.arrow((364, 92), (393, 62))
        sheet.arrow((364, 106), (393, 136))
        sheet.text(386, 166, "take steps", REFERENCE, 14, ha="right")


def renewal_diagram() -> None:
    """Show one history of a renewal walk, with each factor of the Montroll–Weiss formula under its part."""
    caption = (
        "One walker's history. Under each part stands its factor, which the text goes on to derive. "
        "The last wait has no step, and we know only that it outlasts $t$."
    )
    alt = "A time line of three waits that each end in a step, then an unfinished wait, with their factors."
    times, heights = [16, 108, 236, 330, 452], [92, 62, 32, 62]
    with _diagram(272, caption, alt) as sheet:
        sheet.arrow((12, 118), (496, 118))
        sheet.line([452, 452], [22, 124], REFERENCE, 1.2, linestyle="--")
        sheet.line([16, 16], [113, 124], REFERENCE, 1.2)
        sheet.text(16, 142, "0")
        sheet.text(452, 142, "$t$")
        sheet.text(452, 16, "now", REFERENCE)
        for start, end, y, next_y in zip(times, times[1:], heights, heights[1:], strict=False):
            sheet.line([start, end], [y, y], JUMPS, 4)
            sheet.text((start + end) / 2, y - 9, "wait", JUMPS)
            sheet.arrow((end, y), (end, next_y), POSITION)
            sheet.line([end, end], [max(y, next_y) + 5, 118], UNLIT, 1, linestyle=":")
            sheet.disc((end, 118), 4.5, POSITION, edgecolor="white", zorder=4)
            sheet.text((start + end) / 2, 148, r"$\tilde w$", JUMPS, 19)
            sheet.text(end, 148, r"$\hat\phi$", POSITION, 19)
        sheet.text(116, 84, "step", POSITION, ha="left")
        sheet.line([330, 452], [62, 62], RATE, 4)
        sheet.line([457, 494], [62, 62], RATE, 2.5, linestyle=":")
        sheet.text(391, 53, "still waiting", RATE)
        sheet.text(391, 148, r"$\tilde\Psi$", RATE, 19)
        for left, right, words, formula in [
            (16, 342, "any number of “wait, then step”", r"$\dfrac{1}{1-\tilde w\,\hat\phi}$"),
            (352, 484, "one last wait", r"$\dfrac{1-\tilde w}{s}$"),
        ]:
            sheet.bracket(left, right, 168)
            sheet.text((left + right) / 2, 189, words, REFERENCE)
            sheet.text((left + right) / 2, 238, formula, size=18)
        sheet.text(310, 238, "×", size=18)


def filter_diagram() -> None:
    """Show the forward filter's loop: a look at one frame sharpens the belief, and a wait blurs it."""
    caption = (
        "One turn of the filter. A long move shifts the belief towards “fast”. Then time passes, "
        "the state may switch, and the belief slips back a little."
    )
    alt = "Three pairs of bars, the belief before a look, after it, and after a wait, joined in a loop."
    beliefs = [("before", "$a_i$", 0.3), ("after", "$b_i$", 0.9), ("next", "$a_{i+1}$", 0.74)]
    with _diagram(262, caption, alt) as sheet:
        for x, (title, symbol, fast) in zip([4, 194, 384], beliefs, strict=True):
            sheet.card(x, 62, 112, 146, REFERENCE)
            sheet.text(x + 56, 85, f"{title}, {symbol}")
            for middle, name, share, colour in [(32, "slow", 1 - fast, POSITION), (80, "fast", fast, RATE)]:
                sheet.ax.bar(x + middle, -90 * share, 30, 180, color=colour)
                sheet.text(x + middle, 199, name, REFERENCE)
        for x, verb, factor in [(155, "look", r"$\times\,g_j\,/\,Z_i$"), (345, "wait", r"$\times\,M$")]:
            sheet.arrow((x - 36, 140), (x + 37, 140), INK)
            sheet.text(x, 128, verb, size=17, weight="bold")
            sheet.text(x, 166, factor)
        sheet.text(155, 24, r"a long move $\Delta x_i$", JUMPS)
        sheet.arrow((155, 34), (155, 106), JUMPS)
        sheet.text(345, 24, "it may switch", REFERENCE)
        sheet.arrow((345, 34), (345, 106))
        sheet.line([440, 440, 60], [210, 234, 234], INK, 1.6)
        sheet.arrow((60, 237), (60, 207), INK)
        sheet.text(250, 254, "and again, for the next frame", REFERENCE)
