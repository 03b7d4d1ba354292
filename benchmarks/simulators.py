"""Time the samplers against their peers, and check how they scale. docs/performance.md has the method.

python -m benchmarks.simulators              wall time, on all the cores that this process may use
python -m benchmarks.simulators --cpu        processor time, which a busy machine disturbs less

The first three rows need the `bench` extra. To give both sides one core, start it with `taskset -c 0`.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import stats

from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
TAU, MILLION = 10.0, 10**6
PAPER = Walk(rates.Redrawn(laws.Exponential(mean=1), TAU), steps.Simple())
CLASSIC = Walk(rates.Constant(1), steps.Gaussian())
INTERVAL = domains.Interval(length=10, start=5)

Job = Callable[[], Any]

FIRST_CALL = """
import time
start = time.{clock}()
import dsctrw_lesson
imported = time.{clock}()
from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps
walk = Walk(rates.Redrawn(laws.Exponential(1), 10), steps.Simple())
ready = time.{clock}()
simulate.{call}
print(imported - start, time.{clock}() - ready)
"""
CALLS = [
    "paths(walk, 100, 10)",
    "positions(walk, 100, 10_000)",
    "exit_times(walk, domains.Interval(10, 5), 10_000)",
]


class Table:
    """Prints the rows, and counts the targets that are missed."""

    def __init__(self, cpu: bool) -> None:
        self.cpu, self.missed = cpu, 0
        self.clock = time.process_time if cpu else time.perf_counter

    def seconds(self, *jobs: Job, rounds: int = 5) -> NDArray[np.float64]:
        """Return each job's best time. They take turns, and a quick job runs several times in its turn."""
        times = np.full((rounds, len(jobs)), np.inf)
        for row, column in np.ndindex(times.shape):
            turn = self.clock()
            while (start := self.clock()) < turn + 0.2:
                jobs[column]()
                times[row, column] = min(times[row, column], self.clock() - start)
        return times.min(axis=0)

    def row(self, work: str, detail: str, value: float, unit: str, sense: str, target: float) -> None:
        met = value >= target if sense == "≥" else value <= target
        self.missed += not met
        result, goal = (
            f"{value:.3g}{unit}" if value < 999 else f"{value:.0f}{unit}",
            f"{sense} {target}{unit}",
        )
        print(f"{work:56}{detail:>24}{result:>10}{goal:>10}  {'met' if met else 'MISSED'}", flush=True)

    def ratio(self, work: str, top: Job, bottom: Job, sense: str, target: float, rounds: int = 5) -> None:
        a, b = self.seconds(top, bottom, rounds=rounds)
        self.row(work, f"{1000 * a:.1f} / {1000 * b:.1f} ms", a / b, "×", sense, target)


def agree(what: str, theirs: float, ours: Any, slack: float = 0) -> None:
    """Stop unless a peer's mean, over as many walkers, is ours within five standard errors and the slack."""
    print(f"  {what}: theirs {theirs:.4g}, ours {np.mean(ours):.4g} ± {stats.sem(ours):.2g}")
    if abs(theirs - np.mean(ours)) > 5 * np.sqrt(2) * stats.sem(ours) + slack * theirs:
        raise SystemExit("The two sides are not doing the same work.")


def against_diffusionx(table: Table) -> None:
    if not find_spec("diffusionx"):
        print("The rows against diffusionx need it: pip install -e '.[bench]'")
        table.missed += 1
        return
    os.environ["RAYON_NUM_THREADS"] = str(CORES)
    from diffusionx.simulation import CTRW

    peer = CTRW(1.0, 2.0)

    def their_paths() -> list[Any]:
        return [peer.simulate(1000) for _ in range(1000)]

    def their_paths_in_threads() -> list[Any]:
        with ThreadPoolExecutor(CORES) as pool:
            shares = pool.map(lambda i: [peer.simulate(1000) for _ in range(i, 1000, CORES)], range(CORES))
            return list(shares)

    # The peer's paths have about 1% too few jumps. Its exits are near those of steps of variance 2.
    paths = partial(simulate.paths, CLASSIC, 1000, 1000)
    jumps = np.mean([len(times) - 2 for times, _ in their_paths()])
    agree("jumps in a path", jumps, [len(path.times) - 1 for path in paths()], slack=0.02)
    agree(
        "⟨x²⟩ of paths",
        np.mean([x[-1] ** 2 for _, x in their_paths()]),
        [p.positions[-1] ** 2 for p in paths()],
    )
    ours, *both = table.seconds(paths, their_paths, their_paths_in_threads)
    detail = f"{1000 * min(both):.1f} / {1000 * ours:.1f} ms"
    table.row("1,000 paths to t = 1000: diffusionx / ours", detail, min(both) / ours, "×", "≥", 4)

    moment = partial(peer.moment, 1000, 2, central=False, particles=10**5)
    positions = partial(simulate.positions, CLASSIC, 1000, 10**5)
    agree("⟨x²⟩", moment(), positions() ** 2, slack=0.02)
    table.ratio("10⁵ positions: diffusionx / ours", moment, lambda: np.mean(positions() ** 2), "≥", 600, 2)

    passage = partial(peer.fpt_moment, (-5, 5), 1, central=False, particles=10**5)
    wider = Walk(rates.Constant(1), steps.Gaussian(std=np.sqrt(2)))
    exits = partial(simulate.exit_times, wider, INTERVAL, 10**5)
    agree("mean exit time", passage(), exits(), slack=0.05)
    table.ratio("10⁵ exit times: diffusionx / ours", passage, lambda: exits().mean(), "≥", 15)


@numba.njit(nogil=True)
def jump_by_jump(windows: float, wall: float, size: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """Return the paper's model's positions after some windows, or the times at which it reaches ±wall."""
    results = np.empty(size)
    for walker in range(size):
        x, m, wait, left, span = 0, 0, rng.standard_exponential(), 0.0, 1.0
        while m < windows and abs(x) < wall:
            m, left = m + 1, TAU * rng.standard_exponential()
            span = left  # of the clock, in this window
            while wait < left and abs(x) < wall:
                x += 2 * (rng.random() < 0.5) - 1
                left, wait = left - wait, rng.standard_exponential()
            wait -= left
        results[walker] = x if wall == np.inf else TAU * (m - left / span)
    return results


def loop_on_all_cores(windows: float, wall: float) -> NDArray[np.float64]:
    streams = np.random.Generator(np.random.SFC64()).spawn(4 * CORES)
    with ThreadPoolExecutor(CORES) as pool:
        job = partial(jump_by_jump, windows, wall, MILLION // len(streams))
        return np.concatenate(list(pool.map(job, streams)))


def against_a_loop(table: Table) -> None:
    loop, positions = (
        partial(loop_on_all_cores, 1000 / TAU, np.inf),
        partial(simulate.positions, PAPER, 1000, MILLION),
    )
    agree("⟨x²⟩", np.mean(loop() ** 2), positions() ** 2)
    table.ratio("the paper's model, 10⁶ positions: loop / ours", loop, positions, "≥", 100, rounds=2)
    loop, exits = (
        partial(loop_on_all_cores, np.inf, 5.0),
        partial(simulate.exit_times, PAPER, INTERVAL, MILLION),
    )
    agree("mean exit time", loop().mean(), exits())
    table.ratio("the paper's model, 10⁶ exit times: loop / ours", loop, exits, "≥", 5)


def against_an_fft(table: Table) -> None:
    x, t = np.arange(-512, 512), np.linspace(1, 1000, 1000)[:, None]

    def bare() -> NDArray[np.float64]:
        s, (m, delta) = 1 - np.cos(2 * np.pi * np.arange(1024) / 1024), np.divmod(t, TAU)
        return np.fft.fftshift(np.fft.ifft((1 + s * TAU) ** -m / (1 + s * delta)).real, axes=1)

    exact = partial(theory.pmf, PAPER, x, t)
    np.testing.assert_allclose(exact(), bare(), rtol=0, atol=1e-12)
    table.ratio("P(x,t), 1000 times × 1024 sites: ours / bare FFT", exact, bare, "≤", 5)


def scale(table: Table) -> None:
    jobs = {
        "positions": partial(simulate.positions, PAPER, 1000),
        "exit times": partial(simulate.exit_times, PAPER, INTERVAL),
    }
    for name, job in jobs.items():
        if CORES > 1 and not table.cpu:
            with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
                slow, quick = (partial(job, 4 * MILLION, executor=pool) for pool in (one, two))
                table.ratio(f"4 × 10⁶ {name}: one thread / two", slow, quick, "≥", 1.7)
        # Ten small runs, all kept, match the large one in time and memory, so noise favours neither.
        large, ten = table.seconds(
            partial(job, 10**7), lambda job=job: [job(MILLION) for _ in range(10)], rounds=3
        )
        detail = f"{1000 * large:.1f} / {100 * ten:.1f} ms"
        table.row(f"{name}: 10⁷ walkers / 10⁶", detail, 10 * large / ten, "×", "≤", 11)
        tracemalloc.start()
        extra = -job(10**7).nbytes + tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        table.row(f"10⁷ {name}: memory beyond the result", "", extra / 1e6 / CORES, " MB", "≤", 32)
    late, early = (partial(simulate.positions, PAPER, t, MILLION) for t in (1e9, 1e3))
    table.ratio("10⁶ positions: t = 10⁹ / t = 10³", late, early, "≤", 1.1)
    late, early = (partial(simulate.paths, PAPER, t, 100) for t in (1e5, 1e4))
    table.ratio("100 paths: t = 10⁵ / t = 10⁴", late, early, "≤", 12, rounds=3)


def first_calls(table: Table) -> None:
    def run(call: str, cache: str) -> list[float]:
        code = FIRST_CALL.format(call=call, clock=table.clock.__name__)
        output = subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache}
        )
        return [float(word) for word in output.split()]

    times = []
    for call in CALLS:
        with tempfile.TemporaryDirectory() as cache:
            times.append([*run(call, cache), run(call, cache)[1]])
    imported, cold, cached = np.max(times, axis=0)
    table.row("import dsctrw_lesson", "", imported, " s", "≤", 1)
    table.row("the first simulation, with nothing cached", "", cold, " s", "≤", 10)
    table.row("the first simulation, once cached", "", cached, " s", "≤", 2)


def main(cpu: bool = False) -> int:
    """Print the table, and return 1 if a target is missed."""
    table = Table(cpu)
    versions = f"NumPy {np.__version__}, numba {numba.__version__}"
    print(f"{'Processor' if cpu else 'Wall'} time on {CORES} cores; {versions}")
    for part in (against_diffusionx, against_a_loop, against_an_fft, scale, first_calls):
        part(table)
    return int(table.missed > 0)


if __name__ == "__main__":
    sys.exit(main(cpu="--cpu" in sys.argv))
