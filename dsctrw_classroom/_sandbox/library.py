"""What a student's code may read: Python, its libraries and the package, without the course's material.

A folder can only be opened to a sandbox with all that is in it, and a wheel puts the solutions in
site-packages. So the sandbox imports from a folder of links, and is given only what they lead to.
"""

import compileall
import importlib
import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import dsctrw_lesson
from dsctrw_lesson.course._material import MATERIAL

HERE, PACKAGE = Path(__file__).resolve().parent, Path(dsctrw_lesson.__file__).resolve().parent
SITES = ("site-packages", "dist-packages")
SYSTEM = (
    *("/dev/urandom", "/etc/ld.so.cache", "/etc/localtime", "/usr/share/fonts", "/usr/share/zoneinfo"),
    *("/System/Library", "/opt/homebrew/Cellar", "/usr/local/Cellar"),
)
PREFIXES = ("/", "/usr", "/usr/local", sys.prefix, sys.base_prefix)
SHARED_LIBRARIES = ("lib*/*.so*", "lib/*.dylib", "lib/*-linux-*")
SETTINGS = {"MPLBACKEND": "agg", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

CONFINE = """
import sys
sys.path[:] = [sys.argv[1] + "/site-packages"]
from dsctrw_classroom._sandbox import walls
walls.confine(walls.Path(sys.argv[1]))
"""
NO_WALLS = "import sys; sys.path.append(sys.argv[1])"


class NoSandbox(Exception):
    """This computer has no sandbox that works, for the reason given."""


def launch(library: Path | None, code: str, folder: Path, **streams: Any) -> "subprocess.Popen[bytes]":
    """Run code in a new Python, shut into `folder`. With no library, it has the marker's own rights."""
    if library:
        arguments = ["-I", "-S", "-c", f"{CONFINE}\n{code}", str(library)]
        environment = {"HOME": str(folder), "TMPDIR": str(folder), "MPLCONFIGDIR": str(library / "fonts")}
        environment |= {name: os.environ[name] for name in ["LD_LIBRARY_PATH"] if name in os.environ}
    else:
        arguments, environment = ["-c", f"{NO_WALLS}\n{code}", str(HERE.parents[1])], dict(os.environ)
    command = [sys.executable, "-X", "utf8", "-W", "ignore", *arguments]
    return subprocess.Popen(
        command, cwd=folder, env=environment | SETTINGS, start_new_session=True, **streams
    )


def prepare(library: Path) -> None:
    """Fill an empty folder with the library, and try the sandbox, or raise NoSandbox."""
    if sys.platform not in ("linux", "darwin"):
        raise NoSandbox("there is one only for Linux and macOS")
    links, trial, fonts = (library / name for name in ("site-packages", "trial", "fonts"))
    for folder in links / HERE.parent.name, trial, fonts:
        folder.mkdir(parents=True)
    readable = [*_link(HERE, links / HERE.parent.name / HERE.name), *_link(PACKAGE, links / PACKAGE.name)]
    for folder in map(Path, sys.path):
        if folder.is_dir() and (folder.name in SITES or folder.is_relative_to(sysconfig.get_path("stdlib"))):
            for path in folder.iterdir():
                if path.name not in SITES and not os.path.lexists(links / path.name):
                    readable += _link(path, links / path.name)
    readable += [path for top in PREFIXES for name in SHARED_LIBRARIES for path in Path(top).glob(name)]
    found = {str(path.resolve()) for path in [*readable, *map(Path, SYSTEM), links, fonts] if path.exists()}
    (library / "readable.json").write_text(json.dumps(sorted(found)), encoding="utf-8")

    with launch(library, "", trial, stderr=subprocess.PIPE) as process:
        complaint = process.communicate()[1]
    if process.returncode:
        raise NoSandbox(last_line(complaint) or f"it ended with the status {process.returncode}")
    _warm(fonts)


def last_line(output: bytes) -> str:
    return output.decode(errors="replace").strip().rpartition("\n")[2]


def _link(source: Path, link: Path) -> list[Path]:
    """Link to a file or folder or, if the course's material is inside it, to all else that is there."""
    if source.resolve() == MATERIAL:
        return []
    if not MATERIAL.is_relative_to(source.resolve()):
        link.symlink_to(source)
        return [source]
    link.mkdir()
    return [path for inner in source.iterdir() for path in _link(inner, link / inner.name)]


def _warm(fonts: Path) -> None:
    """The sandbox can write no cache, so fill those that every student would otherwise wait for."""
    compileall.compile_dir(PACKAGE, quiet=2)
    for name in ("IPython", "ipywidgets", "matplotlib.pyplot", "pandas", "scipy.stats"):
        importlib.import_module(name)
    for path in Path(sys.modules["matplotlib"].get_cachedir()).glob("fontlist-*.json"):
        shutil.copyfile(path, fonts / path.name)
