"""A learner who skips the sections marked "(can wait)" meets no NameError."""

import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.lesson_time import CAN_WAIT
from tools.refresh import ROOT

LESSONS = sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))


def undefined_names(cells, folder):
    """Return the names that are missing on the main line, alone or with any one section that can wait."""
    code, aside = [], None
    for cell in cells:
        if cell.cell_type == "code":
            code.append((aside, cell.source))
        else:
            for heading in re.findall(r"^## .*", cell.source, re.MULTILINE):
                aside = heading if heading.endswith(CAN_WAIT) else None
    for number, chosen in enumerate({None, *dict(code)}):
        route = "\n".join(source for aside, source in code if aside in (None, chosen))
        (folder / f"route_{number}.py").write_text(route, encoding="utf-8")
    check = ["check", "--isolated", "--no-cache", "--select=F821", "--output-format=concise", folder]
    result = subprocess.run([sys.executable, "-m", "ruff", *check], capture_output=True, encoding="utf-8")
    assert result.returncode in (0, 1), result.stderr
    return set(re.findall(r"Undefined name `(\w+)`", result.stdout)) - {"display"}


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_nothing_needs_a_section_that_can_wait(path, tmp_path):
    assert undefined_names(nbformat.read(path, as_version=4).cells, tmp_path) == set()


def test_such_a_need_is_found(tmp_path):
    cells = [
        new_code_cell("early = 1"),
        new_markdown_cell(f"## 1a. Aside {CAN_WAIT}"),
        new_code_cell("skipped = early"),
        new_markdown_cell("## 2. Onward"),
        new_code_cell("print(early, skipped)"),
    ]
    assert undefined_names(cells, tmp_path) == {"skipped"}
