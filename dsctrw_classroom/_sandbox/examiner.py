"""The part of marking that runs in the sandbox. It runs cells and calls answers, and judges nothing."""

import ast
import builtins
import contextlib
import importlib
import io
import json
import mimetypes
import os
import pickle
import re
import site
import sys
import warnings
from collections import defaultdict
from queue import SimpleQueue
from typing import Any
from unittest import mock

import numpy as np
from IPython import InteractiveShell
from IPython.utils.text import SList
from traitlets.config import Config

from dsctrw_lesson import course

from . import plain
from .link import MAIN_CALL, Link

_offered: dict[str, list[Any]] = defaultdict(list)  # what the student's own calls of `course.check` passed


class Inside(Link):
    """The sandbox's end. It trusts the marker, so it takes pickles, and calls whatever it is sent."""

    def __init__(self) -> None:
        self.objects: dict[int, Any] = {}
        self.main_calls: SimpleQueue[tuple[int, bytes]] = SimpleQueue()
        super().__init__(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))

    def take(self, kind: int, number: int, content: bytes) -> None:
        self.main_calls.put((number, content)) if kind == MAIN_CALL else super().take(kind, number, content)

    def end(self, reason: str) -> None:
        os._exit(0)

    def pack(self, message: Any) -> bytes:
        return json.dumps(plain.encode(message, self.refer)).encode()

    def unpack(self, content: bytes) -> Any:
        unpickler = type("Unpickler", (pickle.Unpickler,), {"persistent_load": self.referred})
        return unpickler(io.BytesIO(content)).load()

    def refer(self, value: Any) -> list[Any]:
        """Keep an object here, and tell the marker its number, its name, and what can be done with it."""
        self.objects[id(value)] = value
        kind = value if isinstance(value, type) else type(value)
        is_rate = issubclass(kind, getattr(sys.modules.get("dsctrw_lesson.rates"), "Rate", ()))
        methods = " ".join(name for name in dir(type(value)) if name.startswith("__"))
        return ["reference", id(value), kind.__name__, kind is value, is_rate, methods]

    def referred(self, reference: tuple[bool, int]) -> Any:
        is_lent, number = reference
        return (lambda *args, **kwargs: self.ask(number, args, kwargs)) if is_lent else self.objects[number]

    def serve(self, *call: Any) -> Any:
        """Return a call's result, and those of the arguments that are watched and have been changed."""
        function, args, kwargs, watched = call
        before = {place: self.pack(args[place]) for place in watched}
        with np.errstate(all="ignore"):
            result = function(*args, **kwargs)
        return result, {place: args[place] for place in watched if self.pack(args[place]) != before[place]}


def main() -> None:
    link = Inside()
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    _prepare()
    os.dup2(1, 2)  # until now, the marker may need to hear of a fault
    while True:
        link.reply(*link.main_calls.get())


def _ignore(*args: Any, **kwargs: Any) -> None:
    pass


def _no_input(*args: Any) -> None:
    raise EOFError("nobody is there to answer input() during marking")


def _prepare() -> None:
    """Make this a place for an ordinary notebook's habits."""
    course.check = lambda exercise_id, answer: _offered[exercise_id].append(answer)
    course.worked_answer = course.progress = _ignore
    builtins.input = _no_input  # type: ignore[assignment]
    site.sethelper()
    mimetypes.knownfiles = []  # they cannot be read here
    # The package takes its NumPy twins, since nothing compiled can be kept. A student's own numba works.
    sys.modules["numba"] = None  # type: ignore[assignment]
    importlib.import_module("dsctrw_lesson._support.jit")
    del sys.modules["numba"]

    settings = Config({"HistoryManager": {"enabled": False}})
    with mock.patch("shutil.copymode"):  # IPython copies a file into its profile, and modes are fixed here
        shell: Any = InteractiveShell.instance(config=settings, ipython_dir=os.getcwd())
    shell.ast_node_interactivity, shell.ask_exit = "none", sys.exit
    shell.showtraceback = shell.showsyntaxerror = shell.enable_gui = _ignore
    shell.display_pub.publish = shell.display_pub.clear_output = _ignore
    shell._tee = lambda channel: contextlib.nullcontext()  # IPython 9 keeps all that is printed
    # `!pip install` and its kin are skipped. IPython has three ways to a shell.
    shell.system = shell.system_raw = shell.system_piped = _ignore  # !cmd, %pip, %ls
    shell.getoutput = lambda *args, **kwargs: SList()  # x = !cmd, !!cmd, %sx, %%!
    scripts = shell.find_cell_magic("script").__self__  # %%script, and its short forms such as %%bash
    for name in ["script", *scripts.script_magics]:
        shell.register_magic_function(_ignore, "cell", name)


def enter(folder: str) -> None:
    os.chdir(folder)
    sys.path.insert(0, "")


def run(code: str) -> str | None:
    """Run a cell, and return its error, if any."""
    result = InteractiveShell.instance().run_cell(code, store_history=True)
    warnings.simplefilter("ignore")  # whatever the cell has asked for
    if (error := result.error_before_exec or result.error_in_exec) is None:
        return None
    # A syntax error names a file that means nothing to a student.
    return re.sub(r"\(<ipython[^>]*>, line", "(line", f"{type(error).__name__}: {error}").removesuffix(": ")


def definitions(code: str) -> list[str]:
    """Return a cell's imports, functions, classes and constants: what is worth saving if it fails."""
    try:
        statements = ast.parse(InteractiveShell.instance().transform_cell(code)).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []

    def is_definition(node: ast.stmt) -> bool:
        if isinstance(node, ast.Assign):
            return isinstance(node.value, ast.Lambda) or not any(
                isinstance(n, ast.Call) for n in ast.walk(node)
            )
        return isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef)

    return [ast.unparse(node) for node in statements if is_definition(node)]


def named(exercise_id: str, name: str) -> list[Any]:
    """Return the answer that has the name which the sheet asks for."""
    return [InteractiveShell.instance().user_ns.get(name)]


def offered(exercise_id: str, name: str) -> list[Any]:
    """Return the other functions that the student checked, the latest first."""
    answers, (by_name,) = _offered[exercise_id], named(exercise_id, name)
    others = {id(answer): answer for answer in answers if callable(answer) and answer is not by_name}
    del answers[:-1]  # the last may yet pass, once a helper further down is defined
    return list(reversed(others.values()))
