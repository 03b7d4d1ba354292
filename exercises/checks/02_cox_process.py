import math

import numpy as np

from dsctrw_lesson.course._checks import Choice, Formula
from dsctrw_lesson.course._sampler import Sampler


def poisson(n, mean):
    return mean**n * math.exp(-mean) / math.factorial(n)


def two_kinds(n, t, slow, fast, q):
    return q * poisson(n, fast * t) + (1 - q) * poisson(n, slow * t)


TWO_KINDS = Formula(
    "02-two-kinds",
    "two_kinds",
    two_kinds,
    cases=[
        dict(n=3, t=2.5, slow=0.4, fast=3.0, q=0.3),
        dict(n=0, t=0.7, slow=0.2, fast=6.0, q=0.85),
        dict(n=9, t=4.0, slow=1.5, fast=2.5, q=0.6),
    ],
    mistakes={
        "This is one Poisson law at the mean rate: Λ has been replaced by its mean. No molecule jumps at "
        "that rate. Average the two probabilities, not the two rates.": (
            lambda n, t, slow, fast, q: poisson(n, (q * fast + (1 - q) * slow) * t)
        ),
        "The weights are the wrong way round: q is the fraction of fast molecules.": (
            lambda n, t, slow, fast, q: two_kinds(n, t, slow, fast, 1 - q)
        ),
        "The time has dropped out. The mean of each Poisson law is Λ = λt, not λ.": (
            lambda n, t, slow, fast, q: two_kinds(n, 1, slow, fast, q)
        ),
    },
)

NOT_COX = Choice(
    "02-not-cox",
    "not_cox",
    "BD",
    mistakes={
        "That one is indeed too narrow. There is a second, which fails for another reason.": "B",
        "Two humps are allowed: part (a) gives them when the two rates are far apart.": "AB",
        "A law may fall steadily from n = 0. It does so when many walkers have a Λ near 0.": "BC",
    },
    otherwise="Ask two things of each law. Is it wide enough? Could a mix of Poisson laws have its zeros?",
)


def fano(squares, rate_on, q, t, efficiency):
    """The Fano factor, given the sum of the squared durations of the windows."""
    return 1 + efficiency * (1 - q) * rate_on * squares / t


def fano_seen(t, tau, rate_on, q, efficiency):
    return fano(t // tau * tau**2 + (t % tau) ** 2, rate_on, q, t, efficiency)


FANO_SEEN = Formula(
    "02-fano-seen",
    "fano_seen",
    fano_seen,
    cases=[
        dict(t=7.5, tau=2.0, rate_on=3.0, q=0.3, efficiency=0.6),
        dict(t=1.5, tau=4.0, rate_on=5.0, q=0.8, efficiency=0.25),
        dict(t=12.0, tau=0.5, rate_on=0.7, q=0.45, efficiency=0.9),
    ],
    mistakes={
        "F = 1 is what you get if Λ is replaced by its mean. The spread of Λ adds to the variance.": (
            lambda t, tau, rate_on, q, e: 1
        ),
        "This is right when t is a multiple of τ. The unfinished window has lasted only δ, and adds δ² "
        "where a whole one adds τ².": lambda t, tau, rate_on, q, e: fano(t * tau, rate_on, q, t, e),
        "The unfinished window is missing: the rate also acts between the last toss and t.": (
            lambda t, tau, rate_on, q, e: fano(t // tau * tau**2, rate_on, q, t, e)
        ),
        "The unfinished window is counted as a whole one, but it has lasted less than τ.": (
            lambda t, tau, rate_on, q, e: fano(math.ceil(t / tau) * tau**2, rate_on, q, t, e)
        ),
        "This is the Fano factor of all the jumps. Those that are seen have the clock εΛ.": (
            lambda t, tau, rate_on, q, e: fano_seen(t, tau, rate_on, q, 1)
        ),
        "The variance of εΛ does carry ε², but the mean that you divide by carries an ε too.": (
            lambda t, tau, rate_on, q, e: fano_seen(t, tau, rate_on, q, e**2)
        ),
        "This is the Fano factor of εN. The detector does not scale the count: it tosses a coin for "
        "each jump, and that adds variance.": lambda t, tau, rate_on, q, e: (
            e * fano_seen(t, tau, rate_on, q, 1)
        ),
        "This is Var Λ/⟨Λ⟩ for the jumps that are seen. The Poisson noise is missing.": (
            lambda t, tau, rate_on, q, e: fano_seen(t, tau, rate_on, q, e) - 1
        ),
    },
)


def invert_clock(reading, start, tau):
    return -tau * np.log(np.maximum(1 - reading / (start * tau), 0))


def jump_time(n, mean, tau, size, rng):
    return invert_clock(rng.gamma(n, size=size), rng.exponential(mean, size), tau)


def naive_jump_time(n, mean, tau, size, rng):
    start, time = rng.exponential(mean, size), np.zeros(size)
    for _ in range(n):
        time += rng.exponential(size=size) * np.exp(time / tau) / start
    return time


TIRING = Sampler(
    "02-tiring",
    "jump_time",
    jump_time,
    cases=[dict(n=3, mean=2.5, tau=3.0), dict(n=1, mean=0.4, tau=5.0), dict(n=8, mean=6.0, tau=0.7)],
    mistakes={
        "Each wait is still drawn from the rate at its start, as in the naive simulator. The rate goes on "
        "falling during the wait. Find when Λ reaches the n-th jump's reading.": naive_jump_time,
        "Every enzyme seems to start at the mean rate. Draw one starting rate for each.": (
            lambda n, mean, tau, size, rng: invert_clock(rng.gamma(n, size=size), mean, tau)
        ),
        "This looks like the time of the first jump. The n-th needs a sum of n waits on the clock.": (
            lambda n, mean, tau, size, rng: jump_time(1, mean, tau, size, rng)
        ),
        "It looks as if the rate never decays. Here Λ is not λ₀t, and it stops growing.": (
            lambda n, mean, tau, size, rng: rng.gamma(n, size=size) / rng.exponential(mean, size)
        ),
        "The starting rates seem to have the mean 1/λ̄. NumPy's exponential takes the mean itself.": (
            lambda n, mean, tau, size, rng: jump_time(n, 1 / mean, tau, size, rng)
        ),
    },
)


def thin(t, mean, period, rng, ceiling=2, phase=None):
    candidates = np.sort(rng.uniform(0, t, rng.poisson(ceiling * mean * t)))
    phase = rng.uniform(0, 2 * np.pi) if phase is None else phase
    height = ceiling * rng.random(len(candidates))
    return candidates[height < 1 + np.cos(2 * np.pi * candidates / period + phase)]


THINNING = Sampler(
    "02-thinning",
    "thinned_times",
    lambda t, mean, period, rng: thin(t, mean, period, rng),
    cases=[dict(t=5.0, mean=1.6, period=12.0), dict(t=3.0, mean=4.0, period=2.4)],
    statistics={
        "the number of jumps": lambda times, case: len(times),
        "the first time in the result": lambda times, case: times[0] if len(times) else np.inf,
        "the last time in the result": lambda times, case: times[-1] if len(times) else 0,
        "the longest gap between jumps": lambda times, case: np.diff(times).max(initial=0),
    },
    size=3000,
    mistakes={
        "This looks like a plain Poisson process. Is the phase drawn anew for each candidate? A cell keeps "
        "one phase for ever.": lambda t, mean, period, rng: np.sort(rng.uniform(0, t, rng.poisson(mean * t))),
        "The peaks of the rate seem to be cut off. The candidates must come at least as fast as the "
        "highest rate, not the mean rate.": lambda t, mean, period, rng: thin(
            t, mean, period, rng, ceiling=1
        ),
        "Every cell seems to have the phase 0. Draw a new phase in each call.": (
            lambda t, mean, period, rng: thin(t, mean, period, rng, phase=0)
        ),
        "The times seem to be right, but not in increasing order.": (
            lambda t, mean, period, rng: rng.permutation(thin(t, mean, period, rng))
        ),
        "The rhythm seems too slow. Is the 2π in the cosine missing?": (
            lambda t, mean, period, rng: thin(t, mean, 2 * np.pi * period, rng)
        ),
    },
)


def count_registered(times, dead_time):
    registered = []
    for time in times:
        if not registered or time - registered[-1] >= dead_time:
            registered.append(time)
    return len(registered)


DEAD_TIME = Formula(
    "02-dead-time",
    "count_registered",
    count_registered,
    cases=[
        dict(times=np.array([0.2, 0.5, 0.9, 1.3, 1.7, 3.0]), dead_time=0.6),
        dict(times=np.array([2.0, 2.1, 2.2, 2.9, 4.4]), dead_time=0.25),
        dict(times=np.array([0.3, 1.4, 2.5, 3.6, 4.7, 5.8]), dead_time=2.5),
        dict(times=np.array([]), dead_time=0.4),
    ],
    mistakes={
        "Here a lost jump prolongs the blindness. Measure from the last jump that was registered, not "
        "from the last that happened.": lambda times, d: np.sum(np.diff(times, prepend=-np.inf) >= d),
        "Your detector starts blind. It is ready at time 0, so the first jump always counts.": (
            lambda times, d: count_registered(times[times >= d], d)
        ),
    },
)

CHECKS = [TWO_KINDS, NOT_COX, FANO_SEEN, TIRING, THINNING, DEAD_TIME]
