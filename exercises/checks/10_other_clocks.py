import numpy as np
from scipy import linalg

from dsctrw_lesson import simulate
from dsctrw_lesson.course._checks import Formula, Property


def decay_rates(s, v, r_on, r_off):
    return np.sort(-np.linalg.eigvals([[-r_on, r_on], [r_off, -r_off - s * v]]))


LATE_DECAY = Formula(
    "10-late-decay",
    "late_decay",
    lambda s, v, r_on, r_off: decay_rates(s, v, r_on, r_off)[0],
    cases=[
        dict(s=0.6, v=2.5, r_on=0.3, r_off=0.8),
        dict(s=2.0, v=7.0, r_on=1.6, r_off=0.2),
        dict(s=0.05, v=0.4, r_on=0.09, r_off=0.5),
    ],
    mistakes={
        "This is the faster of the two decays, which dies first. The slower one is left at late times.": (
            lambda *case: decay_rates(*case)[1]
        ),
        "This is the eigenvalue, which is negative. The decay rate g is minus that.": (
            lambda *case: -decay_rates(*case)[0]
        ),
        "This is s times the mean rate: Λ has been replaced by its mean. That holds only for small s.": (
            lambda s, v, r_on, r_off: s * v * r_on / (r_on + r_off)
        ),
        "The two switching rates are swapped. r_on takes the walker out of the off state.": (
            lambda s, v, r_on, r_off: decay_rates(s, v, r_off, r_on)[0]
        ),
        "This is the limit of large s. At finite s, a short visit to the on state can be survived.": (
            lambda s, v, r_on, r_off: r_on
        ),
    },
)


def evolve(s, t, values, Q):
    return linalg.expm(t * (Q - s * np.diag(values)))


def stationary(Q):
    weights = linalg.null_space(Q.T)[:, 0]
    return weights / weights.sum()


PAIR = np.array([[-0.3, 0.3], [1.1, -1.1]])
RING = np.array([[-0.7, 0.7, 0.0], [0.1, -0.5, 0.4], [1.5, 0.0, -1.5]])

STARTED_IN = Formula(
    "10-started-in",
    "started_in",
    lambda s, t, values, Q, state: evolve(s, t, values, Q)[state].sum(),
    cases=[
        dict(s=0.7, t=2.5, values=np.array([0.2, 3.0]), Q=PAIR, state=1),
        dict(s=0.3, t=4.0, values=np.array([0.0, 0.8, 2.4]), Q=RING, state=0),
        dict(s=1.8, t=0.6, values=np.array([1.5, 0.1, 4.0]), Q=RING, state=2),
    ],
    mistakes={
        "The exponential is still split in two, so the hunter sees only the final rate. Q and V do not "
        "commute.": lambda s, t, values, Q, state: (linalg.expm(t * Q) @ np.exp(-s * t * values))[state],
        "The hunter sees only the starting rate, as if it were frozen. Switching and hunting go on "
        "together.": lambda s, t, values, Q, state: np.exp(-s * t * values[state]),
        "This sums a column, the ways to end in that state. The starting state picks a row.": (
            lambda s, t, values, Q, state: evolve(s, t, values, Q)[:, state].sum()
        ),
        "This averages over the stationary law, but here the starting state is known.": (
            lambda s, t, values, Q, state: stationary(Q) @ evolve(s, t, values, Q).sum(axis=1)
        ),
        "Q - s * values subtracts the rates from every row. V has them on its diagonal alone: np.diag.": (
            lambda s, t, values, Q, state: linalg.expm(t * (Q - s * values))[state].sum()
        ),
        "np.exp acts on each entry by itself. The exponential of a matrix is linalg.expm.": (
            lambda s, t, values, Q, state: np.exp(t * (Q - s * np.diag(values)))[state].sum()
        ),
    },
)


def gaussian_rate(s, t, start, mean, variance, tau):
    """The clock is Gaussian, so its mean and its variance give the transform."""
    memory = np.exp(-t / tau)
    clock_mean = mean * t + (start - mean) * tau * (1 - memory)
    clock_variance = variance * tau**2 * (2 * t / tau - 3 + 4 * memory - memory**2)
    return np.exp(-s * clock_mean + s**2 * clock_variance / 2)


def stationary_gaussian_rate(s, t, start, mean, variance, tau):
    return np.exp(-s * mean * t + s**2 * variance * tau**2 * (t / tau - 1 + np.exp(-t / tau)))


GAUSSIAN_RATE = Formula(
    "10-gaussian-rate",
    "gaussian_rate",
    gaussian_rate,
    cases=[
        dict(s=0.4, t=5.0, start=2.2, mean=1.5, variance=0.3, tau=3.0),
        dict(s=1.3, t=0.8, start=0.5, mean=2.0, variance=0.6, tau=0.5),
        dict(s=0.15, t=12.0, start=0.9, mean=0.7, variance=0.08, tau=6.0),
    ],
    mistakes={
        "Λ has been replaced by its mean: the term in B², which comes from the kicks, is missing.": (
            lambda s, t, start, mean, c, tau: gaussian_rate(s, t, start, mean, 0, tau)
        ),
        "The kicks count double. The Feynman–Kac equation has σ²/2, and here σ² = 2c/τ.": (
            lambda s, t, start, mean, c, tau: gaussian_rate(s, t, start, mean, 2 * c, tau)
        ),
        "The kicks count only half. Here σ² = 2c/τ, and its 2 cancels the one in σ²/2.": (
            lambda s, t, start, mean, c, tau: gaussian_rate(s, t, start, mean, c / 2, tau)
        ),
        "The term in B² has the wrong sign. A spread in Λ always raises ⟨exp(−sΛ)⟩.": (
            lambda s, t, start, mean, c, tau: gaussian_rate(s, t, start, mean, -c, tau)
        ),
        "This averages over a stationary start. Here the start is given.": stationary_gaussian_rate,
        "This is the logarithm. Return G itself.": lambda *case: np.log(gaussian_rate(*case)),
    },
)


def sleeper_transform(s, t, v, r):
    return (s * v * np.exp(-r * t) - r * np.exp(-s * v * t)) / (s * v - r)


def fault_in_transform(rate, v, r):
    s, t = np.array([0.6, 2.0, 0.3 - 0.4j, 0.05 + 0.1j]), np.array([2.5, 0.7, 4.0, 9.0])
    expected, logs = sleeper_transform(s, t, v, r), rate.log_laplace(s.copy(), t.copy())
    if np.shape(logs) != s.shape:
        return f"log_laplace must return an array of the shape of s and t, {s.shape}, but gave {logs!r}."
    wrong = ~np.isclose(np.exp(logs), expected, rtol=1e-6, atol=0)
    if not wrong.any():
        return None
    mistakes = {
        "This is the transform itself. Return its logarithm.": expected,
        "This is the lesson's captured walker, which starts awake. The sleeper starts at the rate 0.": np.log(
            (r + s * v * np.exp(-(r + s * v) * t)) / (r + s * v)
        ),
        "Λ has been replaced by its mean.": -s * v * (t + np.expm1(-r * t) / r),
        "The walkers that are still asleep are missing. Their clocks show 0, so each counts as 1.": np.log(
            expected - np.exp(-r * t)
        ),
    }
    advice = next(
        (text for text, values in mistakes.items() if np.allclose(np.exp(logs), np.exp(values))),
        "Test your formula: the transform must be 1 at s = 0 and at t = 0, and s may be complex.",
    )
    i = wrong.argmax()
    return (
        f"log_laplace(s={s[i]:g}, t={t[i]:g}) gave {logs[i]:.5g}, "
        f"but {np.log(expected[i]):.5g} was expected.\n{advice}"
    )


def fault_in_pieces(rate, v, r):
    t, size = 1.5 / r, 20_000
    clocks = simulate.integrated_rate(rate, t, size, rng=10)
    # By the Dvoretzky–Kiefer–Wolfowitz inequality, a right sampler strays further once in a million runs.
    allowed = np.sqrt(np.log(2 / 1e-6) / (2 * size))
    for share in [0.01, 0.25, 0.5, 0.75, 0.99]:
        found, expected = np.mean(clocks <= share * v * t), np.exp(-r * t * (1 - share))
        if abs(found - expected) > allowed:
            advice = (
                "Every walker has the same clock. Draw a waking time for each."
                if np.ptp(clocks) == 0
                else "Is there an exponential sleep of mean 1/r, and then the rate v for ever?"
            )
            return (
                f"log_laplace is right, but pieces is not. At t = {t:g}, {found:.1%} of the clocks show at "
                f"most {share * v * t:.3g}, where {expected:.1%} were expected.\n{advice}"
            )
    return None


def judge_sleeper(answer):
    for find_fault in fault_in_transform, fault_in_pieces:
        for v, r in [(2.5, 0.3), (0.7, 2.0), (4.0, 0.05)]:
            if fault := find_fault(answer(v, r), v, r):
                return f"With v = {v:g} and r = {r:g}: {fault}"
    return None


SLEEPER = Property("10-sleeper", "Sleeper", judge_sleeper)


def moves(mean, tau, spacing, rungs, drift=1, noise=1):
    b, sigma_squared = -2 * drift * mean / tau, 4 * noise * mean**2 / tau
    above, below = np.eye(rungs, k=1), np.eye(rungs, k=-1)
    return sigma_squared / (2 * spacing**2) * (above + below) + b / (2 * spacing) * (above - below)


def with_diagonal(matrix):
    return matrix - np.diag(matrix.sum(axis=1))


def leaky_ladder(mean, tau, spacing, rungs):
    return moves(mean, tau, spacing, rungs) - 4 * mean**2 / (tau * spacing**2) * np.eye(rungs)


LADDER = Formula(
    "10-ladder",
    "ladder",
    lambda mean, tau, spacing, rungs: with_diagonal(moves(mean, tau, spacing, rungs)),
    cases=[
        dict(mean=0.8, tau=5.0, spacing=0.4, rungs=3),
        dict(mean=2.5, tau=0.7, spacing=1.5, rungs=4),
        dict(mean=0.3, tau=12.0, spacing=0.05, rungs=6),
    ],
    atol=1e-12,
    mistakes={
        "The rate drifts upwards. With b < 0, a move down must be the more frequent.": (
            lambda *case: with_diagonal(moves(*case, drift=-1))
        ),
        "The kicks are twice too frequent. Both directions add to the mean square.": (
            lambda *case: with_diagonal(moves(*case, noise=2))
        ),
        "The end rows do not sum to zero, so probability leaks off the ladder. A move that does not happen "
        "must not be counted on the diagonal.": leaky_ladder,
        "This is the transpose. Q[i, j] is the rate from i to j, so it is the rows that sum to zero.": (
            lambda *case: with_diagonal(moves(*case)).T
        ),
        "The diagonal is missing. Each row must sum to zero.": lambda *case: moves(*case),
    },
)

CHECKS = [LATE_DECAY, STARTED_IN, GAUSSIAN_RATE, SLEEPER, LADDER]
