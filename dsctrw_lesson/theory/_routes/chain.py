"""The walk in a domain, one step at a time."""

from functools import reduce

import numpy as np
from scipy import sparse

from ..._support.arguments import Array
from ..._support.limits import require
from ..._support.progress import batches
from ...domains import Domain, _axes_for, _Axis
from ...rates._base import BuiltInRate
from ...steps import _IntegerStep
from ...walk import Walk
from .broadcast import rate_and_step

_ADVICE = "use a smaller domain or a shorter time, or simulate.exit_times"
_MOST_OPERATIONS = 3e9  # some tens of seconds
_STEP_OVERHEAD = 5000.0  # what Python adds to each step, in operations
_MOST_STORED = 3e7  # answers: 500 MB, with their lower bounds
_MOST_MOVES = 6e6  # entries of the matrix, which take about 100 bytes each while it is built
_LOG_SMALLEST = -745.0  # the log of the smallest float


def lattice_problem(walk: Walk, domain: Domain) -> tuple[BuiltInRate, _IntegerStep, tuple[_Axis, ...]]:
    """Check that the question has an exact method, and return the rate, the step and the axes."""
    rate, step = rate_and_step(walk)
    axes = _axes_for(domain, step)
    if not isinstance(step, _IntegerStep):
        raise ValueError(
            f"walk must have lattice steps for an exact answer in a domain, got {step!r}: "
            "use simulate.exit_times, or simulate.positions with domain="
        )
    return rate, step, axes


def one_step(step: _IntegerStep, axis: _Axis) -> tuple[Array, sparse.csr_array, Array]:
    """Return the live sites of a finite axis, the chances of moves among them, and of leaving from each."""
    sites = np.arange(1 - axis.left_reflects, int(axis.length) + axis.right_reflects)
    low, high = (0 if axis.left_reflects else None), (int(axis.length) if axis.right_reflects else None)
    targets = sites[:, None] + step._values
    targets = (targets if low is None and high is None else np.clip(targets, low, high)) - sites[0]
    live = (targets >= 0) & (targets < sites.size)
    row, which = np.nonzero(live)
    moves = sparse.csr_array((step._chances[which], (row, targets[live])), shape=(sites.size, sites.size))
    return sites, moves, ~live @ step._chances


class Chain:
    """Answers after n steps: "survival" (q_n), "exit" (leaving at step n + 1), or being at some points."""

    matrix: sparse.csr_array  # one step
    state: Array  # the chance of each site, after as many steps as the table has rows
    weights: sparse.csc_array  # from a state to a row of the table

    def __init__(self, step: _IntegerStep, axes: tuple[_Axis, ...], question: str | Array) -> None:
        self.step, self.axes, self.question = step, axes, question
        self.columns = 1 if isinstance(question, str) else len(question)
        # A row for each n: the answers, the least that each can be from then on, and how much more.
        self.table = np.empty((0, 2 * self.columns + 1))
        self.covered = -1.0  # the number of steps for which the matrix is valid

    def at_start(self) -> Array:
        """Return the survival, or the chance of each point, before any step."""
        start = [axis.start for axis in self.axes]
        return np.ones(1) if isinstance(self.question, str) else np.all(self.question == start, axis=1)

    def only(self, columns: Array) -> "Chain":
        """Return the chain for some of the points."""
        return self if isinstance(self.question, str) else Chain(self.step, self.axes, self.question[columns])

    def after(self, low: int, high: int) -> Array:
        self._extend(high + 1)
        return self.table[low:high, : self.columns]

    def later(self, n: int) -> tuple[Array, Array]:
        self._extend(n + 1)
        return self.table[n, self.columns : -1], np.full(self.columns, self.table[n, -1])

    def least_steps(self, rate: BuiltInRate, t: float) -> int:
        """Return the jumps by time t or, if fewer, the steps until no walker matters. Refuse too many."""
        step, axis, trials = self.step, min(self.axes), 10.0 ** np.arange(3, 10, 0.5)
        jumps = trials[~(rate.log_laplace(1 / trials, t) > -1)].max(initial=0)  # about the typical number
        # The walkers that still matter die out as exp(−an), and must get well below the answer, about Λ̃_t(a).
        drift, square = step._moments(2)
        a = drift**2 / square + square * (np.pi / axis.length) ** 2  # twice the true one, to be safe
        all_leave = rate._traits.exact_tails and not (axis.length == np.inf and drift > 0)
        depth = np.fmin(-rate.log_laplace(a, t), -_LOG_SMALLEST) if all_leave and jumps else 0
        if steps := int(min(jumps, (5 + depth) / a)):
            sites = np.prod([_within_reach(step, axis, steps, 0)[1].length for axis in self.axes])
            work = steps * (sites * step._values.size + _STEP_OVERHEAD)
            require(work, _MOST_OPERATIONS, "or more operations", _ADVICE)
        return steps

    def _extend(self, steps: int) -> None:
        """Take steps until the table has that many rows."""
        if steps > self.covered:
            self._build(max(steps + steps // 8, 32))  # with some to spare, so that this is seldom needed
        work = steps * (self.matrix.nnz + self.weights.nnz + _STEP_OVERHEAD)
        require(work, _MOST_OPERATIONS, "operations", _ADVICE)
        require(steps * self.columns, _MOST_STORED, "stored terms", _ADVICE)
        blocks = [self.table]
        for part in batches(np.arange(len(self.table), steps), width=self.state.size):
            states = np.empty((part.size, self.state.size))
            for row in states:
                row[:], self.state = self.state, self.matrix @ self.state
            blocks.append(states @ self.weights)
        self.table = np.concatenate(blocks) if len(blocks) > 1 else self.table

    def _build(self, steps: int) -> None:
        """Start again, on the part of the domain that can be reached in that many steps."""
        step, points = self.step, None if isinstance(self.question, str) else self.question
        top = step._reach if points is None else points.max()  # the highest site that adds to an answer
        offsets, axes = zip(*(_within_reach(step, axis, steps, top) for axis in self.axes), strict=True)
        self.covered, self.table = np.inf if axes == self.axes else steps, self.table[:0]
        size = np.prod([axis.length + 1 for axis in axes])
        require(size * step._values.size, _MOST_MOVES, "moves", _ADVICE)
        sites, moves, exits = zip(*(one_step(step, axis) for axis in axes), strict=True)
        sites = tuple(live + offset for live, offset in zip(sites, offsets, strict=True))
        # A jump picks one of the axes, and moves along it.
        self.matrix = (reduce(lambda a, b: sparse.kronsum(b, a), moves) / len(axes)).T.tocsr()
        self.state = _pick(sites, np.array([[axis.start for axis in self.axes]])).toarray().ravel()
        if points is None:
            leaving = reduce(np.add.outer, exits).reshape(-1, 1) / len(axes)
            wanted = sparse.csc_array(leaving if self.question == "exit" else np.ones(leaving.shape))
        else:
            wanted = _pick(sites, points)
        in_play = np.broadcast_to(_in_play(step, self.axes[0], sites[0], top), self.state.shape)[:, None]
        self.weights = sparse.hstack([wanted, wanted.multiply(1 - in_play), sparse.csc_array(in_play)], "csc")


def _pick(sites: tuple[Array, ...], points: Array) -> sparse.csc_array:
    """Return a column for each point, with a 1 at its site if that is among the `sites` of every axis."""
    shape, corner = tuple(map(len, sites)), np.array([live[0] for live in sites])
    (near,) = np.all((points >= corner) & (points < corner + shape), axis=1).nonzero()
    index = np.ravel_multi_index(tuple((points[near] - corner).astype(np.intp).T), shape)
    return sparse.csc_array((np.ones(near.size), (index, near)), shape=(np.prod(shape), len(points)))


def _in_play(step: _IntegerStep, axis: _Axis, sites: Array, top: float) -> Array | float:
    """Bound the chance that a walker at each site will still change an answer."""
    if axis.length == np.inf and step._drift > 0:  # it has to come back down to `top`, against the drift
        return np.exp(-np.maximum(sites - top, 0) * min(step._lundberg, -_LOG_SMALLEST))
    if not (all(step._traits.directions) or axis.can_leave(step)):  # it sticks at a reflecting end
        return 1.0 * (sites != (axis.length if step._drift > 0 else 0))
    return 1.0


def _within_reach(step: _IntegerStep, axis: _Axis, steps: int, top: float) -> tuple[float, _Axis]:
    """Cut an axis where the chance of getting there, or of coming back, underflows (Hoeffding's bound).

    Returns where the shorter axis starts, and that axis. Its new ends reflect.
    """
    spread = np.ptp(step._values) * np.sqrt(-_LOG_SMALLEST / 2 * steps)
    down = min(steps * max(-step._values[0], 0), steps * max(-step._drift, 0) + spread)
    up = min(steps * max(step._values[-1], 0), steps * max(step._drift, 0) + spread)
    if axis.length == np.inf:
        up = min(up, max(top - axis.start, 0) - _LOG_SMALLEST / np.float64(step._lundberg) + step._reach)
    low, high = max(np.floor(axis.start - down) - 1, 0), min(np.ceil(axis.start + up) + 1, axis.length)
    reflects = axis.left_reflects or low > 0, axis.right_reflects or high < axis.length
    return float(low), _Axis(float(high - low), axis.start - low, *map(bool, reflects))
