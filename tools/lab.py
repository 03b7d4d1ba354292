"""Drive the course in a real JupyterLab in headless Chromium, for the browser tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from playwright.sync_api import Browser, Locator, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
PATIENCE = 180  # seconds: a first run compiles, perhaps on a busy machine

# Scripts read Jupyter's state through `window.jupyterapp`. This asks for it in the page, so that the server's
# settings stay empty.
_EXPOSE_APP = """document.addEventListener("readystatechange", () => {
    const data = document.getElementById("jupyter-config-data");
    if (data) data.textContent = JSON.stringify({...JSON.parse(data.textContent), exposeAppInBrowser: true});
}, {once: true})"""
PANEL = "window.jupyterapp?.shell.currentWidget"


@dataclass(frozen=True)
class Server:
    """A running course: its address, its token, and the learner's copy that it serves."""

    url: str
    token: str
    folder: Path
    log: Path  # what the learner's terminal shows


def _listens(url: str) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(url.rpartition(":")[2]))) == 0


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serve(scratch: Path) -> Iterator[Server]:
    """Start the course as a learner does, with its copy and Jupyter's empty settings inside `scratch`."""
    folder, config, log = scratch / "my course", scratch / "config", scratch / "server.log"
    config.mkdir()
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(config),
        "JUPYTER_RUNTIME_DIR": str(scratch / "run"),
    }
    command = [sys.executable, "-m", "dsctrw_classroom", "--no-browser"]
    command += ["--port", str(_free_port()), "--folder", str(folder)]
    with log.open("wb") as file:
        process = subprocess.Popen(command, env=environment, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + PATIENCE
        pattern = r"(http://127\.0\.0\.1:\d+)/\S*token=(\w+)\s"
        while not (link := re.search(pattern, text := log.read_text(encoding="utf-8", errors="replace"))):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the launcher printed no link:\n{text}")
            time.sleep(0.1)
        while not _listens(link[1]) and time.monotonic() < deadline:
            time.sleep(0.1)
        yield Server(link[1], link[2], folder, log)
    finally:
        process.terminate()
        process.wait(PATIENCE)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM,
            args=["--disable-gpu", "--disable-quic"],
            ignore_default_args=["--hide-scrollbars"],
        )
        yield browser
        browser.close()


def scratch_notebook(*sources: str) -> bytes:
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.writes(notebook).encode()


class Tab:
    """A browser tab that shows one notebook at a time. `page` is its Playwright page."""

    def __init__(self, browser: Browser, server: Server) -> None:
        self.server = server
        self.page = browser.new_page(viewport={"width": 1280, "height": 800})
        self.page.add_init_script(_EXPOSE_APP)
        self.page.set_default_timeout(1000 * PATIENCE)

    def write(self, path: str, *sources: str) -> None:
        """Put a notebook with these code cells into the learner's copy."""
        (self.server.folder / path).write_bytes(scratch_notebook(*sources))

    def open(self, path: str, app: str = "lab") -> None:
        """Open a notebook of the learner's copy in JupyterLab, or in Notebook 7 if `app` is "notebook"."""
        route = f"lab/tree/{path}?reset&" if app == "lab" else f"notebooks/{path}?"
        self.page.goto(f"{self.server.url}/{route}token={self.server.token}")
        self.wait_for(path)

    def wait_for(self, path: str) -> None:
        """Wait until this notebook shows. A learner would not wait for its kernel."""
        shown = f"path => {PANEL}?.context?.path === path && {PANEL}.context.isReady && {PANEL}.isVisible"
        self.page.wait_for_function(shown, arg=path, polling=100)

    def cells(self) -> list[dict[str, Any]]:
        return self.page.evaluate(f"{PANEL}.model.toJSON().cells")

    def command(self, name: str, **arguments: Any) -> None:
        """Run one of Jupyter's menu commands, and wait for its end."""
        self.page.evaluate("async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, arguments])

    def menu(self, title: str, entry: str) -> None:
        """Choose from a menu with the mouse."""
        self.page.get_by_role("menubar").get_by_text(title, exact=True).click()
        self.page.get_by_role("menu").get_by_text(entry, exact=True).click()

    def run_all(self) -> list[int]:
        """Run every cell, and return the indices of those that show a live figure."""
        self.command("notebook:run-all-cells")
        outputs = [
            (index, output) for index, cell in enumerate(self.cells()) for output in cell.get("outputs", [])
        ]
        for index, output in outputs:
            if output["output_type"] == "error":
                raise RuntimeError(f"cell {index} raised {output['ename']}: {output['evalue']}")
        texts = [(index, "".join(output.get("data", {}).get("text/plain", ""))) for index, output in outputs]
        return [index for index, text in texts if text.startswith("Live figure")]

    def output(self, index: int) -> Locator:
        """Select a cell and scroll to it, since Jupyter draws only what is in view. Return its output."""
        self.page.evaluate(
            f"""async index => {{
                const notebook = {PANEL}.content;
                notebook.mode = 'command';
                notebook.activeCellIndex = index;
                await notebook.scrollToItem(index);
                notebook.widgets[index].node.dataset.cell = index;
            }}""",
            index,
        )
        output = self.page.locator(f'[data-cell="{index}"] .jp-Cell-outputArea')
        output.locator("img, canvas").first.scroll_into_view_if_needed()
        return output

    def stop_kernels(self) -> None:
        headers = {"Authorization": f"token {self.server.token}"}
        sessions = f"{self.server.url}/api/sessions"
        for session in self.page.request.get(sessions, headers=headers).json():
            self.page.request.delete(f"{sessions}/{session['id']}", headers=headers)

    def close(self) -> None:
        self.page.goto("about:blank")
        self.stop_kernels()
        self.page.close()
