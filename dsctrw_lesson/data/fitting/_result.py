"""The result of a fit."""

import textwrap
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ... import rates, simulate, theory
from ..._support.arguments import Array
from ...plots._figure import Canvas, with_footer
from ...plots._output import publish
from ...walk import Walk
from ._bootstrap import UNKNOWN, Estimate
from ._camera import own_covariance
from ._figure import draw
from ._memory import shape
from ._notes import WORDING
from ._statistics import check_lags

DESCRIPTION = "The MSD, the law of an increment, the kurtosis and the correlation of squares, with the fit."
LINE, TYPEWRITER = 102, {"family": "DejaVu Sans Mono", "parse_math": False}  # of the report under the picture
LABELS = "diffusivity D", "mean jump rate", "spread (std/mean)", "correlation time τ", "position noise σ"


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `data.fit`. Print it or call `show`; `estimates` and `figure` are for a report.

    Attributes
    ----------
    verdict
        The simplest rate that the data allow: "constant", "frozen" or "fluctuating"; or "undecided"
        between the last two.
    non_gaussian
        Whether the interval of the one-frame kurtosis lies above 3.
    diffusivity, rate, spread, tau, noise
        Each has a `value`, and the `low` and `high` of its 95% interval. They are D, the mean jump rate along
        an axis, the rate's standard deviation over its mean, its correlation time, and the error of a
        position along an axis. A value that the data do not determine is `nan`.
    walk
        The motion along one axis, without the camera.
    statistics
        The table that `data.statistics` gives, at lags that the fit could use.
    notes
        What the data cannot determine, and any sign that the model is wrong.
    """

    verdict: str
    non_gaussian: bool
    diffusivity: Estimate
    rate: Estimate
    spread: Estimate
    tau: Estimate
    noise: Estimate
    walk: Walk
    statistics: pd.DataFrame
    notes: tuple[str, ...]
    _: KW_ONLY
    _steps: Array
    # The first release's pickles lack the rest, and find these defaults on the class.
    _exposure: float = 0
    _units: tuple[str, str] = ("length", "time")
    _settings: str = "not recorded"

    def __repr__(self) -> str:
        kurtosis = Estimate(*self.statistics[["kurtosis", "kurtosis_low", "kurtosis_high"]].iloc[0])
        tails = "non-Gaussian" if self.non_gaussian else "not shown to exceed 3"
        rows = {"verdict": f"{self.verdict}: {WORDING['verdicts'][self.verdict]}"}
        rows["one-frame kurtosis"] = f"{kurtosis}: {tails}"
        for label, (name, unit) in zip(LABELS, self.estimates["unit"].items(), strict=True):
            estimate = getattr(self, str(name))
            rows[label] = str(estimate) if estimate[1:] == UNKNOWN[1:] else f"{estimate} {unit}".rstrip()
        rows |= {"in brackets": "95% intervals", "settings": self._settings}
        return "\n- ".join(["\n".join(f"{label:<20}{text}" for label, text in rows.items()), *self.notes])

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each estimate, with its `value`, the `low` and `high` of its interval, and its `unit`."""
        (length, time), names = self._units, ["diffusivity", "rate", "spread", "tau", "noise"]
        per, times = (f" per {time}", f"{time}s") if time in ("frame", "trading day") else (f"/{time}", time)
        table = pd.DataFrame([getattr(self, name) for name in names], pd.Index(names, name="estimate"))
        return table.assign(unit=[f"{length}²{per}", f"jumps{per}", "", times, length])

    def predict(self, lags: ArrayLike) -> pd.DataFrame:
        """Return the `time`, `msd`, `kurtosis` and `correlation` of the walk, seen through the camera."""
        h, axes, index = self.statistics["time"].iloc[0], self._steps.shape[1], check_lags(lags)
        n, motion = np.array(index) / self.statistics.index[0], 2 * self.diffusivity.value * h
        neighbours = motion * self._exposure / 6 - self.noise.value**2

        def clock_variance(n: Array) -> Array:  # from the fourth cumulant, so single jumps count too
            return theory.moment(self.walk, 4, n * h) / 3 - (motion * n) ** 2

        variance = motion * n - 2 * neighbours
        excess = [own_covariance(clock_variance, np.zeros(()), self._exposure, frames) for frames in n]
        covariance = shape(clock_variance, n, self._exposure, axes) + 2 * neighbours**2 / axes * (n == 1)
        columns = {
            "time": n * h,
            "msd": axes * variance,
            "kurtosis": 3 + 3 * np.array(excess) / variance**2,
            "correlation": covariance / (motion - 2 * neighbours) ** 2,
        }
        return pd.DataFrame(columns, pd.Index(index, name="lag"))

    def _draw(self) -> Canvas:
        first, last = self.statistics.index[[0, -1]]
        model = self.predict(first * np.unique(np.geomspace(1, last / first, 25).round()))
        # Given its number of jumps, an increment is Gaussian. Blur leaves a share 1 − e/3 of its variance.
        jumps = simulate.counts(self.walk.rate, self.statistics["time"].iloc[0], size=20_000, rng=0)
        each = theory.variance(Walk(rates.Constant(), self.walk.step), 1) * (1 - self._exposure / 3)
        units = self._units[0], self.estimates["unit"]["tau"]
        return draw(self.statistics, model, self._steps, each * jumps + 2 * self.noise.value**2, units)

    def figure(self) -> Figure:
        """Return the four panels as a Matplotlib figure, to change or to save: ``.savefig("fit.pdf")``."""
        return FigureCanvasAgg(self._draw().figure).figure  # our own canvas draws at one resolution only

    def show(self, caption: str = "") -> None:
        """Draw the data and the fitted walk, with the report underneath. In a script, print the report."""
        if get_ipython() is None:
            print(f"{self}\nFor the picture, call .figure().savefig('fit.pdf').")
            return
        lines = [textwrap.fill(line, LINE, subsequent_indent="  ") for line in str(self).splitlines()]
        picture = with_footer(self._draw().picture(), "\n".join(lines).splitlines(), **TYPEWRITER)
        # The numbers depend on a seed, so they stay out of the plain text, which the notebook tests compare.
        publish(picture, ["Figure: a fit"], caption, f"{DESCRIPTION}\n{self}")
