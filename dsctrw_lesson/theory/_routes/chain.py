"""The walk in a domain, one step at a time."""

from functools import reduce

import numpy as np
from scipy import sparse

from ..._support.arguments import Array
from ..._support.limits import require
from ...domains import Domain, _axes_for, _Axis
from ...steps import _IntegerStep
from ...walk import Walk, _parts

_ADVICE = "use a smaller domain or a shorter time, or simulate.exit_times"


def lattice_problem(walk: Walk, domain: Domain) -> tuple[_IntegerStep, tuple[_Axis, ...]]:
    """Check that the question has an exact method, and return the step and the axes."""
    _, step = _parts(walk)
    axes = _axes_for(domain, step)
    if not isinstance(step, _IntegerStep):
        raise ValueError(
            f"walk must have lattice steps for an exact answer in a domain, got {step!r}: "
            "use simulate.exit_times, or simulate.positions with domain="
        )
    return step, axes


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
        # A row for each n: the answers, the part of each that is settled for good, and the mass that is not.
        self.table = np.empty((0, 2 * self.columns + 1))
        self.covered = -1.0  # the number of steps for which the matrix is valid

    def after(self, low: int, high: int) -> Array:
        self._extend(high + 1)
        return self.table[low:high, : self.columns]

    def later(self, n: int) -> tuple[Array, Array]:
        self._extend(n + 1)
        return self.table[n, self.columns : -1], np.full(self.columns, self.table[n, -1])

    def _extend(self, steps: int) -> None:
        if steps > self.covered:
            self._build(max(steps + steps // 8, 32))
        require(steps * (self.matrix.nnz + self.weights.nnz + 5000.0), 3e9, "operations", _ADVICE)
        require(steps * self.columns, 3e7, "stored terms", _ADVICE)
        blocks = [self.table]
        for first in range(len(self.table), steps, chunk := 2**18 // self.state.size + 1):
            states = np.empty((min(chunk, steps - first), self.state.size))
            for row in states:
                row[:], self.state = self.state, self.matrix @ self.state
            blocks.append(states @ self.weights)
        self.table = np.concatenate(blocks) if len(blocks) > 1 else self.table

    def _build(self, steps: int) -> None:
        """Start again, with a matrix that is valid for that many steps."""
        step, points = self.step, None if isinstance(self.question, str) else self.question
        top = step._reach if points is None else points.max()  # the highest site that adds to an answer
        offsets, axes = zip(*(_within_reach(step, axis, steps, top) for axis in self.axes), strict=True)
        self.covered = np.inf if axes == self.axes else steps
        require(np.prod([axis.length + 1 for axis in axes]) * step._values.size, 6e6, "moves", _ADVICE)
        sites, moves, exits = zip(*(one_step(step, axis) for axis in axes), strict=True)
        shape, corner = tuple(map(len, sites)), np.add(offsets, [live[0] for live in sites])

        def pick(where: Array) -> sparse.csc_array:
            """Return a column for each point, with a 1 at its site if that is within reach."""
            (near,) = np.all((where >= corner) & (where < corner + shape), axis=1).nonzero()
            index = np.ravel_multi_index(tuple((where[near] - corner).astype(int).T), shape)
            return sparse.csc_array((np.ones(near.size), (index, near)), shape=(np.prod(shape), len(where)))

        self.matrix = (reduce(lambda a, b: sparse.kronsum(b, a), moves) / len(axes)).T.tocsr()
        self.state = pick(np.array([[axis.start for axis in self.axes]])).toarray().ravel()
        if points is None:
            leaving = reduce(np.add.outer, exits).reshape(-1, 1) / len(axes)
            wanted = sparse.csc_array(leaving if self.question == "exit" else np.ones(leaving.shape))
        else:
            wanted = pick(points)
        doubt, whole = np.ones(self.state.size), self.axes[0]
        if whole.length == np.inf and step._drift > 0:  # only a walker that comes back down still matters
            doubt = np.exp(-np.maximum(sites[0] + offsets[0] - top, 0) * min(step._lundberg, 1e3))
        elif not (all(step._directions) or whole.can_leave(step)):  # the walker sticks at a reflecting end
            doubt = 1.0 * (sites[0] + offsets[0] != (whole.length if step._drift > 0 else 0))
        settled = wanted.multiply(1 - doubt[:, None])
        self.weights = sparse.hstack([wanted, settled, sparse.csc_array(doubt[:, None])], format="csc")
        self.table = self.table[:0]


def _within_reach(step: _IntegerStep, axis: _Axis, steps: int, top: float) -> tuple[float, _Axis]:
    """Cut an axis where the chance of getting there, or of coming back, is below 10⁻³⁰⁸ (Hoeffding's bound).

    Returns where the shorter axis starts, and that axis. Its new ends reflect.
    """
    spread = 19 * np.ptp(step._values) * np.sqrt(steps)
    down = min(steps * max(-step._values[0], 0), steps * max(-step._drift, 0) + spread)
    up = min(steps * max(step._values[-1], 0), steps * max(step._drift, 0) + spread)
    if axis.length == np.inf:
        up = min(up, max(top - axis.start, 0) + 745 / np.float64(step._lundberg) + step._reach)
    low, high = max(np.floor(axis.start - down) - 1, 0), min(np.ceil(axis.start + up) + 1, axis.length)
    reflects = axis.left_reflects or low > 0, axis.right_reflects or high < axis.length
    return float(low), _Axis(float(high - low), axis.start - low, *map(bool, reflects))
