"""The marker's end of the link, and the stand-ins through which a check uses a student's objects."""

import functools
import io
import json
import operator
from collections.abc import Callable
from types import FunctionType, MethodType
from typing import IO, Any

import cloudpickle
import numpy as np

from dsctrw_lesson.course._sampler import repeated

from . import plain
from .link import Link, Lost

# No comparison and no arithmetic is passed on: that would hand the student the right answer, and the verdict.
PASSED_ON: dict[str, Callable[..., Any]] = {
    "__len__": len,
    "__getitem__": operator.getitem,
    "__setitem__": operator.setitem,
    "__iter__": iter,
    "__next__": next,
    "__setattr__": setattr,
    "__repr__": repr,
    "__str__": str,
}


class Unfit(BaseException):
    """A check's input cannot be sent in, which is no fault of the student's."""


class Remote:
    """Stands for an object in the sandbox. Only its public attributes can be reached."""

    _link: "Outside"
    _number: int

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") and name != "__name__":  # NumPy would take an address in memory from one
            raise AttributeError(name)
        return self._link.call(getattr, self, name)


def _is_remote(value: Any) -> bool:
    return Remote in (value if isinstance(value, type) else type(value)).__mro__


@repeated.register
def _repeated_inside(function: Remote, size: int, *values: Any) -> Any:
    return function._link.call(repeated, function, size, *values)


class Outside(Link):
    """Inputs go in as pickles, and only plain data come out."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        # Whether the check can see what an answer does with its inputs: its functions stay here to be called,
        # and its arrays, lists and dicts take on the changes that were made to their copies.
        self.watching = False
        self.lent: dict[int, Callable[..., Any]] = {}
        # The ids of right answers, which an input may use. Each is lent and never sent, or is not even lent.
        self.may_lend: dict[int, bool] = {}
        super().__init__(incoming, outgoing)

    def call(self, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        """Call a function in the sandbox."""
        watched = []
        if self.watching and _is_remote(function):
            kinds = FunctionType | MethodType | functools.partial
            self.lent |= {id(one): one for one in [*args, *kwargs.values()] if isinstance(one, kinds)}
            watched = [place for place, one in enumerate(args) if type(one) in (np.ndarray, list, dict)]
        result, changed = self.ask(function, args, kwargs, watched)
        for place in (place for place in watched if place in changed):
            if isinstance(args[place], dict):
                args[place].clear()
                args[place].update(changed[place])
            else:
                args[place][:] = changed[place]
        return result

    def serve(self, *call: Any) -> Any:
        number, args, kwargs = call
        return self.lent[number](*args, **kwargs)

    def pack(self, message: Any) -> bytes:
        streams: dict[int, np.random.BitGenerator] = {}

        def refer(pickler: Any, value: Any) -> tuple[bool, int] | None:
            if isinstance(value, np.random.BitGenerator):
                streams[id(value)] = value
            if id(value) in self.may_lend:
                if not self.may_lend[id(value)]:
                    raise ValueError("it would give away the check's own reference")
                self.lent[id(value)] = value
            if _is_remote(value):
                return False, value._number
            return (True, id(value)) if id(value) in self.lent else None

        packed = io.BytesIO()
        try:
            type("Pickler", (cloudpickle.Pickler,), {"persistent_id": refer})(packed).dump(message)
        except Exception as error:
            raise Unfit(f"a check's input cannot be sent to the sandbox ({error})") from None
        for stream in streams.values():  # the copy will use up these numbers, so the original moves on
            stream.state = type(stream)(stream.random_raw(4)).state
        return packed.getvalue()

    def unpack(self, content: bytes) -> Any:
        try:
            return plain.decode(json.loads(content), self.stand_in)
        except Exception:
            self.end("its result could not be read")
            raise Lost(self.ended) from None

    def stand_in(self, number: int, name: str, is_class: bool, is_rate: bool, methods: str) -> Any:
        """Return what stands for a class or an object. A rate's is a rate, for `theory` and `simulate`."""
        bases: tuple[type, ...] = (Remote,)
        members: dict[str, Any] = {"_link": self, "_number": int(number)}
        ways = {method: PASSED_ON[method] for method in methods.split() if method in PASSED_ON}
        if is_rate:
            from dsctrw_lesson.rates import Rate

            bases = (Remote, Rate)
            for method in ("log_laplace", "pieces"):
                members[method] = lambda own, *a, _name=method, **k: own.__getattr__(_name)(*a, **k)
        if is_class:
            return type(
                name, bases, members | {"__new__": lambda *args, **kwargs: self.call(*args, **kwargs)}
            )
        for method, way in ways.items():
            members[method] = lambda *args, _way=way: self.call(_way, *args)
        if "__call__" in methods.split():
            members["__call__"] = lambda *args, **kwargs: self.call(*args, **kwargs)
        return type(name, bases, members)()
