"""Write full references into a notebook's text, from the one list in references.toml.

`[@key]` becomes the reference, wrapped in a span that remembers the key, so that a corrected entry reaches
every lesson at its next refresh. A cell that holds the heading `## Bibliography` becomes the whole list.
"""

import re
import tomllib
from pathlib import Path

GROUPS: dict[str, dict[str, str]] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
WORKS = {key: work for group in GROUPS.values() for key, work in group.items()}
CITATION = re.compile(r'\[@([\w-]+)\]|<span data-work="([\w-]+)">.*?</span>')
BIBLIOGRAPHY = "## Bibliography"


def full_reference(key: str) -> str:
    if key not in WORKS:
        raise ValueError(f"tools/references.toml has no work called {key!r}")
    return f'<span data-work="{key}">{WORKS[key]}</span>'


def with_references(text: str) -> str:
    """Return a Markdown cell's text with each of its references written out afresh."""
    if text.startswith(BIBLIOGRAPHY):
        introduction = text.partition("\n\n### ")[0]
        lists = [
            f"### {name}\n\n" + "\n".join(f"- [@{key}]." for key in keys) for name, keys in GROUPS.items()
        ]
        text = "\n\n".join([introduction, *lists])
    return CITATION.sub(lambda match: full_reference(match[1] or match[2]), text)
