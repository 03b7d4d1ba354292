"""The wheels that the course adds to Pyodide. They are made from this environment, with no network."""

import hashlib
import json
import shutil
import zipfile
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from tools.site import runtime

ROOT = Path(__file__).resolve().parents[2]
COURSE = ["dsctrw_lesson", "dsctrw_classroom"]

# Libraries in pure Python. The first list loads with the course, and the rest when they are first imported.
AT_ONCE = ["anywidget", "comm", "ipywidgets", "psygnal", "tqdm", "typing_extensions"]
LIBRARIES = [*AT_ONCE, "charset_normalizer", "et_xmlfile", "openpyxl"]
LIBRARIES += ["pooch", "certifi", "idna", "platformdirs", "requests", "urllib3"]
# The wheels of JupyterLite's kernel. In the lock file they load with the rest, and not one by one after it.
KERNEL = {"ipykernel": ["comm"], "piplite": ["micropip"], "pyodide_kernel": ["ipykernel", "ipython"]}


def _write(folder: Path, name: str, version: str, files: Mapping[str, bytes]) -> Path:
    """Write a wheel whose bytes depend on its content alone."""
    path = folder / f"{name}-{version}-py3-none-any.whl"
    about = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n".encode()
    with zipfile.ZipFile(path, "w") as wheel:
        for member, content in sorted({f"{name}-{version}.dist-info/METADATA": about, **files}.items()):
            wheel.writestr(zipfile.ZipInfo(member), content, zipfile.ZIP_DEFLATED)
    return path


def _library(folder: Path, name: str) -> Path:
    """Pack an installed library, without its tests and its optional compiled speed-ups."""
    installed = metadata.distribution(name)
    files = {
        file.as_posix(): file.read_binary()
        for file in installed.files or []
        if not {"..", "__pycache__", "tests"} & set(file.parts) and file.suffix not in (".so", ".pyd")
    }
    if name == "pooch":  # it imports lzma only to unpack .xz files, and Pyodide's own library has none
        files["pooch/processors.py"] = files["pooch/processors.py"].replace(b"import lzma", b"lzma = None")
    return _write(folder, name, installed.version, files)


def _slim(path: Path) -> bytes:
    """Return a sheet with no outputs but those of its answers."""
    notebook = json.loads(path.read_bytes())
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code" and "### BEGIN SOLUTION" not in "".join(cell["source"]):
            cell.update(outputs=[], execution_count=None)
    return json.dumps(notebook).encode()


def _course(folder: Path) -> Path:
    """Pack the code, and of the material only what a check or a worked answer reads."""
    packaged = [path for package in COURSE for path in (ROOT / package).rglob("*")]
    code = [path for path in packaged if path.is_file() and "__pycache__" not in path.parts]
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in code}
    for pattern in ("exercises/checks/*.py", "exercises/*.ipynb", "solutions/*.ipynb"):
        for path in ROOT.glob(pattern):
            content = _slim(path) if path.suffix == ".ipynb" else path.read_bytes()
            files[f"dsctrw_lesson/course/material/{path.relative_to(ROOT).as_posix()}"] = content
    return _write(folder, "dsctrw_lesson", "0", files)


def _entry(wheel: Path, imports: list[str], depends: list[str]) -> dict[str, Any]:
    name, version = wheel.name.split("-")[:2]
    return {
        "name": runtime.canonical(name),
        "version": version,
        "file_name": wheel.name,
        "sha256": hashlib.sha256(wheel.read_bytes()).hexdigest(),
        "imports": imports,
        "depends": depends,
        "install_dir": "site",
        "package_type": "package",
        "unvendored_tests": False,
    }


def assemble(pyodide: Path, kernel_wheels: Path, folder: Path) -> None:
    """Put Pyodide and the added wheels in `folder`, with a lock file that lists just what is there."""
    folder.mkdir(parents=True)
    lock = runtime.lock(pyodide)
    for name in [*runtime.CORE, *(package["file_name"] for package in lock["packages"].values())]:
        shutil.copyfile(pyodide / name, folder / name)

    entries = [_entry(_course(folder), COURSE, [*map(runtime.canonical, AT_ONCE), "matplotlib", "scipy"])]
    entries += [_entry(_library(folder, name), [name], []) for name in LIBRARIES]
    for name, needs in KERNEL.items():
        wheel = next(kernel_wheels.glob(f"{name}-*.whl"))
        entries.append(_entry(shutil.copyfile(wheel, folder / wheel.name), [name], needs))
    lock["packages"] |= {entry["name"]: entry for entry in entries}
    (folder / runtime.LOCK).write_text(json.dumps(lock), encoding="utf-8")
