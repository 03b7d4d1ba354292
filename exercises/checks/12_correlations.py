import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula

FINGERPRINTS = Choice(
    "12-fingerprints",
    "fingerprints",
    "CDAB",
    ordered=True,
    mistakes={
        "A bias alone does not correlate the increments, since a covariance subtracts the means. It needs "
        "a fluctuating rate as well.": "BDAC",
        "Each frozen walker has a constant rate, but we average over walkers whose rates differ. Which of "
        "experiments 1 and 2 has any spread in its clocks?": "DCAB",
        "Without a bias, the increments themselves are uncorrelated, whatever the rate does.": "CDBA",
        "A frozen rate never forgets, so its correlation cannot decay.": "CADB",
    },
    otherwise="Ask two things of each experiment. Do the clocks differ, and for how long? Is ⟨X⟩ zero?",
)


def drift_correlation(h, p, mean, variance):
    return 1 - mean / (mean + (2 * p - 1) ** 2 * variance * h)


DRIFT_CORRELATION = Formula(
    "12-drift-correlation",
    "drift_correlation",
    drift_correlation,
    cases=[
        dict(h=2.5, p=0.8, mean=1.5, variance=0.7),
        dict(h=0.4, p=0.1, mean=3.0, variance=9.0),
        dict(h=30.0, p=0.6, mean=0.6, variance=0.2),
    ],
    mistakes={
        "This is the covariance. Divide it by the variance of one increment.": (
            lambda h, p, mean, variance: (2 * p - 1) ** 2 * variance * h**2
        ),
        "The variance of one increment has a second term, from the spread of the clock. Without it the "
        "coefficient could exceed 1.": lambda h, p, mean, variance: (2 * p - 1) ** 2 * variance * h / mean,
        "The clock advances by λh, so its variance carries h², not h.": (
            lambda h, p, mean, variance: drift_correlation(1, p, mean, variance)
        ),
        "The noise of the steps is ⟨X²⟩⟨ΔΛ⟩, not Var X ⟨ΔΛ⟩, because the number of jumps is random too.": (
            lambda h, p, mean, variance: drift_correlation(h, p, 4 * p * (1 - p) * mean, variance)
        ),
        "The product of the means has not been subtracted: the covariance has Var λ, not ⟨λ²⟩.": (
            lambda h, p, mean, variance: drift_correlation(h, p, mean, variance + mean**2)
        ),
    },
)


def covariances(shared, h, variance):
    """Both covariances, given that of the noise in the two increments."""
    return shared, variance * h**2 + 2 * shared**2


NOISY_CAMERA = Formula(
    "12-noisy-camera",
    "noisy_covariances",
    lambda lag, h, mean, variance, noise: covariances(-(noise**2) * (lag == 1), h, variance),
    cases=[
        dict(lag=1, h=0.5, mean=3.0, variance=4.0, noise=0.7),
        dict(lag=2, h=2.5, mean=0.8, variance=0.3, noise=1.4),
        dict(lag=1, h=3.0, mean=0.4, variance=0.1, noise=1.6),
        dict(lag=5, h=0.2, mean=6.0, variance=20.0, noise=0.3),
    ],
    atol=1e-12,
    mistakes={
        "The noise has dropped out. Two neighbouring increments share the error of one picture.": (
            lambda lag, h, mean, variance, noise: covariances(0, h, variance)
        ),
        "The shared error ends one frame and begins the next. With which sign does it enter each?": (
            lambda lag, h, mean, variance, noise: covariances(noise**2 * (lag == 1), h, variance)
        ),
        "Frames that are two or more apart share no picture, and so no error.": (
            lambda lag, h, mean, variance, noise: covariances(-(noise**2), h, variance)
        ),
        "An increment holds two errors, but shares only one of them with its neighbour.": (
            lambda lag, h, mean, variance, noise: covariances(-2 * noise**2 * (lag == 1), h, variance)
        ),
        "The first covariance is right. The shared error correlates the squares too.": (
            lambda lag, h, mean, variance, noise: (-(noise**2) * (lag == 1), variance * h**2)
        ),
    },
)


def lagged_mean(values, lag):
    return np.mean(values[..., :-lag] * values[..., lag:])


POOLED = Formula(
    "12-pooled",
    "square_covariance",
    lambda dx, lag: lagged_mean(dx**2 - np.mean(dx**2), lag),
    cases=[
        dict(dx=np.array([[1, 0, -1, 0], [3, -4, 2, 5]]), lag=1),
        dict(dx=np.array([[2, -3, 4, 1, -2], [0, 1, 0, 0, -1], [-1, 2, 2, 0, 1]]), lag=2),
        dict(dx=np.array([[0.2, -0.5, 0.1, 0.4], [1.5, 2.5, -0.7, -1.8], [0.9, -0.3, 1.1, 0.6]]), lag=3),
    ],
    mistakes={
        "Each track is still centred on its own mean, which removes the differences between walkers.": (
            lambda dx, lag: lagged_mean(dx**2 - np.mean(dx**2, axis=1, keepdims=True), lag)
        ),
        "Each frame is centred on a mean of its own. That is a fair estimator, but the exercise asks for "
        "one number for all the squares.": lambda dx, lag: lagged_mean(dx**2 - np.mean(dx**2, axis=0), lag),
        "The tracks have been joined end to end, so some pairs belong to two different walkers.": (
            lambda dx, lag: lagged_mean(dx.ravel() ** 2 - np.mean(dx**2), lag)
        ),
        "Nothing has been subtracted, so this is not yet a covariance.": lambda dx, lag: lagged_mean(
            dx**2, lag
        ),
        "This is the covariance of the increments. Square them first.": (
            lambda dx, lag: lagged_mean(dx - np.mean(dx), lag)
        ),
    },
)


def shortages(T, h, tau, mean, shape):
    """The terms for too few jumps, frames and rates."""
    windows = T // tau * tau**2 + (T % tau) ** 2
    return np.array([3 / (mean * T), 2 * h / T * (1 + 1 / shape), windows / (shape * T**2)])


REDRAWN_SCATTER = Formula(
    "12-redrawn-scatter",
    "redrawn_scatter",
    lambda T, h, tau, mean, shape: shortages(T, h, tau, mean, shape).sum(),
    cases=[
        dict(T=25.0, h=0.5, tau=4.0, mean=3.0, shape=2.0),
        dict(T=6.0, h=2.0, tau=10.0, mean=0.7, shape=0.5),
        dict(T=12.0, h=0.25, tau=1.5, mean=8.0, shape=3.5),
    ],
    mistakes={
        "The first term is for steps of ±1. Gaussian steps have a different ⟨X⁴⟩/⟨X²⟩².": (
            lambda *case: shortages(*case) @ [1 / 3, 1, 1]
        ),
        "This is only the spread of the clock. A track also has a finite number of jumps and of frames.": (
            lambda *case: shortages(*case)[2]
        ),
        "The middle term is that of a constant rate. Here ⟨ΔΛ²⟩ is larger than ⟨ΔΛ⟩².": (
            lambda T, h, tau, mean, shape: shortages(T, h, tau, mean, shape) @ [1, shape / (shape + 1), 1]
        ),
        "The middle term needs the number of frames, which is T/h.": (
            lambda T, h, tau, mean, shape: shortages(T, 1, tau, mean, shape).sum()
        ),
        "This is right when T is a multiple of τ. The unfinished window adds δ² to Var Λ, not δτ.": (
            lambda T, h, tau, mean, shape: shortages(T, h, tau, mean, shape)[:2].sum() + tau / (shape * T)
        ),
    },
)

FORECAST = Formula(
    "12-forecast",
    "forecast",
    lambda n, t, h, mean: h * mean * (n + 1) / (1 + mean * t),
    cases=[
        dict(n=7, t=2.5, h=0.4, mean=1.5),
        dict(n=0, t=6.0, h=3.0, mean=0.7),
        dict(n=2, t=0.3, h=1.8, mean=4.0),
    ],
    mistakes={
        "This is the ensemble's answer, which ignores what you saw. The count is evidence about the rate.": (
            lambda n, t, h, mean: mean * h
        ),
        "This trusts the count alone, and says that a walker with n = 0 never moves. Use the law of the "
        "rate too.": lambda n, t, h, mean: h * n / t,
        "This uses the likeliest rate. The forecast needs the mean of the Gamma law, not its peak.": (
            lambda n, t, h, mean: h * n / (t + 1 / mean)
        ),
        "The exponential law of mean λ̄ goes as exp(−λ/λ̄), not exp(−λλ̄).": (
            lambda n, t, h, mean: h * (n + 1) / (t + mean)
        ),
    },
)

CHECKS = [FINGERPRINTS, DRIFT_CORRELATION, NOISY_CAMERA, POOLED, REDRAWN_SCATTER, FORECAST]
