"""What each homework problem tells the student, or their marker, is true of that student's own draw.

A problem's function takes the data and the hidden numbers, and returns its statements: the words, which must
stand in the task or the mark scheme, and whether they hold. Sampled quantities get five standard errors.
"""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from dsctrw_classroom._homework.bank import BANK
from dsctrw_classroom._homework.draws import Draws
from tests.classroom import worked_methods as worked
from tests.classroom.worked_methods import characteristic, memory, modes, papers_survival


def averages(values, expected):
    return abs(np.mean(values) - expected) < 5 * np.std(values) / np.sqrt(np.size(values))


def scatters(values, variance):
    return averages((values - np.mean(values)) ** 2, variance)


def distance(sample, cdf):
    return stats.kstest(sample, cdf, method="asymp").statistic


def follows(sample, cdf):
    return distance(sample, cdf) * np.sqrt(len(sample)) < 2.7


def shares_are(counts, size, shares):
    return np.all(abs(counts - size * shares) < 5 * np.sqrt(size * shares * abs(1 - shares)) + 3)


def transform_is(d, formula):
    k = np.geomspace(0.01, np.pi, 20)
    return d.count.sum() == 200_000 and np.allclose(characteristic(d, k), formula(k), rtol=0, atol=0.01)


def tents_tip(jumps):
    return 1 / np.sqrt(1 + 2 * jumps)


def traps(d, h):
    return {
        r"\Psi(t)=(1+t/t_0)^{-\nu}": follows(d.waits, stats.lomax(h.nu, scale=h.t0).cdf),
        r"finite just for $\nu>1$": (h.spread == "normal") == (h.nu > 1),
        "the tail can": worked.traps(d)["spread"] == h.spread,
    }


def current(d, h):
    return {
        "drifts": averages(d.x, (2 * h.p - 1) * h.rate * d.t),
        r"\lambda t=\lambda t": scatters(d.x, h.rate * d.t),
    }


def counts(d, h):
    return {
        r"far longer than $\tau$": d.t >= 50 * h.tau,
        r"$1+\bar\lambda\tau$": scatters(d.jumps, (1 + h.mean_rate * h.tau) * h.mean_rate * d.t),
    }


def fuel(d, h):
    n, mean = np.bincount(d.enzyme, minlength=d.enzymes), h.mean_rate * h.tau
    return {
        "some never jump": n.min() == 0,
        r"$F=1+\langle N\rangle$) if not": scatters(n, mean * (1 if h.start == "shared" else 1 + mean)),
        "the same in both": follows(d.time, stats.expon(scale=h.tau).cdf),
    }


def windows(d, h):
    def formula(k, m=h.windows):
        return (1 + h.mean_rate * d.t * (1 - np.cos(k)) / m) ** -m

    k = np.arccos(1 - 3 / (h.mean_rate * d.t))
    return {
        r"(1+\bar\lambda ts/m)^{-m}": transform_is(d, formula),
        "$m$ shows once": characteristic(d, [k])[0] > formula(k, h.windows + 1),
    }


def leaps(d, h):
    def formula(k):
        phi = (1 - h.share) * np.cos(k) + h.share * np.cos(h.length * k)
        return 1 / (1 + d.mean_rate * d.t * (1 - phi))

    return {r"\hat P=1/[1+\bar\lambda t(1-\hat\phi)]": transform_is(d, formula)}


def tent(d, h):
    tip = d.count[d.x == 0][0] / d.count.sum() / tents_tip(worked.msd(d))
    return {
        "Gamma law": transform_is(
            d, lambda k: (1 + h.mean_rate * d.t * (1 - np.cos(k)) / h.shape) ** -h.shape
        ),
        "the tip is sharper": h.shape > 0.9 or tip > 1,
        "it is rounder": h.shape < 1.1 or tip < 1,
        "all but a tent": not 0.9 <= h.shape <= 1.1 or abs(tip - 1) < 0.15,
    }


def stuck(d, h):
    tip = tents_tip(h.mean_rate * d.t)
    moving = (1 - h.stuck) * tip * ((1 - tip) / (1 + tip)) ** abs(d.x)
    return {
        "discrete Laplace law": shares_are(d.count, 200_000, moving + h.stuck * (d.x == 0)),
        "Not every receptor at $x=0$ is anchored": d.count[d.x == 0][0] / 200_000 > h.stuck + 0.02,
    }


def packet(d, h):
    jumps, bias, z = h.mean_rate * d.t, 2 * d.p - 1, stats.zscore(d.x)
    window = bias * h.mean_rate * h.tau  # the mean displacement in one
    variance = jumps * (1 + bias * window)
    skew = jumps * bias * (1 + 3 * h.mean_rate * h.tau + 2 * window**2) / variance**1.5
    return {
        "after many windows": d.t >= 50 * h.tau,
        "They are close": distance(z, "norm") < 0.05,
        "a slight skew is still fading": 0 < skew < 0.3 and averages(z**3 - 3 * z, skew),
        "wider than a constant rate": d.x.var() > 2 * jumps,
        "the drift turns it into spread": scatters(d.x, variance),
    }


def culprit(d, h):
    def is_stable(x, index):  # its −ln⟨cos kx⟩ grows as k to the power of its index
        k = np.array([0.25, 1]) / np.median(abs(x))
        low, high = -np.log(np.cos(np.outer(k, x)).mean(axis=1))
        return abs(np.log(high / low) / np.log(4) - index) < 0.22

    fano = d.jumps.var() / d.jumps.mean()
    gaussian = max(distance(stats.zscore(x), "norm") for x in (d.early, d.late)) < 0.045
    return {
        "does not spread as $t^{1/2}$": abs(worked.culprit(d)["exponent"] - 0.5) > 0.03,
        "all but Gaussian": gaussian == (h.culprit == "pace"),
        "the same link between width and shape": h.culprit == "pace" or is_stable(d.late, 1 / h.exponent),
        "being Poisson for the first": fano > 3 if h.culprit == "clock" else abs(fano - 1) < 0.15,
    }


def dispersion(d, h):
    bias, u = 2 * d.p - 1, d.t / h.tau
    clock = 2 * (h.spread * h.mean_rate * h.tau) ** 2 * (u + np.expm1(-u))
    slopes = np.diff(np.log(d.variance - d.mean / bias)) / np.diff(np.log(d.t))
    return {
        "up to about 1% of each": np.allclose(d.variance, h.mean_rate * d.t + bias**2 * clock, rtol=0.05),
        "the spread is ballistic": slopes[0] > 1.65,
        "independent stretches add": slopes[-1] < 1.35,
    }


def survivors(d, h):
    (c, a), steady = modes(d.length, d.start), h.clock == "steady"

    def decays(t):
        u = np.outer(t, a * h.mean_rate)
        return np.exp(-u) if steady else 1 / (1 + u)

    late = np.quantile(d.times, [0.9, 0.99])
    return {
        "sum over modes": follows(d.times, lambda t: 1 - decays(t) @ c),
        "Steady: the slowest mode": not steady or abs(np.ptp(late) * a[0] * h.mean_rate - np.log(10)) < 0.7,
        r"$S\sim1/t$": steady or 5 < late[1] / late[0] < 20,
    }


def redraw(d, h):
    inside, n = papers_survival(d.edges, h.mean_rate, h.tau, d.length, d.start), int(h.tau / d.edges[1])
    before, after = d.exits[n - 1], d.exits[n + 1]
    return {
        "Up: by then": after - before > 5 * np.sqrt(after + before),
        "The survival is continuous": shares_are(d.exits, d.walkers, -np.diff(inside)),
    }


def two_pores(d, h):
    short, long = d.lengths**2 / 4 / d.mean_times
    delay = d.mean_times[1] * (1 - long / h.mean_rate)
    return {
        "see that the two disagree": long > 1.1 * short,
        r"Both steady rates are below $\bar\lambda$": long < h.mean_rate,
        "spans more windows": d.mean_times[1] > 2 * max(h.tau, d.mean_times[0]),
        r"its delay, about $\tau/2$": abs(delay - h.tau / 2) < 0.1 * h.tau + 0.02 * d.mean_times[1],
        "under a quarter of it": delay < 0.25 * d.mean_times[1],
    }


def blinking(d, h):
    values, vectors = np.linalg.eig([[-h.wake, h.wake], [h.sleep, -h.sleep - h.rate]])
    weights = (np.array([h.sleep, h.wake]) / (h.sleep + h.wake) @ vectors) * np.linalg.solve(vectors, [1, 1])
    found = worked.blinking(d)
    slower = min(np.roots([1, -sum(found.values()), found["rate"] * found["wake"]]))
    return {
        "a sum of two exponentials": shares_are(
            d.waiting, d.walkers, np.exp(np.outer(d.t, values)) @ weights
        ),
        "Slower: a molecule": slower < min(h.wake, found["wake"]),
    }


def doors(d, h):
    odds, middle = (1 - h.p) / h.p, 2 * d.start == d.length
    right = (1 - odds**d.start) / (1 - odds**d.length)
    steps = (d.length * right - d.start) / (2 * h.p - 1)
    early = d.door[d.times < np.quantile(d.times, 0.3)] == d.length
    return {
        "The route alone decides the door": averages(d.door == d.length, right),
        "$2p-1$ times that number": averages(d.times, steps * h.mean_wait),
        "near $p=1/2$ it is": abs(h.p - 0.5) > 0.01 or abs(steps / d.start / (d.length - d.start) - 1) < 0.03,
        "unless the start is in the middle": averages(early, right)
        if middle
        else abs(early.mean() - right) > 0.02,
    }


def echoes(d, h):
    lags = np.arange(1, 41)
    measured, exact = memory(d.moves, lags), h.spread**2 * np.exp(-lags * d.interval / h.tau)
    return {
        r"$\tau$ is several frames": h.tau > 3.9 * d.interval,
        "Check that the moves are uncorrelated": averages(d.moves[:, 1:] * d.moves[:, :-1], 0),
        "their sizes share the rate": np.allclose(measured, exact, rtol=0.15, atol=0.1),
        "Lag 0 also holds": np.var(d.moves**2) / np.mean(d.moves**2) ** 2 > h.spread**2 + 1.5,
    }


def camera(d, h):
    moves = np.diff(d.x).astype(float)
    return {
        "zero, flat or decaying": worked.camera(d)["clock"] == h.clock,
        r"=-\sigma^2$": averages((moves[:, 1:] * moves[:, :-1]).mean(axis=1), -(h.noise**2)),
        "it inflates $D$": np.mean(moves**2) / (2e6 * d.interval) > 1.2 * h.diffusivity,
    }


def bar_code(d, h):
    gaps = np.diff(d.times, prepend=0)

    def log_density(slow, fast, k):  # of a gap on its own, which is all that shuffling leaves
        values, vectors = np.linalg.eigh([[-k - slow, k], [k, -k - fast]])
        return np.log(
            np.exp(np.outer(gaps, values)) @ (np.array([slow, fast]) @ vectors) ** 2 / (slow + fast)
        )

    truth = np.array([h.slow, h.fast, h.switch])
    scores = [(log_density(*truth * (1 + e)) - log_density(*truth)) / 1e-6 for e in 1e-6 * np.eye(3)]
    shuffled_error = np.sqrt(np.linalg.inv(np.inner(scores, scores))[2, 2])
    return {
        "its first 6000 jumps": len(gaps) == 6000,
        "the runs of short gaps": stats.spearmanr(gaps[1:], gaps[:-1]).statistic > 0.03,
        # In order, the gaps give k to a tenth (the tolerance over its margin, in benchmarks.homework_bank).
        "most of what is known of $k$": shuffled_error > 0.1 * np.sqrt(2),
    }


def race(d, h):
    c, a = modes(10, 5)
    steady = -1 / np.log(np.exp(-d.mean_rate * np.outer(d.times, a)) @ c).mean()

    def winner(t):
        return 1 - papers_survival(t, d.mean_rate, d.tau, 10, 5) ** h.runners

    return {
        "The winner's survival is $S^N$": follows(d.times, winner),
        "needs too large an $N$. With fewer than ten": h.runners < 10 or steady > h.runners,
    }


def restart(d, h):
    left = d.times**2 / 2 / d.times.mean()  # averages to the time left, for a search caught running
    return {
        "just when the standard deviation": (d.times.std() > d.times.mean()) == (h.effect == "helps"),
        "more time left than a fresh one needs": (left.mean() > d.times.mean()) == (h.effect == "helps"),
        "You need no model": abs(worked.restart(d)["mean_time"] / h.mean_time - 1) < 0.08,
    }


@pytest.fixture(scope="module")
def draws():
    return Draws("a fixed secret, for the tests alone", "claims")


@pytest.mark.slow
@pytest.mark.parametrize("key", BANK)
def test_each_statement_holds_for_200_students(key, draws):
    problem, claims = BANK[key], globals()[key[3:].replace("-", "_")]
    text, false = " ".join(f"{problem.story} {problem.why} {problem.scheme}".split()), {}
    for student in range(200):
        given, hidden = problem.draw(draws.streams(str(student), key))
        found = claims(SimpleNamespace(**given), SimpleNamespace(**hidden))
        for words in (words for words, holds in found.items() if not holds):
            false.setdefault(words, []).append(hidden)
    assert {words: (len(cases), cases[:3]) for words, cases in false.items()} == {}
    assert [words for words in found if words not in text] == []
