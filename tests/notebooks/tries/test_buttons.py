"""The text of the tries and the buttons of their figures agree."""

import ast
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from dsctrw_lesson.scenes._scene import _joined
from tools.refresh import ROOT, is_wiring

LIVE = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("workshop/*.ipynb")])


def scene_in(source):
    """The script of the scene that a cell shows, if it shows one."""
    scripts = (ROOT / "dsctrw_lesson/scenes/js").glob("*.js")
    return next((path for path in scripts if source.startswith(f"scenes.{path.stem}(")), None)


def buttons(source):
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    return {ast.literal_eval(call.args[0]) for call in calls if ast.unparse(call.func).endswith("Preset")}


def mismatches(cells):
    """Compare each figure's buttons with the bold words in the tries between it and the next figure."""
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    nodes = [node for source in code for node in ast.walk(ast.parse(source))]
    options = {str(node.value) for node in nodes if isinstance(node, ast.Constant)}  # as of a Choice
    options -= {label for source in code for label in buttons(source)}
    starts = [
        n
        for n, cell in enumerate(cells)
        if cell.cell_type == "code" and (is_wiring(cell.source) or scene_in(cell.source))
    ]
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        text = "\n\n".join(cell.source for cell in cells[start:end] if cell.cell_type == "markdown")
        tries = "".join(re.findall(r"Things to try.*\n+((?:(?:[-*] |\d\. |  ).*\n*)+)", text))
        offered = buttons(cells[start].source)
        if script := scene_in(cells[start].source):  # its labels are among its strings
            code = _joined(script.stem)
            offered = {label for label in re.findall(r"\*\*(.+?)\*\*", tries) if f'"{label}"' in code}
        for label in sorted(set(re.findall(r"\*\*(.+?)\*\*", tries)) - offered - options - {"Reset"}):
            yield f"no button {label}"
        yield from (f"no try for {label}" for label in sorted(offered) if f"**{label}**" not in text)


@pytest.mark.parametrize("path", LIVE, ids=lambda path: path.stem)
def test_each_button_that_a_try_names_exists_and_each_button_is_named(path):
    assert list(mismatches(nbformat.read(path, as_version=4).cells)) == []


def test_a_mismatch_is_found():
    cells = [
        new_code_cell("explore(f, Preset('early', t=1), Preset('late', t=9), t=slider)"),
        new_markdown_cell("**Things to try**\n\n- Press **early**.\n- Then **last**.\n\nA **term**."),
    ]
    assert list(mismatches(cells)) == ["no button last", "no try for late"]


@pytest.mark.parametrize(
    "path", [path for path in LIVE if path.name[0].isdigit()], ids=lambda path: path.stem
)
def test_a_lessons_wiring_is_folded_and_nothing_else(path):
    for cell in nbformat.read(path, as_version=4).cells:
        wires = cell.cell_type == "code" and "explore(" in cell.source
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == wires, cell.source
