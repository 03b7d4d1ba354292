"""Build the workshop's slides in build/slides, with no network and with warnings as errors."""

import argparse
import sys

from tools.refresh import ROOT
from tools.slides.deck import build
from tools.workshop import WorkshopError


def main() -> int:
    argparse.ArgumentParser(prog="python -m tools.slides", description=__doc__).parse_args()
    folder = ROOT / "build" / "slides"
    try:
        failed = build(folder)
    except WorkshopError as error:
        sys.exit(f"The build failed: {error}")
    page = (folder / "index.html").as_uri()
    print("The build failed: see the warnings above." if failed else f"Open {page}")
    return failed


if __name__ == "__main__":
    sys.exit(main())
