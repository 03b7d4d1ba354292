"""What a learner does in the first five minutes, in a real browser."""

import base64
import io

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
expect.set_options(timeout=60_000)

LESSON = "notebooks/00_start_here.ipynb"
HELD = {"lab": "", "notebook": "Shift+"}  # Notebook 7 keeps the bare arrow keys for moving between cells
OWN_WIDGET = """
import time
from dsctrw_lesson.widgets import Choice, Panel, Slider, explore

drawn = []

def level(ax, t, colour):
    drawn.append(t)
    time.sleep(PAUSE)
    if colour == "wrong":
        raise ValueError("no such colour")
    ax.axvspan(0, t, color=colour)

explore(
    level,
    Panel("$t$", xlim=(0, 100)),
    t=Slider("time $t$", 0, 100, value=90, step=1, play=True),
    colour=Choice("colour", ["black", "blue", "wrong"]),
    alt="A bar of length t.",
)
"""


def own_widget(tab, name, pause=0, app="lab"):
    tab.write(f"{name}.ipynb", OWN_WIDGET.replace("PAUSE", str(pause)))
    tab.open(f"{name}.ipynb", app)
    return tab.output(*tab.run_all())


def picture(output):
    return output.locator(".dsctrw-explore img")


def changes(output, action):
    """Do `action`, and wait until the one picture is another."""
    before = picture(output).get_attribute("src")
    action()
    expect(picture(output)).not_to_have_attribute("src", before)


def bar_length(output):
    """Read t off the picture, as the black share of the x axis."""
    jpeg = base64.b64decode(picture(output).get_attribute("src").partition(",")[2])
    pixels = np.asarray(Image.open(io.BytesIO(jpeg)).convert("L"))
    bar = np.flatnonzero(pixels[100] < 20)
    axis = (pixels[:, bar[0] :] < 160).sum(axis=1).max()
    return 100 * bar.size / axis


def wait_for_idle(tab):
    """Wait until the kernel has been idle for half a second, and so has nothing queued."""
    tab.page.evaluate("window.lastBusy = performance.now()")
    tab.page.wait_for_function(
        """() => {
            const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            if (kernel.status !== "idle") lastBusy = performance.now();
            return performance.now() - lastBusy > 500;
        }"""
    )


@pytest.mark.parametrize("app", ["lab", "notebook"])
def test_a_lesson_runs_moves_and_reopens_without_a_widget_error(tab, app):
    tab.open(LESSON, app)
    cell = tab.run_all()[0]
    output = tab.output(cell)
    handle = output.get_by_role("slider").first
    key = "ArrowRight" if float(handle.get_attribute("aria-valuenow")) == 0 else "ArrowLeft"
    changes(output, lambda: handle.press(HELD[app] + key))
    assert picture(output).get_attribute("alt")

    saved = tab.server.folder / LESSON
    before = saved.stat().st_mtime_ns
    tab.command("docmanager:save")
    assert saved.stat().st_mtime_ns > before
    nbformat.validate(nbformat.read(saved, as_version=4))
    assert "widget-view" not in saved.read_text(encoding="utf-8")

    tab.page.goto("about:blank")
    tab.stop_kernels()
    tab.open(LESSON, app)
    still = tab.output(cell).locator(".jp-RenderedImage img").first
    expect(still).to_have_js_property("naturalWidth", 1440)
    expect(tab.page.locator(".jupyter-widgets")).to_have_count(0)
    expect(tab.page.get_by_text("model not found")).to_have_count(0)


@pytest.mark.parametrize("app", ["lab", "notebook"])
def test_every_control_works_from_the_keyboard_and_an_error_is_shown(tab, app):
    output = own_widget(tab, f"keyboard_{app}", app=app)
    keys, first = tab.page.keyboard, picture(output).get_attribute("src")
    expect(output.locator(".widget-label mjx-container")).to_be_visible()

    def tab_to(name):
        button = output.get_by_role("button", name=name)
        for _ in range(10):
            keys.press("Tab")
            if button.evaluate("button => button === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {name}")

    changes(output, lambda: output.get_by_role("slider").press(HELD[app] + "ArrowLeft"))
    assert bar_length(output) == pytest.approx(89, abs=0.5)
    tab_to("blue")
    changes(output, lambda: keys.press("Space"))
    tab_to("wrong")
    keys.press("Space")
    expect(output.get_by_role("alert")).to_contain_text("ValueError: no such colour")
    tab_to("Reset")
    keys.press("Space")
    expect(output.get_by_role("alert")).to_have_count(0)
    expect(picture(output)).to_have_attribute("src", first)
    expect(output.locator(".widget-readout")).to_have_text("90")


def test_play_runs_to_the_end(tab):
    output = own_widget(tab, "play")
    output.locator(".widget-play button").first.press("Space")
    expect(output.locator(".widget-readout")).to_have_text("100")
    wait_for_idle(tab)
    assert bar_length(output) == pytest.approx(100, abs=0.5)


def test_a_fast_drag_skips_to_the_last_value(tab):
    output = own_widget(tab, "drag", pause=1)
    output.get_by_role("slider").hover()
    track, mouse = output.locator(".noUi-base").bounding_box(), tab.page.mouse
    mouse.down()
    mouse.move(track["x"] + 0.2 * track["width"], track["y"], steps=30)
    mouse.up()
    wait_for_idle(tab)
    shown = float(output.locator(".widget-readout").inner_text())
    assert shown == pytest.approx(20, abs=2)
    assert bar_length(output) == pytest.approx(shown, abs=0.5)

    tab.command("notebook:insert-cell-below")
    tab.command("notebook:replace-selection", text="print('frames', len(drawn))")
    tab.command("notebook:run-cell")
    assert int(tab.page.locator(".jp-OutputArea pre").last.inner_text().split()[1]) < 20


def test_the_dark_theme_keeps_labels_and_errors_readable(tab):
    output = own_widget(tab, "dark")
    tab.command("apputils:change-theme", theme="JupyterLab Dark")
    try:
        expect(tab.page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
        changes(output, lambda: output.get_by_role("button", name="blue").click())
        output.get_by_role("button", name="wrong").click()
        for part in (
            output.get_by_role("alert"),
            output.locator(".widget-label").first,
            output.locator(".widget-readout"),
        ):
            grey = np.asarray(Image.open(io.BytesIO(part.screenshot())).convert("L"))
            assert np.median(grey) < 100 and grey.max() > 200  # light text on a dark ground
    finally:
        tab.command("apputils:change-theme", theme="JupyterLab Light")
