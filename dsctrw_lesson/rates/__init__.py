"""Jump rates λ_t. A walk feels its rate only through the clock Λ_t = ∫₀ᵗ λ dt'."""

from ._base import Rate
from ._cir import CIR
from ._deterministic import Constant, Schedule
from ._drift_diffusion import DriftDiffusion
from ._redrawn import Frozen, Redrawn
from ._scaled import Scaled
from ._switching import Switching

__all__ = [
    "CIR",
    "Constant",
    "DriftDiffusion",
    "Frozen",
    "Rate",
    "Redrawn",
    "Scaled",
    "Schedule",
    "Switching",
]
