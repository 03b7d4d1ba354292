"""One example of every model. A new rate, step or domain is put under contract by being listed here."""

import numpy as np
from scipy import stats

from dsctrw_lesson import domains, laws, rates, steps

# The chance that one statistical comparison fails a correct sampler. A run makes about 1,000 of them.
FALSE_ALARM = 1e-6


class Restless(rates.Rate):
    """A learner's rate: 0.4 or 2.2, picked by a fair coin at the ticks of a Poisson clock of rate 0.3."""

    def log_laplace(self, s, t):
        middle, gap = 1.3 * s + 0.15, np.sqrt((0.9 * s) ** 2 + 0.15**2)
        return (gap - middle) * t + np.log((1 + 0.15 / gap + (1 - 0.15 / gap) * np.exp(-2 * gap * t)) / 2)

    def pieces(self, size, rng):
        while True:
            yield rng.exponential(1 / 0.3, size), rng.choice([0.4, 2.2], size)


RESTLESS_TWIN = rates.Switching([0.4, 2.2], [[-0.15, 0.15], [0.15, -0.15]])

RATES = {
    "constant": rates.Constant(1.3),
    "schedule": rates.Schedule([0, 2, 5], [1.5, 0, 0.8]),
    "frozen": rates.Frozen(laws.Gamma(3, 0.4)),
    "frozen-discrete": rates.Frozen(laws.Discrete([0.3, 2.5], [0.7, 0.3])),
    "redrawn": rates.Redrawn(laws.Exponential(1.2), 2.7),
    "redrawn-often": rates.Redrawn(laws.Gamma(0.4, 3), 0.11),
    "redrawn-discrete": rates.Redrawn(laws.Discrete([0, 1, 4], [0.3, 0.5, 0.2]), 1.9),
    "redrawn-heavy": rates.Redrawn(laws.InverseGamma(5.5, 5), 2.7),
    "random-phase": rates.Redrawn(laws.Gamma(0.8, 1.5), 4.1, random_phase=True),
    "scaled": rates.Scaled(rates.Redrawn(laws.Gamma(2, 0.3), 3.1), 1.3),
    "switching": rates.Switching([0, 1, 3], [[-0.5, 0.4, 0.1], [0.2, -0.5, 0.3], [0.7, 0, -0.7]]),
    "cir": rates.CIR(1.2, 4, 0.7),
    "drift-diffusion": rates.DriftDiffusion(1.2, 6),
    "learner": Restless(),
}
LATTICE_STEPS = {
    "fair": steps.Simple(),
    "biased": steps.Simple(0.35),
    "lattice": steps.Lattice([-2, 0, 1, 3], [0.4, 0.1, 0.4, 0.1]),
}
CONTINUOUS_STEPS = {
    "gaussian": steps.Gaussian(0.3, 1.4),
    "cauchy": steps.Cauchy(0.6),
    "stable": steps.Stable(1.4, 0.8),
}
STEPS = LATTICE_STEPS | CONTINUOUS_STEPS
DOMAINS = {
    "interval": domains.Interval(7, 3),
    "reflecting": domains.Interval(4, 1, right="reflecting"),
    "half-line": domains.HalfLine(2),
    "box": domains.Box((4, 6), (1, 3)),
}


def fits(samples, edges, cdf):
    """Say whether the samples fall among the edges as the cdf there predicts, by Pearson's χ²."""
    observed = np.diff([0, *((samples <= edge).sum() for edge in edges), len(samples)])
    expected = len(samples) * np.diff([0, *cdf, 1])
    if observed[expected < 1e-6].any():
        return False
    rare = expected < 30
    largest = expected.argmax()
    for counts in (observed, expected):
        counts[largest] += counts[rare].sum()
    return (
        stats.chi2.sf(((observed - expected) ** 2 / expected.clip(1e-300))[~rare].sum(), (~rare).sum() - 1)
        > FALSE_ALARM
    )


def averages_to(samples, exact):
    return abs(samples.mean() - exact) <= stats.norm.isf(FALSE_ALARM / 2) * stats.sem(samples) + 1e-12


def alike(first, second):
    """Say whether two samples have one law, by the Kolmogorov–Smirnov test."""
    return stats.ks_2samp(first, second, method="asymp").pvalue > FALSE_ALARM
