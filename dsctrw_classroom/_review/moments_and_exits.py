"""Review 2, on lessons 01 to 09."""

from math import log1p

from numpy.random import Generator

from .problem import Part, Problem, pick


def culprit(rng: Generator) -> Problem:
    power = pick(rng, 0.55, 0.6, 0.625, 0.7, 0.75, 0.8, 0.9)
    gamma = 2 * power
    mu = 1 / power
    beta = 0.5 / power
    return Problem(
        "R2-culprit",
        "Three suspects",
        10,
        r"After $n$ steps of finite variance the width is $\sqrt n$. How does $n$ grow with time?",
        Part(
            3,
            r"The width of an unbiased cloud grows as $t^{«power»}$. Find the exponent that would explain "
            r"it, if the only cause were (i) a clock $\Lambda_t\propto t^\gamma$, (ii) steps with the tail "
            r"index $\mu$, or (iii) a redrawn rate with the tail index $\beta$.",
            r"The widths grow as $t^{\gamma/2}$, $t^{1/\mu}$ and $t^{1/(2\beta)}$. So $\gamma=«gamma»$, "
            r"$\mu=«mu»$, or $\beta=«beta»$.",
        ),
        Part(
            2,
            "Which of the three could you rule in or out from the shape of the bulk? What would you look "
            "at to tell the other two apart?",
            r"The first gives a Gaussian. The others both give a stable law of index $\mu=2\beta$, so their "
            "bulks are alike. Look at single paths, closely enough to see the jumps. A long move is one "
            "jump in (ii), and a burst of very many ordinary jumps in (iii).",
        ),
        numbers=locals(),
    )


def fading_kurtosis(rng: Generator) -> Problem:
    mean, tau = pick(rng, 0.5, 2, 4), pick(rng, 2, 4, 5, 10)
    shape, m = pick(rng, 0.5, 1.5, 2, 3), pick(rng, 2, 4, 5)
    discrete, mixed = 1 / (mean * m * tau), 3 / (shape * m)
    t = m * tau
    kurtosis = 3 + discrete + mixed
    until = 20 * (1 / mean + 3 * tau / shape)
    steady = 20 / mean
    return Problem(
        "R2-kurtosis",
        "How long must we wait?",
        12,
        r"A Gamma law of shape $\alpha$ has $\mathrm{Var}\,\lambda=\bar\lambda^2/\alpha$.",
        Part(
            3,
            r"A rate is redrawn every $\tau=«tau»$ from a Gamma law of mean «mean» and shape «shape». Steps "
            r"are $\pm1$ with equal chances. Find the kurtosis at $t=«t»$, and say where each term comes "
            "from.",
            r"With $m=«m»$ windows, $\mathrm{Var}\,\Lambda/\langle\Lambda\rangle^2=1/(\alpha m)$. So "
            r"$\kappa=3+1/(\bar\lambda t)+3/(\alpha m)=3+«discrete»+«mixed»=«kurtosis»$. The 3 is the "
            "Gaussian's. The second term comes from the finite number of jumps, and a constant rate has it "
            "too. The third comes from the differences between the clocks.",
        ),
        Part(
            2,
            "An experiment can detect an excess kurtosis of 0.05. Until about what time does it see that "
            "the cloud is not Gaussian? Until when would it, at a constant rate of the same mean?",
            r"After whole windows both terms fall as $1/t$: $\kappa-3=(1/\bar\lambda+3\tau/\alpha)/t$. That "
            r"is 0.05 at about $t=«until»$. At a constant rate only the first is left, and $t=«steady»$.",
        ),
        numbers=locals(),
    )


def packet(rng: Generator) -> Problem:
    mean, tau, p = pick(rng, 2, 4, 5), pick(rng, 3, 5, 10, 15), pick(rng, 0.6, 0.7, 0.75, 0.8)
    drift = 2 * p - 1
    speed = drift * mean
    growth = mean + (drift * mean) ** 2 * tau
    return Problem(
        "R2-packet",
        "Read the memory from a packet",
        12,
        "Three measurements, and three unknowns. Start with the one that depends on a single unknown.",
        Part(
            4,
            r"Walkers make steps of $\pm1$, at a rate that is redrawn every $\tau$ from an exponential law. "
            "With no field, their MSD is $«mean»\\,t$. A field changes only the chance $p$ of a step to the "
            "right. The packet then moves at the speed «speed», and at long times its variance is "
            r"$«growth»\,t$. Find $\bar\lambda$, $p$ and $\tau$.",
            r"The MSD gives $\bar\lambda=«mean»$. The speed is $v=(2p-1)\bar\lambda$, so $p=«p»$. At long "
            r"times $\mathrm{Var}\,\Lambda=\bar\lambda^2\tau t$, so the variance of the packet is "
            r"$(\bar\lambda+v^2\tau)\,t$. Hence $\tau=(«growth»-«mean»)/«speed»^2=«tau»$.",
        ),
        Part(
            1,
            r"Could you have found $\tau$ without knowing that the law is exponential?",
            r"No. The packet measures only the product $\tau\,\mathrm{Var}\,\lambda$. The kurtosis at short "
            "times would supply the variance of the rate.",
        ),
        numbers=locals(),
    )


def two_sites(rng: Generator) -> Problem:
    mean, tau = pick(rng, 0.5, 1.5, 2, 3), pick(rng, 2, 3, 4, 6)
    y = mean * tau / 2
    before = mean / 2 / (1 + y) ** 2
    after = mean / 2 / (1 + y)
    time = 2 / mean * (1 + y) * log1p(y) / y
    steady = 2 / mean
    return Problem(
        "R2-two-sites",
        "The smallest interval",
        16,
        "From either site, one of the two steps leads out. So what is the survival after $n$ steps?",
        Part(
            2,
            r"Sites 0 and 3 absorb, and a walker starts at 1, with fair steps of $\pm1$. Show that "
            r"$S(t)=\tilde\Lambda_t(1/2)$ for any clock.",
            r"Every step leads out with the chance $1/2$, so $q_n=(1/2)^n$. To go from steps to time, "
            r"replace $\eta^n$ by $\tilde\Lambda_t(1-\eta)$, with $\eta=1/2$.",
        ),
        Part(
            3,
            r"The rate is redrawn every $\tau=«tau»$ from an exponential law of mean «mean». Find the exit "
            "density just before and just after the first redraw. Explain the direction of the jump.",
            r"Put $y=\bar\lambda\tau/2=«y»$. In the first window $S=1/(1+\bar\lambda t/2)$, so "
            r"$f(\tau^-)=(\bar\lambda/2)/(1+y)^2=«before»$. Then the survivors, a share $1/(1+y)$, start "
            r"afresh: $f(\tau^+)=(\bar\lambda/2)/(1+y)=«after»$. It jumps up. Here every survivor is at a "
            "door, the survivors are the slow ones, and the redraw gives them ordinary rates again.",
        ),
        Part(
            2,
            "Find the mean exit time, and compare it with that at a constant rate of the same mean.",
            r"The area under $S$ in the first window is $(2/\bar\lambda)\ln(1+y)$, and each later window "
            r"has $1/(1+y)$ times the area of the one before. So $\langle T\rangle=(2/\bar\lambda)(1+y)"
            r"\ln(1+y)/y=«time»$. A steady walker needs two steps on average, which take «steady».",
        ),
        numbers=locals(),
    )


def stragglers(rng: Generator) -> Problem:
    length, start = pick(rng, 8, 9, 12, 14), pick(rng, 2, 3, 4)
    slow, fast, share = pick(rng, 0.01, 0.02, 0.05), pick(rng, 2, 4, 5), pick(rng, 0.05, 0.1, 0.2)
    steps, mean = start * (length - start), share * slow + (1 - share) * fast
    frozen = steps * (share / slow + (1 - share) / fast)
    quick = steps / mean
    blame = share * steps / slow / frozen
    return Problem(
        "R2-stragglers",
        "A few slow walkers",
        10,
        "In one limit you average the rate and then divide. In the other you divide first.",
        Part(
            3,
            r"Sites 0 and «length» absorb, and walkers start at «start», with fair steps of $\pm1$. Every "
            r"$\tau$, each draws a rate: «slow» with the chance «share», and otherwise «fast». Find the mean "
            r"exit time as $\tau\to0$ and as $\tau\to\infty$.",
            r"A walker needs $\bar n=x_0(L-x_0)=«steps»$ steps on average. Fast redraws average the rate to "
            r"$\bar\lambda=«mean»$, so $\langle T\rangle=\bar n/\bar\lambda=«quick»$. With no redraws, each "
            r"walker takes $\bar n/\lambda$, so $\langle T\rangle=\bar n\langle1/\lambda\rangle=«frozen»$.",
        ),
        Part(
            2,
            r"As $\tau\to\infty$, what share of that mean is due to the slow walkers? Which of the two "
            "limits would an MSD measured in free space have led you to expect?",
            r"They contribute $«share»\times«steps»/«slow»$, which is the share «blame» of the mean. The MSD "
            r"measures $\bar\lambda$ whatever $\tau$ is, so it suggests the first limit.",
        ),
        numbers=locals(),
    )


PROBLEMS = [culprit, fading_kurtosis, packet, two_sites, stragglers]
