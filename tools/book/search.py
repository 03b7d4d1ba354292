"""A Sphinx extension that makes the search ignore accents, and gives it the prose of each page.

Sphinx's own index says only whether a page has a word. With the prose, static/search.js can rank the pages by
how much they use it, and quote them.
"""

import json
import unicodedata

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish


class WithoutAccents(SearchEnglish):
    def split(self, input: str) -> list[str]:
        letters = unicodedata.normalize("NFD", input)
        return super().split("".join(letter for letter in letters if not unicodedata.combining(letter)))


def _words(part: nodes.Node) -> str:
    """Return a part's text, with an ellipsis for each formula that is more than letters."""
    if isinstance(part, nodes.raw) or (isinstance(part, nodes.math) and not part.astext().isalnum()):
        return "…"
    return "".join(map(_words, part.children)) or part.astext()


def _add_prose(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    prose = {}
    for page in sorted(app.env.found_docs):
        parts = app.env.get_doctree(page).findall(
            lambda part: isinstance(part, nodes.paragraph | nodes.title)
        )
        prose[page] = "" if page.startswith("solutions/") else " ".join(map(_words, parts))
    with (app.outdir / "searchindex.js").open("a", encoding="utf-8") as index:
        index.write(f";\nvar prose = {json.dumps(prose, ensure_ascii=False)};\n")


def setup(app: Sphinx) -> None:
    app.add_search_language(WithoutAccents)
    app.connect("build-finished", _add_prose)
