"""Review 3, on lessons 01 to 12."""

from math import exp, pi, sqrt

from numpy.random import Generator

from .problem import Part, Problem, pick


def on_and_off(rng: Generator) -> Problem:
    on, flip = pick(rng, 2, 3, 4, 6, 8), pick(rng, 0.25, 0.5, 0.75, 1.5)
    decay = flip + on / 2 - sqrt(flip**2 + on**2 / 4)
    return Problem(
        "R3-on-off",
        "The last to jump",
        14,
        "At long times a matrix exponential is ruled by the eigenvalue nearest to zero.",
        Part(
            3,
            "A rate switches between 0 and $v=«on»$, at the rate $w=«flip»$ each way. At long times the "
            r"chance of no jump so far falls as $e^{-gt}$. Find $g$.",
            r"That chance is $\tilde\Lambda_t(1)=\pi\,e^{t(Q-V)}\mathbf 1$. The matrix $Q-V$ has the rows "
            r"$(-w,\,w)$ and $(w,\,-w-v)$. An eigenvalue $-g$ obeys $g^2-(2w+v)g+wv=0$. The smaller root is "
            r"$g=w+v/2-\sqrt{w^2+v^2/4}=«decay»$.",
        ),
        Part(
            2,
            r"Find $g$ for $w\gg v$ and for $w\ll v$, and explain both without algebra.",
            r"For $w\gg v$, $g\to v/2$: the rate averages itself between jumps. For $w\ll v$, $g\to w$: a "
            "walker jumps almost as soon as it is on, so those that are left have been off all along.",
        ),
        numbers=locals(),
    )


def same_memory(rng: Generator) -> Problem:
    mean, shape = pick(rng, 5, 10, 20), pick(rng, 0.5, 1.5, 2, 4)
    tau, ratio = pick(rng, 2, 4, 5), pick(rng, 0.5, 2, 3)
    relative = 2 * (ratio - 1 + exp(-ratio)) / (shape * ratio**2)
    t = ratio * tau
    kurtosis = 3 + 1 / (mean * ratio * tau) + 3 * relative
    return Problem(
        "R3-memory",
        "What the kurtosis cannot tell",
        14,
        r"For a stationary rate, $\mathrm{Var}\,\Lambda_t=2\int_0^t(t-u)\,C(u)\,du$.",
        Part(
            4,
            r"A CIR rate has the mean «mean» and the autocovariance $C(u)=(\bar\lambda^2/\alpha)\,"
            r"e^{-u/\tau}$, with $\alpha=«shape»$ and $\tau=«tau»$. Steps are $\pm1$ with equal chances. "
            "Find the kurtosis at $t=«t»$.",
            r"With $y=t/\tau=«ratio»$, the integral gives $\mathrm{Var}\,\Lambda=2\,C(0)\,\tau^2(y-1+e^{-y})$"
            r". So $\mathrm{Var}\,\Lambda/\langle\Lambda\rangle^2=2(y-1+e^{-y})/(\alpha y^2)=«relative»$, "
            r"and $\kappa=3+1/(\bar\lambda t)+3\times«relative»=«kurtosis»$.",
        ),
        Part(
            2,
            "A rate that switches between two values has the same mean and autocovariance. Name one "
            "measurement that cannot tell the two apart, besides the MSD, and one that can.",
            "The kurtosis cannot, at any time, and nor can the covariance of squared increments: they "
            r"depend on $\bar\lambda$ and $C$ alone. Anything that feels the whole law of the clock can, "
            "such as the chance of no jump, the late survival in an interval, or the far tails of the cloud.",
        ),
        numbers=locals(),
    )


def which_door(rng: Generator) -> Problem:
    p, length, start = pick(rng, 0.55, 0.6, 0.7, 0.75), pick(rng, 4, 5, 6), pick(rng, 1, 2)
    shape, mean = pick(rng, 1.5, 2, 3, 5), pick(rng, 0.5, 2, 4)
    odds = (1 - p) / p
    right = (1 - odds**start) / (1 - odds**length)
    steps = (length * right - start) / (2 * p - 1)
    time = steps * shape / (shape - 1) / mean
    return Problem(
        "R3-door",
        "The route and the timetable",
        14,
        "Ask first what happens step by step. Bring in the clock only where time is asked for.",
        Part(
            2,
            "Sites 0 and «length» absorb, and a walker starts at «start». A step is $+1$ with the chance "
            "$p=«p»$, and otherwise $-1$. The rate is frozen, with a Gamma law of mean «mean» and shape "
            "«shape». Find the chance $h$ that the walker leaves on the right.",
            r"The door depends on the steps alone. With $R=(1-p)/p=«odds»$, "
            r"$h=(1-R^{x_0})/(1-R^L)=«right»$.",
        ),
        Part(
            3,
            r"The mean displacement at the exit is $\langle X\rangle$ times the mean number of steps, "
            r"$\bar n$. Use that to find $\bar n$, and then the mean exit time.",
            r"The walker ends at $L$ with the chance $h$, and otherwise at 0. So $Lh-x_0=(2p-1)\bar n$, and "
            r"$\bar n=«steps»$. For a frozen rate $\langle T\rangle=\bar n\langle1/\lambda\rangle$, and the "
            r"Gamma law has $\langle1/\lambda\rangle=\alpha/[(\alpha-1)\bar\lambda]$. So "
            r"$\langle T\rangle=«time»$.",
        ),
        numbers=locals(),
    )


def open_space(rng: Generator) -> Problem:
    slow, fast = pick(rng, 0.04, 0.16, 0.25), pick(rng, 4, 9, 16)
    start, t = pick(rng, 2, 3, 4), pick(rng, 10_000, 40_000, 90_000)
    steady = start * sqrt(2 / (pi * t))
    mean = (slow + fast) / 2
    frozen = steady * (slow**-0.5 + fast**-0.5) / 2
    redrawn = steady / sqrt(mean)
    return Problem(
        "R3-half-line",
        "Lost in open space",
        10,
        r"After $n$ steps, for large $n$, the survival is $x_0\sqrt{2/(\pi n)}$.",
        Part(
            3,
            r"Site 0 absorbs, and there is no other wall. Walkers start at «start», with fair steps of "
            r"$\pm1$. Half have the rate «slow» and half the rate «fast». Estimate the share that survive to "
            r"$t=«t»$, if (i) the rates are frozen, or (ii) they are redrawn every $\tau=1$.",
            r"At late times $S\simeq x_0\sqrt{2/\pi}\,\langle\Lambda_t^{-1/2}\rangle$. In (i), average "
            r"$(\lambda t)^{-1/2}$ over the two rates: $S\simeq«frozen»$. In (ii) the clock has averaged "
            r"itself to $\bar\lambda t$, with $\bar\lambda=«mean»$, and $S\simeq«redrawn»$.",
        ),
        Part(
            1,
            "What is the mean exit time in each case?",
            r"Infinite in both. The clock has changed the size of the tail but not its power, and the area "
            r"under $t^{-1/2}$ diverges.",
        ),
        numbers=locals(),
    )


def one_track(rng: Generator) -> Problem:
    slow, fast, share = pick(rng, 1, 2, 3), pick(rng, 8, 10, 12, 15), pick(rng, 0.2, 0.3, 0.5)
    mean = slow + share * (fast - slow)
    variance = share * (1 - share) * (fast - slow) ** 2
    ratio = variance / mean**2
    return Problem(
        "R3-one-track",
        "Uncorrelated, but not independent",
        10,
        "Fix the rate first. The two frames are then independent, and you can average over the rate last.",
        Part(
            3,
            "A share «share» of some walkers keep the rate «fast» for ever, and the rest keep «slow». Steps "
            r"are $\pm1$ with equal chances. For the moves $\Delta x_1$ and $\Delta x_2$ in two separate "
            r"frames of length $h$, find $\langle\Delta x_1\Delta x_2\rangle$ and "
            r"$\mathrm{Cov}(\Delta x_1^2,\Delta x_2^2)/\langle\Delta x^2\rangle^2$.",
            r"Given $\lambda$, the moves are independent, with the mean 0 and the mean square $\lambda h$. "
            r"So the first is 0. The covariance of the squares is $h^2\,\mathrm{Var}\,\lambda$, and the "
            r"ratio is $\mathrm{Var}\,\lambda/\bar\lambda^2=«variance»/«mean»^2=«ratio»$, at any lag.",
        ),
        Part(
            2,
            "You film one walker for a very long time. Does its time-averaged MSD approach the MSD of the "
            r"crowd? What changes if the rates are redrawn every $\tau$?",
            r"No. Its slope tends to its own rate, «slow» or «fast», and never to $\bar\lambda=«mean»$. With "
            r"redraws, a track much longer than $\tau$ samples both rates, and its slope does tend to "
            r"$\bar\lambda$.",
        ),
        numbers=locals(),
    )


PROBLEMS = [on_and_off, same_memory, which_door, open_space, one_track]
