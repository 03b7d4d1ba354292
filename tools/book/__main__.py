"""Build the course as a static site and as a PDF, with no network and with warnings as errors."""

import argparse
import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sphinx.cmd.build import build_main

from tools.book import frames, pdf, sources
from tools.refresh import ROOT, RefreshError
from tools.slides import deck

BUILD = ROOT / "build"


def is_replaceable(folder: Path) -> bool:
    """Say whether a folder is empty, or an earlier build."""
    return folder.is_dir() and (not any(folder.iterdir()) or (folder / "_static" / "book.js").exists())


def draw(notebooks: list[Path]) -> dict[Path, list[frames.Film]]:
    films = {}
    with ProcessPoolExecutor(max_workers=2) as pool:
        cache = {path: BUILD / "frames" / path.relative_to(ROOT).with_suffix("") for path in notebooks}
        for path, job in {path: pool.submit(frames.films, path, cache[path]) for path in notebooks}.items():
            try:
                films[path] = job.result()
            except RefreshError as error:
                pool.shutdown(cancel_futures=True)
                sys.exit(f"{path.relative_to(ROOT)}: its widgets could not be drawn\n{error}")
            if count := sum(film.size for film in films[path]):
                print(f"{path.relative_to(ROOT)}: {count} frames", flush=True)
    return films


def build(site: Path, films: dict[Path, list[frames.Film]], live: str | None, with_pdf: bool) -> int:
    """Replace the folder `site` by the pages and the slides, and return Sphinx's exit status."""
    if site.exists():
        shutil.rmtree(site)
    # Sphinx repeats no warning about a page that it has seen, so each build starts from nothing.
    with tempfile.TemporaryDirectory(prefix="book-") as scratch:
        source = Path(scratch).resolve()
        sources.write(ROOT, source, films, live, with_pdf)
        options = ["--quiet", "--fail-on-warning", "--conf-dir", str(Path(__file__).parent)]
        failed = build_main([*options, "--doctree-dir", str(source / ".doctrees"), str(source), str(site)])
    return failed or deck.build(site / "slides")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python start.py book", description=__doc__)
    parser.add_argument(
        "--frames",
        nargs="*",
        type=Path,
        metavar="NOTEBOOK",
        help="for a quick look: make only these notebooks' widgets move, and leave the others as stills",
    )
    parser.add_argument("--output", type=Path, default=BUILD / "book", metavar="FOLDER", help="build/book")
    parser.add_argument("--no-pdf", action="store_true", help="leave out the PDFs, which take a few minutes")
    parser.add_argument("--live", metavar="NAME", help="link each page to a browser edition in FOLDER/NAME")
    args = parser.parse_args()
    site = args.output.resolve()
    if site.exists() and site != BUILD / "book" and not is_replaceable(site):
        parser.error(f"{site} holds something other than a book, and would be replaced: name a new folder")
    notebooks = [path for path in sources.pages(ROOT) if path.suffix == ".ipynb"]
    moving = notebooks if args.frames is None else [path.resolve() for path in args.frames]
    if unknown := set(moving) - set(notebooks):
        parser.error(f"not a notebook of the course: {', '.join(map(str, unknown))}")

    films = draw(moving)
    with_pdf = not args.no_pdf and pdf.has_browser()
    failed = build(site, films, args.live, with_pdf)
    if with_pdf and not failed:
        print("Printing the PDFs.", flush=True)
        pdf.write(site)
    if not with_pdf and not args.no_pdf:
        print(pdf.NO_BROWSER)
    if failed:
        print("The build failed: see the warnings above.")
    elif not args.live:  # whoever adds the browser edition says how to serve the two
        print(f"Open {(site / 'index.html').as_uri()}")
    return failed


if __name__ == "__main__":
    sys.exit(main())
