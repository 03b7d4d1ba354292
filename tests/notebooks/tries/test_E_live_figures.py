"""Appendix E promises that each of its examples can be pasted anywhere."""

from unittest import mock

import nbformat
import pytest

from dsctrw_lesson.widgets import _explore
from tools.refresh import ROOT

CELLS = nbformat.read(ROOT / "notebooks/E_live_figures.ipynb", as_version=4).cells


@pytest.mark.parametrize(
    "source", [cell.source for cell in CELLS if cell.cell_type == "code"], ids=lambda source: str(len(source))
)
def test_an_example_runs_alone_and_overwrites_no_name_of_a_lesson(source):
    names, imported = {}, {}
    with mock.patch.object(_explore, "shown", []):
        exec(source, names)
    exec("\n".join(line for line in source.splitlines() if line.startswith(("import ", "from "))), imported)
    assert all(name.startswith("my_") for name in names.keys() - imported.keys())
