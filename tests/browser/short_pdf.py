"""The book's command, with only a few chapters in its PDF. Printing them all takes most of a build."""

import sys
from types import SimpleNamespace

from tools.book import __main__ as command
from tools.book import pdf, sources


def few_pages(root):
    return {
        path: part for path, part in sources.pages(root).items() if path.name.startswith(("00_", "02_", "D_"))
    }


if __name__ == "__main__":
    pdf.sources = SimpleNamespace(TITLE=sources.TITLE, pages=few_pages)
    sys.exit(command.main())
