"""Make Python as bare as it is in a browser: numba cannot be imported, and no thread can be started.

Import this before the package, or give pytest the option `-p tests.without_numba`.
"""

import sys
import threading


def refuse(thread):
    raise RuntimeError("can't start new thread")


sys.modules["numba"] = None
threading.Thread.start = refuse
