"""Time the browser edition beside a bare notebook on the same site, and beside the installed course.

python -m benchmarks.browser                  the first figure, then every lesson (about 25 minutes)
python -m benchmarks.browser 00 11            the first figure, then these lessons
python -m benchmarks.browser --rounds 0 11    no first figure

Build the site first. The first figure is timed from the address to the picture, in a new profile with an
empty cache, and the bytes are those of the files, uncompressed. A lesson is timed from its address to the
end of Run All, and also for its cells alone, once Python is ready. The installed course runs each lesson
once beforehand, so that numba has compiled. Sliders are timed as in sliders.py.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from urllib.parse import unquote, urlsplit

import nbformat
import numpy as np
from playwright.sync_api import Browser, BrowserType

from benchmarks.sliders import key_time
from tools import lab
from tools.refresh import ROOT, execute
from tools.site import visit
from tools.site.__main__ import BUILD, is_site

FIRST, MEGABYTES, SLIDER, LESSON = 1.2, 65, 2.5, 5
BARE = """import matplotlib.pyplot as plt
import numpy as np
import scipy.stats

plt.plot(np.arange(2))
plt.show()"""
PICTURE = f"""() => [...{visit.PANEL}.model.cells].some(cell =>
    cell.outputs?.toJSON().some(output => output.data?.["image/png"]))"""


def first_figure(launcher: BrowserType, site: Path, url: str, bare: bool) -> tuple[float, float]:
    """Return the seconds and the megabytes that come before the first figure."""
    path, fetched = "notebooks/00_start_here.ipynb", set()
    with tempfile.TemporaryDirectory() as profile, visit.browser(launcher, Path(profile)) as browser:
        browser.on("request", lambda request: fetched.add(unquote(urlsplit(request.url).path)))
        content = visit.scratch_notebook(BARE) if bare else (site / "live" / "files" / path).read_bytes()
        browser.route(f"**/files/{path}", lambda route: route.fulfill(body=content))
        tab = visit.Tab(browser, url)
        start = time.perf_counter()
        tab.open(path)
        # Jupyter ignores a run until the notebook has a kernel, though that need not be ready.
        tab.page.wait_for_function(f"() => !!{visit.PANEL}.sessionContext.session?.kernel", polling=50)
        tab.command("notebook:clear-all-cell-outputs")
        tab.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        tab.page.wait_for_function(PICTURE, polling=50)
        seconds = time.perf_counter() - start
    files = [site.parent / name.lstrip("/") for name in fetched if name.startswith(f"/{site.name}/")]
    return seconds, sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def lesson(tab: lab.Tab, path: str) -> tuple[float, float, list[float]]:
    """Return a lesson's seconds in all and for its cells alone, and the milliseconds of each slider."""
    start = time.perf_counter()
    tab.open(path)
    if isinstance(tab, visit.Tab):
        tab.wait_for_python()
    ready = time.perf_counter()
    figures = tab.run_all()
    end = time.perf_counter()
    sliders = [key_time(tab.output(index)) for index in figures]
    tab.close()
    return end - start, end - ready, sliders


def verdict(what: str, value: float, most: float) -> bool:
    print(f"{what}: {value:.2f} (target: at most {most}){'' if value <= most else '  MISSED'}", flush=True)
    return value <= most


def first_figures(launcher: BrowserType, site: Path, url: str, rounds: int) -> bool:
    runs = [[first_figure(launcher, site, url, bare) for bare in (True, False)] for _ in range(rounds)]
    (bare, bare_size), (ours, size) = np.median(runs, axis=0)
    print(f"first figure: {ours:.1f} s and {size:.1f} MB; bare: {bare:.1f} s and {bare_size:.1f} MB")
    return verdict("first figure, ratio", ours / bare, FIRST) & verdict("first figure, MB", size, MEGABYTES)


def lessons(chromium: Browser, url: str, paths: list[Path]) -> bool:
    print(f"\n{'browser / installed':24}{'in all, s':>22}{'cells alone, s':>22}{'median slider, ms':>22}")
    ratios, sliders, installed_sliders = [], [], []
    with (
        tempfile.TemporaryDirectory() as scratch,
        lab.serve(Path(scratch)) as server,
        visit.browser(chromium.browser_type, Path(scratch, "profile")) as browser,
    ):
        for path in paths:
            execute(nbformat.read(path, as_version=4), path.parent)
            *theirs, their_sliders = lesson(lab.Tab(chromium, server), f"notebooks/{path.name}")
            *ours, our_sliders = lesson(visit.Tab(browser, url), f"notebooks/{path.name}")
            ratios.append(np.divide(ours, theirs))
            sliders += our_sliders
            installed_sliders += their_sliders
            pairs = [*zip(ours, theirs, strict=True)]
            pairs += [(median(our_sliders), median(their_sliders))] if our_sliders else []
            columns = "".join(f"{f'{a:.1f} / {b:.1f} = {a / b:.1f}':>22}" for a, b in pairs)
            print(f"{path.stem:24}{columns}", flush=True)
    whole, cells = np.max(ratios, axis=0)
    met = verdict("worst lesson, in all", whole, LESSON) & verdict("worst lesson, cells alone", cells, LESSON)
    if sliders:
        ours_ms, theirs_ms = np.nanmedian(sliders), np.nanmedian(installed_sliders)
        met &= verdict(f"median slider, {ours_ms:.0f} / {theirs_ms:.0f} ms", ours_ms / theirs_ms, SLIDER)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lessons", nargs="*", metavar="LESSON", help="such as 00 or A")
    parser.add_argument("--site", type=Path, default=BUILD / "site")
    parser.add_argument("--rounds", type=int, default=3, help="visits for the first figure's median")
    args = parser.parse_args()
    if not is_site(args.site) or lab.CHROMIUM is None:
        parser.error(f"this needs Chromium, and a site in {args.site}: run `python start.py site`")
    every = {path.name.partition("_")[0]: path for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
    if unknown := set(args.lessons) - set(every):
        parser.error(f"LESSON must be one of {', '.join(every)}, got {min(unknown)}")
    site = args.site.resolve()
    with visit.served(site) as url, lab.chromium() as chromium:
        met = first_figures(chromium.browser_type, site, url, args.rounds) if args.rounds > 0 else True
        met &= lessons(chromium, url, [every[name] for name in args.lessons or every])
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
