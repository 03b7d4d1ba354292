"""A rate that hops between a few values."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from scipy import special
from scipy.sparse import csgraph

from .._numerics.poisson import log_poisson
from .._numerics.quadrature import log_sum
from .._support import arguments
from .._support.arguments import Array
from .._support.latex import tex
from .._support.limits import require
from ._base import BuiltInRate, Side


@dataclass(frozen=True)
class Switching(BuiltInRate):
    """A Markov chain among `values`, started in its stationary law π.

    `transition_rates[i][j]` is the rate of switching from state i to state j, and each row sums to 0. With
    that matrix as Q, Λ̃_t(s) = π exp(t(Q − s diag λ)) 1.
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
        arguments.store(self, _values=np.array(values)[kept], _moves=moves, _start=_stationary(moves))

    def _latex(self) -> str:
        rows = r" \\ ".join(" & ".join(map(tex, row)) for row in self.transition_rates)
        return rf"\lambda_t \in {tex(self.values)},\ Q = \begin{{pmatrix}} {rows} \end{{pmatrix}}"

    def pieces(self, size: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        ladder = self._moves.cumsum(axis=1)
        state = rng.choice(self._values.size, size, p=self._start)
        while self._values.size > 1 and self._values.any():
            leaving = ladder[state, -1]
            yield rng.standard_exponential(size) / leaving, self._values[state]
            state = (ladder[state, :-1] <= (rng.random(size) * leaving)[:, None]).sum(axis=1)
        while True:
            yield np.full(size, np.inf), self._values[state]

    @property
    def _late_exponents(self) -> tuple[float, float]:
        return (np.inf, 1.0) if self._values.any() else (0.0, 0.0)

    def _log_transform(self, s: Array, t: Array, side: Side = None) -> Array:
        s, t = np.broadcast_arrays(s, t)
        cuts = range(chunk := 2**16 // self._values.size**2 + 1, s.size, chunk)
        parts = zip(np.split(s.ravel(), cuts), np.split(t.ravel(), cuts), strict=True)
        return np.concatenate([self._exponentiate(*part, side) for part in parts]).reshape(s.shape)

    def _exponentiate(self, s: Array, t: Array, side: Side) -> Array:
        """Find E = exp(t(Q − s diag λ)) by scaling and squaring, for many s and t on the last axis.

        Squaring doubles the rounding errors, which would ruin fast switching. So the loss 1 − E·1 is carried
        along, and while it is small it resets the diagonal of E.
        """
        state = np.arange(self._values.size)
        killing = self._values[:, None] * s
        matrix = np.repeat(self._moves[:, :, None], s.size, axis=2).astype(killing.dtype)
        matrix[state, state] = -self._moves.sum(axis=1)[:, None] - killing
        squarings = np.maximum(np.frexp(t * np.abs(matrix).sum(axis=1).max(axis=0))[1] + 3, 0)
        step = np.ldexp(t, -squarings)
        matrix, identity = matrix * step, np.eye(state.size)[:, :, None]
        series = identity + 0 * matrix  # (E − 1)/matrix, by Horner's rule
        for j in range(11, 1, -1):
            series = identity + _product(matrix, series) / j
        power, loss = identity + _product(matrix, series), (series * killing * step).sum(axis=1)
        log_scale = np.zeros(s.size)
        for turn in range(squarings.max(initial=0)):
            going = turn < squarings
            loss = np.where(going, loss + (power * loss).sum(axis=1), loss)
            power, log_scale = np.where(going, _product(power, power), power), log_scale * (1 + going)
            exact = (np.abs(loss) < 0.5) & (log_scale == 0)
            power[state, state] += np.where(exact, 1 - loss - power.sum(axis=1), 0)
            size = np.abs(power).max(axis=(0, 1))
            size = np.where((size > 1e50) | ((size > 0) & (size < 1e-50)), size, 1)
            power, log_scale = power / size, log_scale + np.log(size)
        logs = log_scale + np.log(np.einsum("i,ijb,j->b", self._start, power, self._values ** bool(side)))
        loss = self._start @ loss
        return logs if side else np.where((np.abs(loss) < 0.5) & (log_scale == 0), special.log1p(-loss), logs)

    def _occupation(self, s: Array) -> Array | None:
        # π (s diag λ − Q)⁻¹ 1, eliminating one state at a time so that fast switching cancels nothing.
        moves = np.repeat(self._moves[:, :, None], s.size, axis=2).astype(s.dtype)
        killing, time, start = self._values[:, None] * s, np.ones(moves.shape[1:]), self._start[:, None]
        total = 0 * s
        for _ in self._values:
            leaving = killing[-1] + moves[-1, :-1].sum(axis=0)
            into, first = moves[:-1, -1] / leaving, start[-1] / leaving
            total, start = total + first * time[-1], start[:-1] + first * moves[-1, :-1]
            killing, time = killing[:-1] + into * killing[-1], time[:-1] + into * time[-1]
            moves = moves[:-1, :-1] + into[:, None] * moves[-1, :-1]
        return total

    def _log_counts(self, size: int, t: Array, side: Side = None) -> Array:
        # Uniformisation: at the ticks of one fast Poisson clock, the walker switches, jumps or does nothing.
        busy = self._moves.sum(axis=1) + self._values
        pace = 1.01 * busy.max()
        ticks = int(2 * pace * t.max()) + 2 * size + 100
        work = ticks * (size * busy.size**2 + 1000.0)
        require(work, 3e8, "terms", "ask for a smaller t, or a point nearer the bulk")
        stay = np.log((self._moves + np.diag(pace - busy)) / pace)[:, :, None]
        jump = np.log(self._values / pace)[:, None]
        logs = np.full((busy.size, size), -np.inf)  # of each state and number of jumps
        logs[:, 0] = np.log(self._start)
        total, weights = np.full((t.size, size), -np.inf), np.log(self._values ** bool(side))[:, None]
        for chance in log_poisson(np.arange(ticks)[:, None], pace * t):
            total = np.logaddexp(total, chance[:, None] + log_sum(logs + weights))
            logs, jumped = log_sum(logs[:, None] + stay), logs[:, :-1] + jump
            logs[:, 1:] = np.logaddexp(logs[:, 1:], jumped)
        return total


def _product(a: Array, b: Array) -> Array:
    return np.einsum("ijb,jkb->ikb", a, b)


def _stationary(moves: Array) -> Array:
    """Solve πQ = 0 by eliminating one state at a time, which needs no subtraction (Grassmann's method)."""
    if len(moves) == 1:
        return np.ones(1)
    into, out = moves[:-1, -1] / moves[-1, :-1].sum(), moves[-1, :-1]
    rest = _stationary(moves[:-1, :-1] + np.outer(into, out))
    return np.append(rest, rest @ into) / (1 + rest @ into)
