"""Answers that learners might give on sheet 04, written differently from the solutions and the checks."""

import numpy as np
from scipy import integrate, optimize, stats


def stuck_by_moments(t, b, q, step):
    variances = stats.uniform(0, b * t * step)
    second, fourth = (1 - q) * variances.moment(1), (1 - q) * 3 * variances.moment(2)
    return [second, fourth / second**2]


def beyond_by_inversion(d, t, mean, b):
    """P(|x| < d) is the integral of P̂ against 2 sin(kd)/(πk)."""

    def transform(k):
        return 1 / (1 + mean * t * (1 - 1 / (1 + (b * k) ** 2)))

    near, _ = integrate.quad(lambda k: transform(k) * d * np.sinc(k * d / np.pi), 0, 1)
    far, _ = integrate.quad(lambda k: transform(k) / k, 1, np.inf, weight="sin", wvar=d)
    return 1 - 2 * (near + far) / np.pi


def plane_in_polar_form(t, mean, size, rng, arc=2 * np.pi):
    distance = np.sqrt(mean * t * rng.exponential(size=size) * rng.exponential(size=size))
    point = distance * np.exp(1j * rng.uniform(0, arc, size))
    return list(zip(point.real, point.imag, strict=True))


def plane_on_a_diagonal(t, mean, size, rng):
    return np.repeat(rng.laplace(0, np.sqrt(mean * t / 4), (size, 1)), 2, axis=1)


def density_by_quadrature(rate, v, B, q, low=0):
    def weight(y):
        return np.exp(-v * abs(y) ** (q + 1) / (B * (q + 1)))

    return weight(rate) / integrate.quad(weight, low, np.inf)[0]


def exponent_by_minimising(q):
    def price(x):
        return optimize.minimize_scalar(lambda u: np.exp((q + 1) * u) + x**2 * np.exp(-u)).fun

    return np.log2(price(6) / price(3))


RIGHT = {
    "04-partly-stuck": [stuck_by_moments],
    "04-matching": [lambda: ["c", "d", "b", "a"]],
    "04-beyond": [beyond_by_inversion],
    "04-plane": [plane_in_polar_form],
    "04-stationary": [density_by_quadrature],
    "04-tail-exponent": [exponent_by_minimising],
}

WRONG = {
    "04-partly-stuck": [
        lambda t, b, q, step: stuck_by_moments(t, b, 0, step),
        lambda t, b, q, step: stuck_by_moments(t, b, q, step**2),
    ],
    "04-matching": [lambda: "ABCD", lambda: "DCBA"],
    "04-beyond": [
        lambda d, t, mean, b: 1 - beyond_by_inversion(d, t, mean, b),
        lambda d, t, mean, b: beyond_by_inversion(d, t, mean, b / np.sqrt(2)),
    ],
    "04-plane": [
        plane_on_a_diagonal,
        lambda t, mean, size, rng: plane_in_polar_form(t, mean, size, rng, arc=np.pi),
        lambda t, mean, size, rng: rng.laplace(0, np.sqrt(mean * t / 4), (size, 2)),
    ],
    "04-stationary": [
        lambda rate, v, B, q: density_by_quadrature(rate, v, B, q, low=-np.inf),
        lambda rate, v, B, q: density_by_quadrature(rate, v, B / 2, q),
    ],
    "04-tail-exponent": [lambda q: 1, lambda q: (q + 1) / (q + 2)],
}
