"""A learner alone goes from the first command to a worked answer and their progress, as the screen says.

Only the mouse and the keyboard are used. Each step leaves a screenshot in the test's temporary folder.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tools.lab import PATIENCE

pytestmark = [pytest.mark.browser, pytest.mark.install]

START = [sys.executable, Path(__file__).parents[2] / "start.py"]


class Learner:
    def __init__(self, page, album):
        self.page, self.album, self.pictures = page, album, 0
        self.notebook = page.locator(".jp-NotebookPanel").last  # each link opens a new tab

    def sees(self, thing):
        """Turn the mouse's wheel until something is well inside the window, and return it."""
        thing = self.notebook.get_by_text(thing) if isinstance(thing, str) else thing
        thing = thing.locator("visible=true").first
        self.page.mouse.move(1150, 400)
        for turn in range(3 * PATIENCE):
            box = thing.bounding_box() if thing.count() else None
            if box and 95 < box["y"] < 740:
                self.pictures += 1
                self.page.screenshot(path=self.album / f"{self.pictures:02}.png")
                return thing
            # Jupyter draws a cell some time after it comes into view, so one may be passed: sweep to and fro.
            self.page.mouse.wheel(0, box["y"] - 300 if box else 500 * (-1) ** (turn // 30))
            self.page.wait_for_timeout(100)
        raise AssertionError(f"never came into view: {thing}")

    def follows(self, link, heading):
        self.sees(self.notebook.locator(link)).click()
        self.notebook.get_by_role("heading", name=heading).wait_for()

    def runs_all(self):
        self.page.get_by_role("menubar").get_by_text("Run", exact=True).click()
        self.page.get_by_role("menu").get_by_text("Run All Cells", exact=True).click()
        self.notebook.locator(".jp-InputPrompt", has_text="*").first.wait_for(state="attached")
        self.notebook.locator(".jp-InputPrompt", has_text="*").first.wait_for(state="detached")

    def runs(self, code):
        self.sees(self.notebook.locator(".cm-line", has_text=code)).click()
        self.page.keyboard.press("Shift+Enter")

    def saves(self):
        """Save until the tab's dot goes: an output that arrives just after a save brings the dot back."""
        for _ in range(30):
            self.page.keyboard.press("Control+s")
            self.page.wait_for_timeout(2000)
            if not self.page.locator(".lm-TabBar-tab.jp-mod-current.jp-mod-dirty").count():
                return
        raise AssertionError("the notebook was never saved")


def test_from_the_first_command_to_a_worked_answer_and_progress(chromium, serving, tmp_path):
    empty = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME")}
    saved = tmp_path / "copy/exercises/01_classic_walk.ipynb"
    with serving([*START, "--folder", tmp_path / "copy"], env=os.environ | empty) as link:
        page = chromium.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(link.geturl())
        learner = Learner(page, tmp_path)
        notebook = learner.notebook
        notebook.get_by_role("heading", name="Start here").wait_for()
        learner.follows("a[href*='01_classic_walk']", "The classic walk")
        learner.runs_all()
        learner.follows("a[href*='exercises/01_classic_walk']", "Exercise sheet 01")
        learner.sees("press the button")

        learner.runs_all()
        learner.saves()
        assert "Usual mistakes" not in page.content() + saved.read_text(encoding="utf-8")
        notebook.hover()
        page.mouse.wheel(0, -100_000)
        learner.sees(notebook.locator(".cm-line", has_text="raise NotImplementedError()")).click()
        page.keyboard.press("End")
        page.keyboard.press("Shift+Home")
        page.keyboard.insert_text("return np.exp(-rate * t * (1 - 1 / (1 + (a * k) ** 2)))")
        page.keyboard.press("Shift+Enter")
        page.keyboard.press("Shift+Enter")
        learner.sees("✓ 01-any-length: correct")

        learner.sees(notebook.get_by_role("button", name="Show the worked answer to exercise 1")).click()
        learner.sees("Worked answer. Exercise 1.")
        learner.sees("Usual mistakes")
        assert "Worked answer. Exercise 2." not in page.content()
        learner.sees(notebook.get_by_role("button", name="Hide the worked answer")).click()
        expect(notebook.get_by_text("Usual mistakes")).to_have_count(0, timeout=60_000)

        learner.runs("course.progress()")
        row = learner.sees(notebook.get_by_role("row", name="01: The classic walk").filter(has_text="1 of 3"))
        expect(row).to_contain_text("exercise 2")
        learner.saves()
        learner.follows("td a[href*='02_cox_process']", "Exercise sheet 02")
        page.close()
    in_a_terminal = subprocess.check_output([*START, "progress", "--folder", tmp_path / "copy"])
    assert in_a_terminal.startswith(b"Next: do exercise 2 of sheet 01.")
