"""Showing that long work is under way."""

import sys
import time

_QUIET_SECONDS = 5  # before progress is shown


class Progress:
    """One line on stderr, rewritten in place. A short run prints nothing, even on a busy machine.

    `done` is the share of the work that is done. `remote` work takes none of this process's own time.
    """

    def __init__(self, label: str, remote: bool = False) -> None:
        self.done, self._label, self._remote, self._shown = 0.0, label, remote, 0
        self._start, self._start_work = time.monotonic(), time.process_time()

    def show(self) -> None:
        seconds = int(time.monotonic() - self._start)
        worth_showing = seconds >= _QUIET_SECONDS and seconds != self._shown
        if worth_showing and (self._remote or time.process_time() - self._start_work >= _QUIET_SECONDS):
            self._print(seconds, end="")

    def close(self) -> None:
        if self._shown:
            self._print(int(time.monotonic() - self._start), end="\n")

    def _print(self, seconds: int, end: str) -> None:
        self._shown = seconds
        print(f"\r{self._label}: {self.done:4.0%} after {seconds} s", end=end, file=sys.stderr, flush=True)
