"""Cuts the worked answer to one exercise out of the stored worked sheet."""

import re
from collections.abc import Iterator
from typing import Any

from dsctrw_lesson._support.tracebacks import own_lines

from ._material import MATERIAL
from ._sheets import REGION, exercises, read_cells


def answer_text(sheet: str, exercise: int) -> str:
    """Return, in Markdown, all that the worked sheet has for an exercise and the blank one lacks."""
    paths = {path.stem.partition("_")[0]: path for path in sorted(MATERIAL.glob("solutions/*.ipynb"))}
    if (path := paths.get(str(sheet).partition("_")[0])) is None:
        raise own_lines(ValueError(f"sheet must be one of {list(paths)}, got {sheet!r}"))
    found = exercises(read_cells(path))
    if exercise not in found:
        raise own_lines(
            ValueError(f"exercise must be one of {list(found)} on sheet {sheet}, got {exercise!r}")
        )
    title = found[exercise][0]["source"].partition("\n")[0].lstrip("# ")
    parts = [part for cell in found[exercise] if REGION.search(cell["source"]) for part in _parts(cell)]
    return "\n\n".join([f"**Worked answer. {title}**", *parts])


def _parts(cell: dict[str, Any]) -> Iterator[str]:
    text = REGION.sub(lambda region: region["body"].rstrip(), cell["source"])
    yield f"```python\n{text}\n```" if cell["cell_type"] == "code" else text
    for output in cell.get("outputs", []):
        data = {kind: "".join(content) for kind, content in output.get("data", {}).items()}
        if "image/png" in data:
            details = output["metadata"].get("image/png", {})
            alt = re.sub(r'[\s"$<>]+', " ", details.get("alt", "A figure"))
            address = f"data:image/png;base64,{data['image/png'].strip()}"
            yield f'<img src="{address}" alt="{alt}" width="{details.get("width", "")}">'
        else:
            printed = data.get("text/plain") or "".join(output.get("text", ""))
            yield data.get("text/markdown") or f"```text\n{printed.rstrip()}\n```"
