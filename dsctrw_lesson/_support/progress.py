"""Showing that long work is under way."""

import os
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from threading import RLock
from typing import Any

from tqdm import tqdm

from .arguments import Array

# Seconds before long work speaks up. Tools that store outputs allow more, as a slow machine must not show.
PATIENCE = int(os.environ.get("DSCTRW_PATIENCE", "5"))
_STYLE = {"bar_format": "{l_bar}{bar:20}| {elapsed}", "position": 0, "miniters": 0, "mininterval": 0.5}
_BATCH = 2**18  # numbers in a working array: a few MB, and a fraction of a second


class _Bar(tqdm):
    monitor_interval = 0  # no thread, which a browser cannot start
    _lock = RLock()  # and no lock between processes, which would fix how a learner's program starts them


class Progress:
    """A bar on stderr. A short run shows none, even on a busy machine.

    `done` is the share of the work that is done. `remote` work takes none of this process's own time.
    """

    def __init__(self, label: str, remote: bool = False) -> None:
        self.done, self._label, self._start = 0.0, label, (time.monotonic(), time.process_time())
        self._by_wall = remote or sys.platform == "emscripten"  # a browser counts no processor time
        self._bar: _Bar | None = None  # made late, since making one flushes a notebook's output

    def show(self) -> None:
        waited, worked = time.monotonic() - self._start[0], time.process_time() - self._start[1]
        if self._bar is not None:
            self._bar.update(self.done - self._bar.n)
        elif waited >= PATIENCE and (self._by_wall or worked >= PATIENCE):
            self._bar = _Bar(desc=self._label, total=1, initial=self.done, disable=False, **_STYLE)
            self._bar.start_t -= waited

    def close(self) -> None:
        if self._bar is not None:
            self._bar.n = self.done
            self._bar.close()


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
