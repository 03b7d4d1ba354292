"""Checks of arguments. Each error names the argument, what it got and what is allowed."""

import math
import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .limits import require_memory

Array = NDArray[Any]

_COPIES = 8  # the room that a range takes up while it is expanded and checked, in floats for each entry

_ALLOWED: dict[str, Callable[[Array], Array]] = {
    "a number": lambda v: ~np.isnan(v),
    "finite": np.isfinite,
    "finite and positive": lambda v: np.isfinite(v) & (v > 0),
    "finite and at least 0": lambda v: np.isfinite(v) & (v >= 0),
    "at least 0": lambda v: v >= 0,
    "between 0 and 1": lambda v: (v >= 0) & (v <= 1),
    "a whole number": lambda v: np.isfinite(v) & (v == np.floor(v)),
    "a whole number, at least 0": lambda v: np.isfinite(v) & (v == np.floor(v)) & (v >= 0),
}


def numbers(name: str, value: Any, allowed: str = "finite") -> Array:
    """Return `value` as an array of floats, each of which is as `allowed` says."""
    if isinstance(value, range):  # which is small until it is expanded
        require_memory(_COPIES * ((value.stop - value.start) // value.step), f"make {name} a shorter range")
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO" or value is None:
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} must be real and numeric, got {reprlib.repr(value)}") from None
    good = _ALLOWED[allowed](array)
    if not good.all():
        raise ValueError(f"{name} must be {allowed}, got {array[~good].flat[0]:g}")
    return array


def number(name: str, value: Any, allowed: str = "finite") -> float:
    array = numbers(name, value, allowed)
    if array.ndim:
        raise TypeError(f"{name} must be a single number, got {reprlib.repr(value)}")
    return float(array)


def sequence(name: str, value: Any, allowed: str = "finite") -> tuple[float, ...]:
    array = numbers(name, value, allowed)
    if array.ndim != 1 or not array.size:
        raise ValueError(f"{name} must be a list of one or more numbers, got {reprlib.repr(value)}")
    return tuple(array.tolist())


def variable(name: str, value: Any) -> Array:
    """Return the argument of a transform as an array. It may be complex, and need not be finite."""
    array = np.asarray(value)
    if array.dtype.kind not in "fc":
        return numbers(name, value)
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


def times(t: Any) -> Array:
    return numbers("t", t, "finite and at least 0")


def count(name: str, value: Any) -> int:
    return int(number(name, value, "a whole number, at least 0"))


def probabilities(value: Any, length: int) -> tuple[float, ...]:
    chances = sequence("probabilities", value, "between 0 and 1")
    if len(chances) != length:
        raise ValueError(f"probabilities must have one entry for each of {length} values, got {len(chances)}")
    total = math.fsum(chances)
    if abs(total - 1) > 1e-9:
        raise ValueError(f"probabilities must sum to 1, got a sum of {total:.10g}")
    return chances


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be {' or '.join(map(repr, options))}, got {reprlib.repr(value)}")
    return value


def instance(name: str, value: Any, kind: type, example: str) -> None:
    if not isinstance(value, kind):
        got = f"the class {value.__name__}, not called" if isinstance(value, type) else reprlib.repr(value)
        raise TypeError(f"{name} must be a {kind.__name__.lower()}, such as {example}, got {got}")


def overrides(model: Any, method: str) -> bool:
    """Say whether the model gets this method from a learner's code, and not from a class of the package."""
    owner = next(kind for kind in type(model).__mro__ if method in vars(kind))
    return method in vars(model) or not owner.__module__.startswith("dsctrw_lesson.")


def keeps_formulas(name: str, model: Any, methods: tuple[str, ...], advice: str) -> None:
    """Refuse a law or step that has a new formula, since its draws and moments are still its parent's."""
    for method in methods:
        if overrides(model, method):
            raise TypeError(f"{name} must not override {method}, as {type(model).__name__} does: {advice}")


def common_shape(**arrays: Array) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = " and ".join(f"{name} of shape {array.shape}" for name, array in arrays.items())
        raise ValueError(f"{shapes} must broadcast together; for a table, pass t[:, None]") from None


def check_fields(model: Any, **allowed: str) -> None:
    """Check the named fields of a frozen dataclass, and store each as a float."""
    for name, rule in allowed.items():
        store(model, **{name: number(name, getattr(model, name), rule)})


def store(model: Any, **fields: Any) -> None:
    """Set fields of a frozen dataclass while it is being made."""
    for name, value in fields.items():
        object.__setattr__(model, name, value)
