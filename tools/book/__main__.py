"""Build the course as a static site in build/book, with no network and with warnings as errors."""

import argparse
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sphinx.cmd.build import build_main

from tools.book import frames, sources
from tools.refresh import ROOT, RefreshError
from tools.slides import deck

BUILD = ROOT / "build"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.book", description=__doc__)
    parser.add_argument(
        "--frames",
        nargs="*",
        type=Path,
        metavar="NOTEBOOK",
        help="for a quick look: make only these notebooks' widgets move, and leave the others as stills",
    )
    args = parser.parse_args()
    notebooks = [path for path in sources.pages(ROOT) if path.suffix == ".ipynb"]
    moving = notebooks if args.frames is None else [path.resolve() for path in args.frames]
    if unknown := set(moving) - set(notebooks):
        parser.error(f"not a notebook of the course: {', '.join(map(str, unknown))}")

    films = {}
    with ProcessPoolExecutor(max_workers=2) as pool:
        cache = {path: BUILD / "frames" / path.relative_to(ROOT).with_suffix("") for path in moving}
        for path, job in {path: pool.submit(frames.films, path, cache[path]) for path in moving}.items():
            try:
                films[path] = job.result()
            except RefreshError as error:
                pool.shutdown(cancel_futures=True)
                sys.exit(f"{path.relative_to(ROOT)}: its widgets could not be drawn\n{error}")
            if films[path]:
                print(
                    f"{path.relative_to(ROOT)}: {sum(film.size for film in films[path])} frames", flush=True
                )

    # Sphinx repeats no warning about a page that it has seen, so each build starts from nothing.
    source, site = BUILD / "book-source", BUILD / "book"
    for folder in (source, site):
        if folder.exists():
            shutil.rmtree(folder)
    sources.write(ROOT, source, films)
    options = ["--quiet", "--fail-on-warning", "--conf-dir", str(Path(__file__).parent)]
    failed = build_main([*options, "--doctree-dir", str(source / ".doctrees"), str(source), str(site)])
    failed = failed or deck.build(site / "slides")
    print("The build failed: see the warnings above." if failed else f"Open {(site / 'index.html').as_uri()}")
    return failed


if __name__ == "__main__":
    sys.exit(main())
