"""The package can be read: its examples run, its functions explain themselves, and the guide is true."""

import ast
import doctest
import importlib
import inspect
import operator
import re
from pathlib import Path

import pytest

import dsctrw_lesson
from dsctrw_lesson import Walk, domains, laws, rates, simulate, steps, theory

PACKAGE = Path(dsctrw_lesson.__file__).parent
GUIDE = (Path(__file__).parents[1] / "docs" / "reading-the-package.md").read_text(encoding="utf-8")
WITH_EXAMPLES = [
    path.relative_to(PACKAGE).as_posix()
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in (text := path.read_text(encoding="utf-8")) and "doctest: +SKIP" not in text
]


def module_at(file):
    return importlib.import_module("dsctrw_lesson." + file[:-3].replace("/", "."))


def exported(*modules):
    return [getattr(module, name) for module in modules for name in module.__all__]


def lines_of_code(path):
    """Count the lines that are not blank, comments or docstrings."""
    text = path.read_text(encoding="utf-8")
    docstrings = {
        number
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and node.value.value is not ...
        for number in range(node.lineno, node.end_lineno + 1)
    }
    lines = enumerate(map(str.strip, text.splitlines()), start=1)
    return sum(number not in docstrings and line[:1] not in ("", "#") for number, line in lines)


@pytest.mark.parametrize("file", WITH_EXAMPLES)
def test_the_examples_in_the_docstrings_run(file):
    failed, attempted = doctest.testmod(module_at(file))
    assert attempted and not failed


@pytest.mark.parametrize(
    "thing",
    [Walk, *exported(theory, simulate, rates, laws, steps, domains)],
    ids=operator.attrgetter("__name__"),
)
def test_a_public_name_explains_each_parameter_and_has_an_example(thing):
    text = inspect.getdoc(thing)
    assert doctest.DocTestParser().get_examples(text)
    if thing is not rates.Rate:
        headings = re.findall(
            r"^([\w, ]+)(?: : .*)?\n    \S", text.partition("Parameters\n")[2], re.MULTILINE
        )
        assert ", ".join(headings).split(", ") == list(inspect.signature(thing).parameters)
    assert isinstance(thing, type) or re.search(r"lessons? \d\d|appendix", text)


@pytest.mark.parametrize("solver", exported(theory), ids=operator.attrgetter("__name__"))
def test_a_solvers_example_gets_the_same_number_by_hand(solver):
    *examples, last = doctest.DocTestParser().get_examples(solver.__doc__)
    assert f"theory.{solver.__name__}(" in last.source and "by_hand" in last.source
    assert not any("theory." in example.source for example in examples)
    package, by_hand = last.want.split()
    assert package == by_hand


def test_the_reading_path_is_short():
    table = GUIDE.partition("## The path")[2].partition("\n## ")[0]
    files = re.findall(r"\]\(\.\./dsctrw_lesson/(\S+\.py)\)", table)
    assert sum(lines_of_code(PACKAGE / file) for file in files) <= 1200
    on_the_path = {
        Path(inspect.getfile(inspect.unwrap(thing))) for thing in [Walk, *exported(theory, simulate)]
    }
    assert on_the_path <= {PACKAGE / file for file in files}


def test_the_guide_says_where_each_formula_is():
    rows = re.findall(r"^\| (Eq\. \d)?.*\| `([\w.]+)` in `(\S+)` \|$", GUIDE, re.MULTILINE)
    assert [equation for equation, _, _ in rows] == ["Eq. 2", "Eq. 4", "Eq. 6", ""]
    for equation, name, file in rows:
        assert f"# {equation}" in inspect.getsource(operator.attrgetter(name)(module_at(file)))
