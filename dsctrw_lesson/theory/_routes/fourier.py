"""Inverting P̂(k, t) = Λ̃_t(1 − φ̂(k)), with an estimate of the error.

A plain inversion drowns everything below 10⁻¹⁶ of the peak in rounding noise. Moving k to k − iθ gives the
transform of exp(θx) P(x), and a tilt θ can be chosen to put the peak of that product at any x in the tails.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from ..._numerics.quadrature import NODES, WEIGHTS, Panels, resolve
from ..._support.arguments import Array
from ...rates._base import Rate, Side
from ...steps import Step

UNDERFLOW = -715.0  # the log of a probability that may be given as 0
_RELATIVE = 4e-9  # the error at which a value is accepted


@dataclass(frozen=True)
class Distribution:
    """The law of the position at one time, leaving out the atom that continuous steps have at 0."""

    rate: Rate
    step: Step
    t: Array
    side: Side = None
    cumulative: bool = False

    def log_transform(self, theta: Array | float, k: Array | None = None) -> Array:
        """Return log Σ exp((θ + ik)x) P(x). Without k it is real, and inf where it diverges."""
        s = self.step._one_minus_phi(-1j * np.asarray(theta) + (0 if k is None else k))
        finite = np.isfinite(s)
        logs = self.rate._log_transform(np.where(finite, s.real if k is None else s, 0), self.t, self.side)
        if not self.step._on_lattice:
            atom = self.rate._log_transform(np.ones(()), self.t)
            below = atom + np.log(special.expm1(logs - atom))
            logs = np.where(logs.real > atom, logs + np.log(-special.expm1(atom - logs)), below)
        return np.where(finite & (logs.real < np.inf), logs, np.inf if k is None else -np.inf)

    def log_integrand(self, theta: Array | float, k: Array | None = None) -> Array:
        """Return the same for the cdf, if that is what is wanted: summing over x divides by −(θ + ik)."""
        logs = self.log_transform(theta, k)
        if not self.cumulative:
            return logs
        w = np.asarray(theta) if k is None else theta + 1j * k
        logs = logs - np.log(-special.expm1(w) if self.step._on_lattice else -w)
        return logs if k is not None else np.where(w < 0, logs, np.inf)


def invert(law: Distribution, x: Array, sharp: bool, floor: float = UNDERFLOW) -> Array:
    """Return log P at the sorted points x, or nan where the accuracy could not be reached.

    With `sharp` the error is relative, down to exp(floor). Without, it is absolute, and noise becomes 0.
    """
    values, errors, scale = _tilted(law, 0.0, x, sharp)
    logs = np.log(np.maximum(values, 0)) + scale
    if not sharp:
        good = (errors * np.exp(scale) < 1e-10) | (errors < 1e-6 * values)
        return np.where(good, np.where(values > errors, logs, -np.inf), np.nan)
    todo = ~(errors < _RELATIVE * values)
    logs[todo] = np.nan
    failures = 0
    while law.step._light and todo.any() and failures < 4:
        # Aim well inside the longest run of missing points, so that one tilt serves many.
        runs = np.flatnonzero(np.diff(todo, prepend=False, append=False)).reshape(-1, 2)
        target = runs[np.diff(runs).argmax()].sum() // 2
        theta, bound = _saddle(law, x[target])
        # Chernoff's bound settles every point that is beyond the floor.
        beyond = todo & (bound - theta * (x - x[target]) < floor - 25)
        logs[beyond], todo[beyond] = -np.inf, False
        if todo[target]:
            values, errors, scale = _tilted(law, theta, x[todo], sharp)
            found = np.log(values) + scale - theta * x[todo]
            errors = errors + 5e-17 * np.abs(theta * x[todo]) * values
            good = errors < _RELATIVE * values * np.maximum(1, found / UNDERFLOW)
            logs[np.flatnonzero(todo)[good]] = found[good]
            todo[np.flatnonzero(todo)[good]] = False
            # No tilt can put the peak in a gap between two humps.
            failures, todo[target] = failures + todo[target], False
    return logs


def _saddle(law: Distribution, x: float) -> tuple[float, float]:
    """Return a θ that nearly minimises the convex function log Σ exp(θ(y − x)) P(y), and its value there."""
    steep = np.geomspace(1e-20, 1e20, 41)
    theta = np.concatenate([-steep[::-1], [0], steep])
    for _ in range(20):
        bounds = law.log_integrand(theta) - theta * x
        bounds[np.isnan(bounds)] = np.inf
        best = bounds.argmin()
        low, high = max(best - 1, 0), min(best + 1, theta.size - 1)
        # Where the bound is flat, the gentlest tilt is the cheapest and the most precise.
        flat = np.flatnonzero(bounds <= bounds[best] + 0.3)
        found = flat[np.abs(theta[flat]).argmin()]
        result = float(theta[found]), float(bounds[found])
        if max(bounds[low], bounds[high]) < bounds[best] + 0.3 or bounds[best] == -np.inf:
            break
        theta = np.linspace(theta[low], theta[high], 41)
    return result


def _tilted(law: Distribution, theta: float, x: Array, sharp: bool) -> tuple[Array, Array, float]:
    """Return exp(θx − scale) P(x), its error, and the scale."""
    principal = law.cumulative and theta == 0  # the pole at k = 0 then lies on the path
    scale = float(law.log_transform(0.0) if principal else law.log_integrand(theta))
    if not np.isfinite(scale):
        return np.zeros(x.size), np.full(x.size, 0.0 if scale < 0 else np.inf), 0.0
    if sharp and law.step._on_lattice and not principal:
        # Chernoff's bound again, for the sites outside which the tilted law is below rounding.
        shifts = np.geomspace(1e-5, 40, 24) * np.array([[-1], [1]])
        ends = (law.log_integrand(theta + shifts) - scale + 40) / shifts
        low, high = np.floor(ends[0].max()), np.ceil(ends[1].min())
        if 0 < high - low < 2048 + 32 * x.size:
            size = fft.next_fast_len(int(high - low) + 1, real=True)
            logs = law.log_integrand(theta, 2 * np.pi * fft.rfftfreq(size))
            transform = np.exp(logs - scale)
            values = fft.irfft(transform.conj(), size)
            noise = 1e-15 * np.nanmean(np.abs(transform) * (4 + np.abs(logs))) + 1e-17
            # What should be 0 or more, and is not, shows the true noise.
            noise = max(noise, -4 * values.min())
            inside = (low <= x) & (x <= high)
            return inside * values[np.where(inside, x % size, 0).astype(int)], np.full(x.size, noise), scale
    edges = _edges(law, theta, scale, np.abs(x).max() if principal else None)
    noise = 4e-15 + 3e-16 * abs(scale)
    tolerance = 2 * noise if sharp else 5e-13 * min(np.exp(-scale), 1e9)
    panels = resolve(lambda k: law.log_integrand(theta, k) - scale, edges, tolerance)
    values = _integrate(panels, x) / np.pi + principal / 2
    phase = 1e-16 * panels.half * np.abs(panels.frequency * panels.middle) @ np.abs(panels.values) @ WEIGHTS
    errors = np.full(x.size, (panels.error.sum() + noise * panels.size + phase) / np.pi)
    if principal:  # what lies below the first panel is left out
        errors += edges[0] * np.abs(x) + np.abs(np.expm1(law.log_transform(0.0, edges[:1]) - scale))
    return values, errors, scale


def _edges(law: Distribution, theta: float, scale: float, farthest: float | None) -> Array:
    """Return panels in k that shrink towards 0 until the transform no longer changes."""
    marks = law.step._wavenumbers()
    log_f = law.log_integrand if farthest is None else law.log_transform
    edges, width, flat = [], 0.0, 1e-14 if law.rate._sharp else 5e-12 * np.exp(-scale)
    for k in marks[0] * 3.0 ** -np.arange(1, 625).reshape(-1, 8):
        transform = np.exp(log_f(theta, k) - scale)
        width = max(width, np.max(k * np.abs(transform)))
        if farthest is None:
            settled = k * np.abs(transform - 1) ** 2 < 1e-12 * width
        else:
            settled = (np.abs(transform - 1) < flat) & (k * farthest < flat)
        edges += list(k[: settled.argmax() + 1] if settled.any() else k)
        if settled.any():
            break
    return np.concatenate([[0.0] if farthest is None else [], edges[::-1], marks])


def _integrate(panels: Panels, x: Array) -> Array:
    """Return Re ∫ f(k) exp(−ikx) dk, at a cost that does not grow with x (Filon's idea)."""
    keep = panels.half * np.abs(panels.values).max(axis=1) > 1e-19 * panels.size
    middle, half, frequency, values, coefficients, _ = (part[keep] for part in panels)
    total = np.empty(x.size)
    for part in np.array_split(np.arange(x.size), 1 + x.size * half.size // 20_000):
        omega = (x[part, None] - frequency) * half
        sums = np.empty(omega.shape, complex)
        # A panel with few oscillations takes Gauss's rule, whose nodes come in pairs ±u.
        row, panel = np.nonzero(np.abs(omega) <= 10)
        angles, weighted = omega[row, panel, None] * NODES[13:], values * WEIGHTS
        even, odd = weighted[:, 13:] + weighted[:, 11::-1], weighted[:, 13:] - weighted[:, 11::-1]
        pairs = even[panel] * np.cos(angles) - 1j * odd[panel] * np.sin(angles)
        sums[row, panel] = weighted[panel, 12] + pairs.sum(axis=1)
        # For the others, ∫ P_l(u) exp(−iωu) du = 2 (−i)^l j_l(ω), with the spherical Bessel functions j_l.
        row, panel = np.nonzero(np.abs(omega) > 10)
        w = omega[row, panel]
        before, bessel, series = np.cos(w) / w, np.sin(w) / w, np.zeros(w.size, complex)
        for order, column in enumerate(coefficients.T):
            series += (2 * (-1j) ** order * column)[panel] * bessel
            before, bessel = bessel, (2 * order + 1) / w * bessel - before
        sums[row, panel] = series
        total[part] = (sums * np.exp(-1j * x[part, None] * middle)).real @ half
    return total
