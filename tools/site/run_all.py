"""Run every lesson, worked sheet and workshop notebook in the browser edition, and report each error.

Each gets a new Python, in headless Chromium. A cell fails if it raises, writes more than its progress
to stderr, or gives a comparison or a check another verdict than the stored one.
Every live figure must show its picture.
"""

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import Error, sync_playwright

from tools import lab
from tools.site import visit
from tools.site.__main__ import BUILD, is_site

FOLDERS = ["notebooks", "solutions", "workshop"]
VERDICT = re.compile(r": (?:dis)?agrees$|^[✓✗○]", re.MULTILINE)
PROGRESS = re.compile(r"\w+: +\d+%\|.*?\| [\d:]+")  # what long work says on a slow machine


def _text(cell: dict[str, Any], *streams: str) -> str:
    return "".join("".join(out["text"]) for out in cell.get("outputs", []) if out.get("name") in streams)


def faults(stored: list[dict[str, Any]], cells: list[dict[str, Any]]) -> list[str]:
    """Compare a notebook's cells after a run with the stored ones. Some comparisons disagree on purpose."""
    found = []
    for index, (before, cell) in enumerate(zip(stored, cells, strict=True)):
        if cell["cell_type"] == "code" and cell["source"] and not cell["execution_count"]:
            found.append(f"cell {index} did not run")
        expected, verdicts = (VERDICT.findall(_text(one, "stdout")) for one in (before, cell))
        complaints = PROGRESS.sub("", _text(cell, "stderr")).strip()
        if complaints or (expected and verdicts != expected):
            found.append(f"cell {index} wrote: {_text(cell, 'stdout', 'stderr').strip()}")
    return found


def run(tab: visit.Tab, path: str) -> tuple[float, list[str]]:
    """Return the seconds that a notebook's cells take, and what went wrong."""
    tab.open(path)
    tab.wait_for_python()
    stored, start = tab.cells(), time.perf_counter()
    figures = tab.run_all()
    seconds = time.perf_counter() - start
    for index in figures:
        tab.output(index).locator(".dsctrw-explore img").wait_for(timeout=30_000)
    return seconds, faults(stored, tab.cells())


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.site.run_all", description=__doc__)
    parser.add_argument("paths", nargs="*", metavar="NOTEBOOK", help="such as notebooks/07_moments.ipynb")
    parser.add_argument("--site", type=Path, default=BUILD / "site", help="default: build/site")
    args = parser.parse_args()
    if not is_site(args.site):
        parser.error(f"there is no site in {args.site}; build it with `python start.py site`")
    if lab.CHROMIUM is None:
        parser.error("this needs Chromium, with `chromium` on PATH")
    files = args.site / "live" / "files"
    every = [
        f"{folder}/{path.name}" for folder in FOLDERS for path in sorted(files.glob(f"{folder}/*.ipynb"))
    ]
    paths = [Path(path).as_posix() for path in args.paths] or every
    if unknown := [path for path in paths if not (files / path).is_file()]:
        parser.error(f"the site has no {unknown[0]}")

    failed = 0
    with (
        tempfile.TemporaryDirectory() as profile,
        visit.served(args.site.resolve()) as url,
        sync_playwright() as playwright,
        visit.browser(playwright.chromium, Path(profile)) as browser,
    ):
        tab = visit.Tab(browser, url)
        for path in paths:
            try:
                seconds, found = run(tab, path)
            except (RuntimeError, Error) as error:
                seconds, found = float("nan"), [str(error)]
            failed += bool(found)
            print(
                f"{path:44}{seconds:7.1f} s  {'FAILED' if found else 'ok'}", *found, sep="\n    ", flush=True
            )
    print(f"{len(paths) - failed} of {len(paths)} notebooks ran with no error")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
