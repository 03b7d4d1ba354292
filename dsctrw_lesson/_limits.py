"""Limits on memory and work, so that a slip of a slider gets a refusal and not a dead kernel."""

from concurrent.futures import CancelledError
from contextvars import ContextVar
from dataclasses import dataclass, field
from threading import Event

MAX_NUMBERS = 2**29  # in one result: 4 GiB
MAX_DRAWS = 1e12  # in one simulation: about an hour
MAX_STEPS = 3e7  # of a typical walker that has to be followed step by step
MAX_PIECES = 2e6  # of a typical walker's rate, when they have to be drawn one by one


def require(amount: float, limit: float, what: str, advice: str) -> None:
    """Refuse work whose estimated `amount` is past `limit`."""
    if not amount <= limit:
        raise ValueError(f"this needs about {amount:.2g} {what}, past the limit of {limit:.2g}: {advice}")


def require_memory(numbers: float, advice: str) -> None:
    require(numbers * 8 / 2**30, MAX_NUMBERS * 8 / 2**30, "GiB of memory", advice)


@dataclass
class Meter:
    """Counts the random draws of one block of walkers, and lets another thread stop it.

    The first block of a simulation is a small pilot, which knows how many `walkers` there are in all and
    refuses early on their behalf. Later blocks refuse only a walker far slower than the pilot's.
    """

    walkers: int = 0
    stop: Event = field(default_factory=Event)
    draws: float = 0
    turns: int = 0  # of Python loops that handle all the block's walkers at once
    kept: float = 0  # numbers stored, if that depends on the draws

    def spend(self, draws: float, turns: int = 1) -> None:
        self.draws, self.turns = self.draws + draws, self.turns + turns
        if self.stop.is_set():
            raise CancelledError

    def foresee(self, each: float, limit: float, what: str, advice: str) -> None:
        """Refuse if a walker needs more than `limit` of `what`, or all of them too much together."""
        require(each, limit if self.walkers else 50 * limit, f"{what} for one walker", advice)
        require(each * self.walkers, MAX_DRAWS, f"{what} in all", f"use a smaller size, or {advice}")


METER: ContextVar[Meter] = ContextVar("meter")


def meter() -> Meter:
    """Return the meter of the block that this thread is running."""
    return METER.get(None) or Meter()
