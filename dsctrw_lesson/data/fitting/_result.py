"""The result of a fit."""

import html
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ... import rates, simulate, theory
from ..._support.arguments import Array
from ...plots._figure import Canvas, add_legend
from ...plots._output import publish
from ...plots._style import styled
from ...walk import Walk
from ._bootstrap import UNKNOWN, Estimate, interval
from ._checks import STILL, mobility, slopes
from ._figure import draw, draw_walk
from ._memory import Curve
from ._notes import WORDING
from ._points import Points
from ._smoother import smooth
from ._statistics import check_lags, tabulate
from ._verdict import Clock

DESCRIPTION = "The MSD, the law of an increment, the kurtosis and the rate's correlation, with the fit."
LABELS = {"diffusivity": "diffusivity D", "rate": "mean jump rate", "spread": "spread (std/mean)"}
LABELS |= {"tau": "correlation time τ", "noise": "position noise σ"}
LABELS |= {"between": "spread between particles", "within": "spread within a track"}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `data.fit`. Print it or call `show`; `estimates` and `figure` are for a report.

    Attributes
    ----------
    verdict
        The simplest rate that the data allow: "constant", "frozen" or "fluctuating". They may leave it
        "undecided", or be "too short". Where the model does not hold, it is the cause: "confined", "bent",
        "lost", "stuck" or "ageing".
    diffusivity, rate, spread, tau, noise
        Each has a `value`, and the `low` and `high` of its 95% interval. They are D, the mean jump rate along
        an axis, the rate's standard deviation over its mean, its correlation time, and the error of a
        position along an axis. A value that the data do not determine is `nan`.
    between, within
        The part of the spread that outlasts a track, and the part that does not. Their squares add up.
    walk
        The motion along one axis, without the camera; or None if the model does not hold.
    stride, strides
        The frames between the points from which the estimates come, and a table of D at every stride tried.
    notes
        What else a reader should know.
    """

    verdict: str
    diffusivity: Estimate
    rate: Estimate
    spread: Estimate
    tau: Estimate
    noise: Estimate
    between: Estimate
    within: Estimate
    walk: Walk | None
    stride: int
    strides: pd.DataFrame
    notes: tuple[str, ...]
    _points: Points
    _weights: Array
    _curve: Curve
    _clock: Clock
    _settings: dict[str, Any]

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """The table that `data.statistics` gives."""
        return tabulate(self._points, self._weights)

    @property
    def non_gaussian(self) -> bool:
        """Whether the interval of the one-frame kurtosis lies above 3. A camera's faults can do that too."""
        return bool(self.statistics["kurtosis_low"].iloc[0] > 3)

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each estimate, with its `value`, the `low` and `high` of its interval, and its `unit`."""
        length, time = self._points.units.length, self._points.units.time
        per, times = (f" per {time}", f"{time}s") if time in ("frame", "trading day") else (f"/{time}", time)
        table = pd.DataFrame([getattr(self, name) for name in LABELS], list(LABELS)).rename_axis("estimate")
        return table.assign(unit=[f"{length}²{per}", f"jumps{per}", "", times, length, "", ""])

    @property
    def tracks(self) -> pd.DataFrame:
        """A row for each track, with its `points`, its own `diffusivity`, and whether it is `stuck`."""
        names = self._points.names[self._points.age == 0].filter(["movie", "track"]).reset_index(drop=True)
        start, values = slopes(self._points, self.stride // self._points.stride, camera=True)
        track = self._points.track
        own = pd.Series(values.mean(axis=1)).groupby(track[start]).mean() / (2 * self._interval)
        return names.assign(points=np.bincount(track), diffusivity=own, stuck=mobility(self._points) < STILL)

    @property
    def _interval(self) -> float:
        return self._points.units.frame_interval * self._points.stride

    def _camera(self) -> tuple[float, float, float]:
        """Return 2Dh, the exposure and σ². An exposure in doubt is the least that the increments allow."""
        motion, steps = 2 * self.diffusivity.value * self._interval, self._points.moves(1)[1]
        excess = np.mean(steps**2) - motion  # 2σ² − 2Dh·e/3
        exposure = max((self._settings["exposure"] or 0) / self._points.stride, min(-3 * excess / motion, 1))
        return motion, exposure, max(excess + motion * exposure / 3, 0) / 2

    def hidden_rate(self) -> pd.DataFrame:
        """Return each track's hidden rate, as a diffusivity, by the smoother of lesson 14 on all its axes.

        There is a row for each point, with its `track` and `frame`, and the posterior mean `diffusivity` from
        that frame to the next, between the `low` and `high` that hold 95% of the posterior. The prior is a
        Gamma law with the fitted D and spread. It forgets in τ, by small changes and by redraws.
        """
        if self.verdict not in ("constant", "frozen", "fluctuating") or not self.walk:
            raise ValueError(f"There is no fitted rate to follow, as the verdict is {self.verdict!r}.")
        columns: Any = [self.diffusivity] * len(self._points.key)
        if self.verdict != "constant":
            (motion, exposure, error), (spread, tau) = self._camera(), self._clock.best
            shares = smooth(self._points, spread, tau, motion * (1 - exposure / 3), 2 * error)
            columns = self.diffusivity.value * shares
        table = pd.DataFrame(columns, columns=["diffusivity", "low", "high"])
        return pd.concat([self._points.names.reset_index(drop=True), table], axis=1)

    def predict(self, lags: ArrayLike) -> pd.DataFrame:
        """Return the `time`, `msd`, `kurtosis` and `correlation` of the walk, seen through the camera."""
        index, h = pd.Index(check_lags(lags), name="lag"), self._interval
        axes = self._points.position.shape[1]
        n, walk = index.to_numpy() / self._points.stride, self.walk
        if walk is None:
            return pd.DataFrame({"time": n * h}, index, ["time", "msd", "kurtosis", "correlation"], float)
        motion, exposure, error = self._camera()
        neighbours = motion * exposure / 6 - error  # ⟨dd′⟩
        variance = motion * n - 2 * neighbours
        # Var Λ, from the fourth cumulant so that single jumps count too.
        # Blur takes e/3 of a frame from a move, which is exact for a rate that is steady during an exposure.
        spans = np.abs([n - 1, n, n + 1])
        before, at, after = theory.moment(walk, 4, spans * h) / 3 - (motion * spans) ** 2
        shared = 2 / axes * (neighbours**2 + (exposure / 6) ** 2 * at) * (n == 1)
        covariance = (before - 2 * at + after) / 2 * (1 - exposure / 3) ** 2 + shared
        columns = {
            "time": n * h,
            "msd": axes * variance,
            "kurtosis": 3 + 3 * at * (1 - exposure / (3 * n)) ** 2 / variance**2,
            "correlation": covariance / (motion - 2 * neighbours) ** 2,
        }
        return pd.DataFrame(columns, index)

    def _rows(self) -> dict[str, str]:
        """Return the report, as a text for each label."""
        units, reach = self._points.units, self._curve.lags[-1] * self._points.stride
        why = WORDING["verdicts"][self.verdict].format(lag=3 * self.stride, reach=reach)
        rows = {"verdict": f"{self.verdict}: {why}"}
        for name in "diffusivity", "spread", "between", "within", "tau", "noise", "rate":
            estimate, unit = getattr(self, name), self.estimates["unit"][name]
            if estimate[1:] != UNKNOWN[1:] or name in ("diffusivity", "spread", "tau"):
                rows[LABELS[name]] = f"{estimate} {unit * (estimate[1:] != UNKNOWN[1:])}".rstrip()
        kurtosis = Estimate(*self.statistics[["kurtosis", "kurtosis_low", "kurtosis_high"]].iloc[0])
        rows["one-frame kurtosis"] = str(kurtosis)
        rows["D at each stride"] = "; ".join(f"{n}: {Estimate(*row)}" for n, row in self.strides.iterrows())
        if self.walk:
            rows["stride used"] = f"{self.stride}, the shortest at which the answer stays put"
        pixel = " × ".join(f"{side:g}" for side in units.pixel_size.flat)
        given = [f"pixel size {pixel} {units.length}, frame interval {units.frame_interval:g} {units.time}"]
        given += [f"{name} {value}" for name, value in self._settings.items() if value is not None]
        return rows | {"in brackets": "95% intervals", "settings": ", ".join(given)}

    def __repr__(self) -> str:
        lines = [f"{name:<26}{text}" for name, text in self._rows().items()]
        return "\n- ".join(["\n".join(lines), *self.notes])

    def _repr_html_(self) -> str:
        row = '<tr><th scope="row" style="{0}; white-space: nowrap">{1}</th><td style="{0}">{2}</td></tr>'
        rows = [*self._rows().items(), *(("note", note) for note in self.notes)]
        body = "".join(row.format("text-align: left", name, html.escape(text)) for name, text in rows)
        return f'<table class="mathjax_ignore" style="max-width: 720px; margin-left: 0">{body}</table>'

    def _draw(self) -> Canvas:
        curve = pd.DataFrame(map(interval, self._curve.values.T), columns=list(Estimate._fields))
        curve = curve.assign(time=self._curve.lags * self._interval, line=self._clock.line)
        units = self._points.units.length, self.estimates["unit"]["tau"]
        with styled():
            canvas = draw(self.statistics, curve, self._points.moves(1)[1], units)
            if self.walk:  # Given its jumps, an increment is Gaussian. Blur leaves 1 − e/3 of its variance.
                (_, exposure, error), (first, last) = self._camera(), self.statistics.index[[0, -1]]
                model = self.predict(first * np.unique(np.geomspace(1, last / first, 25).round()))
                jumps = simulate.counts(self.walk.rate, self._interval, size=20_000, rng=0)
                each = theory.variance(Walk(rates.Constant(), self.walk.step), 1) * (1 - exposure / 3)
                draw_walk(canvas, model, each * jumps + 2 * error)
            add_legend(canvas.figure.axes[0], "lower right")
            canvas.draw()
        return canvas

    def figure(self) -> Figure:
        """Return the four panels as a Matplotlib figure, to change or to save: ``.savefig("fit.pdf")``."""
        return FigureCanvasAgg(self._draw().figure).figure  # our own canvas draws at one resolution only

    def show(self, caption: str = "") -> None:
        """Draw the data and the fitted walk, with the report underneath. In a script, print the report."""
        if get_ipython() is None:
            print(f"{self}\nFor the picture, call .figure().savefig('fit.pdf').")
            return
        publish(self._draw().picture(), ["Figure: a fit"], caption, DESCRIPTION)
        display({"text/html": self._repr_html_(), "text/plain": "Print the fit for its report."}, raw=True)
