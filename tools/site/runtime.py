"""The pinned Pyodide: where its files come from, and which of them a site needs."""

import json
import re
import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pooch

VERSION = "0.27.7"
MAKERS = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
# The lock file holds the SHA-256 of every package, so these five pin the whole of Pyodide.
CORE = {
    LOCK: "9c45b916001a750f4102fc287494f3eab215909c7535c626a20db80fd6333e2c",
    "pyodide.js": "b4cb23a53aba19c221659b9fb40a2f18281d685691dc06647fb0afd0681baf98",
    "pyodide.asm.js": "6b4c90de5b7172873f04f21884d0e9d2274e305fe32116558fe3e4fbe3618d51",
    "pyodide.asm.wasm": "a50dd1843f805a0b7c45b61037ee0d7b26dfe85efe0e18ef95a34ad24e401f5f",
    "python_stdlib.zip": "16611534726e5d8ac2bd8f926410b2dcb8d6f49aa24913463533b457a2115c16",
}
PACKAGES = ["ipython", "jedi", "matplotlib", "micropip", "pandas", "scipy", "ssl"]


class SiteError(Exception):
    """A fault that the user can mend. Its message says how."""


def canonical(name: str) -> str:
    """Return a package's name as the lock file's keys spell it."""
    return re.sub(r"[-_.]+", "-", name).lower()


def _find(source: Path, scratch: str) -> Path:
    """Return the folder that holds Pyodide's files: in `source`, or in `scratch` if that is an archive."""
    if not source.exists():
        raise SiteError(f"--pyodide must name a folder or an archive, and there is no {source}")
    if source.is_file():
        unpack = pooch.Unzip if source.suffix.lower() == ".zip" else pooch.Untar
        try:
            unpack(extract_dir=scratch)(str(source), "download", None)
        except (tarfile.TarError, zipfile.BadZipFile, EOFError) as error:
            raise SiteError(f"{source} is not a whole ZIP or tar archive: {error}") from None
        source = Path(scratch)
    return next((lock.parent for lock in source.rglob(LOCK)), source)


def closure(packages: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Return the lock file's entries for these packages and for all that they need."""
    found: dict[str, Any] = {}
    for name in map(canonical, names):
        found |= {name: packages[name]} | closure(packages, packages[name]["depends"])
    return found


def gather(source: Path | None, folder: Path) -> None:
    """Fill `folder` with the files that the course needs, from `source` or else from Pyodide's makers.

    Each is checked against its pinned hash, and one that is there already is kept.
    """
    with tempfile.TemporaryDirectory() as scratch:
        origin = f"{_find(source, scratch)}/" if source else MAKERS
        copy = (lambda path, target, _: shutil.copyfile(path, target)) if source else None

        def take(name: str, digest: str) -> None:
            try:
                pooch.retrieve(origin + name, digest, name, folder, downloader=copy)
            except ValueError:
                raise SiteError(
                    f"{name} from {source or MAKERS} is damaged, or is not of Pyodide {VERSION}"
                ) from None
            except OSError as error:
                raise SiteError(
                    f"could not fetch {name} from {source or MAKERS}: {error}. Check the network, or name "
                    f"a folder or an archive of the full Pyodide {VERSION} with --pyodide."
                ) from None

        for name, digest in CORE.items():
            take(name, digest)
        for package in lock(folder)["packages"].values():
            take(package["file_name"], package["sha256"])


def lock(folder: Path) -> dict[str, Any]:
    """Return the lock file of the Pyodide in `folder`, cut down to what the course needs."""
    whole = json.loads((folder / LOCK).read_bytes())
    return whole | {"packages": closure(whole["packages"], PACKAGES)}
