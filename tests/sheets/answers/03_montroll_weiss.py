"""Answers that learners might give on sheet 03, written differently from the solutions and the checks."""

import numpy as np
from scipy import integrate

from dsctrw_lesson import Walk, laws, rates, steps, theory


def leaping_by_quadrature(k, t, b, tau, p, leap=2):
    s = 1 - (p * np.exp(1j * leap * k) + (1 - p) * np.exp(-1j * k))
    rate = np.linspace(0, b, 2001)
    durations = np.diff([*np.arange(0, t, tau), t])
    return np.prod([integrate.simpson(np.exp(-s * rate * u), x=rate) / b for u in durations])


def invert_by_sums(values, first):
    k = 2 * np.pi * np.arange(len(values)) / len(values)
    return [np.mean(values * np.exp(-1j * k * x)) for x in range(first, first + len(values))]


def redrawn(mean, tau):
    return rates.Redrawn(laws.Exponential(mean), tau)


def survivors_by_counts(t, mean, tau, risk):
    n = np.arange(600)
    alive = theory.count_pmf(redrawn(mean, tau), n, t) * (1 - risk) ** n
    return alive.sum(), np.average(n, weights=alive)


def same_site_in_real_space(t, mean, tau):
    """With a shared clock, the separation is a walk that jumps twice as often."""
    law = theory.pmf(Walk(redrawn(mean, tau), steps.Simple()), np.arange(-200, 201), t)
    return np.sum(law**2), theory.pmf(Walk(redrawn(2 * mean, tau), steps.Simple()), 0, t)


def tilted(x, m, c, h):
    k = np.linspace(-np.pi, np.pi, 512, endpoint=False) - 1j * h
    u = c * (np.cos(k) - 1)
    return np.mean((np.expm1(u) / u) ** m * np.exp(-1j * k * x)).real


def far_tail_on_a_grid(x, m, c):
    h = np.linspace(0.01, 4, 40)
    u = c * (np.cosh(h) - 1)
    return tilted(x, m, c, h[np.argmin(m * np.log(np.expm1(u) / u) - h * x)])


RIGHT = {
    "03-leaping": [leaping_by_quadrature],
    "03-impossible": [lambda: "C and A"],
    "03-drifted": [invert_by_sums],
    "03-survivors": [survivors_by_counts],
    "03-same-site": [same_site_in_real_space],
    "03-far-tail": [far_tail_on_a_grid],
}

WRONG = {
    "03-leaping": [
        lambda k, t, b, tau, p: leaping_by_quadrature(k, t, b, tau, p, leap=1),
        lambda k, t, b, tau, p: leaping_by_quadrature(k, t, 2 * b, tau, p),
    ],
    "03-impossible": [lambda: "BD", lambda: "C"],
    "03-drifted": [
        lambda values, first: np.fft.fftshift(np.fft.fft(values).real) / len(values),
        lambda values, first: invert_by_sums(values, first + 1),
    ],
    "03-survivors": [
        lambda t, mean, tau, risk: ((1 - risk) ** (mean * t), mean * t),
        lambda t, mean, tau, risk: survivors_by_counts(t, mean, t, risk),
    ],
    "03-same-site": [
        lambda t, mean, tau: same_site_in_real_space(t, mean, 1e-4),
        lambda t, mean, tau: same_site_in_real_space(t, mean / 2, tau),
    ],
    "03-far-tail": [lambda x, m, c: tilted(x, m, c, 0.01), lambda x, m, c: tilted(x, m, c, 1)],
}
