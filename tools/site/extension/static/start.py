"""Run in each new kernel in the browser, while the learner reads. worker.js supplies `provide`."""

import importlib
import sys
from importlib.machinery import ModuleSpec, PathFinder


class FetchOnImport:
    """Fetch a package when it is first imported. JupyterLite sees only the imports that a cell spells out."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None or not globals()["provide"](name):
            return None
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)


sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, FetchOnImport)

# Every lesson needs these, and they take most of the time of its first cell.
for library in ("scipy.stats", "matplotlib.figure"):
    importlib.import_module(library)
