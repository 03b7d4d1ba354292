"""A Sphinx extension that makes the search ignore accents, and rank pages by how much they use a word.

Sphinx's own index says only whether a page has the word. static/search.js is the browser's half.
"""

import json
import unicodedata
from collections import Counter, defaultdict
from functools import cache

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish


class WithoutAccents(SearchEnglish):
    def split(self, input: str) -> list[str]:
        letters = unicodedata.normalize("NFD", input)
        return super().split("".join(letter for letter in letters if not unicodedata.combining(letter)))


def _add_counts(app: Sphinx, error: Exception | None) -> None:
    """Add to the index how often each page's prose uses each word, where that is more than once."""
    if error:
        return
    language = WithoutAccents({})
    stem = cache(language.stem)
    counts: dict[str, dict[str, int]] = defaultdict(dict)
    for page in sorted(app.env.found_docs):
        parts = app.env.get_doctree(page).findall(
            lambda part: isinstance(part, nodes.paragraph | nodes.title)
        )
        words = Counter(stem(word.lower()) for part in parts for word in language.split(part.astext()))
        counts[page] = {word: count for word, count in words.items() if count > 1}
    with (app.outdir / "searchindex.js").open("a", encoding="utf-8") as index:
        index.write(f";\nvar wordCounts = {json.dumps(counts, separators=(',', ':'))};\n")


def setup(app: Sphinx) -> None:
    app.add_search_language(WithoutAccents)
    app.connect("build-finished", _add_counts)
