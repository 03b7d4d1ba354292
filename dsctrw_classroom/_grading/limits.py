"""Gives each submission a process of its own, so that none can stop the class or starve it."""

import contextlib
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

import psutil

from dsctrw_lesson.course._feedback import shorten

from .._sandbox.session import end_family, family
from .._sandbox.walls import MEMORY

READING = 120  # seconds to unpack and read what one student handed in
DISK, MOST_FILES, MOST_THREADS = 2 * 10**9, 100_000, 500
LOOK_EVERY = 0.5  # seconds
START_METHOD = "fork" if sys.platform == "linux" else "spawn"

# It is given an item and a scratch folder. It yields what it has found, and the seconds for its next step.
Work = Callable[[Any, Path], Iterator[tuple[Any, float]]]


def _work(work: Work, item: Any, scratch: Path, pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the marker hears Ctrl+C, and ends this process
    try:
        for step in work(item, scratch):
            pipe.send(step)
        pipe.send("")
    except BaseException as error:
        pipe.send(shorten(f"{type(error).__name__}: {error}", 300))


class Job:
    def __init__(self, work: Work, item: Any) -> None:
        self.item = item
        self.found: Any = None
        self.fault: str | None = None  # None while it runs, and empty if it ended well
        self.scratch = Path(tempfile.mkdtemp(prefix="marking-")).resolve()
        context: Any = multiprocessing.get_context(START_METHOD)
        self.pipe, other_end = context.Pipe(duplex=False)
        self.process = context.Process(target=_work, args=(work, item, self.scratch, other_end), daemon=True)
        self.process.start()
        other_end.close()
        self.allowed, self.since = READING, time.monotonic()
        self.looked = self.since

    def look(self) -> None:
        try:
            while self.fault is None and self.pipe.poll():
                if isinstance(message := self.pipe.recv(), str):
                    self.fault = message
                else:
                    (self.found, self.allowed), self.since = message, time.monotonic()
        except (EOFError, OSError):
            self.fault = "the process that was marking it died"
        if self.fault is None and time.monotonic() > self.looked + LOOK_EVERY:
            self.fault, self.looked = self._excess(), time.monotonic()

    def _excess(self) -> str | None:
        if time.monotonic() > self.since + self.allowed:
            return f"it took more than {self.allowed:g} s"
        size, count, folders = 0, 0, [str(self.scratch)]
        with contextlib.suppress(psutil.Error, OSError):  # a process or a file may go while it is counted
            processes = family(self.process.pid)
            if sum(p.memory_info().rss for p in processes) - psutil.Process().memory_info().rss > MEMORY:
                return f"it took more than {MEMORY / 2**30:g} GiB of memory"
            if sum(p.num_threads() for p in processes) > MOST_THREADS:
                return f"it started more than {MOST_THREADS} threads"
            if sys.platform == "linux" and hasattr(psutil.Process, "io_counters"):
                size = sum(p.io_counters().write_bytes for p in processes[1:])  # a file may have no name
        while folders:
            with contextlib.suppress(OSError), os.scandir(folders.pop()) as entries:
                for entry in entries:
                    size, count = size + entry.stat(follow_symlinks=False).st_size, count + 1
                    folders += [entry.path] * entry.is_dir(follow_symlinks=False)
                    if size > DISK or count > MOST_FILES:
                        return f"it took more than {DISK / 1e9:g} GB of disk, or {MOST_FILES:,} files"
        return None

    def close(self) -> None:
        end_family(self.process.pid)
        self.process.join()
        self.pipe.close()
        with contextlib.suppress(RecursionError):
            shutil.rmtree(self.scratch, ignore_errors=True)


def run_apart(work: Work, items: Sequence[Any], at_once: int) -> Iterator[Job]:
    """Do the work on each item, a few at a time, and yield each job once it has ended or been stopped."""
    queue = list(reversed(items))
    running: list[Job] = []
    try:
        while queue or running:
            while queue and len(running) < at_once:
                running.append(Job(work, queue.pop()))
            wait([job.pipe for job in running], LOOK_EVERY)
            for job in list(running):
                job.look()
                if job.fault is not None:
                    running.remove(job)
                    job.close()
                    yield job
    finally:
        for job in running:
            job.close()
