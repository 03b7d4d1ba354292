"""A rate that hops between a few values."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from scipy.sparse import csgraph

from .._numerics import markov
from .._sampling.pieces import Pieces
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from ._base import BuiltInRate, RateTraits, Side


@dataclass(frozen=True)
class Switching(BuiltInRate):
    """A Markov chain among `values`, started in its stationary law π (lesson 10).

        Λ̃_t(s) = π exp(t(Q − s diag λ)) 1

    Parameters
    ----------
    values : list of float
        The rate λ in each state, at least 0.
    transition_rates : list of lists of float
        The matrix Q. Entry [i][j] is the rate of switching from state i to state j. Each row sums to 0.

    Examples
    --------
    >>> from dsctrw_lesson import Walk, rates, steps, theory
    >>> rate = rates.Switching(values=[0, 2], transition_rates=[[-0.1, 0.1], [0.3, -0.3]])
    >>> print(f"{theory.variance(Walk(rate, steps.Simple()), t=10):.1f}")  # it is on a quarter of the time
    5.0
    """

    values: tuple[float, ...]
    transition_rates: tuple[tuple[float, ...], ...]
    # The same for the states that the chain keeps returning to, and π.
    _values: Array = field(init=False, repr=False, compare=False)
    _moves: Array = field(init=False, repr=False, compare=False)  # Q without its diagonal
    _start: Array = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        values = arguments.sequence("values", self.values, "finite and at least 0")
        matrix, n = arguments.numbers("transition_rates", self.transition_rates), len(values)
        if matrix.shape != (n, n):
            raise ValueError(f"transition_rates must be {n} by {n} for {n} values, got shape {matrix.shape}")
        moves = matrix - np.diag(matrix.diagonal())
        if moves.min() < 0 or np.any(np.abs(matrix.sum(axis=1)) > 1e-9 * moves.sum(axis=1)):
            raise ValueError(
                "transition_rates must be at least 0 off the diagonal, with rows that sum to 0, "
                f"got {matrix.tolist()}"
            )
        kept = np.isfinite(csgraph.shortest_path(moves > 0)).all(axis=0)  # reached from every state
        if not kept.any():
            raise ValueError(
                f"transition_rates must have one stationary law, got {matrix.tolist()}, whose states are not "
                "connected: for a rate that never switches, use Frozen(laws.Discrete(...))"
            )
        moves = moves[np.ix_(kept, kept)]
        arguments.store(self, values=values, transition_rates=tuple(map(tuple, matrix.tolist())))
        arguments.store(self, _values=np.array(values)[kept], _moves=moves, _start=markov.stationary(moves))

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        # Λ̃_t(s) = π exp(t(Q − s diag λ)) 1
        return markov.log_transform(self._values, self._moves, self._start, s, t, bool(side))

    def pieces(self, size: int, rng: Generator) -> Pieces:
        ladder = self._moves.cumsum(axis=1)
        state = rng.choice(self._values.size, size, p=self._start)
        while self._values.size > 1 and self._values.any():
            leaving = ladder[state, -1]
            yield rng.standard_exponential(size) / leaving, self._values[state]
            state = (ladder[state, :-1] <= (rng.random(size) * leaving)[:, None]).sum(axis=1)
        while True:
            yield np.full(size, np.inf), self._values[state]

    @property
    def _traits(self) -> RateTraits:
        return RateTraits(exact_tails=True, late=(np.inf, 1.0) if self._values.any() else (0.0, 0.0))

    def _occupation(self, s: Array) -> Array:
        return markov.occupation(self._values, self._moves, self._start, s)

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        return markov.log_counts(self._values, self._moves, self._start, size, t, bool(side))

    def _latex(self) -> str:
        rows = r" \\ ".join(" & ".join(map(tex, row)) for row in self.transition_rates)
        return rf"\lambda_t \in {tex(self.values)},\ Q = \begin{{pmatrix}} {rows} \end{{pmatrix}}"
