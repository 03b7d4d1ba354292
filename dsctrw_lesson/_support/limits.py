"""Limits on memory and work, so that a slip of a slider gets a refusal and not a dead kernel."""

import sys

# In one result: 4 GiB, or 1 GiB where addresses have 32 bits, as in a browser.
MAX_NUMBERS = 2**29 if sys.maxsize > 2**32 else 2**27


def require(amount: float, limit: float, what: str, advice: str) -> None:
    """Refuse work whose estimated `amount` is past `limit`."""
    if not amount <= limit:
        raise ValueError(f"this needs about {amount:.2g} {what}, past the limit of {limit:.2g}: {advice}")


def require_memory(numbers: float, advice: str) -> None:
    require(numbers * 8 / 2**30, MAX_NUMBERS * 8 / 2**30, "GiB of memory", advice)
