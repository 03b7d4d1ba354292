"""What nbval does not check about the stored notebooks."""

import ast
import base64
import io
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from markdown_it import MarkdownIt
from PIL import Image

ROOT = Path(__file__).parents[2]
RUN = [path for part in ("notebooks", "solutions", "workshop") for path in ROOT.glob(f"{part}/*.ipynb")]
ALL = [*RUN, *ROOT.glob("exercises/*.ipynb")]


def each(paths):
    return pytest.mark.parametrize("path", sorted(paths), ids=lambda path: f"{path.parent.name}/{path.stem}")


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


@each(ALL)
def test_is_valid_small_and_free_of_widget_state(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert path.stat().st_size < 1_000_000
    assert notebook.metadata.kernelspec.name == "python3"
    assert not {"widgets", "jupytext", "language_info"} & set(notebook.metadata)
    assert "application/vnd.jupyter.widget" not in path.read_text(encoding="utf-8")


@each(RUN)
def test_was_run_from_top_to_bottom_without_complaint(path):
    code = cells(path, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert outputs or not code  # a review sheet is for pencil and paper
    assert not [out for out in outputs if out.output_type == "error" or out.get("name") == "stderr"]


@each(ALL)
def test_code_is_plain_python_that_nbval_can_judge(path):
    forbidden = (
        r"NBVAL_|PYTEST_VALIDATE|get_ipython|sys\.path|ipympl|\bOutput\(|\binteract(ive)?\("
        r"|(filterwarnings|simplefilter)\(.ignore"
    )
    for cell in cells(path, "code"):
        ast.parse(cell.source)  # a magic or a shell line is not Python
        assert not re.search(forbidden, cell.source), cell.source
        assert not cell.source.rstrip().endswith(";"), cell.source
        tags = cell.metadata.get("tags", [])
        assert not [tag for tag in tags if re.match("nbval|pytest|raises-exception|skip-execution", tag)]


def draws(source):
    """Whether a cell shows a figure or a widget when it is run, rather than defining how to."""
    lines = [node for node in ast.parse(source).body if not isinstance(node, ast.FunctionDef | ast.ClassDef)]
    return any(
        re.search(r"plt\.show\(|\bfigure\(|^(widgets\.)?explore\(", ast.unparse(line)) for line in lines
    )


@each(RUN)
def test_every_figure_and_widget_has_its_picture(path):
    total = 0
    for cell in cells(path, "code"):
        pictures = [out.data["image/png"] for out in cell.outputs if "image/png" in out.get("data", {})]
        assert pictures or not draws(cell.source), cell.source
        for picture in pictures:
            darkest, lightest = Image.open(io.BytesIO(base64.b64decode(picture))).convert("L").getextrema()
            assert darkest < lightest, f"a blank picture from:\n{cell.source}"
        total += len(pictures)
    assert total or path.parent.name == "solutions"


def links(path):
    for cell in cells(path, "markdown"):
        prose = re.sub(r"\$\$.*?\$\$|\$[^$\n]+\$", "maths", cell.source, flags=re.DOTALL)
        yield from map(urlsplit, re.findall(r'(?:href|src)="([^"]+)"', MarkdownIt().render(prose)))


def anchors(path):
    """JupyterLab names a heading by its text, with hyphens for spaces."""
    text = "\n".join(cell.source for cell in cells(path, "markdown"))
    headings = {heading.replace(" ", "-") for heading in re.findall(r"^#+ +(.*?) *$", text, re.MULTILINE)}
    return headings | set(re.findall(r'id="([^"]+)"', text))


@each(ALL)
def test_relative_links_resolve_in_a_learners_copy(path):
    copied = {other.resolve() for other in ALL if other.parent.name in ("notebooks", "exercises", "workshop")}
    copied |= {other.resolve() for other in path.parent.glob("*.ipynb")}
    broken = []
    for link in (link for link in links(path) if not link.scheme):
        target = (path.parent / unquote(link.path) if link.path else path).resolve()
        if target not in copied or (link.fragment and unquote(link.fragment) not in anchors(target)):
            broken.append(link.geturl())
    assert not broken


@each(ROOT.glob("notebooks/[01][0-9]_*.ipynb"))
def test_a_formula_is_checked_at_parameters_other_than_one(path):
    """A forgotten factor of 1 never shows."""
    code = cells(path, "code")
    printing = [cell.source for cell in code if any(out.get("name") == "stdout" for out in cell.outputs)]
    trees = [ast.parse(source) for source in printing if re.search(r"theory\.|data\.|compare\(", source)]
    numbers = [node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    assert any(isinstance(number, float) and number % 1 for number in numbers)
