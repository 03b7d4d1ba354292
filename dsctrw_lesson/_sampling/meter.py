"""Counting the work of a simulation as it runs, to refuse it early, show progress and heed an interrupt."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass

from .._support.arguments import Array
from .._support.limits import require

MAX_DRAWS = 1e12  # in one simulation: about an hour
MAX_STEPS = 2e7  # of a typical walker that has to be followed step by step, or window by window
MAX_PIECES = 2e6  # of a typical walker's rate, when they come one by one from `pieces`
SLOWEST = 50  # how many times past those two limits one slow walker may go

BATCH = 2**16  # the most draws for one call of a kernel, which cannot be interrupted
_SMALLEST_BATCH = 64  # fewer draws would not repay the call
_SHORTEST_RUN = 16  # of a walker's draws, when NumPy serves many walkers from one batch


@dataclass
class Meter:
    """Counts the random draws of one block of walkers, and calls `tick` between bouts of work.

    The first block of a simulation is a small pilot, which knows how many `walkers` there are in all and
    refuses early on their behalf. Later blocks refuse only a walker far slower than the pilot's.
    """

    walkers: int = 0
    tick: Callable[[], None] = lambda: None  # shows progress, or raises to stop the block
    draws: float = 0
    turns: int = 0  # of Python loops that handle all the block's walkers at once
    kept: float = 0  # numbers stored, if that depends on the draws

    def spend(self, draws: float, turns: int = 0) -> None:
        self.draws, self.turns = self.draws + draws, self.turns + turns
        self.tick()

    def require_work(self, each: float, limit: float, what: str, advice: str) -> None:
        """Refuse if a walker needs more than `limit` of `what`, or all of them too much together."""
        require(each, limit if self.walkers else SLOWEST * limit, f"{what} for one walker", advice)
        require(each * self.walkers, MAX_DRAWS, f"{what} in all", f"use a smaller size, or {advice}")

    def feed(self, advance: Callable[[int], int], size: int, what: str, advice: str) -> None:
        """Call `advance(batch)`, which uses up that many draws, until it says `size` walkers are done."""
        done, drawn, each = 0, 0, 2.0
        while done < size:
            batch = int(min(each * (size - done) + _SMALLEST_BATCH, BATCH))
            done, drawn = advance(batch), drawn + batch
            each = drawn / (done + 1)
            self.spend(batch)
            self.require_work(each, MAX_STEPS, f"or more {what}", advice)


METER: ContextVar[Meter] = ContextVar("meter")


def meter() -> Meter:
    """Return the meter of the block that this thread is running."""
    return METER.get(None) or Meter()


def share_batch(batch: int, waiting: Array, used: Array) -> tuple[Array, int]:
    """Choose which of the `waiting` walkers share a batch of draws, and how many draws each gets.

    The first in the queue gets a quarter of what it has `used` already. So few draws are left over, and a
    very slow walker soon has whole batches to itself, as `Meter.feed` expects.
    """
    run = int(min(max(batch // waiting.size, used[waiting[0]] / 4, _SHORTEST_RUN), batch))
    return waiting[: batch // run], run
