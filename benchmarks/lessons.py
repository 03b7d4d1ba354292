"""Run each lesson from a new kernel, with numba and without it. Print the times and peak memory. Needs Linux.

python -m benchmarks.lessons [--cpu] [PREFIX ...]    all the lessons, or those whose names start so

With --cpu it gives the kernel's processor time, which a busy machine disturbs less.
"""

import sys
import time
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell

from tools.refresh import ROOT, execute

SECONDS, MEGABYTES, SLOWDOWN = 15, 500, 3
# A browser has no threads either, but the kernel needs some here. So the samplers are given one core.
NO_NUMBA = (
    "import os, sys; sys.modules['numba'] = None; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
)
# The kernel's own high-water mark: `getrusage` would also count what it inherited from this process.
USAGE = """
import pathlib, time
print(time.process_time(), pathlib.Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0])
"""


def run(path: Path, first_cell: str, cpu: bool) -> tuple[float, float]:
    """Return the seconds and the megabytes of one run."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [new_code_cell(first_cell), *notebook.cells, new_code_cell(USAGE)]
    start = time.perf_counter()
    execute(notebook, path.parent)
    work, kilobytes = map(float, notebook.cells[-1].outputs[0].text.split())
    return work if cpu else time.perf_counter() - start, kilobytes / 1000


def main(*words: str) -> int:
    """Print the table, and return 1 if a target is missed. Run it twice if the kernels are not yet cached."""
    cpu, prefixes, missed = "--cpu" in words, tuple(set(words) - {"--cpu"}), False
    print(
        f"{'lesson':28}{f'≤ {SECONDS} s':>10}{f'≤ {MEGABYTES} MB':>12}{f'without numba, ≤ {SLOWDOWN}×':>22}"
    )
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        if path.name.startswith(prefixes or ""):
            (seconds, megabytes), (without, _) = run(path, "", cpu), run(path, NO_NUMBA, cpu)
            print(f"{path.stem:28}{seconds:10.1f}{megabytes:12.0f}{without / seconds:21.2f}×", flush=True)
            missed |= seconds > SECONDS or megabytes > MEGABYTES or without > SLOWDOWN * seconds
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
