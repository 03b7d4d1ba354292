"""The course's one style: colours, figures, a few shared marks, and the printed form of a sampled result.

Lines are theory (`exact`), markers with error bars are simulation (`simulated`, `histogram`), and dashes
are limits (`limit`). The axes are ordinary Matplotlib axes, so anything else can be drawn on them too.
"""

from ._compare import compare
from ._figure import Panel, figure
from ._marks import barcode, bars, exact, histogram, limit, readout, simulated
from ._style import CLOCK, EXIT, JUMPS, POSITION, RATE, REFERENCE, shades

__all__ = [
    "CLOCK",
    "EXIT",
    "JUMPS",
    "POSITION",
    "RATE",
    "REFERENCE",
    "Panel",
    "barcode",
    "bars",
    "compare",
    "exact",
    "figure",
    "histogram",
    "limit",
    "readout",
    "shades",
    "simulated",
]
