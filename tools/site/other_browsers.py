"""Try lesson 00 in Firefox or WebKit: its slider in the book and live, the stop button, and a reload.

Firefox needs `geckodriver` on PATH, and is given the site under a name that is not localhost. WebKit needs
`WebKitWebDriver` and a screen, such as that of `xvfb-run`.
"""

import argparse
import base64
import json
import shutil
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tools.lab import _free_port
from tools.site import visit
from tools.site.__main__ import BUILD, is_site

DRIVERS = {"firefox": "geckodriver", "webkit": "WebKitWebDriver"}
FIREFOX = {"args": ["-headless"], "prefs": {"network.dns.localDomains": visit.HOST, "network.proxy.type": 0}}
RIGHT_ARROW = "\ue014"


class Browser:
    """As much of the WebDriver protocol as this needs. Playwright drives only its own builds of these two."""

    def __init__(self, address: str) -> None:
        self.address = address

    def call(self, command: str, body: Any = None, method: str | None = None) -> Any:
        content = None if body is None else json.dumps(body).encode()
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(self.address + command, content, headers, method=method)
        try:
            with urllib.request.urlopen(request, timeout=visit.PATIENCE) as response:
                return json.load(response)["value"]
        except urllib.error.HTTPError as error:
            raise RuntimeError(f"{command}: {error.read().decode()}") from None

    def value(self, expression: str) -> Any:
        return self.call("/execute/sync", {"script": f"return {expression}", "args": []})

    def until(self, expression: str) -> Any:
        deadline = time.monotonic() + visit.PATIENCE
        while not (found := self.value(expression)):
            if time.monotonic() > deadline:
                raise RuntimeError(f"waited in vain for {expression}")
            time.sleep(0.3)
        return found

    def act(self, selector: str, action: str, **details: Any) -> None:
        (element,) = self.until(f"document.querySelector('{selector}')").values()
        self.call(f"/element/{element}/{action}", details)

    def slide(self, slider: str, picture: str) -> None:
        source = f"document.querySelector('{picture}')?.src"
        before = self.until(source)
        self.act(slider, "value", text=RIGHT_ARROW)
        self.until(f"{source} !== {json.dumps(before)} && document.querySelector('{picture}').naturalWidth")


@contextmanager
def started(name: str) -> Iterator[Browser]:
    port = _free_port()
    with subprocess.Popen([DRIVERS[name], f"--port={port}"], stdout=subprocess.DEVNULL) as driver:
        try:
            browser = Browser(f"http://127.0.0.1:{port}")
            for _ in range(100):
                with suppress(OSError):
                    browser.call("/status")
                    break
                time.sleep(0.3)
            options = {"moz:firefoxOptions": FIREFOX} if name == "firefox" else {}
            session = browser.call("/session", {"capabilities": {"alwaysMatch": options}})
            print(session["capabilities"]["browserName"], session["capabilities"]["browserVersion"])
            browser.address += f"/session/{session['sessionId']}"
            try:
                yield browser
            finally:
                browser.call("", method="DELETE")
        finally:
            driver.terminate()


def steps(browser: Browser, url: str) -> Iterator[str]:
    """Do each step, and yield what it showed."""
    panel = visit.PANEL
    notebook = f"({panel}).content"
    browser.call("/url", {"url": f"{url}notebooks/00_start_here.html"})
    browser.slide("figure input[type=range]", "figure .picture img:last-of-type")
    yield "the book's slider moves its picture"

    link = browser.value("document.querySelector('a.run-live').href")
    browser.call("/url", {"url": link})
    browser.until("document.querySelector('#course-bar [data-state=ready]')")
    yield "Python starts"

    browser.value("void jupyterapp.commands.execute('notebook:run-all-cells').then(() => window.ran = true)")
    browser.until("window.ran")
    outputs = [json.dumps(cell.get("outputs")) for cell in browser.value(f"{panel}.model.toJSON().cells")]
    if errors := [output for output in outputs if '"output_type": "error"' in output]:
        raise RuntimeError(errors[0])
    figure = next(index for index, output in enumerate(outputs) if "Live figure" in output)
    browser.value(f"void {notebook}.scrollToItem({notebook}.activeCellIndex = {figure})")
    browser.slide(".dsctrw-explore .noUi-handle", ".dsctrw-explore img")
    yield "the lesson runs, and the live slider moves its picture"

    loop, cell = "print(6 * 7)\\nwhile True: pass", f"{panel}.model.cells.get({figure})"
    browser.value(f"{cell}.sharedModel.setSource('{loop}')")
    browser.value("void jupyterapp.commands.execute('notebook:run-cell')")
    browser.until(f"{cell}.outputs.toJSON()[0]?.text?.includes('42')")
    browser.act('[data-command="notebook:interrupt-kernel"]', "click")
    browser.until(f"JSON.stringify({cell}.outputs.toJSON()).includes('KeyboardInterrupt')")
    yield "the stop button ends an endless loop"

    time.sleep(3)
    browser.call("/refresh", {})
    browser.until(f"{panel}?.context?.isReady && {cell}.sharedModel.getSource() === '{loop}'")
    yield "the edit survives a reload"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.site.other_browsers", description=__doc__)
    parser.add_argument("browser", choices=DRIVERS)
    parser.add_argument("--site", type=Path, default=BUILD / "site", help="default: build/site")
    args = parser.parse_args()
    if not is_site(args.site) or not shutil.which(DRIVERS[args.browser]):
        parser.error(f"this needs a site in {args.site}, and {DRIVERS[args.browser]} on PATH")
    with visit.served(args.site.resolve()) as url, started(args.browser) as browser:
        try:
            for step in steps(
                browser, url if args.browser == "firefox" else url.replace(visit.HOST, "127.0.0.1")
            ):
                print(f"ok: {step}", flush=True)
        except RuntimeError as error:
            picture = args.site.with_name(f"{args.browser}.png")
            picture.write_bytes(base64.b64decode(browser.call("/screenshot")))
            sys.exit(f"FAILED: {error}\nThe screen is in {picture}")


if __name__ == "__main__":
    main()
