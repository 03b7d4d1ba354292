"""Review 1, on lessons 01 to 05."""

from math import erfc, exp, sqrt

from numpy.random import Generator

from .problem import Part, Problem, pick


def timetable(rng: Generator) -> Problem:
    slow, fast = pick(rng, 0.1, 0.2, 0.3, 0.4), pick(rng, 0.6, 0.8, 1.2, 1.5)
    switch, step = pick(rng, 2, 3, 4, 5), pick(rng, 2, 3, 4)
    t = switch + pick(rng, 1, 2)
    clock = slow * switch + fast * (t - switch)
    still = exp(-clock)
    msd = step**2 * clock
    return Problem(
        "R1-timetable",
        "A lamp is switched on",
        10,
        "The history of the rate matters only through the area under it.",
        Part(
            2,
            "Every walker jumps at the rate «slow» until a lamp is lit at time «switch», and at the rate "
            r"«fast» afterwards. Steps are $\pm«step»$ with equal chances. At $t=«t»$, find the chance that "
            "a walker has not yet jumped, and the MSD.",
            r"The clock reads $\Lambda=«slow»\times«switch»+«fast»\times(«t»-«switch»)=«clock»$. The count "
            r"is Poisson, so $\chi_0=e^{-\Lambda}=«still»$. The MSD is $\langle X^2\rangle\Lambda=«msd»$.",
        ),
        Part(
            2,
            "A colleague says: “The rate changes, so after many jumps the cloud will not be Gaussian.” "
            "Is that right? What if the lamp were lit at a different, random time for each walker?",
            "No. All the walkers share one clock, so the cloud is that of a constant rate, read at another "
            "time. After many jumps it is Gaussian. With random times the clocks differ, and the cloud is a "
            "mixture of narrow and wide ones. It is not Gaussian while the spread of the clocks is "
            "comparable with their mean.",
        ),
        numbers=locals(),
    )


def counting(rng: Generator) -> Problem:
    slow, fast = pick(rng, 0.5, 1, 1.5), pick(rng, 3, 4, 5, 6)
    share, t = pick(rng, 0.2, 0.25, 0.4, 0.6), pick(rng, 2, 4, 5, 10)
    mean = t * (slow + share * (fast - slow))
    spread = share * (1 - share) * (t * (fast - slow)) ** 2
    variance = mean + spread
    fano = 1 + spread / mean
    return Problem(
        "R1-counting",
        "Two kinds of molecule",
        10,
        "The variance of the count has two sources: the Poisson noise, and the spread of the clocks.",
        Part(
            3,
            "A fraction «share» of some molecules jump at the rate «fast», and the rest at the rate «slow». "
            "None changes its kind. Find the mean, the variance and the Fano factor of the number of jumps "
            "made by $t=«t»$.",
            r"The clock is $«fast»\times«t»$ or $«slow»\times«t»$, so $\langle N\rangle=\langle\Lambda\rangle"
            r"=«mean»$. A variable with two values a distance $d$ apart, taken with the chances $q$ and "
            r"$1-q$, has the variance $q(1-q)d^2$. So $\mathrm{Var}\,\Lambda=«spread»$. Adding the Poisson "
            r"noise, $\mathrm{Var}\,N=«variance»$, and $F=«fano»$.",
        ),
        Part(
            2,
            "Another experiment finds $F=0.5$. Which random rate would explain it? If none, what would?",
            r"None: $F=1+\mathrm{Var}\,\Lambda/\langle\Lambda\rangle$ cannot be below 1. The jumps must be "
            "more regular than Poisson ones. Independent waits that are each the sum of two exponential "
            "stages of equal mean give $F=0.5$ at long times. That is a classic CTRW, but no Cox process.",
        ),
        numbers=locals(),
    )


def parity(rng: Generator) -> Problem:
    mean, tau = pick(rng, 0.1, 0.15, 0.2, 0.25, 0.3), pick(rng, 2, 3, 4)
    m, rest = pick(rng, 2, 3), pick(rng, 0.5, 1, 1.5)
    still, ripple = ((1 + s * mean * tau) ** -m / (1 + s * mean * rest) for s in (1, 2))
    t = m * tau + rest
    even = (1 + ripple) / 2
    return Problem(
        "R1-parity",
        "Even or odd",
        15,
        r"Independent windows multiply. For the second part, what is $e^{ikx}$ at $k=\pi$?",
        Part(
            2,
            r"A rate is redrawn every $\tau=«tau»$ from an exponential law of mean «mean». Steps are $\pm1$, "
            "from the origin. Find the chance of no jump by $t=«t»$.",
            r"There are $m=«m»$ full windows and a rest of $\delta=«rest»$, so $\tilde\Lambda_t(s)="
            r"(1+s\bar\lambda\tau)^{-m}(1+s\bar\lambda\delta)^{-1}$. The chance of no jump is "
            r"$\langle e^{-\Lambda}\rangle=\tilde\Lambda_t(1)=«still»$.",
        ),
        Part(
            3,
            r"Use $\hat P(k,t)$ at a single $k$ to find the chance that the walker is then on an even site. "
            "Does a bias change it?",
            r"At $k=\pi$, $e^{ikx}$ is $+1$ on even sites and $-1$ on odd ones. So $\hat P(\pi,t)="
            r"2\Pr(\text{even})-1$. Also $\hat\phi(\pi)=-1$, so $\hat P(\pi,t)=\tilde\Lambda_t(2)=«ripple»$, "
            r"and $\Pr(\text{even})=«even»$. A bias changes nothing, since a step either way changes the "
            "parity.",
        ),
        numbers=locals(),
    )


def tent(rng: Generator) -> Problem:
    diffusivity, t = pick(rng, 0.2, 0.3, 0.5, 0.8), pick(rng, 0.5, 2, 3, 4)
    z, kurtosis = pick(rng, 2.5, 3, 3.5), pick(rng, 3.5, 3.75, 4, 4.5)
    length = sqrt(diffusivity * t)
    share = exp(-z * sqrt(2))
    gaussian = erfc(z / sqrt(2))
    ratio = share / gaussian
    shape = 3 / (kurtosis - 3)
    return Problem(
        "R1-tent",
        "Beads in a slow medium",
        15,
        r"The law $e^{-\lvert x\rvert/\ell}/2\ell$ has the variance $2\ell^2$.",
        Part(
            3,
            "Imagine beads with $D=«diffusivity»$ µm²/s along one axis. Each has made very many small jumps "
            "by $t=«t»$ s, at a rate that is exponentially distributed and has not yet changed. Find the "
            r"decay length $\ell$ of the cloud, and the share of beads that are more than «z» standard "
            "deviations from the start. For a Gaussian that share would be «gaussian».",
            r"The cloud is $e^{-\lvert x\rvert/\ell}/2\ell$. Its variance $2\ell^2$ must equal $2Dt$, so "
            r"$\ell=\sqrt{Dt}=«length»$ µm. One standard deviation is $\sqrt2\,\ell$, so the share is "
            r"$e^{-«z»\sqrt2}=«share»$, which is «ratio» times the Gaussian's.",
        ),
        Part(
            2,
            "In a second medium, under the same conditions, the kurtosis is «kurtosis». If the rates follow "
            "a Gamma law, what is its shape? Could the MSD have told you?",
            r"Here $\kappa=3+3\,\mathrm{Var}\,\lambda/\bar\lambda^2=3+3/\alpha$, so $\alpha=«shape»$. The "
            "MSD could not: it sees the mean rate alone.",
        ),
        numbers=locals(),
    )


def return_of_the_gaussian(rng: Generator) -> Problem:
    mean, tau = pick(rng, 2, 3, 4, 5), pick(rng, 5, 8, 10, 20)
    m, p = pick(rng, 100, 200, 400), pick(rng, 0.6, 0.7, 0.75, 0.8)
    clock, spread = mean * m * tau, m * (mean * tau) ** 2
    t = m * tau
    relative = m**-0.5
    drift = 2 * p - 1
    position = drift * clock
    variance = clock + drift**2 * spread
    return Problem(
        "R1-long-times",
        "What survives the averaging",
        10,
        "Over whole windows the clock is a sum of independent terms, so their variances add.",
        Part(
            3,
            r"A rate is redrawn every $\tau=«tau»$ from an exponential law of mean «mean». A step is $+1$ "
            "with the chance $p=«p»$, and otherwise $-1$. At $t=«t»$, find the standard deviation of the "
            "clock as a fraction of its mean, and the mean and variance of the position.",
            r"There are $m=«m»$ windows, so $\langle\Lambda\rangle=m\bar\lambda\tau=«clock»$ and "
            r"$\mathrm{Var}\,\Lambda=m(\bar\lambda\tau)^2=«spread»$. The fraction is $1/\sqrt m=«relative»$. "
            r"With $\langle X\rangle=«drift»$ and $\langle X^2\rangle=1$, the mean position is $«position»$. "
            r"To four digits, the variance is "
            r"$\langle\Lambda\rangle+\langle X\rangle^2\,\mathrm{Var}\,\Lambda=«variance»$.",
        ),
        Part(
            2,
            "The clock has nearly averaged itself. Why does it still widen this cloud by a factor that does "
            "not fade, when it would not widen an unbiased one?",
            r"The clock's spread is small beside its mean, but it grows as $\sqrt t$, just as the cloud's "
            "width does. A drift turns each extra unit of clock into a shift, so that spread goes straight "
            "into the position. With no drift an extra unit shifts nothing on average.",
        ),
        numbers=locals(),
    )


PROBLEMS = [timetable, counting, parity, tent, return_of_the_gaussian]
