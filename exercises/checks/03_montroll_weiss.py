import numpy as np
from scipy import special

from dsctrw_lesson.course._checks import Choice, Formula


def leap_s(k, p):
    return 1 - p * np.exp(2j * k) - (1 - p) * np.exp(-1j * k)


def uniform(s, b):
    return (1 - np.exp(-s * b)) / (s * b)


def uniform_windows(s, t, b, tau):
    return uniform(s * tau, b) ** (t // tau) * uniform(s * (t % tau), b)


def exponential_windows(s, t, mean, tau):
    return (1 + mean * tau * s) ** -(t // tau) / (1 + mean * (t % tau) * s)


def leaping(k, t, b, tau, p):
    return uniform_windows(leap_s(k, p), t, b, tau)


LEAPING = Formula(
    "03-leaping",
    "leaping",
    leaping,
    cases=[
        dict(k=0.4, t=7.5, b=1.4, tau=3.0, p=0.3),
        dict(k=1.1, t=0.8, b=2.5, tau=2.0, p=0.7),
        dict(k=0.15, t=5.2, b=6.0, tau=0.5, p=0.45),
    ],
    mistakes={
        "Here Λ has been replaced by its mean. Average the exponential, not its exponent.": (
            lambda k, t, b, tau, p: np.exp(-leap_s(k, p) * b * t / 2)
        ),
        "This is the complex conjugate. A step X contributes exp(+ikX), and the leap has X = +2.": (
            lambda k, t, b, tau, p: leaping(-k, t, b, tau, p)
        ),
        "The imaginary part is missing. A lopsided cloud has a complex transform.": (
            lambda k, t, b, tau, p: leaping(k, t, b, tau, p).real
        ),
        "The unfinished window is missing: the rate also acts between the last redraw and t.": (
            lambda k, t, b, tau, p: uniform(leap_s(k, p) * tau, b) ** (t // tau)
        ),
        "The unfinished window is not a fractional power of a whole one. It is one draw of the rate, "
        "held for a shorter time.": lambda k, t, b, tau, p: uniform(leap_s(k, p) * tau, b) ** (t / tau),
        "This rate is never redrawn. Each window has an independent rate, and a factor of its own.": (
            lambda k, t, b, tau, p: uniform(leap_s(k, p) * t, b)
        ),
        "This is the lesson's exponential law of the rate. Work out the transform of the uniform one.": (
            lambda k, t, b, tau, p: exponential_windows(leap_s(k, p), t, b / 2, tau)
        ),
        "The clock's transform is read at φ̂(k) here. It should be read at what a jump removes.": (
            lambda k, t, b, tau, p: uniform_windows(1 - leap_s(k, p), t, b, tau)
        ),
    },
)

IMPOSSIBLE = Choice(
    "03-impossible",
    "impossible",
    "AC",
    mistakes={
        "One is right. But a decay may speed up: the rate need not have a constant mean.": "AB",
        "One is right. But a decay may start slowly: think of a rate that grows with time.": "BC",
        "One is right. But a decay may stop: what if some walkers never move?": "AD",
        "One is right. But a plateau is allowed: what if every clock comes to a halt?": "CD",
    },
    otherwise="For one history the contrast is exp(−sΛ), and Λ never decreases. What can it never do?",
)


def invert(values, first):
    size = len(values)
    return np.roll(np.fft.fft(values).real / size, -first)


def cloud(first, *chances):
    """A case in which these chances lie on the sites from `first` onwards."""
    sites = first + np.arange(len(chances))
    k = 2 * np.pi * np.arange(len(chances)) / len(chances)
    return dict(values=np.round(np.exp(1j * np.outer(k, sites)) @ chances, 14), first=first)


DRIFTED = Formula(
    "03-drifted",
    "invert",
    invert,
    cases=[
        cloud(9, 0.1, 0.5, 0.25, 0.15),
        cloud(-23, 0.05, 0.4, 0.3, 0.15, 0.08, 0.02),
        cloud(302, 0.1, 0.2, 0.4, 0.25, 0.05),
    ],
    atol=1e-10,
    mistakes={
        "The cloud is still mirrored. Check the sign in the exponent of the transform that you call.": (
            lambda values, first: np.roll(np.fft.ifft(values).real, -first)
        ),
        "Both faults remain: the cloud is mirrored, and the result does not start at the site `first`.": (
            lambda values, first: np.fft.ifft(values).real
        ),
        "These are the sites 0 to M − 1 of the ring. The result should start at the site `first`.": (
            lambda values, first: invert(values, 0)
        ),
        "The ring is turned the wrong way. Entry 0 of the result is the ring's entry first % M.": (
            lambda values, first: invert(values, -first)
        ),
        "The probabilities add up to M. The forward FFT does not divide by the number of points.": (
            lambda values, first: invert(values, first) * len(values)
        ),
    },
)


def survivors(t, mean, tau, risk):
    m, delta = divmod(t, tau)
    clock = mean * (m * tau / (1 + risk * mean * tau) + delta / (1 + risk * mean * delta))
    return np.array([exponential_windows(risk, t, mean, tau), (1 - risk) * clock])


SURVIVORS = Formula(
    "03-survivors",
    "survivors",
    survivors,
    cases=[
        dict(t=7.5, mean=0.7, tau=3.0, risk=0.2),
        dict(t=2.5, mean=4.0, tau=6.0, risk=0.05),
        dict(t=6.0, mean=1.8, tau=1.5, risk=0.6),
    ],
    mistakes={
        "Here Λ has been replaced by its mean. Walkers with slow clocks are likelier to survive.": (
            lambda t, mean, tau, risk: (np.exp(-risk * mean * t), (1 - risk) * mean * t)
        ),
        "The fraction is right, but that is the MSD with no losses. The survivors are not a fair sample.": (
            lambda t, mean, tau, risk: (exponential_windows(risk, t, mean, tau), mean * t)
        ),
        "The fraction is right, but that is the survivors' MSD at a constant rate. They also tend to have "
        "slow clocks.": lambda t, mean, tau, risk: (
            exponential_windows(risk, t, mean, tau),
            (1 - risk) * mean * t,
        ),
        "The fraction is right. The MSD counts the lost walkers as 0: average over the survivors only.": (
            lambda t, mean, tau, risk: np.cumprod(survivors(t, mean, tau, risk))
        ),
        "The fraction is right, but the MSD is the survivors' mean clock. Differentiating zⁿ gives "
        "n zⁿ⁻¹, and you need n zⁿ.": lambda t, mean, tau, risk: (
            survivors(t, mean, tau, risk) / [1, 1 - risk]
        ),
        "The unfinished window is missing: walkers also jump between the last redraw and t.": (
            lambda t, mean, tau, risk: survivors(t // tau * tau, mean, tau, risk)
        ),
        "The two chances are swapped. A jump is survived with z = 1 − ε, and Λ̃ is read at 1 − z.": (
            lambda t, mean, tau, risk: survivors(t, mean, tau, 1 - risk)
        ),
    },
)


def at_origin(t, mean, tau):
    """The chance that one walker is at 0, and that two are together with separate and shared clocks."""
    s = 1 - np.cos(2 * np.pi * np.arange(2048) / 2048)
    one = exponential_windows(s, t, mean, tau)
    return np.mean([one, one**2, exponential_windows(2 * s, t, mean, tau)], axis=1)


SAME_SITE = Formula(
    "03-same-site",
    "same_site",
    lambda t, mean, tau: at_origin(t, mean, tau)[1:],
    cases=[dict(t=7.5, mean=0.7, tau=3.0), dict(t=4.0, mean=2.5, tau=9.0), dict(t=10.0, mean=4.0, tau=2.0)],
    rtol=1e-5,
    mistakes={
        "The first is right. With a shared history, multiply the two walkers' transforms before you "
        "average over it.": lambda t, mean, tau: at_origin(t, mean, tau)[[1, 1]],
        "The second is right. With separate histories there are two independent clocks to average over.": (
            lambda t, mean, tau: at_origin(t, mean, tau)[[2, 2]]
        ),
        "Both numbers are right, but in the wrong order. The separate case comes first.": (
            lambda t, mean, tau: at_origin(t, mean, tau)[[2, 1]]
        ),
        "The first is the chance that both are at the origin. They may meet on any site.": (
            lambda t, mean, tau: at_origin(t, mean, tau)[[0, 2]] ** [2, 1]
        ),
    },
)


def after_counts(x, chances):
    """P(x) as a sum of positive terms, given the chances of 0, 1, 2, ... jumps."""
    n = np.arange(x, len(chances), 2)
    return np.sum(chances[n] * special.binom(n, (n + x) // 2) * 0.5**n)


def far_tail(x, m, c):
    window = special.gammainc(np.arange(1, 401), c) / c  # a Poisson law, averaged over a uniform mean
    chances = window
    for _ in range(m - 1):
        chances = np.convolve(chances, window)[:400]
    return after_counts(x, chances)


FAR_TAIL = Formula(
    "03-far-tail",
    "far_tail",
    far_tail,
    cases=[
        dict(x=6, m=3, c=2.5),
        dict(x=45, m=2, c=3.0),
        dict(x=150, m=12, c=8.0),
        dict(x=110, m=5, c=3.5),
    ],
    rtol=1e-5,
    mistakes={
        "Here Λ has been replaced by its mean, mc/2. The far tail belongs to the fastest clocks.": (
            lambda x, m, c: special.ive(x, m * c / 2)
        ),
        "These rates reach up to twice the ceiling. Here c is the largest Λ of a window, not its mean.": (
            lambda x, m, c: far_tail(x, m, 2 * c)
        ),
    },
)

CHECKS = [LEAPING, IMPOSSIBLE, DRIFTED, SURVIVORS, SAME_SITE, FAR_TAIL]
