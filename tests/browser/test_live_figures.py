"""What a learner does in the first five minutes, in a real browser."""

import base64
import io
import re

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from dsctrw_lesson.widgets._page import REVIVE
from tests.browser.learner import go_by_keyboard, keep_pressing

pytestmark = pytest.mark.browser
expect.set_options(timeout=60_000)

LESSON = "notebooks/00_start_here.ipynb"
NOTEBOOK = "jupyterapp.shell.currentWidget.content"
OWN_WIDGET = """
import time
from dsctrw_lesson.widgets import Choice, Panel, Preset, Slider, explore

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
    Preset("early", t=5),
    t=Slider("time t", 0, 100, value=90, step=1, play=True),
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


def contents(output):
    read = """async image => btoa(Array.from(
        new Uint8Array(await (await fetch(image.src)).arrayBuffer()), byte => String.fromCharCode(byte)
    ).join(""))"""
    return base64.b64decode(picture(output).evaluate(read))


def bar_length(output):
    """Read t off the picture, as the black share of the x axis."""
    jpeg = contents(output)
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


def test_a_learner_who_keeps_pressing_shift_enter_stops_at_the_first_figure(tab):
    icons = []
    tab.page.on("request", lambda request: "favicon-busy" in request.url and icons.append(request))
    tab.open(LESSON)
    expect(tab.page.locator(".jp-toast-message")).to_have_count(0)
    keep_pressing(tab)
    assert "encryption" not in tab.server.log.read_text(encoding="utf-8")
    assert icons == []


def test_run_all_at_once_and_again_after_a_restart(tab):
    tab.write("early.ipynb", OWN_WIDGET.replace("PAUSE", "0"))
    held = []
    tab.page.route(
        "**/api/sessions?*",
        lambda to: held.append(to) if to.request.method == "POST" and not held else to.fallback(),
    )
    tab.open("early.ipynb")
    tab.menu("Run", "Run All Cells")  # the server has yet to hear that a kernel is wanted
    while not held:
        tab.page.wait_for_timeout(50)
    held[0].continue_()
    figure = tab.page.locator(".dsctrw-explore")
    expect(figure.get_by_role("slider", name="time t")).to_be_in_viewport()
    assert tab.page.evaluate(f"{NOTEBOOK}.outerNode.scrollWidth <= {NOTEBOOK}.outerNode.clientWidth")

    advice = figure.get_by_text(REVIVE)
    expect(advice).to_be_hidden()
    tab.menu("Kernel", "Restart Kernel…")
    tab.page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(advice).to_be_visible()
    expect(figure.get_by_role("slider")).to_have_count(0)
    icons = """box => [box, ...box.children].map(part => getComputedStyle(part, "::before"))
        .filter(icon => icon.display !== "none" && icon.content !== "none").length"""
    assert figure.evaluate(icons) == 0

    tab.menu(*re.search(r"choose (\w+) ▸ (.+) from the menu", REVIVE).groups())
    expect(tab.page.locator(".jupyter-widgets-disconnected")).to_have_count(0)
    changes(tab.page, lambda: figure.get_by_role("slider").press("ArrowLeft"))


def test_the_keyboard_alone_reaches_every_cell_and_a_quiz_and_shows_where_it_is(tab):
    tab.open(LESSON)
    go_by_keyboard(tab)


def test_a_list_keeps_its_keys_and_a_typo_shows_the_learners_line(tab):
    source = """
from dsctrw_lesson.widgets import Choice, explore
laws = [name + " law of the rate" for name in ("gamma", "Pareto", "mixed", "uniform")]
explore(lambda ax, law: ax.text(0.5, 0.5, law), law=Choice("law", laws))
"""
    typo = "def broken(ax, law):\n    ax.plot([1], colr='red')\n\nexplore(broken, law=Choice('law', laws))"
    tab.write("list.ipynb", source, typo)
    tab.open("list.ipynb")
    tab.page.keyboard.press("Shift+Enter")
    choice = tab.page.get_by_role("combobox", name="law")
    choice.focus()
    for key, expected in ("ArrowDown", "Pareto"), ("m", "mixed"):
        changes(tab.page, lambda key=key: tab.page.keyboard.press(key))
        expect(choice).to_have_value(f"{expected} law of the rate")
    expect(tab.page.locator(".jp-MarkdownCell")).to_have_count(0)

    tab.menu("Run", "Run All Cells")
    error = tab.page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')
    expect(error).to_contain_text("ax.plot([1], colr='red')")
    assert len(error.inner_text().splitlines()) < 10


def test_a_wide_formula_shows_that_it_scrolls_and_a_sheets_tab_says_so(tab):
    formula = nbformat.v4.new_markdown_cell(f"$${' + '.join(['x^2'] * 40)}$$")
    nbformat.write(nbformat.v4.new_notebook(cells=[formula]), tab.server.folder / "exercises" / "wide.ipynb")
    tab.page.set_viewport_size({"width": 1024, "height": 700})
    tab.page.goto(f"{tab.server.url}/lab/tree/exercises/wide.ipynb?reset&token={tab.server.token}")
    shown = tab.page.locator("mjx-container[display=true]")
    expect(shown).to_be_visible()
    assert shown.evaluate("box => box.scrollWidth > box.clientWidth && box.offsetHeight > box.clientHeight")
    label = tab.page.locator(".lm-TabBar-tabLabel", has_text="wide.ipynb")
    assert label.evaluate("label => getComputedStyle(label, '::before').content") == '"Sheet "'


@pytest.mark.parametrize("app", ["lab", "notebook"])
def test_a_lesson_runs_moves_and_reopens_without_a_widget_error(tab, app):
    tab.open(LESSON, app)
    cell = tab.run_all()[0]
    for index, stored in enumerate(tab.cells()):
        if "Scene: " in str(stored.get("outputs")):
            expect(tab.output(index).locator("canvas")).to_be_visible()
    output = tab.output(cell)
    handle = output.get_by_role("slider").first
    key = "ArrowRight" if float(handle.get_attribute("aria-valuenow")) == 0 else "ArrowLeft"
    changes(output, lambda: handle.press(key))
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
    keys = tab.page.keyboard
    expect(output.get_by_role("slider", name="time t")).to_have_attribute("aria-valuetext", "90")
    expect(output.get_by_role("button", name="Play or pause time t")).to_be_visible()

    def tab_to(name):
        button = output.get_by_role("button", name=name)
        for _ in range(10):
            keys.press("Tab")
            if button.evaluate("button => button === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {name}")

    changes(output, lambda: output.get_by_role("slider").press("ArrowLeft"))
    assert bar_length(output) == pytest.approx(89, abs=0.5)
    expect(output.get_by_role("slider")).to_have_attribute("aria-valuetext", "89")
    tab_to("blue")
    changes(output, lambda: keys.press("Space"))
    tab_to("wrong")
    keys.press("Space")
    expect(output.get_by_role("alert")).to_contain_text("ValueError: no such colour")
    tab_to("Reset")
    keys.press("Space")
    expect(output.get_by_role("alert")).to_have_count(0)
    expect(picture(output)).to_have_js_property("naturalWidth", 720)  # all that this screen can show
    assert bar_length(output) == pytest.approx(90, abs=0.5)
    readout = output.locator(".widget-readout")
    expect(readout).to_have_text("90")

    place = readout.bounding_box()
    tab.page.mouse.click(place["x"] + place["width"] / 2, place["y"] + place["height"] / 2)
    keys.type("0.7")
    assert readout.text_content() == "90"


def test_play_runs_to_the_end_and_a_button_pressed_meanwhile_has_the_last_word(tab):
    output = own_widget(tab, "play", pause=0.3)  # slower than the play, so that a value is always on its way
    play, readout = output.get_by_role("button", name="Play"), output.locator(".widget-readout")
    play.press("Space")
    expect(readout).to_have_text("100")
    wait_for_idle(tab)
    assert bar_length(output) == pytest.approx(100, abs=0.5)

    for button, value in ("Reset", 90), ("early", 5), ("early", 5):
        changes(output, play.click)
        output.get_by_role("button", name=button).click()
        wait_for_idle(tab)
        assert readout.inner_text() == str(value)
        assert bar_length(output) == pytest.approx(value, abs=0.5)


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
            output.locator(".widget-slider .widget-label"),
            output.locator(".widget-readout"),
        ):
            grey = np.asarray(Image.open(io.BytesIO(part.screenshot())).convert("L"))
            assert np.median(grey) < 100 and grey.max() > 200  # light text on a dark ground
    finally:
        tab.command("apputils:change-theme", theme="JupyterLab Light")
