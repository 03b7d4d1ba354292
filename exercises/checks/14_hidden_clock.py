import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula
from dsctrw_lesson.course._sampler import Sampler


def stays_quiet(u, n, delta, shape, scale):
    return (1 + u / (delta + 1 / scale)) ** -(shape + n)


STAYS_QUIET = Formula(
    "14-stays-quiet",
    "stays_quiet",
    stays_quiet,
    cases=[
        dict(u=1.5, n=3, delta=2.5, shape=2.0, scale=0.4),
        dict(u=0.7, n=0, delta=4.0, shape=0.5, scale=3.0),
        dict(u=2.2, n=7, delta=9.0, shape=3.5, scale=0.6),
    ],
    mistakes={
        "The rate has been replaced by its posterior mean. Average exp(−λu) over the whole posterior.": (
            lambda u, n, delta, shape, scale: np.exp(-u * (shape + n) / (delta + 1 / scale))
        ),
        "This is the prediction of the prior. It makes no use of the jumps that you saw.": (
            lambda u, n, delta, shape, scale: stays_quiet(u, 0, 0, shape, scale)
        ),
        "The shape n + 1 belongs to an exponential prior. Here the prior has a shape of its own.": (
            lambda u, n, delta, shape, scale: stays_quiet(u, n, delta, 1, scale)
        ),
        "The prior falls as exp(−λ/θ), so it adds 1/θ to the time watched, not θ.": (
            lambda u, n, delta, shape, scale: stays_quiet(u, n, delta, shape, 1 / scale)
        ),
    },
)


def last_belief(moves, variances, M, pi):
    ahead = pi
    for move in moves:
        belief = ahead if np.isnan(move) else ahead * np.exp(-(move**2) / 2 / variances) / np.sqrt(variances)
        belief = belief / belief.sum()
        ahead = belief @ M
    return belief


TWO = dict(variances=np.array([0.5, 4.0]), M=np.array([[0.9, 0.1], [0.3, 0.7]]), pi=np.array([0.75, 0.25]))
THREE = dict(
    variances=np.array([0.2, 1.5, 6.0]),
    M=np.array([[0.8, 0.2, 0.0], [0.1, 0.7, 0.2], [0.0, 0.4, 0.6]]),
    pi=np.array([0.25, 0.5, 0.25]),
)

BLINKING = Formula(
    "14-blinking",
    "last_belief",
    last_belief,
    cases=[
        dict(moves=np.array([3.1, np.nan, np.nan, 0.8]), **TWO),
        dict(moves=np.array([np.nan, 0.2, -2.7, np.nan]), **TWO),
        dict(moves=np.array([0.1, -0.3, np.nan, 1.9, np.nan, np.nan, -1.2]), **THREE),
    ],
    mistakes={
        "This deletes the lost frames. But the rate goes on switching while the particle is dark.": (
            lambda moves, *model: last_belief(moves[~np.isnan(moves)], *model)
        ),
        "This takes a lost move to be 0, which is evidence for the slowest state. It is no evidence.": (
            lambda moves, *model: last_belief(np.nan_to_num(moves), *model)
        ),
        "This is the belief for the frame after the last. Return it before the final wait.": (
            lambda moves, variances, M, pi: last_belief(moves, variances, M, pi) @ M
        ),
        "The belief is a row, so the wait is belief @ M, not M @ belief.": (
            lambda moves, variances, M, pi: last_belief(moves, variances, M.T, pi)
        ),
    },
)

CONCLUSIONS = Choice(
    "14-conclusions",
    "supported",
    "AD",
    mistakes={
        "Look again at E. Could increments with no memory at all also beat a single Gaussian?": "ADE",
        "Look again at B. How does the gap between those two clocks compare with its error?": "ABD",
        "Look again at C. What can frame 5000 say about the state at frame 700?": "ACD",
        "One more is supported. What does a belief of 0.6 claim about a crowd of such frames?": "A",
    },
    otherwise="For each statement, try to think of a walker that fits the facts and makes it false.",
)


def history(weights_from):
    """Return a sampler that goes backwards, and weights each belief by weights_from(M, next state)."""

    def draw_history(beliefs, M, rng):
        states, weights = [], 1.0
        for belief, chance in zip(beliefs[::-1], rng.random(len(beliefs)), strict=True):
            running = np.cumsum(belief * weights)
            states.append(np.searchsorted(running, chance * running[-1]))
            weights = weights_from(M, states[-1])
        return np.array(states[::-1])

    return draw_history


HISTORY = Sampler(
    "14-history",
    "draw_history",
    history(lambda M, k: M[:, k]),
    cases=[
        dict(
            beliefs=np.array([[0.6, 0.4], [0.3, 0.7], [0.2, 0.8]]), M=np.array([[0.95, 0.05], [0.45, 0.55]])
        ),
        dict(beliefs=np.array([[0.5, 0.2, 0.3], [0.1, 0.3, 0.6]]), M=THREE["M"]),
    ],
    statistics={
        "the number of switches": lambda states, case: np.count_nonzero(np.diff(states)),
        "the first state": lambda states, case: states[0],
        "the last state": lambda states, case: states[-1],
    },
    mistakes={
        "Each frame is drawn alone. Once the next state is drawn, it changes the chances of this one.": (
            history(lambda M, k: 1.0)
        ),
        "The weights are a row of M. You need the chances of arriving in the next state: a column.": (
            history(lambda M, k: M[k])
        ),
    },
    size=3000,
)

CHECKS = [STAYS_QUIET, BLINKING, CONCLUSIONS, HISTORY]
