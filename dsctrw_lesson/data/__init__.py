"""Your own data: read tracks and prices, measure them, and fit a walk to them."""

from ._fit import fit
from ._prices import read_prices
from ._statistics import displacements, statistics
from ._tracks import read_tracks
from ._upload import upload

__all__ = ["displacements", "fit", "read_prices", "read_tracks", "statistics", "upload"]
