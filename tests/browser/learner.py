"""Two ways through lesson 00 that must work both installed and in the browser edition. Neither scrolls."""

import re
import time

from playwright.sync_api import expect

from tools import lab

NOTEBOOK = f"{lab.PANEL}.content"


def active(tab):
    return tab.page.evaluate(f"{NOTEBOOK}.activeCellIndex")


def keep_pressing(tab):
    """Keep pressing Shift+Enter, from the moment that the lesson shows until its first figure does."""
    page, cells = tab.page, tab.cells()
    first = next(
        n for n, cell in enumerate(cells) if re.search("(Live figure|Scene): ", str(cell.get("outputs")))
    )
    drawn, deadline = page.locator(".dsctrw-explore img, .dsctrw-scene canvas"), time.monotonic() + 600
    page.get_by_role("heading", name="Start here").click()
    while not drawn.count() and time.monotonic() < deadline:
        page.keyboard.press("Shift+Enter")
        page.wait_for_timeout(150)
    assert active(tab) == first + 1
    expect(drawn).to_be_in_viewport(ratio=0.9)
    page.wait_for_timeout(3000)  # they look at it
    page.keyboard.press("Shift+Enter")
    page.wait_for_function(f"{NOTEBOOK}.activeCellIndex === {first + 2}")


def go_by_keyboard(tab):
    """Go down by the arrow to just past a folded cell, and open a choice of the first quiz on the way."""
    page, cells = tab.page, tab.cells()
    quiz = next(n for n, cell in enumerate(cells) if "quiz" in cell["metadata"].get("tags", []))
    folded = next(
        n for n, cell in enumerate(cells) if cell["metadata"].get("jupyter", {}).get("source_hidden")
    )
    focus = page.locator(":focus")
    page.get_by_role("heading", name="Start here").click()
    for index in range(1, max(quiz, folded) + 2):
        page.keyboard.press("ArrowDown")
        expect(focus).to_have_attribute("data-windowed-list-index", str(index))
        expect(focus).to_have_css("outline-width", "3px")
        if index == quiz:
            for _ in range(5):
                if not page.locator("summary:focus").count():
                    page.keyboard.press("Tab")
            expect(focus).to_have_css("outline-width", "3px")
            page.keyboard.press("Enter")
            expect(page.locator("details[open] > summary:focus")).to_be_in_viewport()
            page.keyboard.press("Escape")
