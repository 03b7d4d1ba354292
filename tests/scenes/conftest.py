"""The scenes use the browser tests' fixtures."""

from tests.browser.conftest import chromium, server, tab

__all__ = ["chromium", "server", "tab"]
