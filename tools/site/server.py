"""Serve a built site as plain files."""

import functools
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any


class _Files(SimpleHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    # Windows takes these from its registry, and a browser refuses a script of the wrong type.
    extensions_map = {  # noqa: RUF012
        ".css": "text/css",
        ".html": "text/html",
        ".js": "text/javascript",
        ".svg": "image/svg+xml",
        ".wasm": "application/wasm",
    }

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # keep files, but ask whether the site was rebuilt
        super().end_headers()

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:
            self.close_connection = True  # a visitor closed the tab

    def log_message(self, format: str, *args: Any) -> None:
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 256  # a room full of browsers starts at once


def listen(folder: Path, host: str, port: int) -> ThreadingHTTPServer:
    """Return a server of `folder` that is bound to its port, and waits for `serve_forever`."""
    return _Server((host, port), functools.partial(_Files, directory=str(folder)))
