"""A scene through the real launcher, with empty settings."""

import pytest
from playwright.sync_api import expect

from tools import lab

pytestmark = pytest.mark.browser
expect.set_options(timeout=60_000)


@pytest.mark.parametrize("app", ["lab", "notebook"])
def test_a_scene_survives_run_all_saving_and_reopening(tab, app):
    page, path = tab.page, f"scene_{app}.ipynb"
    tab.write(path, "from dsctrw_lesson import scenes", "scenes.race()", "1")
    tab.open(path, app)
    start, walkers = (page.get_by_role("slider", name=name) for name in ("starting site", "walkers N"))
    for _ in range(2):  # the second run replaces the first scene
        tab.run_all()
        expect(page.locator(".dsctrw-scene canvas")).to_have_count(1)
        expect(start).to_have_attribute("aria-valuetext", "5")
        start.click()
        for key in ["ArrowDown", "m", "d", "d", "ArrowDown"]:  # each is one of Jupyter's commands too
            page.keyboard.press(key)
        expect(start).to_have_attribute("aria-valuetext", "3")
        assert [cell["cell_type"] for cell in tab.cells()] == ["code"] * 3
    page.keyboard.press("Shift+Enter")  # which is still Jupyter's
    page.wait_for_function(f"{lab.PANEL}.content.activeCellIndex === 2")
    expect(start).to_have_attribute("aria-valuetext", "5")  # the cell has been run again

    if app == "lab":
        tab.command("apputils:change-theme", theme="JupyterLab Dark")
        expect(page.locator(".scene.dark")).to_have_count(1)
        tab.command("apputils:change-theme", theme="JupyterLab Light")
    tab.command("docmanager:save")
    tab.stop_kernels()
    walkers.press("End")  # it asks nothing of Python
    expect(page.locator(".readout")).to_contain_text("0.50 times as long")

    tab.open(path, app)
    expect(page.locator(".jp-RenderedImage img")).to_have_js_property("naturalWidth", 1440)
    expect(page.get_by_text("model not found")).to_have_count(0)
    tab.run_all()
    expect(start).to_have_attribute("aria-valuetext", "5")
