"""Showing that long work is under way."""

import os
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import Any

from .arguments import Array

# Seconds before long work speaks up. Tools that store outputs allow more, as a slow machine must not show.
PATIENCE = int(os.environ.get("DSCTRW_PATIENCE", "5"))
_BATCH = 2**18  # numbers in a working array: a few MB, and a fraction of a second


class Progress:
    """One line on stderr, rewritten in place. A short run prints nothing, even on a busy machine.

    `done` is the share of the work that is done. `remote` work takes none of this process's own time.
    """

    def __init__(self, label: str, remote: bool = False) -> None:
        self.done, self._label, self._remote, self._shown = 0.0, label, remote, 0
        self._start, self._start_work = time.monotonic(), time.process_time()

    def show(self) -> None:
        seconds = int(time.monotonic() - self._start)
        worth_showing = seconds >= PATIENCE and seconds != self._shown
        work = time.process_time() - self._start_work  # which a browser does not count
        if worth_showing and (self._remote or sys.platform == "emscripten" or work >= PATIENCE):
            self._print(seconds, end="")

    def close(self) -> None:
        if self._shown:
            self._print(int(time.monotonic() - self._start), end="\n")

    def _print(self, seconds: int, end: str) -> None:
        self._shown = seconds
        print(f"\r{self._label}: {self.done:4.0%} after {seconds} s", end=end, file=sys.stderr, flush=True)


_SOLVER: ContextVar[Progress | None] = ContextVar("solver", default=None)


@contextmanager
def solving() -> Iterator[None]:
    """Let the `tracked` loops inside show their progress."""
    with closing(progress := Progress("computing")):
        token = _SOLVER.set(progress)
        try:
            yield
        finally:
            _SOLVER.reset(token)


def tracked(items: Collection[Any]) -> Iterator[Any]:
    """Yield the items. The outermost loop of several turns says how much is done, and the others the time."""
    if not (progress := _SOLVER.get()):
        yield from items
        return
    leads = progress.done in (0, 1) and len(items) > 1
    for number, item in enumerate(items):
        if leads:
            progress.done = (number + 0.5) / len(items)
        progress.show()
        yield item
    progress.done = 1 if leads else progress.done


def batches(items: Array, width: int) -> Iterator[Array]:
    """Yield `tracked` runs of items, each of which needs `width` numbers."""
    length = max(1, _BATCH // max(1, width))
    return tracked([items[first : first + length] for first in range(0, len(items), length)])
