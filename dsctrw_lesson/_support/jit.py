"""The one place that chooses between two speeds: numba or NumPy, and threads or a plain loop.

Each compiled loop has a twin in vectorised NumPy, which stands just above it and takes the same arguments.
The twins run where numba cannot be imported, as in a browser, or where NUMBA_DISABLE_JIT=1 is set. Twins draw
from the same laws, but need not turn a seed into the same numbers.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

try:
    import numba

    COMPILED = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
except ImportError:
    COMPILED = False

Function = Callable[..., Any]

# The types of the arguments of the samplers' kernels, as numba writes them. Arrays must be contiguous.
FLOAT, FLOATS, TABLE = "float64", "float64[::1]", "float64[:, ::1]"
INDICES, AXES, RNG = "intp[::1]", "uint16[::1]", "npy_rng"

_SAMPLER_KERNELS: dict[Any, str] = {}


def kernel(function: Function) -> Function:
    """Compile `function` at its first call. It frees the GIL, and is cached if any folder is writable.

    Without numba it stays plain Python, so a kernel with a long loop of its own needs `twin_of`.
    """
    if not COMPILED:
        return function
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:
        return numba.njit(function, nogil=True, error_model="numpy")


def twin_of(in_numpy: Function, *types: str) -> Callable[[Function], Function]:
    """Make a `kernel` for which `in_numpy` stands in. Given `types`, `compile_samplers` prepares it."""

    def choose(loop: Function) -> Function:
        chosen = kernel(loop) if COMPILED else in_numpy
        if COMPILED and types:
            _SAMPLER_KERNELS[chosen] = f"({', '.join(types)},)"
        return chosen

    return choose


def compile_samplers() -> None:
    """Compile or load them all at the first simulation, so that no later move of a slider has to wait."""
    for compiled, types in _SAMPLER_KERNELS.items():
        if not compiled.overloads:
            compiled.compile(types)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_pool() -> ThreadPoolExecutor | None:
    """Return a pool with a thread for each core, or None where no thread can be started."""
    try:
        (pool := ThreadPoolExecutor(cores())).submit(int)
    except RuntimeError:
        return None
    return pool
