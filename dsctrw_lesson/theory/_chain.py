"""The walk in a domain, one step at a time."""

from functools import reduce

import numpy as np
from scipy import sparse

from .._arguments import Array
from .._limits import require
from ..domains import Domain, _axes_for, _Axis
from ..steps import _IntegerStep
from ..walk import Walk, _parts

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

    def __init__(self, step: _IntegerStep, axes: tuple[_Axis, ...], question: str | Array) -> None:
        self.step, self.axes, self.question = step, axes, question
        self.columns = 1 if isinstance(question, str) else len(question)
        self.table = np.empty(
            (0, self.columns + 1)
        )  # the last column bounds how the answers can still change
        self.covered = -1  # the number of steps for which the matrix is valid

    def after(self, low: int, high: int) -> Array:
        self._extend(high + 1)
        return self.table[low:high, :-1]

    def later(self, n: int) -> tuple[Array, Array]:
        self._extend(n + 1)
        doubt = np.full(self.columns, self.table[n, -1])
        surviving = isinstance(self.question, str) and self.question == "survival"
        return (np.maximum(self.table[n, :-1] - doubt, 0) if surviving else 0 * doubt), doubt

    def _extend(self, steps: int) -> None:
        if steps > self.covered:
            self._build(steps)
        work = steps * (self.matrix.nnz + self.weights.nnz + 5000.0)
        require(work, 3e9, "operations", _ADVICE)
        require(steps * self.columns, 1e8, "stored terms", _ADVICE)
        blocks = [self.table]
        for first in range(len(self.table), steps, chunk := 2**18 // self.state.size + 1):
            states = np.empty((min(chunk, steps - first), self.state.size))
            for row in states:
                row[:], self.state = self.state, self.matrix @ self.state
            blocks.append(states @ self.weights)
        self.table = np.concatenate(blocks) if len(blocks) > 1 else self.table

    def _build(self, steps: int) -> None:
        """Start again, with a matrix that is valid for `steps` steps at least."""
        step, axes, points = self.step, self.axes, None if isinstance(self.question, str) else self.question
        top = 0 if points is None else points.max()
        endless = axes[0].length == np.inf
        self.covered = 2 * steps if endless else 2**62
        if endless:
            # Put a far wall where the chance of getting there, or of coming back, is below 10⁻³⁰⁸ (Hoeffding).
            spread = 19 * np.ptp(step._values) * np.sqrt(self.covered)
            reach = min(self.covered * max(step._values[-1], 0), self.covered * max(step._drift, 0) + spread)
            height = max(axes[0].start, top) + min(reach, 745 / np.float64(step._lundberg)) + 2 * step._reach
            axes = (_Axis(np.ceil(height), axes[0].start, right_reflects=True),)
        require(np.prod([axis.length + 1 for axis in axes]) * step._values.size, 2e7, "moves", _ADVICE)
        sites, moves, exits = zip(*(one_step(step, axis) for axis in axes), strict=True)
        shape = tuple(map(len, sites))

        def index(where: Array) -> Array:
            return np.ravel_multi_index(tuple((where - [live[0] for live in sites]).astype(int).T), shape)

        self.matrix = (reduce(lambda a, b: sparse.kronsum(b, a), moves) / len(axes)).T.tocsr()
        self.state = np.zeros(self.matrix.shape[0])
        self.state[index(np.array([axis.start for axis in self.axes]))] = 1
        doubt = np.ones(self.state.size)
        if endless and step._drift > 0:  # only a walker that comes back down can still matter
            doubt = np.exp(-np.maximum(sites[0] - top, 0) * min(step._lundberg, 1e3))
        if points is None:
            leaving = reduce(np.add.outer, exits).ravel() / len(axes)
            wanted = sparse.csr_array((leaving if self.question == "exit" else 1 + 0 * leaving)[:, None])
        else:
            wanted = sparse.eye_array(self.state.size, format="csc")[:, index(points)]
        self.weights = sparse.hstack([wanted, sparse.csr_array(doubt[:, None])], format="csc")
        self.table = self.table[:0]
