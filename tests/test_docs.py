"""The examples and commands in the docs work, and the text reads alike in any viewer."""

import ast
import importlib.util
import re
import shlex
from pathlib import Path

import nbformat
import pytest
from markdown_it import MarkdownIt

import start
from dsctrw_classroom._cli import _parser
from dsctrw_classroom._copy import PARTS

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "docs/adding-a-rate.md"])
def test_the_examples_of_a_page(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("tools/**/*.md")])
NOTEBOOKS = sorted(path for part in PARTS for path in ROOT.glob(f"{part}/*.ipynb"))
# These are on the path only in an environment that has been activated.
PROGRAMS = "python3?|pip3?|pytest|dsctrw-lesson|jupyter|jupytext|nbgrader|ruff|mypy|uv"
OTHER_ROUTES = ("With conda", "JupyterHub")


def name(path):
    return path.relative_to(ROOT).as_posix()


def commands(text):
    """Return the lines of shell blocks, and the pieces of inline code, that call a program with arguments."""
    lines = []
    for token in MarkdownIt().parse(text):
        if token.type == "fence" and token.info in ("", "sh", "bash", "console"):
            lines += token.content.replace("\\\n", " ").splitlines()
        lines += [child.content for child in token.children or [] if child.type == "code_inline"]
    return [line for line in lines if re.match(rf"({PROGRAMS}) +[^#\s]", line)]


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_each_command_works_after_the_readmes_install(page):
    sections = re.split(r"^## ", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    found = [line for text in sections if not text.startswith(OTHER_ROUTES) for line in commands(text)]
    assert [line for line in found if not re.match("python3? start.py", line)] == []

    (subcommands,) = _parser()._subparsers._group_actions
    parsers = {"": _parser(), **subcommands.choices}
    for line in found:
        words = shlex.split(line, comments=True)[2:]
        command = words[0] if words and not words[0].startswith("-") else ""
        if command in parsers:
            options = {word.partition("=")[0] for word in words if word.startswith("--")}
            assert options <= set(parsers[command]._option_string_actions), line
        else:
            assert command in (*start.TOOLS, "wheels", "test", "run", "COMMAND"), line
        for path in re.findall(r"\b(?:tools|benchmarks|tests)/[\w/]+\.py", line):
            assert (ROOT / path).exists() or re.search("[A-Z]", path), line
        for module in re.findall(r"python -m ((?:tools|benchmarks)[\w.]+)", line):
            assert importlib.util.find_spec(module), line


@pytest.mark.parametrize("path", PAGES + NOTEBOOKS, ids=name)
def test_the_mathematics_has_no_macro_that_github_refuses(path):
    assert not re.findall(r"\\operatorname\*?\{\w*\}", path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name)
def test_controls_have_no_tex_which_vs_code_would_show_as_typed(path):
    code = [cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    calls = [node for node in ast.walk(ast.parse("\n".join(code))) if isinstance(node, ast.Call)]
    controls = [
        call for call in calls if re.search(r"\b(Slider|Choice|Toggle|Preset)$", ast.unparse(call.func))
    ]
    assert not [text for text in map(ast.unparse, controls) if re.search(r"[$\\]", text)]
