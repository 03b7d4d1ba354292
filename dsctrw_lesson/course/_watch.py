"""Speaks up when an answer runs for long. It never stops one, because a slow answer may be right."""

import contextlib
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from types import FrameType
from typing import Any

from .._support.progress import PATIENCE
from .._support.tracebacks import is_own

ADVICE = "If a loop there may never end, press ■ in the toolbar to stop it. If it is only slow, wait."


@contextlib.contextmanager
def watched() -> Iterator[None]:
    """Say where the learner's code is, once patience has run out."""
    deadline, screen, tracer = time.monotonic() + PATIENCE, sys.stdout, sys.gettrace()
    thread = threading.get_ident()

    def speak(frame: FrameType | None) -> None:
        own = [f"in {f.name}, at: {f.line}" for f in traceback.extract_stack(frame) if is_own(f.filename)]
        print(f"… Still running after {PATIENCE} s,", *own[-1:], f"\n  {ADVICE}", file=screen, flush=True)

    def on_line(frame: FrameType, event: str, argument: Any) -> Any:
        if time.monotonic() > deadline:
            sys.settrace(tracer)
            speak(frame)
        return on_line if is_own(frame.f_code.co_filename) else None

    timer = threading.Timer(PATIENCE, lambda: speak(sys._current_frames()[thread]))
    try:
        timer.start()
    except RuntimeError:  # a browser has no threads, so look at the clock at each of the learner's lines
        sys.settrace(on_line)
    try:
        yield
    finally:
        timer.cancel()
        sys.settrace(tracer)
