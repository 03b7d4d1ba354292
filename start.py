"""Set the course up in an environment of its own, and open it. Needs only Python 3.11 or later.

python start.py [--no-browser] [--port N] [--folder FOLDER] [--solutions]
            open lesson 00 of your own copy in JupyterLab

python start.py COMMAND ...

For a learner
  progress  show the checks that you have passed, and what to do next
  update    carry your work into the newer notebooks, and keep the old files
  pack      put your work in a ZIP, to hand in or to take elsewhere
  unpack    take in such a ZIP, also one from the browser edition

For a teacher
  copy      copy the course to a folder, whole or as far as one lesson
  assign    make a homework in which each student has their own numbers
  paper     make a paper test and its mark scheme
  blank     turn a notebook of your own into a blank sheet
  grade     mark a class's work
  book      build the course as a static site
  site      build or serve the book with the edition that runs in a browser
  slides    build the workshop's slides
  wheels    fill the folder wheels/, from which this script then installs offline

For a developer
  test      run the tests; further arguments go to pytest
  run       run a program of the environment, as in: python start.py run ruff check .

Each command but `wheels` and `run` takes --help.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WHEELS = ROOT / "wheels"
WINDOWS = os.name == "nt"
# The newest numba has no wheel for some systems, and building it needs LLVM. An older wheel will do.
PIP_OPTIONS = ["--disable-pip-version-check", "--prefer-binary", "--only-binary=numba,llvmlite"]
# The extras of pyproject.toml that each tool needs, and those that tests need, by their marker.
TOOLS = {"book": ["book"], "slides": ["book"], "site": ["book", "site"]}
MARKERS = {"book": ["book"], "frames": ["book"], "site": ["book", "site"], "install": ["dev"]}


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


def mend_path_file(folder: Path) -> None:
    """Write the line by which the environment finds the course in ASCII.

    pip writes it in UTF-8, and on Windows Python 3.11 reads it in the system's code page. Then a folder with
    an accent in its name is not found, and with some letters Python does not even start.
    """
    line = f"import sys; sys.path.append({str(ROOT)!a})\n".encode("ascii")
    for pattern in ("Lib/site-packages", "lib/*/site-packages"):
        for path in folder.glob(f"{pattern}/*dsctrw_lesson*.pth"):
            if not path.read_bytes().isascii():
                path.write_bytes(line)


def set_up(*extras: str) -> Path:
    """Return the Python of an environment that has the course and these extras, installing only if need be.

    The stamp lists the folder and the requirements that the environment was made for. It is away while
    pip works, so an environment without one may be half installed, and is made afresh.
    """
    folder = environment_folder(ROOT, WINDOWS)
    python = folder / ("Scripts/python.exe" if WINDOWS else "bin/python")
    stamp = folder / "installed.txt"
    place = ROOT.as_uri()
    version = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    wanted = {place, version, *(f"{version}[{extra}]" for extra in extras)}
    done = set(stamp.read_text(encoding="utf-8").split() if stamp.exists() and python.exists() else ())
    mend_path_file(folder)
    if wanted <= done:
        return python

    print("Installing what the course needs. This takes a few minutes, the first time only.", flush=True)
    stamp.unlink(missing_ok=True)
    if place not in done:
        done = set()
        create(folder)
    worked = install(python, f"[{','.join(extras)}]" if extras else "")
    mend_path_file(folder)
    if worked:
        done = wanted | (done if version in done else set())
    stamp.write_text("\n".join(sorted(done)), encoding="utf-8")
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


def run_program(arguments: list[str]) -> int:
    """Run a program as if the environment had been activated."""
    if not arguments or arguments[0].startswith("-"):
        sys.exit("Name a program after `run`, as in: python start.py run ruff check .")
    programs = str(set_up("test", "dev").parent)
    os.environ["PATH"] = programs + os.pathsep + os.environ.get("PATH", "")
    program = shutil.which(arguments[0])
    if program is None:
        sys.exit(f"There is no program {arguments[0]} in {programs}, or anywhere else on the path.")
    return hand_over([program, *arguments[1:]])


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is run before anything checks the version)
        sys.exit(f"The course needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    command, rest = "".join(arguments[:1]), arguments[1:]
    if command in ("-h", "--help", "help") or (command == "wheels" and rest):
        print(__doc__)
        return 0
    if command == "wheels":
        return collect_wheels(set_up())
    if command == "run":
        return run_program(rest)
    if command in TOOLS:
        return hand_over([str(set_up(*TOOLS[command])), "-m", f"tools.{command}", *rest])
    if command == "test":
        python = set_up("test", *(extra for word in rest for extra in MARKERS.get(word, [])))
        os.chdir(ROOT)
        return hand_over([str(python), "-m", "pytest", "-n", "logical", "--maxprocesses=4", *rest])
    os.environ["DSCTRW_COMMAND"] = "python start.py"  # so that any advice can be typed as it stands
    return hand_over([str(set_up()), "-m", "dsctrw_classroom", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the same command to start again.")
    except OSError as error:
        sys.exit(f"Could not set the course up: {error}")
