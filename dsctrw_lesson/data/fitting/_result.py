"""The result of a fit."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import theory
from ..._support.arguments import Array
from ...walk import Walk
from ._bootstrap import Estimate
from ._statistics import check_lags

VERDICTS = {
    "constant": "no correlation of squared increments was detected",
    "frozen": "squared increments are correlated, and no decay was detected",
    "fluctuating": "squared increments are correlated, and the rate varies in time",
    "undecided": "squared increments are correlated, but a decay is uncertain",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `data.fit`. Print it, or call `show`.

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
        The motion along one axis, without the noise.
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
    _steps: Array = field(kw_only=True)

    def __repr__(self) -> str:
        table = [f"{name:<20}{text}" for name, text in self._rows().items()]
        return "\n".join([*table, *(f"- {note}" for note in self.notes)])

    def _rows(self) -> dict[str, str]:
        kurtosis = Estimate(*self.statistics.loc[1, ["kurtosis", "kurtosis_low", "kurtosis_high"]])
        shape = "non-Gaussian" if self.non_gaussian else "not shown to exceed 3"
        return {
            "verdict": f"{self.verdict}: {VERDICTS[self.verdict]}",
            "one-frame kurtosis": f"{kurtosis}: {shape}",
            "diffusivity D": str(self.diffusivity),
            "mean jump rate": str(self.rate),
            "spread (std/mean)": str(self.spread),
            "correlation time τ": str(self.tau),
            "position noise σ": str(self.noise),
            "in brackets": "95% intervals",
        }

    def predict(self, lags: ArrayLike) -> pd.DataFrame:
        """Return the `time`, `msd`, `kurtosis` and `correlation` of the walk, seen through the noise."""
        frame, axes, index = self.statistics["time"].iloc[0], self._steps.shape[1], check_lags(lags)
        t, noise, slope = frame * np.array(index), self.noise.value**2, 2 * self.diffusivity.value

        def cumulant(t: Array) -> Array:  # the fourth, to which Gaussian noise adds nothing
            return theory.moment(self.walk, 4, t) - 3 * (slope * t) ** 2

        covariance = (cumulant(t + frame) - 2 * cumulant(t) + cumulant(t - frame)) / 6
        shared_point = 2 * noise**2 / axes * (t == frame)
        columns = {
            "time": t,
            "msd": axes * (slope * t + 2 * noise),
            "kurtosis": 3 + cumulant(t) / (slope * t + 2 * noise) ** 2,
            "correlation": (covariance + shared_point) / (slope * frame + 2 * noise) ** 2,
        }
        return pd.DataFrame(columns, pd.Index(index, name="lag"))

    def show(self, caption: str = "") -> None:
        """Draw the data with the fitted walk laid over them, and the report underneath."""
        from ._report import show  # Matplotlib loads only when it is wanted

        show(self, caption)
