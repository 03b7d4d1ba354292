"""Samples of a walk, exact in law and with no time step. Only `CIR` and `DriftDiffusion` need a grid.

Every sampler takes two keywords:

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
