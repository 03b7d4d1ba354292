"""Two vectorised rules of integration. SciPy's take neither complex logarithms nor a whole set of panels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from .._support.arguments import Array

NODES, WEIGHTS = legendre.leggauss(25)
_TO_LEGENDRE = legendre.legvander(NODES, 24) * WEIGHTS[:, None] * (np.arange(25) + 0.5)


def log_sum(logs: Array) -> Array:
    """Return log Σ exp(logs) over the first axis, for real or complex logarithms."""
    top = logs.real.max(axis=0)
    finite = np.isfinite(top)
    with np.errstate(all="ignore"):
        return np.where(finite, top + np.log(np.exp(logs - top).sum(axis=0)), top)


def log_integral(log_f: Callable[[Array, Array], Array], shape: tuple[int, ...]) -> Array:
    """Return log ∫₀¹ f dv by the tanh–sinh rule, which resolves any scale at either end.

    `log_f(v, 1 − v)` gets the nodes on a new first axis, and returns an array of `shape` for each.
    """
    chunk = max(1, 2**17 // max(1, int(np.prod(shape))))

    def sums(y: Array) -> Array:
        """Return the logs of Σ f dv/dy and of Σ |f| dv/dy."""
        parts = []
        for part in np.split(y, range(chunk, y.size, chunk)):
            part = part.reshape((-1,) + (1,) * len(shape))
            v, rest = special.expit(np.pi * np.sinh(part)), special.expit(-np.pi * np.sinh(part))
            logs = log_f(v, rest) + np.log(np.pi * np.cosh(part) * v * rest)
            parts.append([log_sum(logs), log_sum(logs.real)])
        return log_sum(np.array(parts))

    step = 1 / 4
    total = sums(np.arange(-3.75, 3.8, step))
    while step > 2**-12:
        between = sums(np.arange(-3.75 + step / 2, 3.75, step))
        with np.errstate(all="ignore"):
            size = np.maximum(total[1].real, between[1].real)
            change = np.abs(np.exp(between[0] - size) - np.exp(total[0] - size))
        total, step = log_sum(np.array([total, between])), step / 2
        # Halving the step about squares the error. Where the integral is 0 or inf, the change is nan.
        if not np.any(change > 1e-9 + 1e-14 * np.abs(size)):
            return total[0] + np.log(step)
    raise ValueError("the average over a window did not converge: use a smaller tau, or `simulate`")


class Panels(NamedTuple):
    """A function f = exp(i·frequency·(u − middle)) × a Legendre series, on each of many panels."""

    middle: Array
    half: Array
    frequency: Array
    values: Array  # of the series, at NODES
    coefficients: Array
    error: Array  # of the integral over the panel

    @property
    def size(self) -> float:
        """∫|f| du."""
        return float(self.half @ np.abs(self.values) @ WEIGHTS)


def resolve(log_f: Callable[[Array], Array], edges: Array, tolerance: float, most: int = 4000) -> Panels:
    """Halve the panels between `edges` until each is resolved to `tolerance` × ∫|f|, or there are `most`."""

    def fit(middle: Array, half: Array) -> Panels:
        nudge = 1e-7  # a node just beside the middle one shows how fast the phase turns
        logs = log_f(middle[:, None] + half[:, None] * np.append(NODES, nudge))
        turn = np.nan_to_num(np.angle(np.exp(1j * (logs[:, -1].imag - logs[:, 12].imag)))) / nudge
        values = np.exp(logs[:, :-1] - 1j * turn[:, None] * NODES)
        coefficients = values @ _TO_LEGENDRE
        error = half * np.abs(coefficients[:, -2:]).sum(axis=1)
        return Panels(middle, half, turn / half, values, coefficients, error)

    panels = fit((edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2)
    while True:
        # A series that has levelled off far below its first terms has reached the noise in f.
        terms = np.abs(panels.coefficients)
        first, middle, last = terms[:, :4].max(axis=1), terms[:, 12:16].max(axis=1), terms[:, -4:].max(axis=1)
        error = panels.error * ~((last < 1e-10 * first) & (last > middle / 3))
        rough = error > max(tolerance * panels.size, error.max() / 100)
        if not rough.any() or rough.size + rough.sum() > most:
            return panels
        middle, half = panels.middle[rough], panels.half[rough] / 2
        halves = fit(np.concatenate([middle - half, middle + half]), np.tile(half, 2))
        panels = Panels(
            *(np.concatenate([old[~rough], new]) for old, new in zip(panels, halves, strict=True))
        )
