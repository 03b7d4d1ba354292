"""Time `dsctrw-lesson grade` on a class, with the sandbox and without it.

python -m benchmarks.marking

The first may take at most 1.5 times as long. Each student hands in a worked sheet, so all get full marks.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from dsctrw_lesson.course._material import MATERIAL

SHEET, STUDENTS, MOST = "02_cox_process.ipynb", 12, 1.5


def measure(folder: Path, *options: str) -> tuple[float, float]:
    """Return the seconds that marking takes, by the clock and in processor time."""
    command = [sys.executable, "-m", "dsctrw_classroom", "grade", str(folder), "--out", str(folder / "m.csv")]
    start, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run([*command, *options], check=True, stdout=subprocess.DEVNULL)
    with (folder / "m.csv").open(encoding="utf-8-sig") as file:
        if [row["notes"] for row in csv.DictReader(file)] != [""] * STUDENTS:
            sys.exit("a worked sheet lost a mark")
    return time.perf_counter() - start, sum(os.times()[2:4]) - used


def main() -> int:
    with tempfile.TemporaryDirectory() as temporary:
        for student in range(STUDENTS):
            (folder := Path(temporary, f"student {student}")).mkdir()
            shutil.copy(MATERIAL / "solutions" / SHEET, folder)
        inside, outside = (measure(folder.parent, *o) for o in ([], ["--run-students-code-with-my-rights"]))
    for label, a, b in zip(("clock", "processor"), inside, outside, strict=True):
        print(f"{label:9} {a:5.1f} s with the sandbox, {b:5.1f} s without: {a / b:.2f} (at most {MOST})")
    return int(inside[0] > MOST * outside[0])


if __name__ == "__main__":
    sys.exit(main())
