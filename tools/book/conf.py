"""Sphinx's settings for the book."""

import re

from docutils import nodes
from sphinx.application import Sphinx

from tools.book.sources import AS_IS, TITLE

project = html_title = TITLE
language = "en"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "tools.book.mathjax",
    "tools.book.search",
]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False  # it would turn an option's two hyphens into a dash
highlight_language = "none"
# Without this package an unknown macro is an error, which the browser test can find.
mathjax3_config = {"tex": {"packages": {"[-]": ["noundefined"]}}}

default_role = "code"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # they name private aliases
napoleon_use_ivar = True

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = [(name, {"defer": "defer"}) for name in ("book.js", "search.js", "scenes.js")]
html_favicon = "static/icon.svg"
html_copy_source = False
html_use_index = html_domain_indices = False  # the search finds every name
html_show_copyright = False
html_show_sphinx = False
html_show_search_summary = False  # Sphinx's excerpts need a server, and show raw LaTeX: see search.py
exclude_patterns = [".doctrees", AS_IS]


def _subscripts(app: Sphinx, document: nodes.document) -> None:
    """Lower the t of Λ_t, which docstrings write in plain text so that `help` can show it."""
    if not app.env.docname.startswith("reference/"):
        return
    for text in list(document.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph):
            parts = re.split(r"(?<=\S)_([a-z0-9])(?![a-z0-9_])", text.astext())
            lowered = [
                nodes.subscript(text=part) if n % 2 else nodes.Text(part) for n, part in enumerate(parts)
            ]
            text.parent.replace(text, lowered)


def setup(app: Sphinx) -> None:
    app.config.html_extra_path = [str(app.srcdir / AS_IS)]
    app.set_html_assets_policy("always")  # or a page whose only maths is in a caption gets no MathJax
    app.connect("doctree-read", _subscripts)
