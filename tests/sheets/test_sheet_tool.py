"""tools/sheets.py notices a stale sheet, and refuses one that would leak."""

import runpy
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

main = runpy.run_path(str(Path(__file__).resolve().parents[2] / "tools" / "sheets.py"))["main"]
ANSWER = "def f(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION"


def write(root, *cells):
    for folder in ("solutions", "exercises"):
        (root / folder).mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), root / "solutions" / "s.ipynb")


def test_a_blank_sheet_is_made_and_then_watched(tmp_path):
    scheme = new_markdown_cell(
        "<!-- BEGIN MARK SCHEME -->\n**Solution.** Double it.\n<!-- END MARK SCHEME -->"
    )
    plot = new_code_cell("### BEGIN SOLUTION\nprint(f(3))\n### END SOLUTION")
    write(tmp_path, new_code_cell(ANSWER), scheme, plot)
    blank = tmp_path / "exercises" / "s.ipynb"
    assert main(["--check"], tmp_path) == 1
    assert not blank.exists()
    assert main([], tmp_path) == main(["--check"], tmp_path) == 0
    assert [cell.source for cell in nbformat.read(blank, as_version=4).cells] == [
        "def f(x):\n    # YOUR CODE HERE\n    raise NotImplementedError()",
        "# YOUR CODE HERE",
    ]
    blank.write_bytes(blank.read_bytes().replace(b"f(x)", b"f(y)"))
    assert main(["--check", "s"], tmp_path) == 1
    (tmp_path / "solutions" / "s.ipynb").unlink()
    assert main(["--check"], tmp_path) == 1


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (new_code_cell(ANSWER.replace("BEGIN SOLUTION", "BEGIN SOLUTON")), "marker is misspelt"),
        (new_code_cell(ANSWER.lower()), "marker is misspelt"),
        (new_code_cell(ANSWER.replace("### END SOLUTION", "")), "marker is misspelt"),
        (new_markdown_cell("Hint: `return  2 * x`."), "give this away"),
        (new_markdown_cell("**Solution.** Double it."), "give this away"),
        (new_markdown_cell("<!-- BEGIN SOLUTION -->\nWords.\n<!-- END SOLUTION -->"), "Written answer"),
        (new_code_cell('x = 1\ncourse.check("s-f", f)'), "a check is a cell with just"),
    ],
)
def test_a_faulty_sheet_is_refused(tmp_path, capsys, cell, words):
    write(tmp_path, new_code_cell(ANSWER), cell)
    assert main([], tmp_path) == 1
    assert words in capsys.readouterr().out
    assert not (tmp_path / "exercises" / "s.ipynb").exists()
