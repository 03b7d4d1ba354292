"""Build the browser edition: one folder of static files, with the book and every notebook running live."""

import argparse
import contextlib
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

from tools.site import live, runtime, server
from tools.site.runtime import SiteError
from tools.site.wheels import ROOT

BUILD = ROOT / "build"
LIVE = "live"
QUICK = ["--no-pdf", "--frames", "notebooks/00_start_here.ipynb"]
PORT = 8642  # a browser files a learner's work under the port too, so it must not wander


def is_site(folder: Path) -> bool:
    return (folder / LIVE / "course.json").is_file()


def build(output: Path, pyodide: Path | None, book_options: list[str]) -> None:
    """Build beside `output`, and replace an earlier site only when all has gone well."""
    if output.exists() and not is_site(output) and (output.is_file() or any(output.iterdir())):
        raise SiteError(f"{output} holds something other than a built site; name a new folder with --output")
    runtime.gather(pyodide, BUILD / "pyodide")
    draft = output.with_name(f".{output.name}.partial")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        book = [sys.executable, "-m", "tools.book", "--live", LIVE, "--output", str(draft), *book_options]
        if subprocess.call(book, cwd=ROOT):
            raise SiteError("the book could not be built: see above")
        live.build(draft / LIVE, BUILD / "pyodide")
        (draft / ".nojekyll").touch()  # or GitHub Pages may drop the book's folders that start with _
        if output.exists():
            shutil.rmtree(output)
        draft.rename(output)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    print(f"The site is in {output}. Put that folder on any web server.", flush=True)


def serve(site: Path, host: str, port: int) -> None:
    try:
        files = server.listen(site, host, port)
    except (OSError, OverflowError) as error:
        raise SiteError(
            f"cannot serve on {host}, port {port}: {error}. If the site is being served already, use that. "
            "--port gives another, but a browser keeps the work of each port apart."
        ) from None
    name = socket.gethostname() if host == "0.0.0.0" else host
    address = f"http://{name}:{files.server_port}/"
    print(f"\nThe book is at\n\n    {address}\n\nand lesson 00 runs at\n\n    {address}{LIVE}/\n")
    print("Leave this window open while the site is in use. To stop, press Ctrl+C.", flush=True)
    with files, contextlib.suppress(KeyboardInterrupt):
        files.serve_forever()


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python start.py site", description=__doc__)
    parser.add_argument(
        "action",
        nargs="?",
        choices=["build", "serve"],
        default="build",
        help="build (the default), or serve, which builds only if there is no site yet or --pyodide is given",
    )
    parser.add_argument(
        "--pyodide",
        type=Path,
        metavar="PATH",
        help=f"a folder or an archive of Pyodide {runtime.VERSION} (default: fetch it from its makers)",
    )
    parser.add_argument(
        "--output", type=Path, default=BUILD / "site", metavar="FOLDER", help="default: build/site"
    )
    parser.add_argument(
        "--quick", action="store_true", help="no PDF, and in the book only lesson 00 has moving figures"
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 serves the room (default: this computer)"
    )
    parser.add_argument("--port", type=int, default=PORT, help=f"default: {PORT}")
    args = parser.parse_args(arguments)
    output = Path(os.path.realpath(args.output))
    try:
        if args.action == "build" or args.pyodide or not is_site(output):
            build(output, args.pyodide, QUICK if args.quick else [])
        if args.action == "serve":
            serve(output, args.host, args.port)
        else:
            where = "" if output == BUILD / "site" else f' --output "{output}"'
            print(f"To see it here, run: python start.py site serve{where}")
    except (SiteError, OSError) as error:
        sys.exit(f"The browser edition: {error}")
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the same command to start again.")


if __name__ == "__main__":
    main()
