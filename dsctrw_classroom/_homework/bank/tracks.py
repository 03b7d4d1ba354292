"""Problems on filmed tracks."""

import numpy as np

from dsctrw_lesson import Walk, data, rates, simulate, steps

from ..form import MEAN_RATE, Part
from .problem import Draw, Problem, Streams, between, frozen_gamma, one_of, two_states


@Problem(
    "12-echoes",
    "Uncorrelated, but not independent",
    r"""
You film 200 walkers that take steps of $\pm1$ with no bias, with the time `interval` between frames. Row
`i` of `moves` holds walker `i`'s 400 displacements from one frame to the next. The rate is stationary, with
the mean $\bar\lambda$ and the autocovariance $C(u)=c^2\bar\lambda^2e^{-u/\tau}$, and $\tau$ is several
frames.

Check that the moves are uncorrelated. Then measure the covariance of their squares at lags of 1 to 40
frames, and find $\bar\lambda$, $c$ and $\tau$.
""",
    [
        MEAN_RATE(rtol=0.08),
        Part("spread", "the relative spread $c$", rtol=0.12),
        Part("tau", r"the correlation time $\tau$", rtol=0.25),
    ],
    "Why are the squares correlated when the moves are not? Why must lag 0 be left out of the fit?",
    "Given the clock the moves are independent with mean zero, so their signs carry nothing, but their sizes "
    "share the rate. Lag 0 also holds each move's own scatter, which is there at a constant rate too.",
)
def echoes(rng: Streams) -> Draw:
    interval = between(rng.given, 0.02, 0.2)
    tau, contrast = interval * between(rng.hidden, 4, 20), between(rng.hidden, 0.7, 0.98)
    mean_rate = between(rng.hidden, 1.5, 12) / interval
    rate = two_states(mean_rate * (1 - contrast), mean_rate * (1 + contrast), 0.5 / tau, 0.5 / tau)
    x = simulate.positions(Walk(rate, steps.Simple()), interval * np.arange(401), 200, rng=rng.walk)
    moves = np.diff(x).astype(np.int64)
    return Draw(
        {"interval": interval, "moves": moves}, {"mean_rate": mean_rate, "spread": contrast, "tau": tau}
    )


@Problem(
    "13-camera",
    "Through a noisy camera",
    r"""
A microscope follows 600 particles along one axis, with `interval` seconds between frames and an exposure
too short to blur. Row `i` of `x` holds particle `i`'s 35 positions, in **nanometres**. Each position has an
independent Gaussian error, of one standard deviation $\sigma$ for all points.

The diffusivity is either *constant*, or *frozen* at a different value for each particle, or *fluctuating*
with a memory of a few frames. Decide which, and find its mean $D$ and the error $\sigma$. Mind the units.
""",
    [
        Part("clock", "the kind of clock", choices=("constant", "frozen", "fluctuating")),
        Part("diffusivity", "the mean $D$, in µm²/s", rtol=0.2),
        Part("noise", r"the error $\sigma$, in nm", rtol=0.18),
    ],
    "What is your evidence for that clock? What would you have got wrong if you had ignored the noise?",
    r"The correlation of squared increments beyond lag 1: zero, flat or decaying. Noise shows in "
    r"$\langle d_id_{i+1}\rangle=-\sigma^2$; ignored, it inflates $D$, and its trace at lag 1 passes for "
    "a short memory. Lesson 13's $G$ is good evidence too, and would hold if the noise varied.",
)
def camera(rng: Streams) -> Draw:
    interval = between(rng.given, 0.01, 0.05)
    clock = one_of(rng.hidden, "constant", "frozen", "fluctuating")
    diffusivity = between(rng.hidden, 0.05, 1.5)
    noise = float(np.sqrt(2 * diffusivity * interval * between(rng.hidden, 0.2, 0.5)))
    mean_rate, tau = 2 * diffusivity, interval * between(rng.hidden, 4, 6)
    rate = {
        "constant": rates.Constant(mean_rate),
        "frozen": frozen_gamma(mean_rate, 1),
        "fluctuating": two_states(0.03 * mean_rate, 1.97 * mean_rate, 0.5 / tau, 0.5 / tau),
    }[clock]
    film = data.film(rate, 600, 35, axes=1, frame_interval=interval, noise=noise, rng=rng.walk)
    x = film.pivot(index="track", columns="frame", values="x").to_numpy()
    given = {"interval": interval, "x": np.rint(1000 * (x - x[:, :1])).astype(np.int64)}
    return Draw(given, {"clock": clock, "diffusivity": diffusivity, "noise": 1000 * noise})
