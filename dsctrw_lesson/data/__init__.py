"""Your own data: tracks and prices, read from the files that other programs write."""

from ._prices import read_prices
from ._tracks import read_tracks

__all__ = ["read_prices", "read_tracks"]
