"""A sandbox for one submission, which comes back after an endless loop or a crash."""

import contextlib
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import psutil

from dsctrw_lesson.course._checks import Check, Property
from dsctrw_lesson.course._feedback import UNATTEMPTED, Verdict, shorten

from . import examiner
from .library import last_line, launch
from .link import Lost
from .remote import Outside

START = f"from {examiner.__name__} import main; main()"
TICK = 0.05  # seconds


def family(pid: int) -> list[psutil.Process]:
    """Return a process, and all that it has started."""
    found = []
    with contextlib.suppress(psutil.Error, OSError):
        found.append(psutil.Process(pid))
        found += found[0].children(recursive=True)
    return found


def end_family(pid: int) -> None:
    for process in family(pid):
        with contextlib.suppress(psutil.Error):
            process.kill()


class Session:
    """Runs code in `folder`, after `preamble`. A lost sandbox is replaced, and the earlier code run again."""

    def __init__(self, library: Path | None, folder: Path, preamble: str, timeout: int) -> None:
        self.library, self.folder, self.preamble, self.timeout = library, folder, preamble, timeout
        self.history: list[str] = []
        self.process: subprocess.Popen[bytes] | None = None

    def run(self, code: str) -> str | None:
        """Run a cell and return its error, if any, or raise Lost."""
        self._revive()
        error = self._execute(code)
        self.history.append(code)
        return error

    def definitions(self, code: str) -> list[str]:
        self._revive()
        with self._clock():
            return [str(found) for found in self.link.call(examiner.definitions, code)]

    def judge(self, check: Check, find: Callable[..., list[Any]], sheet: Iterable[Check] = ()) -> Verdict:
        """Judge out here the answers that `find` gives in there, until one passes, or raise Lost."""
        self._revive()
        self.link.watching, self.link.lent, verdicts = isinstance(check, Property), {}, []
        self.link.may_lend = {
            id(one.reference): one is not check for one in [*sheet, check] if hasattr(one, "reference")
        }
        with self._clock():
            for answer in self.link.call(find, check.id, check.name):
                verdicts.append(check._judge(answer))
                if verdicts[-1].passed:
                    return verdicts[-1]
        return verdicts[0] if verdicts else Verdict(UNATTEMPTED)

    def close(self) -> None:
        if self.process:
            with contextlib.suppress(OSError), self.process:
                end_family(self.process.pid)
        self.process = None

    def _revive(self) -> None:
        while not self.process:
            self._start()
            for code in self.history:
                try:
                    self._execute(code)
                except Lost:
                    self.history.remove(code)
                    break

    def _start(self) -> None:
        """Nothing here is the student's, so it is off their clock, and a fault costs them no mark."""
        with tempfile.TemporaryFile() as log:
            pipe = subprocess.PIPE
            self.process = launch(
                self.library, START, self.folder.parent, stdin=pipe, stdout=pipe, stderr=log
            )
            assert self.process.stdin and self.process.stdout
            self.link = Outside(self.process.stdout, self.process.stdin)
            try:
                error = self.link.call(examiner.run, self.preamble)
                self.link.call(examiner.enter, str(self.folder))
            except Lost as lost:
                log.seek(0)
                error = last_line(log.read()) or str(lost)
        if error:
            raise RuntimeError(f"the kernel could not be prepared: {error}")

    def _execute(self, code: str) -> str | None:
        with self._clock():
            error = self.link.call(examiner.run, code)
            return None if error is None else shorten(str(error))

    @contextlib.contextmanager
    def _clock(self) -> Iterator[None]:
        """End the sandbox once it has kept the marker waiting too long. A check's own work is not counted."""
        assert self.process
        link, pid, done = self.link, self.process.pid, threading.Event()

        def watch() -> None:
            spent, last = 0.0, time.monotonic()
            while spent < self.timeout:
                if done.wait(TICK):
                    return
                now = time.monotonic()
                spent, last = spent + (now - last) * bool(link.waiting), now
            link.end(f"it timed out after {self.timeout} s")
            end_family(pid)

        (watcher := threading.Thread(target=watch, daemon=True)).start()
        try:
            yield
        except (Exception, SystemExit) as error:  # the student has tampered with the examiner
            link.end(f"the kernel is broken ({shorten(str(error), 80)})")
        finally:
            done.set()
            watcher.join()
            if link.ended:
                self.close()
                raise Lost(link.ended)
