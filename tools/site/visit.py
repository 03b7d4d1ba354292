"""Visit a built site in headless Chromium, for the tests and the run of every notebook.

The site is always met the hard way: over plain HTTP, under a sub-path, and under a name that is not
localhost, so that the browser withholds service workers and whatever else it keeps for secure pages.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import BrowserContext, BrowserType

from dsctrw_lesson.data import _colloid
from tools import lab
from tools.site import server

HOST = "tutors-laptop.test"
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
    # Lesson 16's download comes from the copy that the installed course would use, or fails without one.
    copy, shared = Path(os.environ.get("DSCTRW_COLLOID", "")), {"Access-Control-Allow-Origin": "*"}
    context.route(
        _colloid.URL, lambda to: to.fulfill(path=copy, headers=shared) if copy.is_file() else to.abort()
    )
    try:
        yield context
    finally:
        context.close()


class Tab(lab.Tab):
    """A tab on the browser edition of the site at `url`."""

    def __init__(self, context: BrowserContext, url: str) -> None:
        self.url, self.page = url, context.new_page()
        self.page.on("dialog", lambda dialog: dialog.accept())  # asked on leaving during a save

    def open(self, path: str, app: str = "lab") -> None:
        """Show a notebook, and do not wait for Python."""
        self.page.goto(f"{self.url}live/{app}/index.html?path={quote(path)}")
        self.wait_for(path)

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

    def close(self) -> None:
        self.page.close()
