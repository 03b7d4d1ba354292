"""Fixtures that more than one folder of tests needs."""

import contextlib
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
