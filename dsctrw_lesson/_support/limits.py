"""Limits on memory and work, so that a slip of a slider gets a refusal and not a dead kernel."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass

MAX_NUMBERS = 2**29  # in one result: 4 GiB
MAX_DRAWS = 1e12  # in one simulation: about an hour
MAX_STEPS = 2e7  # of a typical walker that has to be followed step by step, or window by window
MAX_PIECES = 2e6  # of a typical walker's rate, when they come one by one from `pieces`

BATCH = 2**16  # the most draws for one call of a kernel, which cannot be interrupted


def require(amount: float, limit: float, what: str, advice: str) -> None:
    """Refuse work whose estimated `amount` is past `limit`."""
    if not amount <= limit:
        raise ValueError(f"this needs about {amount:.2g} {what}, past the limit of {limit:.2g}: {advice}")


def require_memory(numbers: float, advice: str) -> None:
    require(numbers * 8 / 2**30, MAX_NUMBERS * 8 / 2**30, "GiB of memory", advice)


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

    def foresee(self, each: float, limit: float, what: str, advice: str) -> None:
        """Refuse if a walker needs more than `limit` of `what`, or all of them too much together."""
        require(each, limit if self.walkers else 50 * limit, f"{what} for one walker", advice)
        require(each * self.walkers, MAX_DRAWS, f"{what} in all", f"use a smaller size, or {advice}")

    def feed(self, advance: Callable[[int], int], size: int, what: str, advice: str) -> None:
        """Call `advance(batch)`, which uses up that many draws, until it says `size` walkers are done."""
        done, drawn, each = 0, 0, 2.0
        while done < size:
            batch = int(min(each * (size - done) + 64, BATCH))
            done, drawn = advance(batch), drawn + batch
            each = drawn / (done + 1)
            self.spend(batch)
            self.foresee(each, MAX_STEPS, f"or more {what}", advice)


METER: ContextVar[Meter] = ContextVar("meter")


def meter() -> Meter:
    """Return the meter of the block that this thread is running."""
    return METER.get(None) or Meter()
