"""Answers that learners might give on sheet 13, written differently from the solutions and the checks."""

import numpy as np
import pandas as pd
from scipy import stats


def msd_on_a_grid(frames, x, lag):
    return (pd.Series(x, frames).reindex(range(frames.max() + 1)).diff(lag) ** 2).mean()


def msd_with_zeros(frames, x, lag):
    return (pd.Series(x, frames).reindex(range(frames.max() + 1)).diff(lag).fillna(0) ** 2).mean()


def unblur_by_solving(square, neighbours, h, exposure):
    diffusivity, variance = np.linalg.solve(
        [[2 * h - 2 * exposure / 3, 2], [exposure / 3, -1]], [square, neighbours]
    )
    return [diffusivity, variance**0.5]


def shuffled_in_place(returns, lag, rng):
    rng.shuffle(returns)
    path = np.append(0, np.cumsum(returns))
    return stats.moment(path[lag:] - path[:-lag], 4) / np.var(path[lag:] - path[:-lag]) ** 2


def shuffled_prices(returns, lag, rng):
    path = rng.permutation(np.append(0, np.cumsum(returns)))
    return stats.kurtosis(path[lag:] - path[:-lag], fisher=False)


def survivors_from_the_spread(lag, bound, ratio, stay):
    weights, values = [bound, (1 - bound) * stay**lag], np.array([ratio, 1])
    mean = np.average(values, weights=weights)
    return 3 + 3 * np.average((values - mean) ** 2, weights=weights) / mean**2


RIGHT = {
    "13-track-msd": [msd_on_a_grid],
    "13-unblur": [unblur_by_solving],
    "13-shuffled-kurtosis": [shuffled_in_place],
    "13-survivors": [survivors_from_the_spread],
    "13-halotag": [lambda: "d, a"],
}
WRONG = {
    "13-track-msd": [msd_with_zeros, lambda frames, x, lag: np.mean(np.diff(x, lag) ** 2)],
    "13-unblur": [
        lambda square, neighbours, h, exposure: (square / (2 * h), (-neighbours) ** 0.5),
        lambda square, neighbours, h, exposure: unblur_by_solving(square, neighbours, h, h - exposure),
    ],
    "13-shuffled-kurtosis": [shuffled_prices, lambda returns, lag, rng: 3 + stats.kurtosis(returns) / lag],
    "13-survivors": [
        lambda lag, bound, ratio, stay: survivors_from_the_spread(lag, 1 - bound, ratio, stay),
        lambda lag, bound, ratio, stay: survivors_from_the_spread(lag - 1, bound, ratio, stay),
    ],
    "13-halotag": [lambda: "AB", lambda: "CD"],
}
