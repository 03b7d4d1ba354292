"""One launcher and one Chromium for a module of tests, and a new `tab` (see tools/lab.py) for each test."""

import pytest

from tools import lab


@pytest.fixture(scope="module")
def chromium():
    if lab.CHROMIUM is None:
        pytest.skip("the browser tests need Chromium: install it, with `chromium` on PATH")
    with lab.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    with lab.serve(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def tab(chromium, server):
    opened = lab.Tab(chromium, server)
    yield opened
    opened.close()
