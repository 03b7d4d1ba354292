import threading
import time

import numpy as np

from dsctrw_lesson.course import Formula, Property, Sampler

WALKERS_NEEDED = Formula(
    "A-walkers-needed",
    "walkers_needed",
    lambda survival, relative_error: (1 - survival) / (survival * relative_error**2),
    cases=[
        dict(survival=0.3, relative_error=0.02),
        dict(survival=0.85, relative_error=0.005),
        dict(survival=2e-4, relative_error=0.15),
    ],
    mistakes={
        "This makes the standard error ε itself. It should be the fraction ε of S.": (
            lambda s, error: s * (1 - s) / error**2
        ),
        "This holds for a small S only. If S = 1, all walkers score the same, and there is no noise.": (
            lambda s, error: 1 / (s * error**2)
        ),
        "It is the variance that falls as 1/W. The standard error falls as its square root.": (
            lambda s, error: np.sqrt((1 - s) / s) / error
        ),
    },
)


def clock(t, tau, rate_on, q, size, rng, remainder=True):
    m, delta = divmod(t, tau)
    return rate_on * (tau * rng.binomial(int(m), q, size) + remainder * delta * (rng.random(size) < q))


def motor(clock=clock, count=lambda mean, rng: rng.poisson(mean), width=np.sqrt):
    """Make the sampler, or one with a wrong layer."""

    def positions(t, tau, rate_on, q, b, sigma, size, rng):
        n = count(clock(t, tau, rate_on, q, size, rng), rng)
        return b * n + sigma * width(n) * rng.standard_normal(size)

    return positions


def even_remainder(t, tau, rate_on, q, size, rng):
    return clock(t, tau, rate_on, q, size, rng, remainder=False) + rate_on * q * (t % tau)


MOTOR = Sampler(
    "A-motor",
    "motor_positions",
    motor(),
    cases=[
        dict(t=5.5, tau=3.0, rate_on=2.5, q=0.4, b=0.8, sigma=0.5),
        dict(t=1.5, tau=4.0, rate_on=3.0, q=0.7, b=-0.4, sigma=2.0),
        dict(t=20.0, tau=2.5, rate_on=1.6, q=0.25, b=1.5, sigma=1.8),
    ],
    mistakes={
        "The unfinished window seems to be missing. The motor may also run between the last toss and t.": (
            motor(clock=lambda *arguments: clock(*arguments, remainder=False))
        ),
        "The unfinished window seems to run at the mean rate. It is on or off, by a toss of its own.": (
            motor(clock=even_remainder)
        ),
        "Every motor seems to have the mean clock. Draw how long each one was on.": (
            motor(clock=lambda t, tau, rate_on, q, size, rng: np.full(size, rate_on * q * t))
        ),
        "The clock seems to stand in for the number of jumps. That number is Poisson, with Λ as its mean.": (
            motor(count=lambda mean, rng: mean)
        ),
        "The spread of N steps seems to grow as N. For independent steps it is the variances that add.": (
            motor(width=lambda n: n)
        ),
    },
)


def keeps_its_promises(run):
    asked, lock = [], threading.Lock()

    def sample(n, rng):
        with lock:
            asked.append(n)
            first = len(asked) == 1
        if first:  # let later blocks overtake this one, as they may on any busy machine
            time.sleep(0.03)
        return rng.random(n)

    def draws(size, seed, threads):
        asked.clear()
        return np.asarray(run(sample, size, seed, threads))

    for size, threads in [(3000, 3), (4321, 4), (7, 2)]:
        call = f"With size={size} and threads={threads}"
        result = draws(size, 1, threads)
        if result.shape != (size,):
            return f"{call}, the result has the shape {result.shape}, not ({size},). Is a block missing?"
        if not asked:
            return f"{call}, sample was never called."
        if max(asked) > 1000:
            return f"{call}, sample was asked for {max(asked)} draws at once. The most allowed is 1000."
        if (distinct := np.unique(result).size) < size:
            return f"{call}, only {distinct} of the draws differ. Each block needs a stream of its own."
        if not np.array_equal(result, draws(size, 1, 1)):
            return (
                f"{call}, the result differs from that of one thread with the same seed. Tie each stream "
                "to a block, share no generator, and keep the blocks in order."
            )
        if shared := np.intersect1d(result, draws(size, 2, threads)).size:
            return f"{call}, the seeds 1 and 2 have {shared} draws in common, and should have none."
    return None


BLOCKS = Property("A-blocks", "run_in_blocks", keeps_its_promises)


def earlier_count(n, k, m, alpha, size, rng):
    return rng.binomial(n, rng.beta(k * alpha, (m - k) * alpha, size))


EARLIER_COUNT = Sampler(
    "A-earlier-count",
    "earlier_count",
    earlier_count,
    cases=[dict(n=40, k=2, m=7, alpha=0.4), dict(n=5, k=3, m=4, alpha=2.5)],
    mistakes={
        "This is a binomial with the fixed chance k/m, as if the clock ran evenly. Its share is random.": (
            lambda n, k, m, alpha, size, rng: rng.binomial(n, k / m, size)
        ),
        "The shape α seems to be missing. A sum of k rates has the shape kα.": (
            lambda n, k, m, alpha, size, rng: earlier_count(n, k, m, 1, size, rng)
        ),
        "The second shape seems to be that of all m windows. It belongs to the windows that remain.": (
            lambda n, k, m, alpha, size, rng: earlier_count(n, k, m + k, alpha, size, rng)
        ),
        "This is n times the clock's share. Each jump falls before or after by a toss of its own.": (
            lambda n, k, m, alpha, size, rng: n * rng.beta(k * alpha, (m - k) * alpha, size)
        ),
    },
)


def saving(a, m):
    return ((1 + a) ** m - 1) / (((1 + a) ** 2 / (1 + 2 * a)) ** m - 1)


SAVING = Formula(
    "A-saving",
    "saving",
    saving,
    cases=[dict(a=0.4, m=3), dict(a=2.5, m=2), dict(a=1.5, m=12)],
    mistakes={
        "This is upside down: the counting score has the larger variance.": lambda a, m: 1 / saving(a, m),
        "This compares the mean squares. Subtract the squared mean from each.": (
            lambda a, m: ((1 + 2 * a) / (1 + a)) ** m
        ),
        "This compares the standard deviations. The number of walkers goes with the variance.": (
            lambda a, m: saving(a, m) ** 0.5
        ),
    },
)

CHECKS = [WALKERS_NEEDED, MOTOR, BLOCKS, EARLIER_COUNT, SAVING]
