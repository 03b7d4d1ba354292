"""Build the live half of the site: JupyterLite, the course's notebooks, and the extension in extension/."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any

import nbformat

from dsctrw_classroom._launch import STYLE
from dsctrw_lesson.course._notebooks import fingerprint
from tools.site import wheels
from tools.site.runtime import SiteError
from tools.site.wheels import ROOT

HERE = Path(__file__).resolve().parent
PARTS = ["notebooks", "exercises", "solutions", "workshop"]
KERNEL = "@jupyterlite/pyodide-kernel-extension"
EXTENSIONS = [KERNEL, "@jupyter-widgets/jupyterlab-manager", "anywidget"]
LAB = STYLE.with_name("dsctrw-lab")  # the installed course's extension
INSTALLED = Path(sys.prefix, "share", "jupyter", "labextensions")

SETTINGS: dict[str, dict[str, Any]] = {
    "@jupyterlab/notebook-extension:tracker": {
        "autoStartDefaultKernel": True,
        "kernelShutdown": True,  # on closing a notebook: each has a Python of some hundreds of megabytes
        "windowingMode": "defer",  # draw every cell, so that the page does not jump as it scrolls
    },
}
CONFIG = {
    "appName": "Doubly stochastic random walks",
    "defaultKernelName": "python3",
    "exposeAppInBrowser": True,  # for the tests
    "disabledExtensions": [
        # The course's two extensions do the work of these four.
        "@jupyterlab/notebook-extension:cell-executor",
        f"{KERNEL}:kernel",
        "@jupyterlite/application-extension:opener",
        "@jupyterlite/application-extension:service-worker-manager",
        "@jupyterlab/apputils-extension:splash",  # it would hide the line that says what is loading
    ],
    "litePluginSettings": {
        f"{KERNEL}:kernel": {
            "pyodideUrl": "./extensions/dsctrw-course/static/worker.js",
            "disablePyPIFallback": True,
            "loadPyodideOptions": {
                "indexURL": "./pyodide/",
                # JupyterLite installs by itself whatever it does not find here under these names.
                "packages": [
                    *["micropip", "piplite", "ssl", "sqlite3", "ipykernel", "comm", "pyodide_kernel"],
                    *["jedi", "ipython", "dsctrw-lesson"],
                ],
            },
        }
    },
}


def _stamp_notebooks(material: Path, folder: Path) -> dict[str, dict[str, str]]:
    """Copy the notebooks, each with its version in its metadata, and return the versions by path."""
    versions = {}
    for path in (path for part in PARTS for path in sorted(material.glob(f"{part}/[!.]*.ipynb"))):
        name, notebook = path.relative_to(material).as_posix(), nbformat.read(path, as_version=4)
        whole = json.dumps(notebook).encode()
        versions[name] = {"text": fingerprint(notebook), "file": f"{zlib.crc32(whole)}-{len(whole)}"}
        notebook.metadata["dsctrw"] = versions[name]
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(json.dumps(notebook), encoding="utf-8")
    return versions


def _jupyterlite(source: Path, output: Path) -> None:
    options = {
        "apps": ["lab"],
        "output_dir": str(output),
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": True,  # or every extension of this environment would come along
        "federated_extensions": [
            *(str(INSTALLED / name) for name in EXTENSIONS),
            str(LAB),
            str(HERE / "extension"),
        ],
    }
    for name, content in {
        "jupyter_lite_config.json": {"LiteBuildConfig": options},
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": CONFIG},
        "overrides.json": SETTINGS,
    }.items():
        (source / name).write_text(json.dumps(content), encoding="utf-8")
    command = [sys.executable, "-X", "utf8", "-m", "jupyterlite_core", "build"]
    run = subprocess.run(command, cwd=source, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise SiteError(f"JupyterLite's build failed:\n{run.stdout[-2000:]}\n{run.stderr[-2000:]}")


def _add_bar(page: Path) -> None:
    """Put the bar in the page itself, so that it shows before any script has loaded."""
    text, bar = page.read_text(encoding="utf-8"), (HERE / "bar.html").read_text(encoding="utf-8")
    style = STYLE.read_text(encoding="utf-8")  # the installed course's
    text = text.replace("<title>JupyterLite<", f"<title>{CONFIG['appName']}<")
    text = re.sub('<link rel="manifest".*', '<link rel="icon" href="favicon.ico">', text)  # not an app
    page.write_text(text.replace("</body>", f"<style>{style}</style>{bar}</body>"), encoding="utf-8")


def build(output: Path, pyodide: Path, material: Path = ROOT) -> None:
    """Make the new folder `output`, from the notebooks in `material` and the files in `pyodide`."""
    if not (INSTALLED / KERNEL).is_dir():
        raise SiteError('JupyterLite is missing. Use `python start.py site`, or install ".[book,site]".')
    with tempfile.TemporaryDirectory() as scratch:
        # JupyterLite passes over files in hidden folders and some others, so it works away from ours.
        source, built = Path(scratch, "source"), Path(scratch, "site")
        versions = _stamp_notebooks(material, source / "files")
        _jupyterlite(source, built)
        shutil.move(built, output)
    (output / "course.json").write_text(json.dumps(versions, indent=1), encoding="utf-8")
    shutil.copy(LAB / "entry.js", output / "extensions" / "dsctrw-course" / "static")
    _add_bar(output / "lab" / "index.html")
    wheels.assemble(pyodide, INSTALLED / KERNEL / "static" / "pypi", output / "pyodide")
