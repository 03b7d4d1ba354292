"""Fit many simulated data sets, and count how often the intervals hold the truth.

    python benchmarks/calibration.py [--sets 200] [--seed 0] [CASE ...]

It fails if a 95% interval covers the truth less than 90% of the time, or a two-sided one more than 99%, or if
Brownian tracks are called non-Gaussian more than 8% of the time. Where a case breaks the model, a note that
names the cause 90% of the time will do instead. Where it does not, such notes may appear 10% of the time.
"""

import argparse
import math
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, signal

from dsctrw_lesson import data, laws, rates, simulate

FRAME = 0.05  # seconds
PARAMETERS = ("diffusivity", "noise", "spread", "tau")
VERDICTS = ("constant", "frozen", "undecided", "fluctuating")
CAUSES = {  # words from each note that says that the model is broken
    "blur": ("motion blur",),
    "noise given": ("contradict",),
    "bleaching": ("bleaching",),
    "bent": ("MSD is not linear",),
    "loss": ("fast tracks may end early",),
    "other": ("There is a drift", "different speeds"),
}
SLICES = 12  # of a frame, when the shutter is open. This camera shares no code with `data.film`


@dataclass(frozen=True)
class Case:
    """A true model and an experiment. The rate is the mean square distance per second along an axis."""

    rate: rates.Rate
    diffusivity: float
    spread: float = 0
    tau: float = math.nan
    noise: float = 0.1
    tracks: int = 200
    frames: int = 100
    axes: int = 2
    missed: float = 0  # the fraction of points that are lost
    ragged: bool = False  # lengths are geometric, with a mean of frames/5
    jump: float = 0  # the size of a single jump, or 0 for continuous motion
    memory: str = "exponential"
    exposure: float = 0
    told: tuple[str, ...] = ("exposure",)  # what the fit is given
    bleaching: float = 1  # the factor by which the noise grows along a track
    dimness: float = 0  # the standard deviation of the logarithm of each track's noise
    spring: float = 0  # the share of its distance from the start that a particle gives back in a frame
    hurst: float = 0.5  # of fractional Brownian motion
    escape: float = 0  # the chance of leaving the focal plane in a frame, at the mean rate
    cause: str = ""  # of CAUSES, if the case breaks the model


def cir(spread: float, tau: float, **experiment) -> Case:
    return Case(rates.CIR(0.8, tau, spread**-2), 0.4, spread, tau, **experiment)


PAPER = rates.Redrawn(laws.Exponential(0.6), 0.5)
SWITCHING = rates.Switching([0.2, 2.2], [[-1, 1], [3, -3]])
SLOW = rates.Switching([0.2, 2.2], [[-0.1, 0.1], [0.3, -0.3]])
STEADY, FROZEN = rates.Constant(0.8), rates.Frozen(laws.Gamma(2, 0.4))
SMALL, LOSSY = {"tracks": 150, "frames": 60}, {"tracks": 1000, "frames": 30}
SHORT = {"tracks": 1500, "frames": 8, "noise": 0.05}
CASES = {
    "Brownian": Case(STEADY, 0.4),
    "Brownian, 20 short noisy": Case(STEADY, 0.4, noise=0.2, tracks=20, frames=40, missed=0.1),
    "Brownian, one series": Case(STEADY, 0.4, tracks=1, frames=2000, axes=1),
    "CIR": cir(1, 0.4),
    "CIR, 3D with gaps": cir(0.6, 0.25, axes=3, missed=0.15),
    "CIR, wide and noisy": cir(2**0.5, 0.5, noise=0.2),
    "CIR, short tracks": cir(1, 0.2, tracks=2000, frames=50, ragged=True),
    "CIR, 15 tracks": cir(0.8, 0.5, tracks=15, frames=600),
    "switching, one series": Case(SWITCHING, 0.35, 0.75**0.5 / 0.7, 0.25, tracks=1, frames=5000, axes=1),
    "CIR, 40 tracks in 1D": cir(1, 0.25, tracks=40, frames=100, axes=1),
    "switching": Case(SWITCHING, 0.35, 0.75**0.5 / 0.7, 0.25),
    "slow, one series": Case(SLOW, 0.35, 0.75**0.5 / 0.7, 2.5, tracks=1, frames=2500, axes=1),
    "redrawn": Case(PAPER, 0.3, 1, 0.5, memory="redrawn"),
    "redrawn, 1D jumps": Case(PAPER, 0.3, 1, 0.5, memory="redrawn", axes=1, jump=0.12, tracks=400),
    "frozen": Case(FROZEN, 0.4, 0.5**0.5, math.inf, frames=40),
    "tau beyond the tracks": cir(0.8, 5, frames=30),
    "tau below a frame": cir(1, 0.025, frames=50),
    "camera: Brownian, full exposure": Case(STEADY, 0.4, exposure=1, **SMALL),
    "camera: CIR, full exposure": cir(0.8, 0.4, exposure=1, **SMALL),
    "camera: CIR, full exposure, noise given": cir(0.8, 0.4, exposure=1, told=("exposure", "noise"), **SMALL),
    "camera: redrawn, half exposure, 1D": Case(PAPER, 0.3, 1, 0.5, memory="redrawn", exposure=0.5, axes=1),
    "camera: CIR, full exposure, 8 points": cir(0.8, 0.15, exposure=1, tracks=1000, frames=8),
    "camera: Brownian, 5 points": Case(STEADY, 0.4, tracks=1000, frames=5),
    "broken: exposure not given": cir(0.8, 0.4, noise=0.05, exposure=1, told=(), cause="blur", **SMALL),
    "broken: noise given, exposure not": cir(
        0.8, 0.4, exposure=1, told=("noise",), cause="noise given", **SMALL
    ),
    "broken: noise grows by 30%": Case(STEADY, 0.4, bleaching=1.3, cause="bleaching", **SMALL),
    "broken: noise doubles": Case(STEADY, 0.4, bleaching=2, cause="bleaching", **SMALL),
    "broken: noise doubles, CIR, blur": cir(0.8, 0.4, bleaching=2, exposure=1, cause="bleaching", **SMALL),
    "broken: noise differs by track": Case(STEADY, 0.4, dimness=0.4, cause="bleaching", **SMALL),
    "broken: confined, 8 points": Case(STEADY, 0.4, spring=0.3, cause="bent", **SHORT),
    "broken: confined, 4 points": Case(
        STEADY, 0.4, spring=0.4, cause="bent", tracks=4000, frames=4, noise=0.05
    ),
    "broken: fractional, 8 points": Case(STEADY, 0.4, hurst=0.3, cause="bent", **SHORT),
    "broken: fast tracks end early": Case(
        FROZEN, 0.4, 0.5**0.5, math.inf, escape=0.15, cause="loss", **LOSSY
    ),
}


def simulated_tracks(case: Case, rng: np.random.Generator) -> pd.DataFrame:
    """Return tracks whose axes share one clock, as a microscope would record them."""
    slices = SLICES if case.exposure else 1
    times = FRAME * np.arange(case.frames * slices) / slices
    advance = np.diff(simulate.integrated_rate(case.rate, times, case.tracks, rng=rng), prepend=0).clip(0)
    variance = advance[..., None].repeat(case.axes, axis=2)
    if case.jump:
        variance = case.jump**2 * rng.poisson(variance / case.jump**2)
    moves = rng.normal(0, np.sqrt(variance))
    if case.hurst != 0.5:
        powers = np.abs(np.arange(-1, case.frames)) ** (2 * case.hurst)
        moves[:, 1:] = np.linalg.cholesky(linalg.toeplitz(np.diff(powers, 2) / 2)) @ moves[:, 1:]
    path = signal.lfilter([1], [1, case.spring - 1], moves, axis=1)
    path = path.reshape(case.tracks, case.frames, slices, case.axes)
    track, frame = np.indices(path.shape[:2])
    noise = case.noise * case.bleaching ** (frame / case.frames)
    if case.dimness:
        noise = noise * rng.lognormal(0, case.dimness, (case.tracks, 1))
    seen = rng.normal(path[:, :, : max(1, round(case.exposure * slices))].mean(axis=2), noise[..., None])
    kept = rng.random(frame.shape) >= case.missed
    if case.ragged:
        kept &= frame < rng.geometric(5 / case.frames, (case.tracks, 1))
    if case.escape:
        kept &= (case.escape * advance).cumsum(axis=1) < rng.exponential(advance.mean(), (case.tracks, 1))
    columns = dict(zip("xyz", seen[kept].T, strict=False))
    return pd.DataFrame({"track": track[kept], "frame": frame[kept]} | columns)


def calibrate(case: Case, sets: int, seed: int = 0) -> dict[str, float]:
    """Return the share of data sets in which each interval covers, is open, and each verdict is given.

    "noted" is the share with a note on the case's cause, or on any cause if it has none.
    """
    rows = []
    for rng in np.random.default_rng(seed).spawn(sets):
        told = {name: getattr(case, name) for name in case.told}
        fit = data.fit(simulated_tracks(case, rng), frame_interval=FRAME, memory=case.memory, rng=rng, **told)
        row = {verdict: fit.verdict == verdict for verdict in VERDICTS}
        for name in PARAMETERS if case.spread else PARAMETERS[:2]:
            estimate = getattr(fit, name)
            row[name] = estimate.low <= getattr(case, name) <= estimate.high
            row[f"{name} open"] = estimate.low == 0 or estimate.high == math.inf
        wanted = CAUSES[case.cause] if case.cause else sum(CAUSES.values(), ())
        row["noted"] = any(words in note for words in wanted for note in fit.notes)
        rows.append(row | {"non-Gaussian": fit.non_gaussian})
    return pd.DataFrame(rows).mean().to_dict()


def misses(case: Case, shares: dict[str, float]) -> list[str]:
    """Return the targets that were missed. A mere bound is often always right, so it may pass 99%."""
    if case.cause:
        covered = min(shares[name] for name in PARAMETERS if name in shares)
        return ["neither covered nor noted"] * (max(covered, shares["noted"]) < 0.9)
    missed = ["false notes"] * (shares["noted"] > 0.1) + [
        name
        for name in PARAMETERS
        if name in shares
        and name not in case.told
        and not 0.9 <= shares[name] <= (1 if shares[f"{name} open"] > 0.5 else 0.99)
    ]
    return missed + ["non-Gaussian"] * (not case.spread and shares["non-Gaussian"] > 0.08)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="part of a case's name; all by default")
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    columns = [*PARAMETERS, "noted", "non-Gaussian", *VERDICTS]
    print(f"| case | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    failures = []
    for name, case in CASES.items():
        if not args.cases or any(part in name for part in args.cases):
            shares = calibrate(case, args.sets, args.seed)
            cells = [f"{100 * shares[column]:.1f}" if column in shares else "" for column in columns]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
            failures += [f"{name}: {target}" for target in misses(case, shares)]
    print("Missed: " + "; ".join(failures) if failures else "Every target is met.")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
