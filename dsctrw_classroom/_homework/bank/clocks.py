"""Problems on waits, counts and jump times."""

import numpy as np

from dsctrw_lesson import Walk, domains, rates, simulate, steps

from ..form import MEAN_RATE, TAU, Part
from .problem import Draw, Problem, Streams, between, one_of, papers_walk, two_states


@Problem(
    "01-traps",
    "A carrier among traps",
    r"""
A charge carrier hops from trap to trap in a disordered film, with steps of $\pm1$ and no bias. Its waits
are independent, and a wait outlasts $t$ with the probability $\Psi(t)=(1+t/t_0)^{-\nu}$. The array `waits`
holds 8000 of them.

Find $\nu$ and $t_0$, and say how a cloud of such carriers spreads at long times. Start by plotting the
share of the waits that exceed $t$, on logarithmic axes. Then fit $\Psi$, or match two of its quantiles that
lie well apart.
""",
    [
        Part("spread", "how the cloud spreads", choices=("normal", "subdiffusive")),
        Part("nu", r"the tail index $\nu$", rtol=0.22),
        Part("t0", "the time $t_0$", rtol=0.33),
    ],
    "How does the MSD grow at long times, and why? Would the average of your waits have told you?",
    r"The mean wait is finite just for $\nu>1$, and the MSD is then linear; otherwise it grows as $t^\nu$. A "
    "sample's average is always finite, so it cannot decide; the tail can.",
)
def traps(rng: Streams) -> Draw:
    nu = between(rng.hidden, *one_of(rng.hidden, (0.35, 0.8), (1.25, 1.9)))
    t0 = between(rng.hidden, 0.1, 10)
    truth = {"spread": "subdiffusive" if nu < 1 else "normal", "nu": nu, "t0": t0}
    return Draw({"waits": t0 * rng.walk.pareto(nu, 8000)}, dict(truth))


@Problem(
    "01-current",
    "Ions in a field",
    r"""
Ions hop along a channel at a constant rate $\lambda$, one site to the right with probability $p$ and
otherwise one to the left. You cannot see the hops. All start at 0, and `x` holds the positions of 6000 ions
at the time `t`.

A fast ion with a weak bias drifts just as far as a slow one with a strong bias. Find $\lambda$ and $p$ all
the same. The derivatives of $\ln\hat P(k,t)$ at $k=0$ give the mean and the variance.
""",
    [Part("rate", r"the rate $\lambda$", rtol=0.1), Part("p", "the probability $p$", atol=0.03)],
    r"After exactly $n$ steps the variance is $4p(1-p)n$. Why does $p$ drop out of the variance at time $t$?",
    r"The number of steps is Poisson. Its scatter adds $(2p-1)^2\lambda t$, which brings the variance to "
    r"$\langle X^2\rangle\lambda t=\lambda t$.",
)
def current(rng: Streams) -> Draw:
    t = between(rng.given, 10, 30)
    rate, p = between(rng.hidden, 0.5, 12), 0.5 + one_of(rng.hidden, -1, 1) * between(rng.hidden, 0.06, 0.3)
    x = simulate.positions(Walk(rates.Constant(rate), steps.Simple(p)), t, 6000, rng=rng.walk)
    return Draw({"t": t, "x": x.astype(np.int64)}, {"rate": rate, "p": p})


@Problem(
    "02-counts",
    "A memory from totals alone",
    r"""
Each of 3000 molecules follows the paper's model: its rate is drawn from an exponential law of mean
$\bar\lambda$, and drawn again at every multiple of $\tau$. A counter gives only each molecule's total
number of jumps, `jumps`, at the end of a run of length `t`, which is far longer than $\tau$.

No time was recorded within the run. Find $\bar\lambda$ and $\tau$ nevertheless.
""",
    [MEAN_RATE(rtol=0.05), TAU(rtol=0.18)],
    r"Which feature of the totals remembers $\tau$? Would a run ten times as long measure $\tau$ better?",
    r"The Fano factor, $1+\bar\lambda\tau$: the clock's variance adds to the Poisson noise. A longer run "
    "leaves it and its error as they are; only more molecules help.",
)
def counts(rng: Streams) -> Draw:
    t = between(rng.given, 400, 900)
    tau = between(rng.hidden, 0.4, 8)
    mean_rate = between(rng.hidden, 2, 20) / tau
    jumps = simulate.counts(papers_walk(mean_rate, tau).rate, t, 3000, rng=rng.walk)
    return Draw({"t": t, "jumps": jumps}, {"mean_rate": mean_rate, "tau": tau})


@Problem(
    "02-fuel",
    "Enzymes that run out of fuel",
    r"""
A flash gives each enzyme a store of fuel, and it then steps at the fading rate
$\lambda_t=\lambda_0e^{-t/\tau}$. Either all share one $\lambda_0$, or each has its own, from an exponential
law. You watch until all have stopped. Jump number `i` was made at `time[i]` by the enzyme `enzyme[i]`.
There are `enzymes` of them, numbered from 0, and some never jump.

Decide which is the case, and find $\tau$ and the mean of $\lambda_0$.
""",
    [
        Part("start", r"how $\lambda_0$ is chosen", choices=("shared", "exponential")),
        Part("mean_rate", r"the mean of $\lambda_0$", rtol=0.15),
        TAU(rtol=0.1),
    ],
    "What told the two cases apart? Why could the pooled histogram of the jump times not do so?",
    r"The counts: Poisson ($F=1$) if $\Lambda_\infty=\lambda_0\tau$ is shared, geometric "
    r"($F=1+\langle N\rangle$) if not. The pooled histogram shows only the mean rate, the same in both.",
)
def fuel(rng: Streams) -> Draw:
    start, tau = one_of(rng.hidden, "shared", "exponential"), between(rng.hidden, 2, 60)
    mean_rate, size = between(rng.hidden, 1.5, 4) / tau, 1500
    first = np.full(size, mean_rate) if start == "shared" else rng.walk.exponential(mean_rate, size)
    # Given their number, the jumps of a Poisson process fall independently, with a density like the rate's.
    enzyme = np.repeat(np.arange(size), rng.walk.poisson(first * tau))
    time = rng.walk.exponential(tau, enzyme.size)
    data = {"enzymes": size, "enzyme": enzyme, "time": time[np.lexsort((time, enzyme))]}
    return Draw(data, {"start": start, "mean_rate": mean_rate, "tau": tau})


@Problem(
    "10-blinking",
    "Asleep or awake",
    r"""
A molecule is either awake, when it jumps at the rate $\lambda$, or asleep, when it does not jump at all. It
falls asleep at the rate $k_\mathrm{s}$ and wakes at the rate $k_\mathrm{w}$, and has long been doing so
when you start to watch. You see only each molecule's first jump. Of `walkers` molecules, `waiting[i]` have
not yet jumped at the time `t[i]`.

Write the probability of no jump as a value of $\tilde\Lambda_t(s)$, by Feynman–Kac, and fit it to find all
three rates. `scipy.linalg.expm` and `scipy.optimize.curve_fit` will help.
""",
    [
        Part("rate", r"the rate $\lambda$", rtol=0.12),
        Part("sleep", r"the rate $k_\mathrm{s}$", rtol=0.22),
        Part("wake", r"the rate $k_\mathrm{w}$", rtol=0.15),
    ],
    r"Why is the curve a sum of two exponentials? Is the slower decay faster or slower than $k_\mathrm{w}$?",
    r"$\chi_0=\tilde\Lambda_t(1)$ comes from a $2\times2$ matrix, $Q-\mathrm{diag}\,\lambda$, with two "
    r"eigenvalues. Slower: a molecule that wakes may fall asleep again before it jumps.",
)
def blinking(rng: Streams) -> Draw:
    rate = between(rng.hidden, 1, 10)
    sleep, wake = rate * between(rng.hidden, 0.15, 0.6), rate * between(rng.hidden, 0.05, 0.3)
    walk, size = Walk(two_states(0, rate, wake, sleep), steps.Simple()), 200_000
    first = simulate.exit_times(walk, domains.Interval(2, 1), size, rng=rng.walk)  # one jump leaves it
    t = np.geomspace(0.01, 200, 60)
    waiting = size - np.searchsorted(np.sort(first), t)
    return Draw({"walkers": size, "t": t, "waiting": waiting}, {"rate": rate, "sleep": sleep, "wake": wake})


@Problem(
    "14-bar-code",
    "Read the bar code",
    r"""
One molecule switches between a slow state and a fast one, at the same rate $k$ in both directions. You
never see its state, but only the `times` of its first 6000 jumps.

Find the two jump rates and $k$, by maximising the likelihood that the filter for jump times gives (section
5 of the lesson). A histogram of the logarithms of the gaps will suggest where to start. Normalise the
filter's vector at each jump, or it may underflow or overflow. The search goes faster if you diagonalise the
matrix once for all the gaps.
""",
    [
        Part("slow", "the slow rate", rtol=0.28),
        Part("fast", "the fast rate", rtol=0.1),
        Part("switch", "the rate $k$", rtol=0.35),
    ],
    "What does the filter believe during a long silence, and just after a jump? What would shuffling the "
    "gaps destroy?",
    r"Silence moves the weight smoothly to the slow state; a jump multiplies each weight by its rate, and so "
    "favours the fast one. Shuffling keeps the gaps' law, but loses the runs of short gaps, which carry most "
    "of what is known of $k$.",
)
def bar_code(rng: Streams) -> Draw:
    fast = between(rng.hidden, 2, 40)
    slow, switch = fast / between(rng.hidden, 5, 10), fast / between(rng.hidden, 15, 30)
    walk = Walk(two_states(slow, fast, switch, switch), steps.Simple())
    # The record ends at a set jump, well before this time, so its length tells only what its jumps do.
    times = simulate.paths(walk, 20_000 / fast, 1, rng=rng.walk)[0].times[1:6001]
    return Draw({"times": times}, {"slow": slow, "fast": fast, "switch": switch})
