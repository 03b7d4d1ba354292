"""Samples of a walk, exact in law and with no time step. Only `CIR` and `DriftDiffusion` need a grid.

The walker jumps whenever its clock Λ_t = ∫₀ᵗ λ dt' has advanced by another unit exponential wait. `paths`
does just that. The others draw a total straight from its law, such as one Gamma variable for N waits, as
appendix A explains. No sampler looks at a rate's transform, so each is an independent test of `theory`.

Read `_snapshots.py`, `_exits.py` and `_paths.py`, in that order. Every sampler takes two keywords:

`rng`
    A seed or a `numpy.random.Generator`. A seed gives the same numbers on any number of threads and on any
    executor, for given versions of this package, NumPy and numba. No global state is read or changed.
`executor`
    A `concurrent.futures.Executor` on which to run the blocks of walkers. The default is a thread a core.
"""

from ._exits import exit_times
from ._paths import paths
from ._snapshots import counts, integrated_rate, positions

__all__ = ["counts", "exit_times", "integrated_rate", "paths", "positions"]
