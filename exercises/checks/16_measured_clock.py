import numpy as np

from dsctrw_lesson.course._checks import Formula


def faxen(gap, radius):
    xi = radius / (radius + gap)
    return 1 - 9 * xi / 16 + xi**3 / 8 - 45 * xi**4 / 256 - xi**5 / 16


def kurtosis_of(D):
    return 3 * np.mean(D**2) / np.mean(D) ** 2


WALL_KURTOSIS = Formula(
    "16-wall-kurtosis",
    "wall_kurtosis",
    lambda gaps, radius: kurtosis_of(faxen(gaps, radius)),
    cases=[
        dict(gaps=np.array([0.05, 0.2, 0.6, 2.5]), radius=1.5),
        dict(gaps=np.array([0.1, 0.1, 0.1, 8.0]), radius=0.7),
        dict(gaps=np.array([0.3, 1.2, 4.0]), radius=2.5),
    ],
    mistakes={
        "This is a sphere that stays at its mean gap. Average over the gaps last.": lambda gaps, radius: 3.0,
        "This is the excess over a Gaussian. The kurtosis is 3 more.": (
            lambda gaps, radius: kurtosis_of(faxen(gaps, radius)) - 3
        ),
        "This uses the spread of the gap. The clock is the diffusivity, which varies much less.": (
            lambda gaps, radius: kurtosis_of(gaps)
        ),
        "A move's variance is proportional to D, so its fourth moment goes as D², not D⁴.": (
            lambda gaps, radius: kurtosis_of(faxen(gaps, radius) ** 2)
        ),
    },
)


def apparent_diffusivity(t, D, amplitude, frequency):
    return D + amplitude**2 * (1 - np.cos(2 * np.pi * frequency * t)) / (2 * t)


SHAKING = Formula(
    "16-shaking",
    "apparent_diffusivity",
    apparent_diffusivity,
    cases=[
        dict(t=0.05, D=0.07, amplitude=0.03, frequency=11.0),
        dict(t=0.2, D=0.4, amplitude=0.5, frequency=1.5),
        dict(t=0.03, D=2.5, amplitude=0.8, frequency=7.0),
    ],
    mistakes={
        "This treats the two positions' errors as independent. They lie on one sine, a time t apart.": (
            lambda t, D, amplitude, frequency: D + amplitude**2 / (2 * t)
        ),
        "The mean square of a sine is half its squared amplitude.": (
            lambda t, D, amplitude, frequency: apparent_diffusivity(t, D, amplitude * 2**0.5, frequency)
        ),
        "The frequency counts cycles, so the phase advances by 2π times frequency times t.": (
            lambda t, D, amplitude, frequency: apparent_diffusivity(t, D, amplitude, frequency / 2 / np.pi)
        ),
        "This is the MSD. Divide it by 2t.": lambda t, *rest: 2 * t * apparent_diffusivity(t, *rest),
    },
)


def score(width, spread, tau, h, *, reach=0.5, scatter=None):
    """Return the correlation, for an average that extends `reach` of its width from the moment in hand."""
    u, scatter = width / tau, 1 + spread**2 if scatter is None else scatter
    covariance = spread**2 * -np.expm1(-reach * u) / (reach * u)
    variance = spread**2 * 2 * (u + np.expm1(-u)) / u**2 + scatter * h / width
    return covariance / (spread * np.sqrt(variance))


BEST_WIDTH = Formula(
    "16-best-width",
    "expected_score",
    lambda width, spread, tau, h: score(width, spread, tau, h),
    cases=[
        dict(width=3.0, spread=0.2, tau=6.6, h=0.02),
        dict(width=0.4, spread=0.7, tau=2.5, h=0.05),
        dict(width=12.0, spread=0.5, tau=4.0, h=0.1),
    ],
    mistakes={
        "This average looks only backwards. Ours is centred, and reaches half its width each way.": (
            lambda *case: score(*case, reach=1)
        ),
        "This leaves out the scatter of the single frames, and so favours the narrowest average.": (
            lambda *case: score(*case, scatter=0)
        ),
        "One frame's scatter is its own D, so its variance is ⟨D²⟩: 1 + c² times the squared mean.": (
            lambda *case: score(*case, scatter=1)
        ),
    },
)

CHECKS = [WALL_KURTOSIS, SHAKING, BEST_WIDTH]
