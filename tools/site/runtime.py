"""The pinned Pyodide: where its files come from, and which of them a site needs."""

import hashlib
import json
import re
import tarfile
import tempfile
import urllib.request
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.error import HTTPError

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

Reader = Callable[[str], bytes]  # from the name of a file to its content


class SiteError(Exception):
    """A fault that the user can mend. Its message says how."""


def canonical(name: str) -> str:
    """Return a package's name as the lock file's keys spell it."""
    return re.sub(r"[-_.]+", "-", name).lower()


def _download(name: str) -> bytes:
    print(f"Fetching {name}", flush=True)
    try:
        with urllib.request.urlopen(MAKERS + name, timeout=60) as response:
            return response.read()
    except (OSError, HTTPException) as error:
        if isinstance(error, HTTPError):
            error.close()  # it holds the server's open response
        raise SiteError(
            f"could not fetch {MAKERS}{name}: {error}. Check the network and try again, or name a folder or "
            f"an archive of Pyodide {VERSION} with --pyodide."
        ) from None


def _unpack(archive: Path, folder: Path) -> None:
    """Put an archive's files side by side in `folder`. Of two with one name, keep the shallower."""
    depths: dict[str, int] = {}

    def keep(member: str, content: bytes) -> None:
        path = PurePosixPath(member)
        if re.fullmatch(r"\w[\w.+-]*", path.name) and len(path.parts) < depths.get(path.name, 99):
            depths[path.name] = len(path.parts)
            (folder / path.name).write_bytes(content)

    try:
        # A tar file comes first, because one that ends in a wheel also passes for a ZIP.
        if tarfile.is_tarfile(archive):
            with tarfile.open(archive, "r|*") as tar:
                for member in tar:
                    if member.isfile() and (file := tar.extractfile(member)):
                        keep(member.name, file.read())
        else:
            with zipfile.ZipFile(archive) as zipped:
                for entry in zipped.infolist():
                    if not entry.is_dir():
                        keep(entry.filename, zipped.read(entry))
    except (tarfile.TarError, zipfile.BadZipFile, EOFError) as error:
        raise SiteError(f"{archive} is not a whole ZIP or tar archive: {error}") from None


@contextmanager
def _reader(source: Path | None) -> Iterator[Reader]:
    if source is None:
        yield _download
        return
    if not source.exists():
        raise SiteError(f"--pyodide must name a folder or an archive, and there is no {source}")
    with tempfile.TemporaryDirectory() as scratch:
        if source.is_file():
            _unpack(source, folder := Path(scratch))
        else:
            folder = next((lock.parent for lock in [*source.glob(LOCK), *source.glob(f"*/{LOCK}")]), source)

        def read(name: str) -> bytes:
            if not (folder / name).is_file():
                raise SiteError(f"{source} lacks {name}. It must hold the full Pyodide {VERSION}.")
            return (folder / name).read_bytes()

        yield read


def closure(packages: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Return the lock file's entries for these packages and for all that they need."""
    found: dict[str, Any] = {}
    for name in map(canonical, names):
        found |= {name: packages[name]} | closure(packages, packages[name]["depends"])
    return found


def gather(source: Path | None, folder: Path) -> None:
    """Fill `folder` with the files that the course needs, from `source` or else from Pyodide's makers.

    Each is checked against its pinned hash. Without a `source`, a file that is there already is kept.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with _reader(source) as read:

        def take(name: str, digest: str) -> None:
            path = folder / name
            if source is None and path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == digest:
                return
            if hashlib.sha256(content := read(name)).hexdigest() != digest:
                raise SiteError(f"{name} from {source or MAKERS} is damaged, or is not of Pyodide {VERSION}")
            path.write_bytes(content)

        for name, digest in CORE.items():
            take(name, digest)
        for package in lock(folder)["packages"].values():
            take(package["file_name"], package["sha256"])


def lock(folder: Path) -> dict[str, Any]:
    """Return the lock file of the Pyodide in `folder`, cut down to what the course needs."""
    whole = json.loads((folder / LOCK).read_bytes())
    return whole | {"packages": closure(whole["packages"], PACKAGES)}
