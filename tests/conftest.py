"""Fixtures that more than one folder of tests needs."""

import contextlib
import os
import re
import subprocess
import time
from urllib.parse import urlsplit

import pytest


@pytest.fixture
def serving(tmp_path):
    """Return a context manager that runs a command which opens the course, and gives the link it prints."""

    @contextlib.contextmanager
    def serve(command, port=0, **options):
        command = [*command, "--no-browser", "--port", str(port)]
        log = tmp_path / "server.log"
        with log.open("wb") as file:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, **options)
        try:
            deadline = time.monotonic() + 3600  # it may have to install the course first
            while not (link := re.search(rb"(http://\S+/lab/tree/\S+)\s", log.read_bytes())):
                assert process.poll() is None and time.monotonic() < deadline, log.read_bytes().decode()
                time.sleep(0.1)
            yield urlsplit(link[1].decode())
        finally:
            process.terminate()
            process.wait(timeout=60)

    return serve


@pytest.fixture
def first_kernel_dies(tmp_path, monkeypatch):
    """End the next kernel before it answers. Return a file that exists once that has happened."""
    (folder := tmp_path / "dying").mkdir()
    (folder / "sitecustomize.py").write_text(
        "import os, pathlib, sys\n"
        "died = pathlib.Path(__file__).with_name('died')\n"
        "if 'ipykernel_launcher' in sys.orig_argv and not died.exists():\n"
        "    died.touch()\n"
        "    os._exit(1)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return folder / "died"


@pytest.fixture(scope="session")
def sandbox(tmp_path_factory):
    """The library that the marker's sandbox reads."""
    from dsctrw_classroom._sandbox import library

    library.prepare(folder := tmp_path_factory.mktemp("library"))
    return folder
