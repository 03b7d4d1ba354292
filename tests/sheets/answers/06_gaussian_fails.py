"""Answers that learners might give on sheet 06, written differently from the solutions and the checks."""

import math

import numpy as np
from scipy import integrate


def exponent_by_layers(gamma, beta, mu):
    jumps = gamma if beta > 1 else gamma / beta
    return jumps / mu


def atom_by_quadrature(x, a, b):
    def transform(k):
        return 1 / (1 + a * (1 - 1 / math.cosh(b * k)))

    atom = transform(100 / b)
    rest, _ = integrate.quad(lambda k: transform(k) - atom, 0, 40 / b, weight="cos", wvar=abs(x))
    return [atom, rest / math.pi]


def slope_by_differences(lag, age, gamma):
    low, high = ((age + lag * math.exp(shift)) ** gamma - age**gamma for shift in (-1e-4, 1e-4))
    return math.log(high / low) / 2e-4


def jump_by_jump(t, rate, cap, size, rng):
    x, now = np.zeros(size), rng.exponential(1 / rate, size)
    while np.any(now < t):
        step = np.tan(np.pi * (rng.random(size) - 0.5))
        x += (now < t) * np.sign(step) * np.minimum(abs(step), cap)
        now += rng.exponential(1 / rate, size)
    return x


def one_step_magnified(t, rate, cap, size, rng):
    return rng.poisson(rate * t, size) * np.clip(rng.standard_cauchy(size), -cap, cap)


RIGHT = {
    "06-width-exponent": [exponent_by_layers],
    "06-suspects": [lambda: ["c", "d", "a", "b"]],
    "06-mended-inversion": [atom_by_quadrature],
    "06-apparent-exponent": [slope_by_differences],
    "06-capped": [jump_by_jump],
}

WRONG = {
    "06-width-exponent": [
        lambda gamma, beta, mu: 2 * exponent_by_layers(gamma, beta, mu),
        lambda gamma, beta, mu: gamma * min(beta, 1) / mu,
    ],
    "06-suspects": [lambda: "ABCD", lambda: "CADB"],
    "06-mended-inversion": [
        lambda x, a, b: atom_by_quadrature(x, a, b)[::-1],
        lambda x, a, b: atom_by_quadrature(x, a, 1),
    ],
    "06-apparent-exponent": [
        lambda lag, age, gamma: 1,
        lambda lag, age, gamma: slope_by_differences(lag, age, gamma) / lag,
    ],
    "06-capped": [one_step_magnified, lambda t, rate, cap, size, rng: jump_by_jump(t, 1, cap, size, rng)],
}
