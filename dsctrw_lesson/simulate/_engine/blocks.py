"""Running a sampler in blocks of walkers, each with its own stream of random numbers."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from collections.abc import Generator as Stream
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, nullcontext
from functools import partial
from itertools import islice
from threading import Event
from typing import TypeVar

import numpy as np
from numpy.random import Generator, SeedSequence
from numpy.typing import ArrayLike

from ..._sampling.meter import METER, Meter
from ..._support import arguments
from ..._support.arguments import Array
from ..._support.jit import Function, compile_samplers, cores, thread_pool
from ..._support.limits import require_memory
from ..._support.progress import Progress

T = TypeVar("T")
Sampler = Callable[[int, Generator], T]
Job = tuple[Sampler[T], int, SeedSequence]  # a block: what to draw, for how many walkers, from which stream
Seed = int | Generator | SeedSequence | None

_PILOT = 16  # walkers in the first block
_BLOCK_DRAWS = 2**20  # a few milliseconds of work
_BLOCK_NUMBERS = 2**20  # in the largest array of a block
_OVERHEAD = 16  # what a walker costs beside its counted draws, in draws
# A Python loop over pieces costs as much a turn for one walker as for hundreds. So past this many turns,
_LONG_LOOP = 8
_LOOP_WALKERS = 8192  # a block has this many walkers,
_FEWEST_KEPT = 256  # or at least this many if their paths are kept, which keeps the time linear in t
_QUEUED_REMOTE, _QUEUED_A_CORE = 64, 4  # blocks under way at once: enough to keep all busy, in bounded memory
_HEED_SECONDS = 0.2  # between looks at the progress, and for an interrupt


def at_times(
    draw: Callable[[Array, int, Generator], Array], t: ArrayLike, size: int, dtype: type, rng: Seed,
    executor: Executor | None, point: tuple[int, ...] = (),
) -> Array:  # fmt: skip
    """Gather `draw(times, walkers, rng)`, which gets the distinct times in order, into the shape of t."""
    size, t = arguments.count("size", size), arguments.times(t)
    sample = partial(_in_given_order, draw, *np.unique(t, return_inverse=True))
    return gather(sample, size, t.shape + point, dtype, rng, executor)


def _in_given_order(draw: Function, times: Array, index: Array, size: int, rng: Generator) -> Array:
    values = draw(times, size, rng)
    return values.take(index, axis=1) if index.size > 1 else values


def gather(
    sample: Sampler[Array], size: int, shape: tuple[int, ...], dtype: type, rng: Seed, pool: Executor | None
) -> Array:
    """Fill an array of `size` rows of `shape` with what `sample(walkers, rng)` returns."""
    width = math.prod(shape)
    require_memory(float(size) * width, "use a smaller size or fewer times, or simulate in batches")
    result: Array = np.empty((size, *shape), dtype)
    done = 0
    with closing(blocks(sample, size if width else 0, width, rng, pool)) as parts:
        for part in parts:
            result[done : done + len(part)] = part.reshape(-1, *shape)
            done += len(part)
    return result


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
        if pool := executor or (thread_pool() if len(starts) > 1 else None):
            # Threads that outlived the call would make a later fork unsafe.
            with nullcontext() if executor else pool:
                yield from _in_parallel(jobs, len(starts), pool, progress)
        else:
            for done, job in enumerate(jobs):
                progress.done = done / len(starts)
                yield _run(*job, Meter(tick=progress.show))
                progress.show()
        progress.done = 1


def _block_size(size: int, width: int, draws: float, kept: float, turns: int) -> int:
    """Choose how many walkers make a block, given what one of the pilot's drew and kept."""
    walkers, most_kept = _BLOCK_DRAWS / (draws + width + _OVERHEAD), _BLOCK_NUMBERS / max(kept, 1)
    if turns > _LONG_LOOP:
        walkers, most_kept = max(walkers, _LOOP_WALKERS), max(most_kept, _FEWEST_KEPT)
    count = math.ceil(size / min(walkers, most_kept, _BLOCK_NUMBERS / width))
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


def _in_parallel(jobs: Iterator[Job[T]], count: int, pool: Executor, progress: Progress) -> Iterator[T]:
    """Keep a bounded number of blocks under way, and stop them all on an error or an interrupt."""
    # Another process cannot be told to stop. It finishes the block that it has begun.
    local, stop = isinstance(pool, ThreadPoolExecutor), Event()
    pending: deque[Future[T]] = deque()

    def heed_stop() -> None:
        if stop.is_set():
            raise CancelledError

    try:
        for done in range(count):
            for job in islice(jobs, (_QUEUED_A_CORE * cores() if local else _QUEUED_REMOTE) - len(pending)):
                pending.append(pool.submit(partial(_run, *job, Meter(tick=heed_stop) if local else None)))
            progress.done = done / count
            progress.show()
            while not (pending[0].done() or wait([pending[0]], timeout=_HEED_SECONDS).done):
                progress.show()
            yield pending.popleft().result()
    finally:
        stop.set()
        for future in pending:
            future.cancel()
