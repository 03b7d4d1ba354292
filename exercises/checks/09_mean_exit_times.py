import numpy as np
from scipy import special

from dsctrw_lesson.course._checks import Choice, Formula


def modes(length, start):
    k = np.pi * np.arange(1, length, 2) / length
    return 1 - np.cos(k), 2 / length * np.sin(k * start) / np.tan(k / 2)


def dies(a, tau, rate_on, q):
    return -q * np.expm1(-a * rate_on * tau)


def lifetime(a, tau, rate_on, q):
    return 1 / (a * rate_on) + (1 - q) * tau / dies(a, tau, rate_on, q)


BOUND_OR_FREE = Formula(
    "09-bound-or-free",
    "lifetime",
    lifetime,
    cases=[
        dict(a=0.2, tau=3.0, rate_on=1.5, q=0.3),
        dict(a=1.4, tau=0.5, rate_on=2.5, q=0.8),
        dict(a=0.05, tau=90.0, rate_on=0.6, q=0.45),
    ],
    mistakes={
        "Λ has been replaced by its mean. That is right only as τ → 0.": (
            lambda a, tau, rate_on, q: 1 / (a * q * rate_on)
        ),
        "This is the time spent free. A bound window adds nothing to the clock, but it still takes time.": (
            lambda a, tau, rate_on, q: 1 / (a * rate_on)
        ),
        "This is the area in the first window only. Add the later ones, as a geometric series.": (
            lambda *case: lifetime(*case) * dies(*case)
        ),
        "This counts the last window in full. The mode dies part of the way through it.": (
            lambda a, tau, rate_on, q: tau / dies(a, tau, rate_on, q)
        ),
        "The weights are the wrong way round: q is the chance of being free.": (
            lambda a, tau, rate_on, q: lifetime(a, tau, rate_on, 1 - q)
        ),
    },
)

GROWTH = Choice(
    "09-growth",
    "growth",
    "LRCPL",
    ordered=True,
    mistakes={
        "Look again at law 5. Its peak is away from zero, but what is its density at zero?": "LRCPC",
        "Look again at law 4. How long does a walker with the rate 0 wait, and how many do?": "LRCCL",
        "Look again at law 3. Both numbers must be tiny for their sum to be tiny.": "LRLPL",
        "Look again at law 2. Squaring crowds small numbers towards zero.": "LLCPL",
    },
    otherwise="Give five letters. For each law, find how the chance of a rate below ε depends on a tiny ε.",
)


def from_film(combine):
    """Return combine(area under S up to the horizon, S there, horizon), as a function of the model."""

    def result(mean, horizon, length, start):
        a, c = modes(length, start)
        y = a * mean * horizon
        return combine(horizon * c @ (np.log1p(y) / y), c @ (1 / (1 + y)), horizon)

    return result


FILM_ENDS = Formula(
    "09-film-ends",
    "mean_of_finished",
    from_film(lambda area, inside, horizon: (area - horizon * inside) / (1 - inside)),
    cases=[
        dict(mean=0.7, horizon=200.0, length=10, start=5),
        dict(mean=2.5, horizon=6.0, length=7, start=2),
        dict(mean=0.3, horizon=5000.0, length=12, start=3),
    ],
    mistakes={
        "This is the area under S up to H, which counts each unfinished walker as T = H. The colleague "
        "drops them.": from_film(lambda area, inside, horizon: area),
        "This counts each unfinished walker as T = 0. Divide by the share that has finished.": (
            from_film(lambda area, inside, horizon: area - horizon * inside)
        ),
        "The boundary term is missing. The area under S includes the time of the unfinished walkers.": (
            from_film(lambda area, inside, horizon: area / (1 - inside))
        ),
    },
)


def mean_square(shape, scale, length, start):
    a, c = modes(length, start)
    return 2 * c @ a**-2.0 / (scale**2 * (shape - 1) * (shape - 2))


def where_finite(formula):
    return lambda shape, scale, length, start: formula(shape, scale, length, start) if shape > 2 else np.inf


MEAN_SQUARE = Formula(
    "09-mean-square",
    "mean_square_time",
    where_finite(mean_square),
    cases=[
        dict(shape=3.5, scale=0.4, length=10, start=5),
        dict(shape=2.2, scale=1.5, length=7, start=2),
        dict(shape=6.0, scale=0.3, length=4, start=3),
        dict(shape=1.5, scale=0.8, length=6, start=3),
        dict(shape=0.6, scale=2.0, length=8, start=2),
    ],
    mistakes={
        "The formula is right where the average over rates converges. Does it converge here?": mean_square,
        "This uses ⟨1/λ⟩² in place of ⟨1/λ²⟩.": where_finite(
            lambda shape, *rest: mean_square(shape, *rest) * (shape - 2) / (shape - 1)
        ),
        "This takes T = n̄/λ exactly. The number of steps and the waits are random too.": where_finite(
            lambda shape, scale, length, start: (
                (start * (length - start) / scale) ** 2 / ((shape - 1) * (shape - 2))
            )
        ),
        "This is the variance. The exercise asks for the mean square.": where_finite(
            lambda shape, scale, length, start: (
                mean_square(shape, scale, length, start)
                - (start * (length - start) / scale / (shape - 1)) ** 2
            )
        ),
    },
)


def first_window(a, mean, tau):
    z = 1 / (a * mean * tau)
    return np.exp(z) * special.exp1(z) / (a * mean)


NO_TIMETABLE = Formula(
    "09-no-timetable",
    "poisson_lifetime",
    lambda a, mean, tau: 1 / (1 / first_window(a, mean, tau) - 1 / tau),
    cases=[dict(a=0.2, mean=0.7, tau=6.0), dict(a=1.3, mean=2.5, tau=0.4), dict(a=0.05, mean=1.6, tau=150.0)],
    rtol=1e-5,
    mistakes={
        "This is the time lived in the first window. A mode that outlives it starts afresh.": first_window,
        "The rate has been replaced by its mean. Average over λ after finding the time for each.": (
            lambda a, mean, tau: 1 / (a * mean)
        ),
        "This is the lesson's result, for windows that all have the length τ.": (
            lambda a, mean, tau: (1 + 1 / (a * mean * tau)) * np.log1p(a * mean * tau) / (a * mean)
        ),
    },
)

CHECKS = [BOUND_OR_FREE, GROWTH, FILM_ENDS, MEAN_SQUARE, NO_TIMETABLE]
