"""A fit as a picture: the data, with the fitted walk over them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator
from scipy import special

from ... import plots
from ..._support.arguments import Array
from ...plots._figure import Canvas, Panel, lay_out

WIDEST = 7  # the histogram's reach, in root mean square steps
LOWEST = 3e-5  # the smallest density shown
EDGES = np.linspace(-WIDEST, WIDEST, 36)  # of its bins
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2
MOST_TICKS = 7  # more labels than this would touch


def draw(table: pd.DataFrame, curve: pd.DataFrame, steps: Array, units: tuple[str, str]) -> Canvas:
    """Lay out the measured statistics, the law of the increments and the rate's correlation."""
    lag = f"lag ({units[1]})"
    panels = [
        Panel(lag, f"MSD ({units[0]}²)", xscale="log", yscale="log"),
        Panel("increment / its rms", "density", xlim=(-WIDEST, WIDEST), yscale="log"),
        Panel(lag, r"kurtosis $\kappa$", xscale="log"),
        Panel(lag, "correlation of the rate", xscale="log"),
    ]
    ticks = table["time"].iloc[:: 1 + (len(table) - 1) // MOST_TICKS]
    canvas, (msd, histogram, kurtosis, correlation) = lay_out(panels, stacked=False, height=400)
    for ax, name in (msd, "msd"), (kurtosis, "kurtosis"):
        plots.simulated(ax, table["time"], table[name], label="data (95%)")
        ax.vlines(table["time"], table[f"{name}_low"], table[f"{name}_high"], linewidth=0.9)
    plots.simulated(correlation, curve["time"], curve["value"])
    correlation.vlines(curve["time"], curve["low"], curve["high"], linewidth=0.9)
    correlation.plot(curve["time"], curve["line"], color=plots.RATE)
    for ax in msd, kurtosis, correlation:
        ax.set_xticks(ticks, [np.format_float_positional(t, 3, fractional=False, trim="-") for t in ticks])
        ax.minorticks_off()
    msd.yaxis.set_major_locator(LogLocator(subs=(1, 3), numticks=99))
    msd.yaxis.set_major_formatter("{x:g}")
    _draw_steps(histogram, steps[:, steps.any(axis=0)])
    plots.limit(kurtosis, y=3)
    plots.limit(correlation, y=0)
    return canvas


def draw_walk(canvas: Canvas, model: pd.DataFrame, variances: Array) -> None:
    """Add the walk's statistics, and its increments as a mixture of Gaussians with these `variances`."""
    msd, histogram, kurtosis, _ = canvas.figure.axes
    below = special.ndtr(EDGES / np.sqrt((variances / variances.mean()).clip(1e-30))[:, None]).mean(axis=0)
    histogram.plot(CENTRES, np.diff(below) / np.diff(EDGES), color=plots.RATE)
    for ax, name in (msd, "msd"), (kurtosis, "kurtosis"):
        ax.plot(model["time"], model[name], color=plots.RATE, label="fitted walk")


def _draw_steps(ax: Axes, steps: Array) -> None:
    plots.limit(ax, CENTRES, np.exp(-(CENTRES**2) / 2) / np.sqrt(2 * np.pi))
    measured = (steps / np.sqrt(np.mean(steps**2, axis=0))).ravel()
    plots.histogram(ax, measured, EDGES)
    ax.set_ylim(max(0.8 / len(measured), LOWEST), 2)
    if beyond := np.sum(np.abs(measured) > WIDEST):
        plots.readout(ax, f"{beyond} off the axis", fontsize=8)
