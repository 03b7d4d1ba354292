"""Answers that learners might give on sheet A, written differently from the solutions and the checks."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import stats


def motor_window_by_window(t, tau, rate_on, q, b, sigma, size, rng):
    x = np.zeros(size)
    for length in np.diff([*np.arange(0, t, tau), t]):
        n = rng.poisson(rate_on * length, size) * (rng.random(size) < q)
        x += rng.normal(n * b, np.sqrt(n * sigma**2))
    return x


def blocks(generator):
    def run(sample, size, seed, threads):
        shared = np.random.default_rng(seed)
        with ThreadPoolExecutor(threads) as pool:
            jobs = [pool.submit(sample, 500, generator(seed, i, shared)) for i in range(size // 500 + 1)]
        return np.concatenate([job.result() for job in jobs])[:size]

    return run


def share_by_thread(sample, size, seed, threads):
    return np.concatenate(
        [sample(size // threads, rng) for rng in np.random.default_rng(seed).spawn(threads)]
    )


RIGHT = {
    "A-walkers-needed": [lambda s, error: s * (1 - s) / (error * s) ** 2],
    "A-motor": [motor_window_by_window],
    "A-blocks": [blocks(lambda seed, i, shared: np.random.default_rng([seed, i]))],
    "A-earlier-count": [
        lambda n, k, m, alpha, size, rng: stats.betabinom.rvs(
            n, k * alpha, (m - k) * alpha, size=size, random_state=rng
        )
    ],
    "A-saving": [
        lambda a, m: ((1 + a) ** -m - (1 + a) ** (-2 * m)) / ((1 + 2 * a) ** -m - (1 + a) ** (-2 * m))
    ],
}

WRONG = {
    "A-walkers-needed": [lambda s, error: 1 / error**2, lambda s, error: s / ((1 - s) * error**2)],
    "A-motor": [
        lambda t, tau, on, q, b, sigma, size, rng: motor_window_by_window(t, t, on, q, b, sigma, size, rng),
        lambda t, tau, on, q, b, s, size, rng: motor_window_by_window(t, tau, on, q, b, s**2, size, rng),
    ],
    "A-blocks": [
        blocks(lambda seed, i, shared: np.random.default_rng(seed + i)),
        blocks(lambda seed, i, shared: np.random.default_rng(seed)),
        blocks(lambda seed, i, shared: np.random.default_rng()),
        blocks(lambda seed, i, shared: shared),
        share_by_thread,
    ],
    "A-earlier-count": [
        lambda n, k, m, alpha, size, rng: rng.poisson(n * rng.beta(k * alpha, (m - k) * alpha, size)),
        lambda n, k, m, alpha, size, rng: rng.binomial(n, rng.beta((m - k) * alpha, k * alpha, size)),
    ],
    "A-saving": [
        lambda a, m: (1 + a) ** m,
        lambda a, m: ((1 + a) ** -m) / ((1 + 2 * a) ** -m - (1 + a) ** -m),
    ],
}
