"""Running a sampler in blocks of walkers, each with its own stream of random numbers."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from collections.abc import Generator as Stream
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, nullcontext
from functools import partial
from threading import Event
from typing import TypeVar

import numpy as np
from numpy.random import Generator, SeedSequence

from ..._sampling.meter import METER, Meter
from ..._support.arguments import Array
from ..._support.jit import compile_samplers, usable_cores
from ..._support.limits import require_memory
from ..._support.progress import Progress

T = TypeVar("T")
Sampler = Callable[[int, Generator], T]
Seed = int | Generator | SeedSequence | None

_PILOT = 16  # walkers in the first block
_BLOCK_DRAWS = 2**20  # a few milliseconds of work
_BLOCK_NUMBERS = 2**20  # in the largest array of a block


def gather(
    sample: Sampler[Array], size: int, shape: tuple[int, ...], rng: Seed, executor: Executor | None
) -> Array:
    """Fill an array of `size` rows of `shape` with what `sample(walkers, rng)` returns."""
    width = math.prod(shape)
    require_memory(float(size) * width, "use a smaller size or fewer times, or simulate in batches")
    result, done = None, 0
    with closing(blocks(sample, size if width else 0, width, rng, executor)) as parts:
        for part in parts:
            result = np.empty((size, *shape), part.dtype) if result is None else result
            result[done : done + len(part)] = part.reshape(-1, *shape)
            done += len(part)
    return np.empty((size, *shape)) if result is None else result


def blocks(
    sample: Sampler[T], size: int, width: int, rng: Seed, executor: Executor | None
) -> Stream[T, None, None]:
    """Yield the results of the blocks in order. A walker's result has about `width` numbers.

    The sizes of the blocks follow from the arguments and the pilot's count of draws, never from the machine,
    so that a seed gives the same numbers everywhere.
    """
    if not (executor is None or isinstance(executor, Executor)):
        raise TypeError(f"executor must be a concurrent.futures.Executor or None, got {executor!r}")
    entropy = _entropy(rng)
    compile_samplers()
    if not size:
        return
    with closing(Progress("simulating", remote=executor is not None)) as progress:
        pilot = Meter(walkers=size, tick=progress.show)
        first = min(size, _PILOT, 1 + _BLOCK_NUMBERS // width)
        yield _run(sample, first, SeedSequence(entropy, spawn_key=(0,)), pilot)
        walkers = _block_size(size - first, width, pilot.draws / first, pilot.kept / first, pilot.turns)
        starts = range(first, size, walkers)
        jobs = ((sample, min(walkers, size - i), SeedSequence(entropy, spawn_key=(i,))) for i in starts)
        cores = usable_cores() if len(starts) > 1 else 1
        if executor is None and cores == 1:
            for done, job in enumerate(jobs):
                progress.done = done / len(starts)
                progress.show()
                yield _run(*job, Meter(tick=progress.show))
        else:
            yield from _in_parallel(jobs, len(starts), executor, cores, progress)
        progress.done = 1


def _block_size(size: int, width: int, draws: float, kept: float, turns: int) -> int:
    """Choose how many walkers make a block, given what one of the pilot's drew and kept."""
    walkers = _BLOCK_DRAWS / (draws + width + 16)
    if turns > 8:  # a long Python loop over arrays of walkers is quick only if the arrays are long
        walkers = max(walkers, 8192)
    count = math.ceil(size / min(walkers, _BLOCK_NUMBERS / max(width, kept)))
    # An even number of equal blocks leaves neither of two cores idle.
    return max(1, math.ceil(size / (count + count % 2)) if count > 1 else size)


def _entropy(rng: Seed) -> list[int]:
    try:
        if isinstance(rng, bool):
            raise TypeError
        return np.random.default_rng(rng).integers(2**63, size=2).tolist()
    except (TypeError, ValueError) as error:
        allowed = "a whole number of at least 0, a numpy.random.Generator or None"
        raise type(error)(f"rng must be {allowed}, got {rng!r}") from None


def _run(sample: Sampler[T], walkers: int, seed: SeedSequence, meter: Meter | None = None) -> T:
    token = METER.set(meter or Meter())
    try:
        with np.errstate(all="ignore"):
            return sample(walkers, Generator(np.random.SFC64(seed)))
    finally:
        METER.reset(token)


def _in_parallel(
    jobs: Iterator[tuple[Sampler[T], int, SeedSequence]],
    count: int,
    executor: Executor | None,
    cores: int,
    progress: Progress,
) -> Iterator[T]:
    """Keep a bounded number of blocks under way, and stop them all on an error or an interrupt."""
    stop = Event()
    pending: deque[Future[T]] = deque()

    def heed_stop() -> None:
        if stop.is_set():
            raise CancelledError

    # Threads that outlived the call would make a later fork unsafe.
    with nullcontext(executor) if executor else ThreadPoolExecutor(cores) as pool:
        # Another process cannot be told to stop. It finishes the block that it has begun.
        local = isinstance(pool, ThreadPoolExecutor)
        try:
            for done in range(count):
                while len(pending) < (64 if executor else 4 * cores) and (job := next(jobs, None)):
                    meter = Meter(tick=heed_stop) if local else None
                    pending.append(pool.submit(partial(_run, *job, meter)))
                progress.done = done / count
                progress.show()
                while not (pending[0].done() or wait([pending[0]], timeout=0.2).done):
                    progress.show()
                yield pending.popleft().result()
        finally:
            stop.set()
            for future in pending:
                future.cancel()
