import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula


def clock_moments(mean, kurtosis, step_kurtosis=3):
    return mean, ((kurtosis - 3) * mean**2 - step_kurtosis * mean) / 3


READ_CLOCK = Formula(
    "07-read-clock",
    "read_clock",
    lambda msd, kurtosis, b: clock_moments(msd / b**2, kurtosis),
    cases=[
        dict(msd=2.0, kurtosis=5.5, b=0.6),
        dict(msd=90.0, kurtosis=3.8, b=2.5),
        dict(msd=0.03, kurtosis=12.0, b=0.2),
    ],
    mistakes={
        "All of κ − 3 is blamed on the clock. Part of it would be there at a constant rate.": (
            lambda msd, kurtosis, b: clock_moments(msd / b**2, kurtosis, 0)
        ),
        "This discreteness term is for steps of ±1. What is ⟨X⁴⟩/⟨X²⟩² for a Gaussian step?": (
            lambda msd, kurtosis, b: clock_moments(msd / b**2, kurtosis, 1)
        ),
        "Each jump adds the variance of a step to the MSD, and b is its standard deviation.": (
            lambda msd, kurtosis, b: clock_moments(msd / b, kurtosis)
        ),
        "The kurtosis that you are given includes the Gaussian's 3.": (
            lambda msd, kurtosis, b: clock_moments(msd / b**2, kurtosis + 3)
        ),
    },
)


def slope(x, y):
    return np.polyfit(x, y, 1)[0]


def measurements(velocities, diffusion, growth, plateau):
    velocities = np.array(velocities)
    return dict(velocities=velocities, dispersions=diffusion + growth * velocities**2, plateau=plateau)


CORRELATION_TIME = Formula(
    "07-correlation-time",
    "correlation_time",
    lambda velocities, dispersions, plateau: 3 * slope(velocities**2, dispersions) / (plateau - 3),
    cases=[
        measurements([0.1, 0.2, 0.4], 0.7, 12.0, 4.5),
        measurements([0.5, 1.5, 2.0, 3.0], 2.5, 0.8, 9.0),
        measurements([0.02, 0.05, 0.06], 0.04, 30.0, 3.6),
    ],
    mistakes={
        "This is the slope itself, which also contains the relative variance of the rate.": (
            lambda v, d, plateau: slope(v**2, d)
        ),
        "D_eff is not linear in the velocity. Reversing the field cannot change it.": (
            lambda v, d, plateau: 3 * slope(v, d) / (plateau - 3)
        ),
        "The excess kurtosis is not Var λ/λ̄² itself, but a multiple of it.": (
            lambda v, d, plateau: slope(v**2, d) / (plateau - 3)
        ),
        "This is the τ of a redrawn rate. Its correlation time is half of that.": (
            lambda v, d, plateau: 6 * slope(v**2, d) / (plateau - 3)
        ),
    },
)


def tug_of_war(t, tau, mean, slip):
    a = mean * tau  # each window's count is geometric, with this mean
    return np.array([t / tau * a * (1 + a) + slip * t, t / tau * a * (1 + a) * (1 + 2 * a) - slip * t])


TUG_OF_WAR = Formula(
    "07-tug-of-war",
    "tug_of_war",
    tug_of_war,
    cases=[
        dict(t=12.0, tau=3.0, mean=0.7, slip=0.4),
        dict(t=2.5, tau=0.5, mean=2.2, slip=2.2),
        dict(t=40.0, tau=8.0, mean=0.3, slip=1.5),
    ],
    mistakes={
        "The motor's clock has been replaced by its mean. Its fluctuations move the cargo even at stall.": (
            lambda t, tau, mean, slip: ((mean + slip) * t, (mean - slip) * t)
        ),
        "The slips are subtracted from the variance. Independent noises add, whatever their direction.": (
            lambda t, tau, mean, slip: tug_of_war(t, tau, mean, slip) - [2 * slip * t, 0]
        ),
        "The variance is right. The slips go backwards, which changes the sign of their odd cumulants.": (
            lambda t, tau, mean, slip: tug_of_war(t, tau, mean, slip) - [0, -2 * slip * t]
        ),
        "The variance is right. In the third cumulant, the term in h³ that comes from g² is missing.": (
            lambda t, tau, mean, slip: tug_of_war(t, tau, mean, slip) - [0, 3 * mean**2 * tau * t]
        ),
        "The variance is right. Check the third cumulant of an exponential law: it has a factorial.": (
            lambda t, tau, mean, slip: tug_of_war(t, tau, mean, slip) - [0, mean**3 * tau**2 * t]
        ),
    },
)


def dispersion(t, p, mean, variance, tau, omega, weight=lambda t, u: 2 * (t - u)):
    u = np.linspace(0, t, 20_001)
    clock_variance = np.trapezoid(weight(t, u) * variance * np.exp(-u / tau) * np.cos(omega * u), u)
    return mean / 2 + (2 * p - 1) ** 2 * clock_variance / (2 * t)


RHYTHM = Formula(
    "07-rhythm",
    "rhythmic_dispersion",
    lambda t, p, mean, variance, tau, omega: dispersion(t, p, mean, variance, tau, omega),
    cases=[
        dict(t=5.0, p=0.9, mean=2.0, variance=1.5, tau=4.0, omega=0.7),
        dict(t=0.8, p=0.2, mean=6.0, variance=14.0, tau=3.0, omega=1.5),
        dict(t=30.0, p=0.75, mean=3.0, variance=5.0, tau=6.0, omega=0.2),
    ],
    rtol=1e-3,
    mistakes={
        "This is the long-time limit. The formula must hold at every t.": (
            lambda t, p, mean, variance, tau, omega: (
                mean / 2 + (2 * p - 1) ** 2 * variance * tau / (1 + (omega * tau) ** 2)
            )
        ),
        "Every lag has the same weight here, but fewer pairs of times are far apart than close together.": (
            lambda *case: dispersion(*case, weight=lambda t, u: 2 * t)
        ),
        "The clock's part is half of what it should be. Each pair of times comes in two orders.": (
            lambda *case: dispersion(*case, weight=lambda t, u: t - u)
        ),
        "This is the extra dispersion alone. Ordinary diffusion goes on too.": (
            lambda t, p, mean, *rest: dispersion(t, p, 0, *rest)
        ),
        "The first term has Var X. The number of jumps is random too, which turns it into ⟨X²⟩.": (
            lambda t, p, mean, *rest: dispersion(t, p, 4 * p * (1 - p) * mean, *rest)
        ),
    },
)

REPORTS = Choice(
    "07-reports",
    "impossible_reports",
    "AD",
    mistakes={
        "That one is impossible. So is another, because the rate is stationary.": "A",
        "A kurtosis can be as large as you like, while most walkers have yet to jump.": "AB",
        "A stationary rate need not ever change. What does a frozen one give?": "AC",
    },
    otherwise="Take the two terms of the kurtosis in turn. Can either be negative? Can either grow?",
)


def kurtosis(x):
    return np.mean(x**4) / np.mean(x**2) ** 2


def jackknife(x, statistic=kurtosis, power=1):
    left_out = [statistic(np.delete(x, i)) for i in range(len(x))]
    return statistic(x), np.std(left_out) * (len(x) - 1) ** (power / 2)


JACKKNIFE = Formula(
    "07-jackknife",
    "kurtosis_with_error",
    lambda x: jackknife(x),
    cases=[
        dict(x=np.array([0.3, -1.2, 0.8, 4.0, -0.5, 0.1])),
        dict(x=np.array([-2.0, 3.0, 0.5, -0.7])),
        dict(x=np.array([12.0, -3.0, 5.0, 0.0, -40.0, 7.0, 9.0, -6.0, 2.0])),
    ],
    mistakes={
        "The error is the plain spread of the κᵢ. They share most of their data, so scale it up.": (
            lambda x: jackknife(x, power=0)
        ),
        "The error is that of a mean of independent values, but the κᵢ are far from independent.": (
            lambda x: jackknife(x, power=-1)
        ),
        "The sample's mean has been subtracted. Here the true mean is known to be zero.": (
            lambda x: jackknife(x, lambda y: kurtosis(y - y.mean()))
        ),
        "This is the excess kurtosis. Do not subtract 3.": lambda x: jackknife(x, lambda y: kurtosis(y) - 3),
    },
)

CHECKS = [READ_CLOCK, CORRELATION_TIME, TUG_OF_WAR, RHYTHM, REPORTS, JACKKNIFE]
