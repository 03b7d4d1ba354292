"""A fit as a picture: the data, with the fitted walk over them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter
from scipy import special

from ... import plots
from ..._support.arguments import Array
from ...plots._figure import Canvas, Panel, add_legend, lay_out
from ...plots._style import styled

WIDEST = 7  # the histogram's reach, in root mean square steps
LOWEST = 3e-5  # the smallest density shown
MOST_TICKS = 7  # more labels than this would touch


def draw(
    table: pd.DataFrame,
    model: pd.DataFrame,
    curve: pd.DataFrame,
    steps: Array,
    variances: Array | None,
    units: tuple[str, str],
) -> Canvas:
    """Draw the measured and the predicted statistics, and the increments against a mixture of Gaussians."""
    lag = f"lag ({units[1]})"
    panels = [
        Panel(lag, f"MSD ({units[0]}²)", xscale="log", yscale="log"),
        Panel("increment / its rms", "density", xlim=(-WIDEST, WIDEST), yscale="log"),
        Panel(lag, r"kurtosis $\kappa$", xscale="log"),
        Panel(lag, "correlation of the rate", xscale="log"),
    ]
    ticks = table["time"].iloc[:: 1 + (len(table) - 1) // MOST_TICKS]
    with styled():
        canvas, (msd, histogram, kurtosis, correlation) = lay_out(panels, stacked=False, height=400)
        for ax, name in (msd, "msd"), (kurtosis, "kurtosis"):
            plots.simulated(ax, table["time"], table[name], label="data (95%)")
            ax.vlines(table["time"], table[f"{name}_low"], table[f"{name}_high"], linewidth=0.9)
            ax.plot(
                model["time"], model[name], color=plots.RATE, label="" if variances is None else "fitted walk"
            )
        plots.simulated(correlation, curve["time"], curve["value"])
        correlation.vlines(curve["time"], curve["low"], curve["high"], linewidth=0.9)
        correlation.plot(curve["time"], curve["line"], color=plots.RATE)
        for ax in msd, kurtosis, correlation:
            ax.set_xticks(ticks, [f"{t:.3g}" for t in ticks])
            ax.set_xticks([], minor=True)
        _draw_steps(histogram, steps[:, steps.any(axis=0)], variances)
        plots.limit(kurtosis, y=3)
        plots.limit(correlation, y=0)
        if model["msd"].max() > 10 * model["msd"].min():  # a decade has a labelled tick of its own
            msd.yaxis.set_minor_formatter(NullFormatter())
        add_legend(msd, "lower right")
        canvas.draw()
    return canvas


def _draw_steps(ax: Axes, steps: Array, variances: Array | None) -> None:
    edges = np.linspace(-WIDEST, WIDEST, 36)
    centres = (edges[1:] + edges[:-1]) / 2
    if variances is not None:
        below = special.ndtr(edges / np.sqrt((variances / variances.mean()).clip(1e-30))[:, None]).mean(
            axis=0
        )
        ax.plot(centres, np.diff(below) / np.diff(edges), color=plots.RATE)
    plots.limit(ax, centres, np.exp(-(centres**2) / 2) / np.sqrt(2 * np.pi))

    measured = (steps / np.sqrt(np.mean(steps**2, axis=0))).ravel()
    plots.histogram(ax, measured, edges)
    ax.set_ylim(max(0.8 / len(measured), LOWEST), 2)
    if beyond := np.sum(np.abs(measured) > WIDEST):
        plots.readout(ax, f"{beyond} off the axis", fontsize=8)
