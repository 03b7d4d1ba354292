"""Time `dsctrw-lesson grade` on a homework for 30 students and for 300, from Canvas's ZIP to the gradebook.

python -m benchmarks.homework

The larger class may take at most 11 times as long, and memory must stay flat. Needs a Unix system.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from base64 import b64encode
from pathlib import Path

from dsctrw_classroom._cli import main as command
from tests.classroom.made_up import Canvas, Member, read_rows, worked_homework

SIZES, PROBLEMS = (30, 300), ["01-traps", "02-counts", "02-fuel"]
MOST_TIME, MOST_MEMORY = 11, 1.25  # as ratios
PICTURES = 200_000  # bytes of figures in each notebook
ROOT = Path(__file__).resolve().parents[1]

# The peak is the marker's own: a process inherits that of the one that starts it, so a small one does.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def hand_in(size: int) -> None:
    """Set the homework in the working folder, and write the class's download. Every third slips once."""
    canvas, members = Canvas(), [Member("A", f"Student{n}", f"s{n}", 1000 + n) for n in range(size)]
    Path("grades.csv").write_text(canvas.gradebook(members, 6), encoding="utf-8")
    Path("secret.txt").write_text("a fixed secret, for the benchmark alone", encoding="utf-8")
    with contextlib.redirect_stdout(io.StringIO()):
        command(
            ["assign", "week3", "--roster", "grades.csv", "--secret", "secret.txt", "--problems", *PROBLEMS]
        )
    with zipfile.ZipFile("download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for n, member in enumerate(members):
            notebook = json.loads(worked_homework("week3", member.login, spoil=PROBLEMS[: n % 3 == 0]))
            picture = {"image/png": b64encode(os.urandom(PICTURES)).decode()}
            notebook["cells"][4]["outputs"] = [
                {"output_type": "display_data", "data": picture, "metadata": {}}
            ]
            for name, content in canvas.files(member, [("week3.ipynb", json.dumps(notebook))], False).items():
                archive.writestr(name, content)


def measure(size: int) -> tuple[float, float, int]:
    """Return the seconds and megabytes that marking takes, at the best of three, and the wrong marks."""
    grade = ["grade", "download.zip", "--key", "week3-key.json", "--gradebook", "grades.csv"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        hand_in(size)
        runs = []
        for _ in range(3):
            start = time.perf_counter()
            peak = subprocess.check_output(
                [sys.executable, "-c", MEASURE, sys.executable, "-m", "dsctrw_classroom", *grade],
                env={**os.environ, "PYTHONPATH": str(ROOT)},
            )
            runs.append((time.perf_counter() - start, float(peak)))
        marks = [row[Canvas.column] for row in read_rows(Path("marks_gradebook.csv")) if row["ID"]]
    return *min(runs), sum(mark != ("3" if n % 3 else "2") for n, mark in enumerate(marks))


def main() -> int:
    small, large = results = [measure(size) for size in SIZES]
    for size, (seconds, megabytes, wrong) in zip(SIZES, results, strict=True):
        print(f"{size:4} students: {seconds:5.1f} s, {megabytes:.0f} MB, marked wrongly: {wrong}")
    times, memory = large[0] / small[0], large[1] / small[1]
    print(f"ratios: time {times:.1f} (at most {MOST_TIME}), memory {memory:.2f} (at most {MOST_MEMORY})")
    return int(times > MOST_TIME or memory > MOST_MEMORY or bool(small[2] or large[2]))


if __name__ == "__main__":
    sys.exit(main())
