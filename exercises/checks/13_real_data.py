import math

import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula
from dsctrw_lesson.course._sampler import Sampler


def track_msd(frames, x, lag):
    moves = (x[None, :] - x[:, None])[frames[None, :] - frames[:, None] == lag]
    return np.mean(moves**2)


def rows_with_no_gap(frames, x, lag):
    whole = frames[lag:] - frames[:-lag] == lag
    return np.mean((x[lag:] - x[:-lag])[whole] ** 2)


def filled_in(frames, x, lag):
    x = np.interp(np.arange(frames[0], frames[-1] + 1), frames, x)
    return np.mean((x[lag:] - x[:-lag]) ** 2)


TRACK_MSD = Formula(
    "13-track-msd",
    "track_msd",
    track_msd,
    cases=[
        dict(frames=np.array([0, 1, 2, 4, 5]), x=np.array([0.0, 0.5, 0.2, 1.4, 1.0]), lag=1),
        dict(frames=np.array([3, 4, 5, 7, 8, 9]), x=np.array([2.0, 1.5, 1.9, 0.4, 0.7, 1.6]), lag=2),
        dict(frames=np.array([10, 12, 13, 14, 15, 18]), x=np.array([-1, 0.3, 0.1, 0.9, 2.2, 1.5]), lag=3),
    ],
    mistakes={
        "This still counts rows. Two points that are `lag` rows apart may be further apart in frames.": (
            lambda frames, x, lag: np.mean((x[lag:] - x[:-lag]) ** 2)
        ),
        "Every pair that you use is right, but some are missing. Two points may be exactly `lag` frames "
        "apart with a gap between them, and then they are fewer than `lag` rows apart.": rows_with_no_gap,
        "The gaps have been filled with straight lines. Those points were never measured, and a straight "
        "line moves less than a walker does.": filled_in,
    },
)


def unblur(square, neighbours, h, exposure):
    diffusivity = (square + 2 * neighbours) / (2 * h)
    return diffusivity, math.sqrt(diffusivity * exposure / 3 - neighbours)


UNBLUR = Formula(
    "13-unblur",
    "unblur",
    unblur,
    cases=[
        dict(square=0.09, neighbours=-0.012, h=0.02, exposure=0.015),
        dict(square=2.5, neighbours=-0.4, h=0.5, exposure=0.2),
        dict(square=0.7, neighbours=-0.05, h=3.0, exposure=2.4),
    ],
    mistakes={
        "D is right, but σ is that of an instant exposure. Blur cancels part of the noise's negative "
        "correlation, so the noise is larger than it looks.": lambda a, b, h, exposure: unblur(a, b, h, 0),
        "D is right, but σ is that of a shutter that never closes. The blur depends on the exposure, "
        "not on h.": lambda a, b, h, exposure: unblur(a, b, h, h),
        "D is right. In σ, the blur's term is half of what it should be: a time u adds the variance "
        "2Du, not Du.": lambda a, b, h, exposure: unblur(a, b, h, exposure / 2),
        "The second number is σ². Return σ itself.": (
            lambda *given: (unblur(*given)[0], unblur(*given)[1] ** 2)
        ),
    },
)


def kurtosis(values):
    squares = (values - values.mean()) ** 2
    return np.mean(squares**2) / np.mean(squares) ** 2


def window_sums(returns, lag):
    return np.convolve(returns, np.ones(lag), "valid")


def shuffled_kurtosis(returns, lag, rng):
    return kurtosis(window_sums(rng.permutation(returns), lag))


RETURNS = np.array([0.3, -0.1, 0.2, 0.1, -0.4, 2.9, -3.6, 1.8, -0.2, 0.5, 0.1, -0.3, 0.0, 0.6, -0.7, 0.2])

SHUFFLED_KURTOSIS = Sampler(
    "13-shuffled-kurtosis",
    "shuffled_kurtosis",
    shuffled_kurtosis,
    cases=[dict(returns=RETURNS, lag=2), dict(returns=0.01 * np.append(RETURNS, RETURNS[:9] / 2), lag=4)],
    mistakes={
        "The sums have been shuffled, which changes no histogram. Shuffle the days first, then add.": (
            lambda returns, lag, rng: kurtosis(rng.permutation(window_sums(returns, lag)))
        ),
        "This is the excess kurtosis, which is what scipy.stats.kurtosis gives by default. Here a Gaussian "
        "has 3.": lambda returns, lag, rng: shuffled_kurtosis(returns, lag, rng) - 3,
        "The days are drawn with repeats, as in a bootstrap. A shuffle uses every day exactly once.": (
            lambda returns, lag, rng: kurtosis(window_sums(rng.choice(returns, len(returns)), lag))
        ),
        "The windows do not overlap. Start one on every day that has enough days after it.": (
            lambda returns, lag, rng: kurtosis(window_sums(rng.permutation(returns), lag)[::lag])
        ),
    },
    size=1500,
)


def mixture_kurtosis(bound, ratio):
    return 3 * (bound * ratio**2 + 1 - bound) / (bound * ratio + 1 - bound) ** 2


def survivors_kurtosis(lag, bound, ratio, stay):
    return mixture_kurtosis(bound / (bound + (1 - bound) * stay**lag), ratio)


SURVIVORS = Formula(
    "13-survivors",
    "survivors_kurtosis",
    survivors_kurtosis,
    cases=[
        dict(lag=3, bound=0.2, ratio=0.05, stay=0.7),
        dict(lag=8, bound=0.4, ratio=0.3, stay=0.85),
        dict(lag=2, bound=0.1, ratio=0.01, stay=0.4),
    ],
    mistakes={
        "This is the kurtosis of all the molecules. Only those that are still in focus are measured.": (
            lambda lag, bound, ratio, stay: mixture_kurtosis(bound, ratio)
        ),
        "The weights of the survivors do not add up to 1. Divide by the fraction that survives.": (
            lambda lag, bound, ratio, stay: (
                survivors_kurtosis(lag, bound, ratio, stay) / (bound + (1 - bound) * stay**lag)
            )
        ),
        "`ratio` compares diffusivities, which are variances, and not widths.": (
            lambda lag, bound, ratio, stay: survivors_kurtosis(lag, bound, ratio**2, stay)
        ),
        "A free molecule must stay in focus in each of the `lag` frames, not just in one.": (
            lambda lag, bound, ratio, stay: survivors_kurtosis(1, bound, ratio, stay)
        ),
    },
)

HALOTAG = Choice(
    "13-halotag",
    "supported",
    "AD",
    mistakes={
        "That one holds. So does one more: compare the rows of the second table.": "A",
        "A rate that relaxes within these lags would bring the kurtosis down towards 3.": "ABD",
        "Sixteen frames are 0.12 s. What could these data say of a molecule that changes once a second?": (
            "ACD"
        ),
    },
    otherwise="For each claim, find the numbers that show it, or imagine a sample that gives these tables "
    "although the claim is false.",
)

CHECKS = [TRACK_MSD, UNBLUR, SHUFFLED_KURTOSIS, SURVIVORS, HALOTAG]
