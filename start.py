"""Set the course up in an environment of its own, and open it. Needs only Python 3.11 or later.

python start.py           open lesson 00 in JupyterLab (also: --no-browser, --port N, --solutions)
python start.py test      run the tests; further arguments go to pytest
python start.py wheels    fill the folder wheels/, from which this script then installs offline
python start.py copy ...  as the dsctrw-lesson command; so too: grade
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WHEELS = ROOT / "wheels"
WINDOWS = os.name == "nt"
# The newest numba has no wheel for some systems, and building it needs LLVM. An older wheel will do.
PIP_OPTIONS = ["--disable-pip-version-check", "--prefer-binary", "--only-binary=numba,llvmlite"]


def environment_folder(root: Path, windows: bool) -> Path:
    """Return where the environment goes: beside this script, unless its paths would be too long there."""
    folder = root / ".course-env"
    # Windows allows a path 260 characters, and the deepest installed file takes nearly 170 of them.
    if windows and len(str(folder)) > 85:
        return Path.home() / ".dsctrw" / hashlib.sha256(os.fsencode(root)).hexdigest()[:8]
    return folder


def create(folder: Path) -> None:
    """Make an empty environment, in place of whatever an earlier attempt left."""
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
        sys.exit(f"Could not make an environment in {folder}. On Debian or Ubuntu, install python3-venv.")


def install(python: Path, extras: str) -> bool:
    """Install the course, from wheels/ if that is enough, and return whether it worked."""
    command = [str(python), "-m", "pip", "install", *PIP_OPTIONS, "--editable", "." + extras]
    if WHEELS.is_dir():
        if subprocess.call([*command, "--no-index", "--find-links", WHEELS.as_uri()], cwd=ROOT) == 0:
            return True
        print("The folder wheels/ lacks something for this system or Python. Trying online.", flush=True)
    return subprocess.call(command, cwd=ROOT) == 0


def set_up(extras: str) -> Path:
    """Return the Python of an environment that has the course, installing only if need be.

    The stamp lists the folder and the requirements that the environment was made for. It is away while
    pip works, so an environment without one may be half installed, and is made afresh.
    """
    folder = environment_folder(ROOT, WINDOWS)
    python = folder / ("Scripts/python.exe" if WINDOWS else "bin/python")
    stamp = folder / "installed.txt"
    place = ROOT.as_uri()
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    done = stamp.read_text(encoding="utf-8").split() if stamp.exists() and python.exists() else []
    if place in done and wanted + extras in done:
        return python

    print("Installing the course. This takes a few minutes, the first time only.", flush=True)
    stamp.unlink(missing_ok=True)
    if place not in done:
        done = []
        create(folder)
    worked = install(python, extras)
    if worked:
        done = [place, wanted, wanted + extras]
    stamp.write_text("\n".join(done), encoding="utf-8")
    if not worked:
        sys.exit("The installation failed; pip says why above. Check the network, and run this again.")
    return python


def collect_wheels(python: Path) -> int:
    """Put everything that an offline installation needs on this kind of system into wheels/."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    # hatchling asks for `editables` only once it is building.
    needed = [*project["project"]["dependencies"], *project["build-system"]["requires"], "editables~=0.3"]
    status = subprocess.call([str(python), "-m", "pip", "wheel", *PIP_OPTIONS, "-w", str(WHEELS), *needed])
    if status == 0:
        print(f"Hand out the course with {WHEELS} in it, and it installs with no network.")
    return status


def hand_over(command: list[str]) -> int:
    """Let the command take this program's place, so that Ctrl+C is its own to handle."""
    if not WINDOWS:
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is run before anything checks the version)
        sys.exit(f"The course needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments == ["wheels"]:
        return collect_wheels(set_up(""))
    if arguments[:1] in (["book"], ["site"]):
        python = set_up("[book]" if arguments[0] == "book" else "[book,site]")
        return hand_over([str(python), "-m", f"tools.{arguments[0]}", *arguments[1:]])
    if arguments[:1] == ["test"]:
        python = set_up("[test]")
        os.chdir(ROOT)
        return hand_over([str(python), "-m", "pytest", "-n", "logical", "--maxprocesses=4", *arguments[1:]])
    return hand_over([str(set_up("")), "-m", "dsctrw_classroom", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the same command to start again.")
    except OSError as error:
        sys.exit(f"Could not set the course up: {error}")
