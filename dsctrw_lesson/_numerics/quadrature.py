"""Vectorised rules of integration. SciPy's take neither complex logarithms nor a whole set of panels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from .._support.arguments import Array
from .._support.progress import batches

NODES, WEIGHTS = legendre.leggauss(25)
_TO_LEGENDRE = legendre.legvander(NODES, 24) * WEIGHTS[:, None] * (np.arange(25) + 0.5)
_MIDDLE = 12  # the node at 0
_TANH_SINH_END = 3.75  # of the range of y, where v is within 10⁻²⁹ of 0 or 1
_FINEST_STEP = 2**-12  # in y: 30,000 nodes
_FEW_TURNS = 10  # radians over half a panel, up to which Gauss's rule is exact to rounding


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

    def sums(y: Array) -> Array:
        """Return the logs of Σ f dv/dy and of Σ |f| dv/dy."""
        parts = []
        for part in batches(y, width=2 * int(np.prod(shape))):
            part = part.reshape((-1,) + (1,) * len(shape))
            v, rest = special.expit(np.pi * np.sinh(part)), special.expit(-np.pi * np.sinh(part))
            logs = log_f(v, rest) + np.log(np.pi * np.cosh(part) * v * rest)
            parts.append([log_sum(logs), log_sum(logs.real)])
        return log_sum(np.array(parts))

    step = 1 / 4
    total = sums(np.arange(-_TANH_SINH_END, _TANH_SINH_END + step / 2, step))
    while step > _FINEST_STEP:
        between = sums(np.arange(-_TANH_SINH_END + step / 2, _TANH_SINH_END, step))
        with np.errstate(all="ignore"):
            size = np.maximum(total[1].real, between[1].real)
            change = np.abs(np.exp(between[0] - size) - np.exp(total[0] - size))
        total, step = log_sum(np.array([total, between])), step / 2
        # Halving the step about squares the error, so a change of 10⁻⁹ leaves none, but for the rounding of
        # a large logarithm. Where the integral is 0 or inf, the change is nan.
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
        turn = np.nan_to_num(np.angle(np.exp(1j * (logs[:, -1].imag - logs[:, _MIDDLE].imag)))) / nudge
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
        # Halve only the worst panels, so that `most` is spent where it helps.
        rough = error > max(tolerance * panels.size, error.max() / 100)
        if not rough.any() or rough.size + rough.sum() > most:
            return panels
        middle, half = panels.middle[rough], panels.half[rough] / 2
        halves = fit(np.concatenate([middle - half, middle + half]), np.tile(half, 2))
        joined = (np.concatenate([old[~rough], new]) for old, new in zip(panels, halves, strict=True))
        panels = Panels(*joined)


def fourier_integral(panels: Panels, x: Array) -> Array:
    """Return Re ∫ f(k) exp(−ikx) dk, at a cost that does not grow with x (Filon's idea)."""
    matter = panels.half * np.abs(panels.values).max(axis=1) > 1e-19 * panels.size  # even a thousand together
    middle, half, frequency, values, coefficients, _ = (part[matter] for part in panels)
    # Gauss's nodes come in pairs ±u, so each pair needs only one cosine and one sine.
    weighted, total = values * WEIGHTS, np.empty(x.size)
    above, below = weighted[:, _MIDDLE + 1 :], weighted[:, _MIDDLE - 1 :: -1]
    for part in batches(np.arange(x.size), width=half.size * _MIDDLE):
        omega = (x[part, None] - frequency) * half
        sums = np.empty(omega.shape, complex)
        row, panel = np.nonzero(np.abs(omega) <= _FEW_TURNS)
        angles = omega[row, panel, None] * NODES[_MIDDLE + 1 :]
        pairs = (above + below)[panel] * np.cos(angles) - 1j * (above - below)[panel] * np.sin(angles)
        sums[row, panel] = weighted[panel, _MIDDLE] + pairs.sum(axis=1)
        # For the others, ∫ P_l(u) exp(−iωu) du = 2 (−i)^l j_l(ω), with the spherical Bessel functions j_l.
        row, panel = np.nonzero(np.abs(omega) > _FEW_TURNS)
        w = omega[row, panel]
        before, bessel, series = np.cos(w) / w, np.sin(w) / w, np.zeros(w.size, complex)
        for order, column in enumerate(coefficients.T):
            series += (2 * (-1j) ** order * column)[panel] * bessel
            before, bessel = bessel, (2 * order + 1) / w * bessel - before
        sums[row, panel] = series
        total[part] = (sums * np.exp(-1j * x[part, None] * middle)).real @ half
    return total
