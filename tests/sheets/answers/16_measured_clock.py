"""Answers that learners might give on sheet 16, written differently from the solutions and the checks."""

import numpy as np
from scipy import integrate


def faxen(gap, radius):
    return np.polyval([-1 / 16, -45 / 256, 1 / 8, 0, -9 / 16, 1], radius / (radius + gap))


def by_the_spread(gaps, radius):
    D = 0.14 * faxen(gaps, radius)
    return 3 + 3 * (D.std() / D.mean()) ** 2


def over_phases(t, D, amplitude, frequency):
    phase = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    shift = amplitude * (np.sin(2 * np.pi * frequency * t + phase) - np.sin(phase))
    return (2 * D * t + np.mean(shift**2)) / (2 * t)


def by_quadrature(width, spread, tau, h, axes=2):
    def memory(u):
        return spread**2 * np.exp(-abs(u) / tau)

    covariance = integrate.quad(memory, -width / 2, width / 2, points=[0])[0] / width
    clock = 2 * integrate.quad(lambda u: (width - u) * memory(u), 0, width)[0] / width**2
    return covariance / np.sqrt(memory(0) * (clock + 2 / axes * (1 + spread**2) * h / width))


RIGHT = {"16-wall-kurtosis": [by_the_spread], "16-shaking": [over_phases], "16-best-width": [by_quadrature]}
WRONG = {
    "16-wall-kurtosis": [
        lambda gaps, radius: 3 + 3 * np.var(faxen(gaps, radius)),
        lambda gaps, radius: by_the_spread(gaps, 2 * radius),
    ],
    "16-shaking": [
        lambda t, D, amplitude, frequency: D,
        lambda t, D, amplitude, frequency: (
            D + amplitude**2 * np.sin(2 * np.pi * frequency * t) ** 2 / (2 * t)
        ),
    ],
    "16-best-width": [lambda *case: by_quadrature(*case) ** 2, lambda *case: by_quadrature(*case, axes=1)],
}
