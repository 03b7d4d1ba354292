"""Run in each new kernel in the browser, while the learner reads. worker.js supplies `provide`."""

import builtins
import getpass
import importlib
import sys
import time
from importlib.machinery import ModuleSpec, PathFinder
from typing import NoReturn

from IPython.core.getipython import get_ipython

NAP = 0.002  # seconds. Pyodide looks for an interrupt only after some dozens of steps


class FetchOnImport:
    """Fetch a package when it is first imported. JupyterLite sees only the imports that a cell spells out."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None or not globals()["provide"](name):
            return None
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)


def sleep(seconds: float) -> None:
    """Wait for so many seconds, or until the stop button is pressed."""
    end = time.monotonic() + seconds
    _sleep(min(seconds, NAP))
    while time.monotonic() < end:
        _sleep(NAP)


def refuse_input(*_: object, **__: object) -> NoReturn:
    raise NotImplementedError("Python in the browser cannot ask for typing. Write the value in the cell.")


def replace_input(_cell: object) -> None:
    builtins.input = getpass.getpass = refuse_input  # the kernel puts its own back for each cell


_sleep, time.sleep = time.sleep, sleep  # type: ignore[assignment]
get_ipython().events.register("pre_run_cell", replace_input)  # type: ignore[union-attr]
sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, FetchOnImport)

# Every lesson needs these, and they take most of the time of its first cell.
for library in ("scipy.stats", "matplotlib.figure"):
    importlib.import_module(library)
