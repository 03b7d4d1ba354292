"""What comes out of the sandbox: plain data as JSON, and for anything else a number that stands for it.

`encode` runs beside the student's code, which may change it. So `decode` trusts nothing that it is given,
and builds only the kinds of value that are named here.
"""

import base64
import builtins
import collections
import dataclasses
import importlib
import sys
import traceback
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from dsctrw_lesson._support.tracebacks import frames, own_frames

SEQUENCES = {kind.__name__: kind for kind in (list, tuple, set, frozenset, collections.deque)}
MAPPINGS = {kind.__name__: kind for kind in (collections.Counter, dict)}
MODELS = ("walk", "rates", "laws", "steps", "domains")  # whose classes are built afresh from their arguments
ARRAY_KINDS = "biufcSUmM"  # none holds a pointer


def encode(value: Any, refer: Callable[[Any], list[Any]]) -> Any:
    """Return a value as JSON holds it. `refer` deals with whatever is not plain."""

    def tagged(tag: str, *parts: Any) -> list[Any]:
        return [tag, *(encode(part, refer) for part in parts)]

    kind, pandas = type(value), sys.modules.get("pandas")
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in ARRAY_KINDS:
        array, tag = np.asarray(value), "array" if isinstance(value, np.ndarray) else "scalar"
        return [tag, array.dtype.str, base64.b64encode(array.tobytes()).decode(), *array.shape]
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return tagged("namedtuple", kind.__name__, value._fields, *value)
    for tag, container in {**SEQUENCES, **MAPPINGS}.items():
        if isinstance(value, container):
            return tagged(tag, *(value.items() if isinstance(value, dict) else value))
    if isinstance(value, BaseException):
        base = next(base for base in kind.__mro__ if base.__module__ == "builtins")
        place = [(f.filename, f.name, f.line) for f in own_frames(value)[-1:] + frames(value)[-1:]]
        return tagged("error", base.__name__, kind.__name__, str(value), place)
    if pandas and isinstance(value, pandas.Series):
        return tagged("series", value.to_numpy(), value.index.to_numpy(), value.index.names, value.name)
    if pandas and isinstance(value, pandas.DataFrame):
        return tagged("table", *(column for _, column in value.items()))
    package, module, *_ = [*kind.__module__.split("."), ""]
    if package == "dsctrw_lesson" and module in MODELS and dataclasses.is_dataclass(kind):
        arguments = {
            field.name: getattr(value, field.name) for field in dataclasses.fields(kind) if field.init
        }
        return tagged("model", module, kind.__name__, arguments)
    match value:
        case Fraction():
            return ["fraction", value.numerator, value.denominator]
        case complex():
            return ["complex", value.real, value.imag]
        case bytes():
            return ["bytes", value.hex()]
        case range():
            return ["range", value.start, value.stop, value.step]
        case np.ndarray(dtype=np.dtypes.ObjectDType()):
            return tagged("objects", value.shape, *value.flat)
        case _ if value is ...:
            return ["ellipsis"]
    for method, convert in ("__array__", np.asarray), ("__float__", float):
        if hasattr(kind, method) and not callable(value) and not isinstance(value, np.ndarray | np.generic):
            try:
                return encode(convert(value), refer)
            except TypeError:  # as for a formula with a symbol in it
                break
    return refer(value)


def decode(data: Any, referred: Callable[..., Any]) -> Any:
    """Return the value that `encode` was given. `referred` is handed what `refer` returned."""
    if isinstance(data, str):
        return data.encode(errors="replace").decode()  # JSON can hold half a character; a file cannot
    if data is None or isinstance(data, int | float):
        return data
    tag, *parts = data
    parts = [decode(part, referred) for part in parts]
    if container := SEQUENCES.get(tag) or MAPPINGS.get(tag):
        return container(dict(parts) if tag in MAPPINGS else parts)
    return referred(*parts) if tag == "reference" else BUILDERS[tag](*parts)


def _array(dtype: str, content: str, *shape: int) -> Any:
    if np.dtype(str(dtype)).kind not in ARRAY_KINDS:
        raise ValueError(dtype)
    return np.frombuffer(base64.b64decode(content), str(dtype)).reshape(shape).copy()


def _error(base: str, name: str, message: str, place: list[tuple[str, str, str]]) -> BaseException:
    """Return an error that looks and is caught like the student's, but cannot pass for an interrupt."""
    kind: Any = getattr(builtins, base)
    if not issubclass(kind, Exception | SystemExit) or issubclass(kind, BaseExceptionGroup):
        kind = RuntimeError
    if name != NotImplementedError.__name__:
        kind = type(name, (kind,), {"__str__": lambda self, text=str(message): text})
    error = kind.__new__(kind, str(message))
    error._frames = [
        traceback.FrameSummary(str(f), None, str(n), line=str(line or "")) for f, n, line in place
    ]
    return error


def _series(values: Any, index: Any, levels: list[Any], name: Any) -> Any:
    import pandas as pd

    return pd.Series(values, pd.Index(list(index)).set_names(levels), name=name)


def _table(*columns: Any) -> Any:
    import pandas as pd

    return pd.concat(columns, axis=1, keys=[column.name for column in columns]) if columns else pd.DataFrame()


def _model(module: str, name: str, arguments: dict[str, Any]) -> Any:
    kind = getattr(importlib.import_module(f"dsctrw_lesson.{MODELS[MODELS.index(module)]}"), name)
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise ValueError(name)
    return kind(**arguments)


BUILDERS: dict[str, Callable[..., Any]] = {
    "array": _array,
    "scalar": lambda *parts: _array(*parts)[()],
    "objects": lambda shape, *items: np.fromiter(items, object).reshape(shape),
    "namedtuple": lambda name, fields, *items: collections.namedtuple(name, fields, rename=True)(*items),
    "error": _error,
    "series": _series,
    "table": _table,
    "model": _model,
    "fraction": Fraction,
    "complex": complex,
    "bytes": bytes.fromhex,
    "range": range,
    "ellipsis": lambda: ...,
}
