"""Print the simulators' table and the slider times, or the benchmarks that are named.

python -m benchmarks.run                     simulators and sliders
python -m benchmarks.run reading marking     others, by the names of their files
python -m benchmarks.run all

Run it from the root of a checkout, on an idle machine. It fails if one of the benchmarks does.
"""

import argparse
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve()
NAMES = sorted(path.stem for path in HERE.parent.glob("[a-z]*.py") if path != HERE)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"all, or any of {', '.join(NAMES)}")
    names = parser.parse_args().names or ["simulators", "sliders"]
    if unknown := set(names) - {"all", *NAMES}:
        parser.error(f"NAME must be all or one of {', '.join(NAMES)}, got {min(unknown)}")
    failed = False
    for name in NAMES if "all" in names else names:
        print(f"\n== {name}", flush=True)
        # A process for each, so that none inherits another's threads or memory.
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        failed |= subprocess.run(command, cwd=HERE.parents[1], check=False).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
