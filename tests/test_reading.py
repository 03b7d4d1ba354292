"""The package can be read: its examples run, and its functions explain themselves."""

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
WITH_EXAMPLES = [
    path.relative_to(PACKAGE).as_posix()
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in (text := path.read_text(encoding="utf-8")) and "doctest: +SKIP" not in text
]


def module_at(file):
    return importlib.import_module("dsctrw_lesson." + file[:-3].replace("/", "."))


def exported(*modules):
    return [getattr(module, name) for module in modules for name in module.__all__]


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
