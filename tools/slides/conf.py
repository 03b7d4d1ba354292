"""Sphinx's settings for the slides."""

project = "A random walk on a random clock"
language = "en"
extensions = ["myst_parser", "sphinx.ext.mathjax", "tools.book.mathjax", "sphinx_revealjs"]

myst_enable_extensions = ["dollarmath"]
mathjax3_config = {
    "chtml": {"matchFontHeight": False},  # the text of a hidden slide cannot be measured
    "tex": {"packages": {"[-]": ["noundefined"]}},  # an unknown macro is then an error, which a test can find
}
html_copy_source = False

revealjs_style_theme = "white"  # it carries its font, where most other themes fetch theirs
revealjs_static_path = ["static"]
revealjs_js_files = ["scenes.js"]
revealjs_css_files = ["slides.css"]
revealjs_notes_from_comments = True
revealjs_script_plugins = [{"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}]
revealjs_script_conf = {
    "width": 1280,
    "height": 720,
    "margin": 0.09,
    "center": False,
    "controls": False,
    "hash": True,
    "navigationMode": "linear",
    "slideNumber": "c/t",
    "transition": "none",
}
