"""Doubly stochastic continuous time random walks: a walk is a rate and a step.

A question about a `Walk` has two independent answers: an exact one in `theory`, and a sampled one in
`simulate`. The parts of the package load when they are first used.

Examples
--------
>>> from dsctrw_lesson import Walk, laws, rates, steps, theory
>>> walk = Walk(rates.Redrawn(laws.Exponential(mean=1), tau=10), steps.Simple(p=0.5))
>>> print(f"{theory.kurtosis(walk, t=50):.2f}")
3.62
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import course, data, domains, laws, plots, rates, scenes, simulate, steps, theory, widgets
    from .walk import Walk

__all__ = [
    "Walk",
    "course",
    "data",
    "domains",
    "laws",
    "plots",
    "rates",
    "scenes",
    "simulate",
    "steps",
    "theory",
    "widgets",
]


def __getattr__(name: str) -> Any:
    if name == "Walk":
        return import_module(".walk", __name__).Walk
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
