"""The worked answer to one exercise, cut out of the stored worked sheet, and the button that shows it."""

import re
from collections.abc import Iterator
from typing import Any

from .._support.tracebacks import own_lines
from ._material import MATERIAL
from ._notebooks import Cell, read_cells
from ._sheets import REGION, exercises


def worked_answer(sheet: str, exercise: int, *, show: bool = False) -> None:
    """Offer a button that shows the worked answer to one exercise, and hides it again.

    Parameters
    ----------
    sheet
        The start of the sheet's name, such as ``"02"``, ``"A"`` or ``"R1"``.
    exercise
        The number in the exercise's heading.
    show
        Show the answer at once, with no button.
    """
    from IPython.display import display
    from ipywidgets import ToggleButton

    shown = {"text/markdown": answer_text(sheet, exercise)}
    if show:
        display(shown, raw=True)
        return
    label = f"the worked answer to exercise {exercise}"
    button = ToggleButton(description=f"Show {label}", layout={"width": "auto"})
    # The text is what remains in a saved notebook. The answer stays in the kernel until it is asked for.
    display({**button._repr_mimebundle_(), "text/plain": f"Run this cell to get {label}."}, raw=True)
    hidden = {"text/plain": ""}
    place = display(hidden, raw=True, display_id=True)

    def toggle(change: Any) -> None:
        button.description = f"{'Hide' if change.new else 'Show'} {label}"
        place.update(shown if change.new else hidden, raw=True)

    button.observe(toggle, "value")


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


def _parts(cell: Cell) -> Iterator[str]:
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
