"""Problems on exit times."""

import numpy as np

from dsctrw_lesson import Walk, domains, rates, simulate, steps, theory

from ..form import MEAN_RATE, TAU, Part
from .problem import Draw, Problem, Streams, between, frozen_gamma, one_of, papers_walk

INTERVAL = "the sites 0 to `length`, from the site `start`, with steps of $\\pm1$"


@Problem(
    "08-survivors",
    "The last to leave",
    rf"""
Molecules walk in a pore, on {INTERVAL} and no bias, and leave at either end. Either all have one *steady*
rate, or each has a *frozen* rate of its own, from an exponential law. The array `times` holds 5000 exit
times.

Plot the survival $S(t)$, and decide which clock it is. Then find the mean rate, by matching the sum over
modes to the data, at the median for instance.
""",
    [Part("clock", "the kind of clock", choices=("steady", "frozen")), MEAN_RATE(rtol=0.12)],
    "How does $S(t)$ end under each clock, and why? Under which would the average exit time mislead you?",
    r"Steady: the slowest mode, $e^{-a_1\lambda t}$. Frozen: each mode is $1/(1+a_j\bar\lambda t)$, so "
    r"$S\sim1/t$, as the slowest walkers remain. The mean is then infinite, and the average never settles.",
)
def survivors(rng: Streams) -> Draw:
    length = one_of(rng.given, *range(8, 15))
    start = one_of(rng.given, *range(3, length - 2))
    clock, mean_rate = one_of(rng.hidden, "steady", "frozen"), between(rng.hidden, 0.3, 8)
    rate = rates.Constant(mean_rate) if clock == "steady" else frozen_gamma(mean_rate, 1)
    times = simulate.exit_times(
        Walk(rate, steps.Simple()), domains.Interval(length, start), 5000, rng=rng.walk
    )
    return Draw({"length": length, "start": start, "times": times}, {"clock": clock, "mean_rate": mean_rate})


@Problem(
    "08-redraw",
    "A kick in the flow",
    rf"""
Walkers follow the paper's model on {INTERVAL} and no bias, and leave at either end. Of `walkers` in all,
`exits[i]` left between the times `edges[i]` and `edges[i + 1]`. The others were still inside at the end.

Plot the flow through the exits on a logarithmic axis, and find $\tau$. Then find $\bar\lambda$ from the
share that is still inside at some time before $\tau$.
""",
    [MEAN_RATE(rtol=0.12), TAU(rtol=0.08)],
    "Which way does your flow jump, and why? Does the survival jump too?",
    r"Up: by then the fast walkers have left, and those at the door are slower than $\bar\lambda$ until the "
    "redraw resets them. The survival is continuous, and only its slope changes.",
)
def redraw(rng: Streams) -> Draw:
    length, start = one_of(rng.given, 4, 5, 6), one_of(rng.given, 1, 2)
    tau = between(rng.hidden, 1, 8)
    mean_rate, size = between(rng.hidden, 12, 30) / tau, 100_000
    times = simulate.exit_times(
        papers_walk(mean_rate, tau), domains.Interval(length, start), size, rng=rng.walk
    )
    edges = np.arange(401) / 20
    data = {"length": length, "start": start, "walkers": size, "edges": edges}
    return Draw(data | {"exits": np.histogram(times, edges)[0]}, {"mean_rate": mean_rate, "tau": tau})


@Problem(
    "09-two-pores",
    "A short pore and a long one",
    r"""
Walkers follow the paper's model, with steps of $\pm1$ and no bias. They start in the middle of a pore, on
the sites 0 to $L$, and leave at either end. For the two values of $L$ in `lengths`, `mean_times` holds the
mean exit time of 50,000 walkers.

First work out the rate that a steady walker would need, in each pore, and see that the two disagree. Then
find $\bar\lambda$ and $\tau$ from the closed form for the mean exit time.
""",
    [MEAN_RATE(rtol=0.06), TAU(rtol=0.15)],
    r"Both steady rates are below $\bar\lambda$. Why? Why is the short pore's further off?",
    "Survivors are slower than the crowd, so fluctuations delay the mean exit. The long pore's trip spans "
    r"more windows, and its delay, about $\tau/2$, is under a quarter of it. In the short pore one slow "
    "window decides.",
)
def two_pores(rng: Streams) -> Draw:
    lengths = np.array([4, one_of(rng.given, 16, 18, 20)])
    mean_rate = between(rng.hidden, 0.3, 8)
    tau = between(rng.hidden, 3, 30) / mean_rate
    walk, pores = papers_walk(mean_rate, tau), [domains.Interval(n, n // 2) for n in lengths.tolist()]
    means = [simulate.exit_times(walk, pore, 50_000, rng=rng.walk).mean() for pore in pores]
    return Draw({"lengths": lengths, "mean_times": np.round(means, 4)}, {"mean_rate": mean_rate, "tau": tau})


@Problem(
    "11-doors",
    "Route and timetable",
    rf"""
A polymer threads through a pore, as a walk on {INTERVAL}. A step is $+1$ with the probability $p$. Each
polymer has a frozen rate $\lambda$ of its own, from a law of which you know nothing. For 5000 polymers,
`door` holds the end at which each left, and `times` the time.

Find $p$. Then find the mean number of steps that an exit takes, and from it $\langle1/\lambda\rangle$. The
mean displacement at the exit is $2p-1$ times that number; near $p=1/2$ it is $x_0(L-x_0)$.
""",
    [
        Part("p", "the probability $p$", atol=0.015),
        Part("mean_wait", r"$\langle1/\lambda\rangle$", rtol=0.08),
    ],
    "Why did you need no law of the rate to find $p$? Would that hold if you had stopped watching early?",
    "The route alone decides the door, and the clock only says when. By a deadline the slow walkers and the "
    "long routes are missing, so the shares seen depend on the clock, unless the start is in the middle.",
)
def doors(rng: Streams) -> Draw:
    length, size = one_of(rng.given, 8, 10), 5000
    start = length // 2 + one_of(rng.given, -1, 0, 1)
    p, mean_wait = 0.38 + 0.24 * rng.hidden.random(), between(rng.hidden, 0.1, 3)
    shape = between(rng.hidden, 5, 9)
    x, taken = np.full(size, start), np.zeros(size)
    while (inside := (x > 0) & (x < length)).any():
        x[inside] += np.where(rng.walk.random(inside.sum()) < p, 1, -1)
        taken += inside
    rate = rng.walk.gamma(shape, 1 / (mean_wait * (shape - 1)), size)  # so that ⟨1/λ⟩ is the mean wait
    data = {"length": length, "start": start, "door": x, "times": rng.walk.gamma(taken) / rate}
    return Draw(data, {"p": p, "mean_wait": mean_wait})


@Problem(
    "15-race",
    "Count the runners",
    r"""
A cell releases $N$ messengers at once, and responds when the first arrives. Each follows the paper's model
independently, with the mean rate `mean_rate` and the redraw time `tau`, on the paper's interval: the sites
0 to 10, from the site 5, with both ends absorbing. The array `times` holds the time of the first exit in
each of 2000 such races.

You never see the losers. Find $N$.
""",
    [Part("runners", "the number $N$", rtol=0.11)],
    "If you took the messengers for steady ones of the same mean rate, how would $N$ be wrong, and why?",
    r"The winner's survival is $S^N$, so early exits decide. A fluctuating rate has more of them, from its "
    "fast walkers, so a steady model needs too large an $N$. With fewer than ten runners the "
    "winner is less rare, and the steady $N$ may come out close, or even too small.",
)
def race(rng: Streams) -> Draw:
    mean_rate, tau = between(rng.given, 0.5, 4), between(rng.given, 10, 50)
    runners, races = round(between(rng.hidden, 3, 300)), 2000
    walk, interval = papers_walk(mean_rate, tau), domains.Interval(10, 5)
    times = simulate.exit_times(walk, interval, races * runners, rng=rng.walk).reshape(races, runners)
    return Draw({"mean_rate": mean_rate, "tau": tau, "times": times.min(axis=1)}, {"runners": runners})


@Problem(
    "15-restart",
    "Should it start again?",
    r"""
A searcher of which you know nothing has been timed 6000 times, and `times` holds how long each search took.
You may now interrupt it at the events of a Poisson process, and make it start afresh, with a new clock.

Decide whether a *very small* rate of restarts helps or hurts the mean time. Then predict the mean time when
the restarts come at the rate `r`, which need not be small. You need no model of the walk for either.
""",
    [
        Part("effect", "what rare restarts do", choices=("helps", "hurts")),
        Part("mean_time", "the mean time at the rate `r`", rtol=0.08),
    ],
    "State the test that you used, and explain in words how throwing away progress can ever save time.",
    "Rare restarts help just when the standard deviation of $T$ exceeds its mean. A search that is caught "
    "still running is then likely to be a slow one, with more time left than a fresh one needs.",
)
def restart(rng: Streams) -> Draw:
    r = between(rng.given, 0.02, 0.05)
    effect, mean_rate = one_of(rng.hidden, "helps", "hurts"), between(rng.hidden, 0.5, 12)
    # The standard deviation of the exit time passes its mean at λτ = 56.5; these are well to either side.
    tau = between(rng.hidden, *((200, 600) if effect == "helps" else (2, 15))) / mean_rate
    walk, interval = papers_walk(mean_rate, tau), domains.Interval(10, 5)
    t = np.concatenate([[0], np.geomspace(0.01, 20 / r, 1500)])
    transform = float(np.trapezoid(np.exp(-r * t) * theory.survival(walk, interval, t), t))
    data = {"r": r, "times": simulate.exit_times(walk, interval, 6000, rng=rng.walk)}
    return Draw(data, {"effect": effect, "mean_time": transform / (1 - r * transform)})
