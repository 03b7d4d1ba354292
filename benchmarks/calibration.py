"""Fit many simulated data sets, with no options, and count how often the fit is right.

    python benchmarks/calibration.py [--sets 200] [--seed 0] [CASE ...]

A data set counts as right if the intervals of D, the spread and τ all hold the truth, or if the verdict names
the case's cause and gives no number. A case is missed if under 90% are right, if a constant rate is said to
vary over 7% of the time, or if under 90% of data that follow the model get an answer. The case "two states"
must also be detected 95% of the time, with a median interval of ±0.2 or less for its spread.

Nothing here comes from the package but the fit. Time is in frames, and D is 0.5 unless a case says otherwise.
"""

import argparse
import math
import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg, signal

from dsctrw_lesson import data

SLICES = 6  # of a frame, when the shutter is open
ANSWERS = "constant", "frozen", "undecided", "fluctuating", "too short"


@dataclass(frozen=True)
class Case:
    """A true rate, and an experiment with its faults."""

    spread: float = 0
    tau: float = math.inf
    law: str = "two states"  # or "CIR", with the spread rounded to √(2/n), or Gamma and "redrawn" every 2τ
    random_phase: bool = False  # of the redraws
    between: float = 0  # the spread of a further Gamma factor, which each particle keeps
    diffusivity: float = 0.5
    tracks: int = 200
    frames: int = 50
    axes: int = 2
    ragged: bool = False  # lengths are geometric, with a mean of frames/4
    missed: float = 0  # the share of points that leave a gap
    noise: float = 0.3
    defocus: float = 0  # the noise is multiplied by √(1 + defocus·z²), for a height z that wanders
    by_point: float = 0  # the standard deviation of the noise's logarithm, from point to point
    by_track: float = 0  # and from track to track
    bleaching: float = 1  # the factor by which the noise grows along a track
    misplaced: tuple[float, float] = 0, 0  # the share of points, and how far at most
    filled: float = 0  # the share of points that are interpolated
    smoothed: float = 0  # the share of each picture that lingers in the next
    blur: bool = False
    exposure: float | None = None  # what the fit is told
    drift: float = 0
    stuck: float = 0
    depth: float = math.inf  # of the focal plane, which a particle leaves by its own diffusion
    box: float = 0  # its width
    hurst: float = 0.5  # of fractional Brownian motion
    prices: bool = False
    causes: tuple[str, ...] = ()  # the verdicts that name a broken model


STEADY, TWO, CIR = Case(), Case(0.8, 8), Case(1, 5, "CIR")
BENT = "confined", "bent"
CASES = {
    "constant": STEADY,
    "constant, 1D, ragged, gaps": Case(axes=1, tracks=600, ragged=True, missed=0.15),
    "constant, one track": Case(tracks=1, frames=5000),
    "constant prices": Case(tracks=1, frames=2500, axes=1, noise=0, prices=True),
    "two states": TWO,
    "two states, 1D, noisy": Case(0.9, 5, axes=1, tracks=400, noise=0.6),
    "two states, one track": Case(0.8, 20, tracks=1, frames=10_000),
    "two states, prices": Case(0.7, 15, tracks=1, frames=5000, axes=1, noise=0, prices=True),
    "two states, unlike particles": Case(0.6, 6, between=0.5, frames=80),
    "CIR, 3D, gaps": replace(CIR, axes=3, missed=0.2, diffusivity=3),
    "CIR, ragged": replace(CIR, tracks=1000, ragged=True, missed=0.05),
    "redrawn": Case(1, 5, "redrawn", tracks=300),
    "redrawn, random phase": Case(1, 8, "redrawn", random_phase=True, tracks=300),
    "redrawn every 6": Case(1, 3, "redrawn", tracks=300),
    "redrawn every 8, defocus, blur": Case(1, 4, "redrawn", random_phase=True, defocus=2, blur=True),
    "CIR, fast": replace(CIR, tau=3, tracks=300),
    "frozen": Case(0.7),
    "defocus": Case(defocus=2),
    "defocus, two states, 3D": replace(TWO, defocus=5, axes=3),
    "noise by point": Case(noise=0.5, by_point=0.4),
    "noise by track": Case(noise=0.5, by_track=0.3),
    "noise by track, 1D, bleaching": Case(noise=0.4, by_track=0.5, bleaching=2, axes=1),
    "2% misplaced": Case(misplaced=(0.02, 4)),
    "5% misplaced, ragged": Case(misplaced=(0.05, 8), tracks=800, ragged=True),
    "1% misplaced, two states": replace(TWO, misplaced=(0.01, 6)),
    "11% interpolated": Case(filled=0.11),
    "20% interpolated, CIR": replace(CIR, filled=0.2),
    "smoothed pictures": Case(smoothed=0.3, noise=0.1, tracks=400, frames=80),
    "open shutter": replace(TWO, blur=True),
    "open shutter, in seconds": replace(CIR, blur=True, exposure=0.02),
    "drift": Case(drift=0.3),
    "drift, two states, 1D": replace(TWO, drift=2, axes=1),
    "a fifth stuck": Case(0.5, 8, stuck=0.2, causes=("stuck",)),
    "a third stuck, 1D, short": Case(stuck=0.33, axes=1, tracks=400, frames=25, causes=("stuck",)),
    "focal plane": Case(0.7, depth=8, causes=("lost",)),
    "focal plane, thin": Case(1, depth=4, tracks=1000, causes=("lost",)),
    "box of 10": Case(box=10, causes=BENT),
    "box of 5, two states, 3D": replace(TWO, box=5, axes=3, causes=BENT),
    "fractional": Case(hurst=0.35, causes=BENT),
}


def wander(rng: np.random.Generator, shape: tuple[int, ...], tau: float) -> np.ndarray:
    """Return stationary Ornstein–Uhlenbeck processes of variance 1, along the last axis."""
    keep, kicks = math.exp(-1 / tau), rng.normal(size=shape)
    kicks[..., 1:] *= math.sqrt(1 - keep**2)
    return signal.lfilter([1], [1, -keep], kicks)


def relative_rate(case: Case, rng: np.random.Generator, slices: int) -> np.ndarray:
    """Return the rate over its mean, by track and slice of time."""
    shape, tau = (case.tracks, case.frames * slices), case.tau * slices
    lasting = case.spread if case.tau == math.inf else case.between
    rate = np.ones(shape) * (rng.gamma(lasting**-2, lasting**2, (case.tracks, 1)) if lasting else 1)
    if case.tau < math.inf and case.law == "CIR":
        rate *= np.mean(wander(rng, (round(2 / case.spread**2), *shape), 2 * tau) ** 2, axis=0)
    elif case.tau < math.inf and case.law == "redrawn":
        phase = case.random_phase * rng.random((case.tracks, 1))
        window = (np.arange(shape[1]) / (2 * tau) + phase).astype(np.intp)
        draws = rng.gamma(case.spread**-2, case.spread**2, (case.tracks, window.max() + 1))
        rate *= np.take_along_axis(draws, window, axis=1)
    elif case.tau < math.inf:
        flips = (rng.random(shape) < -math.expm1(-1 / tau) / 2).cumsum(axis=1)
        rate *= 1 + case.spread * (-1) ** (flips + rng.integers(2, size=(case.tracks, 1)))
    return rate * (rng.random((case.tracks, 1)) >= case.stuck)


def simulated(case: Case, rng: np.random.Generator) -> pd.DataFrame | pd.Series:
    """Return the tracks as a microscope would record them, or the prices."""
    slices, shape = SLICES if case.blur else 1, (case.tracks, case.frames)
    size = np.sqrt(2 * case.diffusivity * relative_rate(case, rng, slices) / slices)
    moves = size * rng.normal(size=(case.axes, *size.shape))
    if case.hurst != 0.5:
        powers = np.abs(np.arange(-1, case.frames + 1)) ** (2 * case.hurst)
        moves = moves @ linalg.cholesky(linalg.toeplitz(np.diff(powers, 2) / 2))
    x = (moves + case.drift / slices).cumsum(axis=-1)
    if case.box:
        x = np.abs((x + rng.uniform(0, case.box, (*x.shape[:2], 1))) % (2 * case.box) - case.box)
    x = signal.lfilter([1 - case.smoothed], [1, -case.smoothed], x.reshape(-1, *shape, slices).mean(axis=-1))

    track, frame = np.indices(shape)
    noise = case.noise * np.sqrt(1 + case.defocus * wander(rng, shape, 8) ** 2)
    noise *= rng.lognormal(0, case.by_point, shape) * rng.lognormal(0, case.by_track, (case.tracks, 1))
    x = rng.normal(x, noise * case.bleaching ** (frame / case.frames))
    x += (rng.random(shape) < case.misplaced[0]) * rng.uniform(-1, 1, x.shape) * case.misplaced[1]
    filled = (rng.random(shape) < case.filled) & (frame % (case.frames - 1) > 0)
    for axis in x:
        axis[filled] = np.interp(np.flatnonzero(filled), np.flatnonzero(~filled), axis[~filled])
    if case.prices:
        return pd.Series(np.exp(x[0, 0]))

    kept = rng.random(shape) >= case.missed
    if case.ragged:
        kept &= frame < rng.geometric(4 / case.frames, (case.tracks, 1))
    if case.depth < math.inf:
        height = rng.uniform(-0.5, 0.5, (case.tracks, 1)) + rng.normal(0, size).cumsum(axis=1) / case.depth
        kept &= (np.abs(height) > 0.5).cumsum(axis=1) == 0
    return pd.DataFrame(
        {"track": track[kept], "frame": frame[kept]} | dict(zip("xyz", x[:, kept], strict=False))
    )


def calibrate(case: Case, sets: int, seed: int = 0) -> dict[str, float]:
    """Return the share of data sets with each outcome, and the median spread c and half its interval."""
    spread = math.sqrt((1 + case.spread**2) * (1 + case.between**2) - 1)
    truth = {"diffusivity": case.diffusivity} | ({"spread": spread, "tau": case.tau} if spread else {})
    rows = []
    for rng in np.random.default_rng(seed).spawn(sets):
        fit = data.fit(simulated(case, rng), exposure=case.exposure, rng=rng)
        row = {
            name: getattr(fit, name).low <= true <= getattr(fit, name).high for name, true in truth.items()
        }
        answered = fit.verdict in ANSWERS
        row["right"] = all(row.values()) if answered else fit.verdict in case.causes
        row |= {"answered": answered, "varies": answered and fit.verdict not in ("constant", "too short")}
        value, low, high = fit.spread
        rows.append(row | {"fluctuating": fit.verdict == "fluctuating", "c": value, "±": (high - low) / 2})
    table = pd.DataFrame(rows)
    return table.mean().to_dict() | table[["c", "±"]].median().to_dict()


def misses(case: Case, shares: dict[str, float]) -> list[str]:
    met = {
        "right": shares["right"] >= 0.9,
        "false alarms": case.spread > 0 or shares["varies"] <= 0.07,
        "answered": bool(case.causes) or shares["answered"] >= 0.9,
        "power": case != TWO or (shares["fluctuating"] >= 0.95 and shares["±"] <= 0.2),
    }
    return [target for target in met if not met[target]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="part of a case's name; all by default")
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    failures = []
    for name, case in CASES.items():
        if not args.cases or any(part in name for part in args.cases):
            shares = calibrate(case, args.sets, args.seed)
            print(f"{name}:", ", ".join(f"{key} {share:.3g}" for key, share in shares.items()), flush=True)
            failures += [f"{name}: {target}" for target in misses(case, shares)]
    print("Missed: " + "; ".join(failures) if failures else "Every target is met.")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
