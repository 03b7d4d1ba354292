"""The examples in the docs run, and their assertions hold."""

import doctest
import re
from pathlib import Path

import pytest

import dsctrw_lesson
from dsctrw_lesson.rates import _base

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "docs/adding-a-rate.md"])
def test_the_examples_of_a_page(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("module", [dsctrw_lesson, _base])
def test_the_examples_of_a_docstring(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
