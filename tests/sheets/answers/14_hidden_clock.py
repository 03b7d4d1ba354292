"""Answers that learners might give on sheet 14, written differently from the solutions and the checks."""

import itertools

import numpy as np
from scipy import integrate, stats


def quiet_by_quadrature(u, n, delta, shape, scale):
    def weight(time):
        prior = stats.gamma(shape, scale=scale)
        return integrate.quad(lambda rate: prior.pdf(rate) * rate**n * np.exp(-rate * time), 0, np.inf)[0]

    return weight(delta + u) / weight(delta)


def belief_by_histories(moves, variances, M, pi):
    total = np.zeros(len(pi))
    likelihoods = np.nan_to_num(stats.norm.pdf(moves[:, None], scale=np.sqrt(variances)), nan=1)
    for states in map(np.array, itertools.product(range(len(pi)), repeat=len(moves))):
        seen = likelihoods[range(len(moves)), states].prod()
        total[states[-1]] += pi[states[0]] * M[states[:-1], states[1:]].prod() * seen
    return total / total.sum()


def history_by_gumbel(beliefs, M, rng):
    states = [np.argmax(beliefs[-1] / rng.exponential(size=len(M)))]
    for belief in beliefs[-2::-1]:
        states.insert(0, np.argmax(belief * M[:, states[0]] / rng.exponential(size=len(M))))
    return states


RIGHT = {
    "14-stays-quiet": [quiet_by_quadrature],
    "14-blinking": [belief_by_histories],
    "14-conclusions": [lambda: "d and a"],
    "14-history": [history_by_gumbel],
}
WRONG = {
    "14-stays-quiet": [
        lambda u, n, delta, shape, scale: np.exp(-u * n / delta),
        lambda u, n, delta, shape, scale: (1 + scale * u) ** -shape,
    ],
    "14-blinking": [
        lambda moves, *model: belief_by_histories(moves[np.isfinite(moves)], *model),
        lambda moves, *model: belief_by_histories(np.nan_to_num(moves), *model),
    ],
    "14-conclusions": [lambda: "ADE", lambda: "AB"],
    "14-history": [
        lambda beliefs, M, rng: history_by_gumbel(beliefs, M.T, rng),
        lambda beliefs, M, rng: history_by_gumbel(beliefs, np.ones_like(M), rng),
        lambda beliefs, M, rng: history_by_gumbel(beliefs, M, rng)[::-1],
    ],
}
