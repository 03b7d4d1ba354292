"""Visit a built site in headless Chromium, for the tests, the run of every notebook and the benchmark.

The site is always met the hard way: over plain HTTP, under a sub-path, and under a name that is not
localhost, so that the browser withholds service workers and whatever else it keeps for secure pages.
"""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from playwright.sync_api import BrowserContext, BrowserType

from tools import lab
from tools.site import server

HOST = "tutors-laptop.test"
PANEL = "window.jupyterapp?.shell.currentWidget"
PATIENCE = 600  # seconds


@contextmanager
def served(site: Path) -> Iterator[str]:
    """Serve the folder above `site` on loopback, and give the site's address."""
    with server.listen(site.parent, "127.0.0.1", 0) as files:
        threading.Thread(target=files.serve_forever, daemon=True).start()
        try:
            yield f"http://{HOST}:{files.server_port}/{quote(site.name)}/"
        finally:
            files.shutdown()


@contextmanager
def browser(chromium: BrowserType, profile: Path) -> Iterator[BrowserContext]:
    """Start Chromium with the profile in this folder. It can reach no host but `HOST`."""
    rules = f"--host-resolver-rules=MAP {HOST} 127.0.0.1, MAP * ~NOTFOUND"
    context = chromium.launch_persistent_context(
        profile,
        executable_path=lab.CHROMIUM,
        args=["--disable-gpu", "--disable-quic", "--no-proxy-server", rules],
        viewport={"width": 1280, "height": 800},
        ignore_default_args=["--hide-scrollbars"],
    )
    context.set_default_timeout(1000 * PATIENCE)
    try:
        yield context
    finally:
        context.close()


def scratch_notebook(*sources: str) -> bytes:
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return json.dumps(notebook).encode()


class Tab(lab.Tab):
    """A tab on the browser edition of the site at `url`."""

    def __init__(self, context: BrowserContext, url: str) -> None:
        self.url, self.page = url, context.new_page()
        self.page.on("dialog", lambda dialog: dialog.accept())  # asked on leaving during a save

    def open(self, path: str, app: str = "lab") -> None:
        """Show a notebook, and do not wait for Python."""
        self.page.goto(f"{self.url}live/{app}/index.html?path={quote(path)}")
        self.wait_for(path)

    def wait_for(self, path: str) -> None:
        shown = f"path => {PANEL}?.context?.path === path && {PANEL}.context.isReady && {PANEL}.isVisible"
        self.page.wait_for_function(shown, arg=path, polling=100)

    def wait_for_python(self) -> None:
        bar = self.page.locator("#course-bar")
        bar.locator('[data-state="ready"], [data-state="failed"]').wait_for()
        if bar.locator('[data-state="failed"]').count():
            raise RuntimeError(bar.inner_text())

    def bring_in(self, name: str, content: bytes) -> None:
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Bring in work").click()
        chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})

    def download(self, path: Path) -> Path:
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name="Download my work").click()
        download.value.save_as(path)
        return path

    def cells(self) -> list[dict[str, Any]]:
        return self.page.evaluate(f"{PANEL}.model.toJSON().cells")

    def close(self) -> None:
        self.page.close()
