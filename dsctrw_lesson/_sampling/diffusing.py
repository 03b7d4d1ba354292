"""The grid of times on which a diffusing rate is sampled.

The rate's law is exact at each point of the grid, and the value is held over a piece centred on it. The grid
has to resolve two things. One is the rate's memory τ, which sets Var Λ. The other is the *waking time*, in
which a rate that starts from 0 brings on a jump. That decides how long the slowest walkers wait, and so the
chance of no jump and the mean exit time. With many jumps in a time τ, it is far the shorter of the two.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._support.arguments import Array
from .pieces import Pieces

_FIRST = 1 / 64  # of the longest piece is the first one, so that Var Λ is right at short times too
_GROWTH = 1 / 8  # a piece is at most this share of the time that has passed
# For an error below 10⁻³ in the chance of no jump, a waking time has this many pieces,
_WAKING_PIECES = 6
WAKING_GROWTH = 1 / 12  # and later pieces are at most this share of the time since the count began


def grid(longest: float, waking: float, growth: float, readings: Array | None) -> Iterator[float]:
    """Yield the durations of the pieces. With no `readings`, every one resolves the waking time.

    If Λ is counted only from 0 and from the `readings`, that is needed only just after each. Later on, a
    clock that has hardly run since is so rare that a piece may be the share `growth` of the time since.
    """
    fine = waking / _WAKING_PIECES
    elapsed, first = 0.0, min(longest * _FIRST, fine)
    edges = np.concatenate([[0], [] if readings is None else readings, [np.inf]])
    while True:
        last, following = edges[edges.searchsorted(elapsed, "right") - 1 :][:2]
        allowed = 0 if readings is None else min(growth * (elapsed - last), following - elapsed)
        yield (duration := min(max(elapsed * _GROWTH, first), longest, max(allowed, fine)))
        elapsed += duration


def hold(values: Array, advance: Callable[[Array, float], Array], durations: Iterator[float]) -> Pieces:
    """Hold each value over a piece that is centred on it, which leaves ⟨Λ⟩ exact."""
    duration = next(durations)
    for following in durations:
        yield np.full(values.size, duration), values
        values, duration = advance(values, (duration + following) / 2), following
