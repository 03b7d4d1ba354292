"""Run each lesson from a new kernel, and print its time and the kernel's peak memory. Needs Linux."""

import sys
import time

import nbformat

from tools.refresh import ROOT, execute

SECONDS, MEGABYTES = 15, 500
# The kernel's own high-water mark: `getrusage` would also count what it inherited from this process.
PEAK = "import pathlib; print(pathlib.Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0])"


def main() -> int:
    """Print the table, and return 1 if a target is missed. Run it twice if the kernels are not yet cached."""
    missed = False
    print(f"{'lesson':28}{f'≤ {SECONDS} s':>10}{f'≤ {MEGABYTES} MB':>12}")
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(PEAK))
        start = time.perf_counter()
        execute(notebook, path.parent)
        seconds, megabytes = time.perf_counter() - start, int(notebook.cells[-1].outputs[0].text) / 1000
        print(f"{path.stem:28}{seconds:10.1f}{megabytes:12.0f}", flush=True)
        missed |= seconds > SECONDS or megabytes > MEGABYTES
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
