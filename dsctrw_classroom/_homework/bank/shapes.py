"""Problems on the shape and the moments of a cloud."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import stats

from dsctrw_lesson import Walk, laws, rates, simulate, steps

from ..form import MEAN_RATE, TAU, Part
from .problem import Draw, Problem, Streams, between, cloud, frozen_gamma, one_of, papers_walk, two_states

CROWD = 200_000  # walkers, in a cloud that is given as a histogram
CLOUD = "`count[i]` of 200,000 walkers, which all started at 0, are on the site `x[i]` at the time `t`."


@Problem(
    "03-windows",
    "How many windows?",
    rf"""
A cloud follows the paper's model, with steps of $\pm1$ and no bias. {CLOUD} That time is a whole number $m$
of windows, so $\tau=t/m$.

Measure the characteristic function $\hat P(k,t)=\langle\cos kx\rangle$, and compare it with the
Montroll–Weiss analog. Find the mean rate and $m$.
""",
    [MEAN_RATE(rtol=0.05), Part("windows", "the number $m$", atol=0.49)],
    r"Which range of $k$ tells you $\bar\lambda$, and which tells you $m$? Why would $m=50$ be hard to find?",
    r"$\hat P=(1+\bar\lambda ts/m)^{-m}$ with $s=1-\cos k$. Small $k$ has $1-\bar\lambda ts$, whatever $m$; "
    r"$m$ shows once $\bar\lambda ts$ passes 1. At large $m$ all the curves tend to $e^{-\bar\lambda ts}$.",
)
def windows(rng: Streams) -> Draw:
    t = between(rng.given, 20, 60)
    number, mean_rate = one_of(rng.hidden, 1, 2, 3, 4), between(rng.hidden, 0.3, 6)
    x = simulate.positions(papers_walk(mean_rate, t / number), t, CROWD, rng=rng.walk)
    return Draw({"t": t, **cloud(x)}, {"mean_rate": mean_rate, "windows": number})


@Problem(
    "03-leaps",
    "Take the clock out",
    rf"""
A protein slides along DNA in steps of $\pm1$, but a share $q$ of its steps are leaps of $\pm\ell$ sites,
with no bias. The clock is known: it is the paper's, with the mean rate `mean_rate`, and the first redraw is
still to come. {CLOUD}

Run the Montroll–Weiss analog backwards. Measure $\hat P(k,t)$, solve for the $\hat\phi(k)$ of a single
step, and read $\ell$ and $q$ from that.
""",
    [Part("length", r"the length $\ell$", atol=0.49), Part("share", "the share $q$", atol=0.04)],
    "Why can the steps be recovered at all? Why would it fail after a thousand jumps?",
    r"$\tilde\Lambda_t$ is known and monotonic, so $\hat P=1/[1+\bar\lambda t(1-\hat\phi)]$ gives "
    r"$\hat\phi$. After many jumps $\hat P$ is lost in sampling noise except at small $k$, where only "
    r"$\langle X^2\rangle$ shows.",
)
def leaps(rng: Streams) -> Draw:
    t = between(rng.given, 2, 9)
    mean_rate = round(between(rng.given, 2, 4) / t, 3)
    length, share = one_of(rng.hidden, *range(2, 10)), between(rng.hidden, 0.1, 0.6)
    step = steps.Lattice((-length, -1, 1, length), (share / 2, (1 - share) / 2, (1 - share) / 2, share / 2))
    x = simulate.positions(Walk(rates.Frozen(laws.Exponential(mean_rate)), step), t, CROWD, rng=rng.walk)
    return Draw({"t": t, "mean_rate": mean_rate, **cloud(x)}, {"length": length, "share": share})


@Problem(
    "04-tent",
    "Not quite a tent",
    rf"""
Beads take steps of $\pm1$ with no bias, and you look so soon that no rate has changed yet. The rates have a
Gamma law, with an unknown mean $\bar\lambda$ and shape $\alpha$, so that $\tilde\lambda(s)=(1+\bar\lambda
s/\alpha)^{{-\alpha}}$. {CLOUD}

Plot the cloud on a logarithmic axis, and find $\bar\lambda$ and $\alpha$. Take care: the beads may have
made only a few jumps, so the kurtosis of a mixture of Gaussians is not enough. Equation 3 has no such
limit.
""",
    [MEAN_RATE(rtol=0.05), Part("shape", r"the shape $\alpha$", rtol=0.15)],
    "Is the tip of your cloud sharper or rounder than a tent's? Which beads make it so?",
    r"The slow beads make the tip. For $\alpha<1$ there are more of them than under the exponential law, and "
    r"the tip is sharper; for $\alpha>1$ there are fewer, and it is rounder. It should fit their $\alpha$. "
    r"Between 0.9 and 1.1 the cloud is all but a tent, and either word will do.",
)
def tent(rng: Streams) -> Draw:
    t = between(rng.given, 5, 15)
    mean_rate, shape = between(rng.hidden, 0.4, 8), between(rng.hidden, 0.4, 4)
    x = simulate.positions(Walk(frozen_gamma(mean_rate, shape), steps.Simple()), t, CROWD, rng=rng.walk)
    return Draw({"t": t, **cloud(x)}, {"mean_rate": mean_rate, "shape": shape})


@Problem(
    "04-stuck",
    "Stuck, or only slow?",
    rf"""
Some receptors in a membrane are anchored, and never move. The others take steps of $\pm1$ with no bias, at
rates from an exponential law, which have had no time to change. {CLOUD}

Find the share that is anchored, and the mean rate of the others. Not every receptor at $x=0$ is anchored;
section 2 of the lesson has the exact shape of the others' cloud.
""",
    [
        Part("mean_rate", "the mean rate of those that move", rtol=0.08),
        Part("stuck", "the share", atol=0.015),
    ],
    "How did you tell the anchored receptors from the others at $x=0$? What did you have to assume?",
    "The moving ones form a discrete Laplace law, whose slope gives their rate and so their share at 0; the "
    "excess is anchored. This trusts the exponential law near zero, where very slow and stuck look alike.",
)
def stuck(rng: Streams) -> Draw:
    t = between(rng.given, 5, 15)
    mean_rate, share = between(rng.hidden, 0.3, 6), between(rng.hidden, 0.05, 0.5)
    x = simulate.positions(Walk(frozen_gamma(mean_rate, 1), steps.Simple()), t, CROWD, rng=rng.walk)
    x = np.where(rng.walk.random(CROWD) < share, 0, x)
    return Draw({"t": t, **cloud(x)}, {"mean_rate": mean_rate, "stuck": share})


@Problem(
    "05-packet",
    "A Gaussian that is too wide",
    r"""
Molecules are driven through a column. They follow the paper's model, with steps of $+1$ with the
probability `p` and of $-1$ otherwise. The array `x` holds the positions of 3000 of them at the time `t`,
after many windows.

Plot the packet beside a Gaussian with the same mean and variance. They are close, but a slight skew is still
fading, so a test of normality may tell them apart. Check that the packet is wider than a constant rate would
make it, and find $\bar\lambda$ and $\tau$.
""",
    [MEAN_RATE(rtol=0.05), TAU(rtol=0.18)],
    r"The clock has averaged itself, so why does $\tau$ still show? Could you have found it with $p=1/2$?",
    r"$\Lambda_t/t$ settles, but $\mathrm{Var}\,\Lambda_t=\bar\lambda^2\tau t$ grows as fast as the steps' "
    r"noise, and the drift turns it into spread, $\langle X\rangle^2\mathrm{Var}\,\Lambda_t$. Unbiased, that "
    "term is gone, and only a fading excess kurtosis is left.",
)
def packet(rng: Streams) -> Draw:
    t, p = between(rng.given, 400, 900), round(between(rng.given, 0.75, 0.9), 2)
    tau = between(rng.hidden, 0.4, 8)
    mean_rate = between(rng.hidden, 8, 60) / tau
    x = simulate.positions(papers_walk(mean_rate, tau, p), t, 3000, rng=rng.walk)
    return Draw({"t": t, "p": p, "x": x.astype(np.int64)}, {"mean_rate": mean_rate, "tau": tau})


WALKERS, FULL_COUNTER = 2500, 30_000
HUGE_COUNT = 1e9  # beyond it, a Poisson count is as good as its mean


def _jumps(culprit: str, index: float, mean: float, t: float, rng: Generator) -> NDArray[np.float64]:
    clock = np.full(WALKERS, mean * t ** (index if culprit == "pace" else 1))
    if culprit == "clock":
        # A sum of one-sided stable rates is stable again, so this clock scales exactly.
        clock = mean * t ** (1 / index) * stats.levy_stable.rvs(index, 1, size=WALKERS, random_state=rng)
    return np.where(clock < HUGE_COUNT, rng.poisson(np.clip(clock, 0, HUGE_COUNT)), clock)


@Problem(
    "06-culprit",
    "Name the culprit",
    r"""
An unbiased cloud does not spread as $t^{1/2}$. Just one thing is broken: the *pace* (a rate that all share,
and that changes as a power of time), the *steps* (a heavy tail), or the *clock* (redrawn rates with no
mean). The array `early` holds the positions of 2500 walkers at $t=1$, and `late` those of 2500 others at
$t=1000$. For the first lot, `jumps` holds the number of jumps that each had made; the counter stops at
30,000.

The width grows as $t^H$. Find $H$, with a measure of width that exists whatever the tails, and name the
culprit.
""",
    [
        Part("culprit", "what is broken", choices=("pace", "steps", "clock")),
        Part("exponent", "the exponent $H$", atol=0.035),
    ],
    "How did you rule out the other two? Which pair could the positions alone not have told apart?",
    "A changed pace leaves the cloud all but Gaussian. Heavy steps and a heavy clock both give a stable "
    "cloud, with the same link between width and shape; only the counts differ, being Poisson for the "
    "first and heavy-tailed for the second. The width must be a quantile, not the MSD.",
)
def culprit(rng: Streams) -> Draw:
    kind, mean = one_of(rng.hidden, "pace", "steps", "clock"), between(rng.hidden, 30, 100)
    is_slower = kind == "pace" and rng.hidden.random() < 0.4  # only the pace can slow a cloud down
    exponent = between(rng.hidden, *((0.2, 0.44) if is_slower else (0.56, 1.2)))
    index = {"pace": 2 * exponent, "steps": 1 / exponent, "clock": 1 / (2 * exponent)}[kind]
    step_index, data = index if kind == "steps" else 2, {}
    for name, t in [("late", 1000), ("early", 1)]:
        jumps = _jumps(kind, index, mean, t, rng.walk)
        one_step = stats.levy_stable.rvs(step_index, 0, size=WALKERS, random_state=rng.walk)
        data[name] = jumps ** (1 / step_index) * one_step
    data["jumps"] = np.minimum(jumps, FULL_COUNTER).astype(np.int64)
    return Draw(data, {"culprit": kind, "exponent": exponent})


@Problem(
    "07-dispersion",
    "The clock in a drifting packet",
    r"""
Motors step along a filament, by $+1$ with the probability `p` and by $-1$ otherwise. Their rate is
stationary, with the mean $\bar\lambda$ and the autocovariance $C(u)=c^2\bar\lambda^2e^{-u/\tau}$. At each
of the times `t`, you have the `mean` and the `variance` of the positions of 20,000 motors.

Take the steps' share out of the variance, to be left with $\mathrm{Var}\,\Lambda_t$. Work out what that
should be for this $C(u)$, and find $\bar\lambda$, $c$ and $\tau$. The errors are up to about 1% of each
variance, so fit on logarithmic axes.
""",
    [
        MEAN_RATE(rtol=0.05),
        Part("spread", "the relative spread $c$", rtol=0.08),
        Part("tau", r"the correlation time $\tau$", rtol=0.12),
    ],
    r"Explain the two slopes of $\mathrm{Var}\,\Lambda_t$ on log axes. What could late times alone give?",
    r"While each motor keeps its rate, the spread is ballistic: $c^2\bar\lambda^2t^2$. Later, independent "
    r"stretches add: $2c^2\bar\lambda^2\tau t$. Late times give only the product $c^2\tau$.",
)
def dispersion(rng: Streams) -> Draw:
    p = round(between(rng.given, 0.75, 0.9), 2)
    tau, contrast = between(rng.hidden, 0.5, 5), between(rng.hidden, 0.4, 0.95)
    mean_rate = between(rng.hidden, 60, 300) / tau
    rate = two_states(mean_rate * (1 - contrast), mean_rate * (1 + contrast), 0.5 / tau, 0.5 / tau)
    t = np.array([0.25, 0.5, 1, 2, 4, 8, 16, 32])
    x = simulate.positions(Walk(rate, steps.Simple(p)), t, 20_000, rng=rng.walk)
    data = {"p": p, "t": t, "mean": x.mean(axis=0).round(3), "variance": x.var(axis=0).round(2)}
    return Draw(data, {"mean_rate": mean_rate, "spread": contrast, "tau": tau})
