"""Inverting Eq. 2 at one time, with an estimate of the error.

A plain inversion drowns everything below 10⁻¹⁶ of the peak in rounding noise. Moving k to k − iθ gives the
transform of exp(θx) P(x), and a tilt θ can be chosen to put the peak of that product at any x in the tails.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ..._numerics.quadrature import WEIGHTS, fourier_integral, resolve
from ..._support.arguments import Array
from ...rates._base import BuiltInRate, Side
from ...steps import Step
from .accuracy import ABSOLUTE, LOG_NEGLIGIBLE, LOG_ROUNDING, LOOSE_RELATIVE, MARGIN, RELATIVE, ROUNDING

_MOST_ON_RINGS = 2**15  # sites × times: about a millisecond, which is wasted if only far tails are wanted
_MOST_FAILURES = 4  # of tilts. No tilt can put the peak in a gap between two humps, so leave those to the sum
_FLAT = 0.3  # a tilt whose bound is within this of the best, as a logarithm, serves as well
_TILTS = np.geomspace(1e-20, 1e20, 41)  # the sizes of θ with which the search for the best begins
_FURTHER_TILTS = np.geomspace(1e-5, 40, 24) * np.array([[-1], [1]])  # to bound the tilted law's two tails
_SHRINKING = 3.0 ** -np.arange(1, 625).reshape(-1, 8)  # edges of panels in k, down to 10⁻²⁹⁸, eight at a time


class Displacement(NamedTuple):
    """A question about the law of x_t."""

    rate: BuiltInRate
    step: Step
    cumulative: bool = False  # whether the cdf is wanted, and not the pmf or pdf
    side: Side = None


class _Transform(NamedTuple):
    """The transform of the law at the time t, leaving out the atom that continuous steps have at 0."""

    law: Displacement
    t: Array

    def log_of_law(self, theta: Array | float, k: Array | None = None) -> Array:
        """Return log Σ exp((θ + ik)x) P(x). Without k it is real, and inf where it diverges."""
        rate, step = self.law.rate, self.law.step
        if k is None:  # Eq. 2 at k = −iθ, where 1 − φ̂ is real and may have overflowed
            finite = np.isfinite(s := step.one_minus_phi(-1j * np.asarray(theta)))
            logs = rate._log_transform(np.where(finite, s.real, 0), self.t, self.law.side)
            logs = np.where(finite, logs, np.inf)
        else:
            logs = rate._log_transform(step.one_minus_phi(k - 1j * theta), self.t, self.law.side)
        if not step._traits.on_lattice:  # log(P̂ − χ_0), with the larger of the two taken outside
            atom = rate._log_transform(np.ones(()), self.t)
            below = atom + np.log(special.expm1(logs - atom))
            logs = np.where(logs.real > atom, logs + np.log(-special.expm1(atom - logs)), below)
        return np.where(logs.real < np.inf, logs, np.inf if k is None else -np.inf)

    def log_integrand(self, theta: Array | float, k: Array | None = None) -> Array:
        """Return the same for the cdf, if that is what is wanted: summing over x divides by −(θ + ik)."""
        logs = self.log_of_law(theta, k)
        if not self.law.cumulative:
            return logs
        w = np.asarray(theta) if k is None else theta + 1j * k
        logs = logs - np.log(-special.expm1(w) if self.law.step._traits.on_lattice else -w)
        return logs if k is not None else np.where(w < 0, logs, np.inf)


def ring_size(law: Displacement, t: Array) -> int | None:
    """Return a number of sites so large that no walker gets half way round them by the last of the times t.

    It is None if Λ̃ gives no bound on the tails, or if an FFT at every time would be too much work.
    """
    if not law.rate._traits.exact_tails:
        return None
    # Chernoff's bound: the chance of being beyond x is at most ⟨exp(θx_t)⟩ exp(−θx).
    logs = np.maximum(_Transform(law, t[-1]).log_of_law(_FURTHER_TILTS), 0)
    size = 2 * ((logs - LOG_ROUNDING) / np.abs(_FURTHER_TILTS)).min(axis=1).max() + 1
    return fft.next_fast_len(int(size), real=True) if size * t.size < _MOST_ON_RINGS else None


def invert(law: Displacement, x: Array, t: Array, exact: bool, floor: float = LOG_NEGLIGIBLE) -> Array:
    """Return log P at the sorted points x, or nan where the accuracy could not be reached.

    With `exact` the error is relative, down to exp(floor). Without, it is absolute, and noise becomes 0.
    """
    transform = _Transform(law, t)
    values, errors, scale = _tilted(transform, 0.0, x, exact)
    logs = np.log(np.maximum(values, 0)) + scale
    if not exact:
        good = (errors * np.exp(scale) < ABSOLUTE) | (errors < LOOSE_RELATIVE * values)
        return np.where(good, np.where(values > errors, logs, -np.inf), np.nan)
    todo, failures = ~(errors < MARGIN * RELATIVE * values), 0
    logs[todo] = np.nan
    while law.step._traits.light_tails and todo.any() and failures < _MOST_FAILURES:
        # Aim at the middle of the longest run of missing points, so that one tilt serves many.
        runs = np.flatnonzero(np.diff(todo, prepend=False, append=False)).reshape(-1, 2)
        target = runs[np.diff(runs).argmax()].sum() // 2
        theta, bound = _saddle(transform, x[target])
        # Where Chernoff's bound is well below the floor, nothing need be computed.
        beyond = todo & (bound - theta * (x - x[target]) < floor + LOG_ROUNDING / 2)
        logs[beyond], todo[beyond] = -np.inf, False
        if todo[target]:
            logs[todo] = _far_tail(transform, theta, x[todo])
            todo &= np.isnan(logs)
            failures, todo[target] = failures + todo[target], False
    return logs


def _far_tail(transform: _Transform, theta: float, x: Array) -> Array:
    """Return log P wherever this tilt gives it well enough, and nan elsewhere."""
    values, errors, scale = _tilted(transform, theta, x, exact=True)
    logs = np.log(values) + scale - theta * x
    errors = errors + ROUNDING / 8 * np.abs(theta * x) * values
    # Past underflow, it is the logarithm that has a small relative error.
    return np.where(errors < MARGIN * RELATIVE * values * np.maximum(1, logs / LOG_NEGLIGIBLE), logs, np.nan)


def _saddle(transform: _Transform, x: float) -> tuple[float, float]:
    """Return a θ that nearly minimises the convex function log Σ exp(θ(y − x)) P(y), and its value there."""
    theta = np.concatenate([-_TILTS[::-1], [0], _TILTS])
    for _ in range(20):  # each round narrows the search twentyfold, so these use up every digit
        bounds = transform.log_integrand(theta) - theta * x
        bounds[np.isnan(bounds)] = np.inf
        best = bounds.argmin()
        low, high = max(best - 1, 0), min(best + 1, theta.size - 1)
        # Where the bound is flat, the gentlest tilt is the cheapest and the most precise.
        flat = np.flatnonzero(bounds <= bounds[best] + _FLAT)
        found = flat[np.abs(theta[flat]).argmin()]
        result = float(theta[found]), float(bounds[found])
        if max(bounds[low], bounds[high]) < bounds[best] + _FLAT or bounds[best] == -np.inf:
            break
        theta = np.linspace(theta[low], theta[high], _TILTS.size)
    return result


def _tilted(transform: _Transform, theta: float, x: Array, exact: bool) -> tuple[Array, Array, float]:
    """Return exp(θx − scale) P(x), its error, and the scale. A narrow law takes an FFT, others panels."""
    through_pole = transform.law.cumulative and theta == 0  # the cdf's integrand has one at k = 0
    scale = float(transform.log_of_law(0.0) if through_pole else transform.log_integrand(theta))
    if not np.isfinite(scale):
        return np.zeros(x.size), np.full(x.size, 0.0 if scale < 0 else np.inf), 0.0
    if exact and transform.law.step._traits.on_lattice and not through_pole:
        # Chernoff's bound again, for the sites outside which the tilted law is below rounding.
        ends = (transform.log_integrand(theta + _FURTHER_TILTS) - scale - LOG_ROUNDING) / _FURTHER_TILTS
        low, high = np.floor(ends[0].max()), np.ceil(ends[1].min())
        if 0 < high - low < 2048 + 32 * x.size:  # panels cost about as much as an FFT of this length
            values, noise = _by_fft(transform, theta, scale, int(high - low) + 1)
            inside = (low <= x) & (x <= high)
            sites = np.where(inside, x % values.size, 0).astype(np.intp)
            return inside * values[sites], np.full(x.size, noise), scale
    values, errors = _by_panels(transform, theta, scale, x, exact)
    return values, errors, scale


def _by_fft(transform: _Transform, theta: float, scale: float, sites: int) -> tuple[Array, float]:
    """Return the tilted law wrapped round a ring of at least that many sites, and its noise."""
    size = fft.next_fast_len(sites, real=True)
    logs = transform.log_integrand(theta, 2 * np.pi * fft.rfftfreq(size))
    terms = np.exp(logs - scale)
    values = fft.irfft(terms.conj(), size)
    # Each term is rounded in its logarithm and in the FFT. Any negative value shows the true noise.
    noise = 2.5 * ROUNDING * np.nanmean(np.abs(terms) * (4 + np.abs(logs))) + 2 * np.exp(LOG_ROUNDING)
    return values, max(noise, -4 * values.min())


def _by_panels(transform: _Transform, theta: float, scale: float, x: Array, exact: bool) -> tuple[Array, ...]:
    """Return the tilted law at x, as (1/π) Re ∫ exp(−ikx) × the integrand over k > 0, and its error."""
    through_pole = transform.law.cumulative and theta == 0
    edges = _edges(transform, theta, scale, np.abs(x).max() if through_pole else None)
    noise = ROUNDING * (10 + 0.75 * abs(scale))  # the integrand's relative error grows with its logarithm
    tolerance = 2 * noise if exact else min(ABSOLUTE / 200 * np.exp(-scale), 5e-4)  # but never a rough sketch
    panels = resolve(lambda k: transform.log_integrand(theta, k) - scale, edges, tolerance)
    values = fourier_integral(panels, x) / np.pi + through_pole / 2  # half the pole's residue
    phases = panels.half * np.abs(panels.frequency * panels.middle) @ np.abs(panels.values) @ WEIGHTS
    errors = np.full(x.size, (panels.error.sum() + noise * panels.size + ROUNDING / 4 * phases) / np.pi)
    if through_pole:  # what lies below the first panel is left out
        errors += edges[0] * np.abs(x) + np.abs(np.expm1(transform.log_of_law(0.0, edges[:1]) - scale))
    return values, errors


def _edges(transform: _Transform, theta: float, scale: float, farthest: float | None) -> Array:
    """Return panels in k that shrink towards 0 until the transform no longer changes.

    With a pole at 0 they stop short of it, where exp(−ikx) is 1 even at the `farthest` x.
    """
    marks, edges, width = transform.law.step._wavenumbers(), [], 0.0
    log_f = transform.log_integrand if farthest is None else transform.log_of_law
    flat = 25 * ROUNDING if transform.law.rate._traits.exact_tails else ABSOLUTE / 20 * np.exp(-scale)
    for k in marks[0] * _SHRINKING:
        values = np.exp(log_f(theta, k) - scale)
        width = max(width, np.max(k * np.abs(values)))  # about the size of the whole integral
        if farthest is None:  # `resolve` can halve what is left, if it has to
            done = k * np.abs(values - 1) ** 2 < ABSOLUTE / 100 * width
        else:
            done = (np.abs(values - 1) < flat) & (k * farthest < flat)
        edges += list(k[: done.argmax() + 1] if done.any() else k)
        if done.any():
            break
    return np.concatenate([[0.0] if farthest is None else [], edges[::-1], marks])
