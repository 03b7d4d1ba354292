"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba

Function = Callable[..., Any]

# The types of the samplers' kernels' arguments. Arrays must be contiguous.
FLOAT, INT = numba.float64, numba.int64
FLOATS, TABLE, INTS, AXES = FLOAT[::1], FLOAT[:, ::1], INT[::1], numba.uint16[::1]
RNG = numba.types.npy_rng

_SAMPLER_KERNELS: dict[Any, tuple[Any, ...]] = {}


def kernel(function: Function) -> Function:
    """Compile `function` at its first call. It frees the GIL, and is cached if any folder is writable."""
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:
        return numba.njit(function, nogil=True, error_model="numpy")


def sampler_kernel(*types: Any) -> Callable[[Function], Function]:
    """Make a `kernel` that `compile_samplers` prepares for arguments of these types."""

    def register(function: Function) -> Function:
        _SAMPLER_KERNELS[compiled := kernel(function)] = types
        return compiled

    return register


def compile_samplers() -> None:
    """Compile or load them all at the first simulation, so that no later move of a slider has to wait."""
    for compiled, types in _SAMPLER_KERNELS.items():
        # With NUMBA_DISABLE_JIT set, a kernel stays a plain function.
        if hasattr(compiled, "overloads") and types not in compiled.overloads:
            compiled.compile(types)
