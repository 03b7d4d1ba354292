"""A fit as a picture: the data, the fitted walk over them, and the report in words."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from PIL import Image
from scipy import special

from ... import plots, rates, simulate, theory
from ...plots._figure import Canvas, Panel, add_legend, lay_out
from ...plots._output import publish
from ...plots._style import DPI, WIDTH, styled
from ...walk import Walk
from ._result import Fit

WIDEST = 7  # the histogram's reach, in root mean square steps
PANELS = {
    "msd": Panel("lag time", "MSD", xscale="log", yscale="log", legend="lower right"),
    "steps": Panel(
        "one-frame increment / its rms", "density", xlim=(-WIDEST, WIDEST), yscale="log", legend=None
    ),
    "kurtosis": Panel("lag time", r"kurtosis $\kappa$", xscale="log", legend=None),
    "correlation": Panel("lag time", "correlation of squares", xscale="log", legend=None),
}
DESCRIPTION = "The MSD, the law of an increment, the kurtosis and the correlation of squares, with the fit."


def draw(fit: Fit) -> Image.Image:
    """Return the four panels."""
    lags = np.unique(np.geomspace(1, fit.statistics.index[-1], 40).round())
    table, model = fit.statistics, fit.predict(lags)
    with styled():
        canvas, axes = lay_out(list(PANELS.values()), stacked=False, height=400)
        for ax, name in zip(axes, PANELS, strict=True):
            if name == "steps":
                _draw_steps(ax, fit)
                continue
            plots.simulated(ax, table["time"], table[name], label="data (95%)")
            ax.vlines(table["time"], table[f"{name}_low"], table[f"{name}_high"], linewidth=0.9)
            ax.plot(model["time"], model[name], color=plots.RATE, label="fitted walk")
            ax.set_xticks(table["time"], [f"{t:.3g}" for t in table["time"]])
            ax.set_xticks([], minor=True)
        plots.limit(axes[2], y=3)
        plots.limit(axes[3], y=0)
        if model["msd"].max() > 8 * model["msd"].min():
            axes[0].yaxis.set_minor_formatter(NullFormatter())
        add_legend(axes[0], PANELS["msd"].legend)
        canvas.draw()
        return canvas.picture()


def _draw_steps(ax: Axes, fit: Fit) -> None:
    """Lay the fitted law of a step, a Gaussian for each simulated number of jumps, over the histogram."""
    jumps = simulate.counts(fit.walk.rate, fit.statistics["time"].iloc[0], size=20_000, rng=0)
    variance = theory.variance(Walk(rates.Constant(), fit.walk.step), 1) * jumps + 2 * fit.noise.value**2
    widths = np.sqrt(variance / variance.mean()).clip(1e-9) if variance.any() else np.array([1e-9])
    edges = np.linspace(-WIDEST, WIDEST, 36)
    centres = (edges[1:] + edges[:-1]) / 2
    below = special.ndtr(edges / widths[:, None]).mean(axis=0)
    ax.plot(centres, np.diff(below) / np.diff(edges), color=plots.RATE)
    plots.limit(ax, centres, np.exp(-(centres**2) / 2) / np.sqrt(2 * np.pi))

    measured = fit._steps[:, fit._steps.any(axis=0)]
    measured = (measured / np.sqrt(np.mean(measured**2, axis=0))).ravel()
    plots.histogram(ax, measured, edges)
    ax.set_ylim(max(0.8 / len(measured), 3e-5), 2)
    if beyond := np.sum(np.abs(measured) > WIDEST):
        plots.readout(ax, f"{beyond} beyond", fontsize=8)


def with_text(picture: Image.Image, text: str) -> Image.Image:
    """Add lines of plain text under a picture."""
    lines = [part for line in text.splitlines() for part in textwrap.wrap(line, 102, subsequent_indent="  ")]
    with styled():
        canvas = Canvas(Figure(figsize=(WIDTH / 100, 0.15 * (len(lines) + 1)), dpi=DPI))
        for number, line in enumerate(reversed(lines), start=1):
            height = number / (len(lines) + 1)
            canvas.figure.text(0.015, height, line, size=8, family="DejaVu Sans Mono", parse_math=False)
        canvas.draw()
        footer = canvas.picture()
    whole = picture.crop((0, 0, picture.width, picture.height + footer.height))
    whole.paste(footer, (0, picture.height))
    return whole


def show(fit: Fit, caption: str) -> None:
    # The numbers depend on a seed, so they stay out of the plain text, which the notebook tests compare.
    publish(with_text(draw(fit), str(fit)), ["Figure: a fit"], caption, f"{DESCRIPTION}\n{fit}")


def still_form() -> Image.Image:
    """Return what stands in for the upload form where there is no kernel."""
    with styled():
        canvas = Canvas(Figure(figsize=(WIDTH / 100, 1.1), dpi=DPI))
        button = {"boxstyle": "square,pad=0.6", "facecolor": "#eeeeee", "edgecolor": "#bbbbbb"}
        for left, label in (0.03, "tracks"), (0.11, "prices"), (0.24, "Choose a file"):
            canvas.figure.text(left, 0.74, label, bbox=button)
        canvas.figure.text(0.02, 0.4, "pixel size: 1       frame interval: 1       drift: keep")
        canvas.figure.text(0.02, 0.12, "(run the cell for the live form)", size=8, color=plots.REFERENCE)
        canvas.draw()
        return canvas.picture()
