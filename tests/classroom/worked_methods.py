"""How a student would solve each problem of the bank, from its data alone and with the lessons' formulas.

They are kept out of the package, so that nobody can hand in a call to one.
"""

import numpy as np
from scipy import optimize


def modes(length, start):
    """Return the weights c and decay rates a of the survival between two absorbing walls (lesson 08)."""
    angle = np.pi * np.arange(1, length, 2) / length
    return 2 / length * np.sin(start * angle) / np.tan(angle / 2), 1 - np.cos(angle)


def papers_survival(t, mean_rate, tau, length, start):
    c, a = modes(length, start)
    whole, rest = np.divmod(np.asarray(t)[..., None], tau)
    return ((1 + mean_rate * a * tau) ** -whole / (1 + mean_rate * a * rest)) @ c


def characteristic(d, k):
    return np.cos(np.outer(k, d.x)) @ d.count / d.count.sum()


def msd(d):
    return d.x**2 @ d.count / d.count.sum()


def fit(model, x, y, guess):
    """Fit positive parameters by least squares."""
    return np.exp(optimize.least_squares(lambda p: model(x, *np.exp(p)) - y, np.log(guess)).x)


def solve(function, low, high):
    return optimize.brentq(function, low, high)


def traps(d):
    shares = np.array([0.7, 0.5, 0.3, 0.1, 0.03, 0.01])
    t = np.quantile(d.waits, 1 - shares)
    nu, t0 = fit(lambda s, nu, t0: np.log(t0 * (s ** (-1 / nu) - 1)), shares, np.log(t), [1, t[1]])
    return dict(spread="subdiffusive" if nu < 1 else "normal", nu=nu, t0=t0)


def current(d):
    return dict(rate=d.x.var() / d.t, p=(1 + d.x.mean() / d.x.var()) / 2)


def counts(d):
    mean_rate = d.jumps.mean() / d.t
    return dict(mean_rate=mean_rate, tau=(d.jumps.var() / d.jumps.mean() - 1) / mean_rate)


def fuel(d):
    n, tau = np.bincount(d.enzyme, minlength=d.enzymes), d.time.mean()
    return dict(
        start="shared" if n.var() < 1.5 * n.mean() else "exponential", mean_rate=n.mean() / tau, tau=tau
    )


def gamma_clock(d):
    """Fit (1 + Λs/α)^(−α), with s = 1 − cos k."""
    clock = msd(d)
    s = np.linspace(0.3, min(6, 2 * clock), 12) / clock
    measured = characteristic(d, np.arccos(np.maximum(1 - s, -1)))
    return clock / d.t, fit(lambda s, shape: (1 + clock * s / shape) ** -shape, s, measured, [1])[0]


def windows(d):
    mean_rate, shape = gamma_clock(d)
    return dict(mean_rate=mean_rate, windows=round(shape))


def leaps(d):
    k = 2 * np.pi * np.arange(64) / 64
    phi = 1 - (1 / characteristic(d, k) - 1) / (d.mean_rate * d.t)
    step = np.fft.ifft(phi).real
    length = 2 + np.argmax(step[2:32])
    return dict(length=length, share=2 * step[length])


def tent(d):
    mean_rate, shape = gamma_clock(d)
    return dict(mean_rate=mean_rate, shape=shape)


def stuck(d):
    # Away from 0 the counts fall by the factor z a site, and the tent's tip holds (1 − z)/(1 + z).
    away = d.x != 0
    z = 1 - d.count[away].sum() / (abs(d.x) @ d.count)
    moving = d.count[away].sum() / d.count.sum() * (1 + z) / (2 * z)
    return dict(mean_rate=2 * z / (1 - z) ** 2 / d.t, stuck=1 - moving)


def packet(d):
    bias = 2 * d.p - 1
    mean_rate = d.x.mean() / (bias * d.t)
    return dict(mean_rate=mean_rate, tau=(d.x.var() / d.t - mean_rate) / (bias * mean_rate) ** 2)


def culprit(d):
    early, late = np.median(abs(d.early)), np.median(abs(d.late))
    kind = (
        "clock" if d.jumps.var() > 3 * d.jumps.mean() else "pace" if abs(d.late).max() < 8 * late else "steps"
    )
    return dict(culprit=kind, exponent=np.log(late / early) / np.log(1000))


def dispersion(d):
    bias = 2 * d.p - 1
    mean_rate = d.mean[-1] / (bias * d.t[-1])
    measured = np.log((d.variance - mean_rate * d.t) / (bias * mean_rate) ** 2)
    c, tau = fit(
        lambda t, c, tau: np.log(2 * (c * tau) ** 2 * (t / tau + np.expm1(-t / tau))), d.t, measured, [1, 2]
    )
    return dict(mean_rate=mean_rate, spread=c, tau=tau)


def survivors(d):
    c, a = modes(d.length, d.start)
    median = np.median(d.times)
    frozen = np.quantile(d.times, 0.99) > 20 * median
    clock = solve(lambda u: c @ (1 / (1 + a * u) if frozen else np.exp(-a * u)) - 0.5, 0.1, 1e4)
    return dict(clock="frozen" if frozen else "steady", mean_rate=clock / median)


def redraw(d):
    """A student reads τ off the plot. Here it is the τ whose flow fits best."""

    def mean_rate(n):  # from the share inside at edges[n], before any redraw
        inside = 1 - d.exits[:n].sum() / d.walkers
        return solve(
            lambda rate: papers_survival(d.edges[n], rate, 99, d.length, d.start) - inside, 0.01, 1e3
        )

    def misfit(tau):
        flow = -np.diff(papers_survival(d.edges, rate, tau, d.length, d.start)) * d.walkers
        return np.sum((np.sqrt(abs(flow)) - np.sqrt(d.exits)) ** 2)

    rate = mean_rate(16)
    return dict(mean_rate=rate, tau=min(np.geomspace(0.9, 12, 100), key=misfit))


def two_pores(d):
    def mean_times(lengths, mean_rate, tau):
        terms = [(c, a * mean_rate * tau) for c, a in (modes(n, n // 2) for n in lengths)]
        return np.log([tau * c @ ((1 + u) * np.log1p(u) / u**2) for c, u in terms])

    steady = d.lengths[1] ** 2 / 4 / d.mean_times[1]
    mean_rate, tau = fit(mean_times, d.lengths, np.log(d.mean_times), [steady, 10 / steady])
    return dict(mean_rate=mean_rate, tau=tau)


def blinking(d):
    def no_jump(t, rate, sleep, wake):
        values, vectors = np.linalg.eig([[-wake, wake], [sleep, -sleep - rate]])
        weights = (np.array([sleep, wake]) / (sleep + wake) @ vectors) * np.linalg.solve(vectors, [1, 1])
        return np.exp(np.outer(t, values)) @ weights

    rate, sleep, wake = fit(no_jump, d.t, d.waiting / d.walkers, [3, 1, 0.4])
    return dict(rate=rate, sleep=sleep, wake=wake)


def doors(d):
    def right(p):
        odds = (1 - p) / p
        return (1 - odds**d.start) / (1 - odds**d.length)

    share = np.mean(d.door == d.length)
    p = solve(lambda p: right(p) - share, 0.21, 0.8)
    steps = d.start * (d.length - d.start) if abs(p - 0.5) < 1e-4 else (d.door.mean() - d.start) / (2 * p - 1)
    return dict(p=p, mean_wait=d.times.mean() / steps)


def memory(moves, lags):
    squares = moves**2 / np.mean(moves**2) - 1
    return np.array([np.mean(squares[:, lag:] * squares[:, :-lag]) for lag in lags])


def echoes(d):
    lags = np.arange(1, 41)
    c, frames = fit(lambda lag, c, frames: c**2 * np.exp(-lag / frames), lags, memory(d.moves, lags), [1, 10])
    return dict(mean_rate=np.mean(d.moves**2) / d.interval, spread=c, tau=frames * d.interval)


def camera(d):
    moves = np.diff(d.x)
    noise = -np.mean(moves[:, 1:] * moves[:, :-1])
    near, far = memory(moves, [2, 3, 4]).mean(), memory(moves, range(14, 26)).mean()
    clock = "frozen" if far > 0.12 else "fluctuating" if near > 0.065 else "constant"
    diffusivity = (np.mean(moves**2) - 2 * noise) / (2e6 * d.interval)
    return dict(clock=clock, diffusivity=diffusivity, noise=np.sqrt(noise))


def bar_code(d):
    gaps = np.diff(d.times, prepend=0)

    def cost(logs):
        slow, fast, switch = np.exp(logs)
        values, vectors = np.linalg.eigh([[-switch - slow, switch], [switch, -switch - fast]])
        # The filter's factor for each gap and its jump, in the basis of the eigenvectors; then their
        # product, pair by pair, which is the filter's loop in a form that NumPy does quickly.
        factors = np.exp(np.outer(gaps, values))[:, :, None] * (vectors.T @ np.diag([slow, fast]) @ vectors)
        total = 0.0
        while len(factors) > 1:
            factors = np.concatenate([factors[:-1:2] @ factors[1::2], factors[len(factors) // 2 * 2 :]])
            sizes = abs(factors[:, 0, 0]) + abs(factors[:, 1, 1])
            factors, total = factors / sizes[:, None, None], total + np.log(sizes).sum()
        return -(total + np.log((vectors @ factors[0] @ vectors.T).sum() / 2)) / len(gaps)

    guess = np.array([0.3, 1.7, 0.1]) / gaps.mean()
    slow, fast, switch = np.exp(optimize.minimize(cost, np.log(guess), method="L-BFGS-B").x)
    return dict(slow=slow, fast=fast, switch=switch)


def race(d):
    # S(T)^N is uniform, so −ln S(T) has the mean 1/N.
    return dict(runners=-1 / np.log(papers_survival(d.times, d.mean_rate, d.tau, 10, 5)).mean())


def restart(d):
    finished = np.exp(-d.r * d.times).mean()
    effect = "helps" if d.times.std() > d.times.mean() else "hurts"
    return dict(effect=effect, mean_time=(1 - finished) / (d.r * finished))


def solved(problem, data):
    """Return the worked answer to a problem, such as "14-bar-code"."""
    return globals()[problem[3:].replace("-", "_")](data)
