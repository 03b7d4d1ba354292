"""Your own data: read tracks and prices, or film a rate; measure them, and fit a walk to them."""

from ._colloid import colloid, colloid_twin
from ._film import film
from ._upload import upload
from .fitting._fit import fit
from .fitting._statistics import displacements, statistics
from .reading._prices import read_prices
from .reading._tracks import read_tracks

__all__ = [
    "colloid",
    "colloid_twin",
    "displacements",
    "film",
    "fit",
    "read_prices",
    "read_tracks",
    "statistics",
    "upload",
]
