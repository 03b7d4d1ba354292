"""Live figures: `explore` joins a short plotting function to its panels and controls."""

from ..plots import Panel
from ._controls import Choice, Preset, Slider
from ._explore import explore

__all__ = ["Choice", "Panel", "Preset", "Slider", "explore"]
