"""What every scene promises. A new one is put under this contract by having its script in scenes/js."""

import base64
import io
import itertools

import nbformat
import numpy as np
import pytest
from PIL import Image, ImageChops
from playwright.sync_api import expect

from dsctrw_lesson import scenes
from dsctrw_lesson.scenes._scene import HERE
from tools.refresh import ROOT
from tools.stills import STORED, opened, photograph

pytestmark = pytest.mark.browser
every_scene = pytest.mark.parametrize("name", STORED)

# Return the box of each piece of text in a frame with these values.
LETTERING = """values => {
    const { ctx } = scene.stage.pen, boxes = [];
    ctx.fillText = (words, x, y) => {
        const size = ctx.measureText(words), page = ctx.getTransform();
        const a = page.transformPoint({
            x: x - size.actualBoundingBoxLeft, y: y - size.actualBoundingBoxAscent });
        const b = page.transformPoint({
            x: x + size.actualBoundingBoxRight, y: y + size.actualBoundingBoxDescent });
        const corners = [Math.min, Math.max].flatMap(end => [end(a.x, b.x), end(a.y, b.y)]);
        if (words) boxes.push([words, ...corners]);
    };
    scene.set(values);
    delete ctx.fillText;
    return [boxes, ctx.canvas.width, ctx.canvas.height, scene.stage.scene.readout()];
}"""
RANGES = (
    "Object.entries(scene.stage.values).map(([name, { spec, value }]) => [name, [spec.min, spec.max, value]])"
)
NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def pixels(page):
    page.evaluate(NEXT_FRAME)
    return page.evaluate("scene.stage.canvas.toDataURL()")


def differ(one, other):
    """Return the largest difference between two pictures, when both are blurred past the reach of a font."""
    assert one.size == other.size
    return np.max(ImageChops.difference(*(picture.convert("RGB").reduce(48) for picture in (one, other))))


@every_scene
@pytest.mark.parametrize("width", [390, 752])
def test_no_words_overlap_or_are_cut_off_at_the_ends_of_any_control(chromium, name, width):
    with opened(chromium, getattr(scenes, name), width=width) as page:
        page.evaluate("scene.pose()")
        for control, stops in page.evaluate(RANGES):
            for stop in stops:
                boxes, across, down, readout = page.evaluate(LETTERING, {control: stop})
                where = f"{control} = {stop}"
                assert not [
                    word for word in ("NaN", "undefined", "Infinity") if word in f"{boxes} {readout}"
                ], where
                cut = [
                    words
                    for words, *box in boxes
                    if min(box) < -1 or box[2] > across + 1 or box[3] > down + 1
                ]
                assert not cut, where
                for (one, *a), (other, *b) in itertools.combinations(boxes, 2):
                    overlap = np.minimum(a[2:], b[2:]) - np.maximum(a[:2], b[:2])
                    assert overlap.min() < 1, f"{one!r} and {other!r} at {where}"
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@every_scene
def test_tab_reaches_every_control_visibly_and_the_arrows_move_each_slider(chromium, name):
    with opened(chromium, getattr(scenes, name)) as page:
        page.evaluate("scene.pose()")
        controls = page.locator(":is(button:enabled, input, [tabindex]):visible").all()
        for control in controls:
            page.keyboard.press("Tab")
            expect(control).to_be_focused()
            expect(control).to_have_css("outline-width", "3px")
        for slider in page.get_by_role("slider").all():
            slider.focus()
            before, text = pixels(page), slider.get_attribute("aria-valuetext")
            page.keyboard.press("PageDown")
            if pixels(page) == before:  # it stood at its lower end
                page.keyboard.press("PageUp")
            assert pixels(page) != before
            assert slider.get_attribute("aria-valuetext") != text
        assert page.get_by_role("img").get_attribute("aria-label") is not None
        assert page.get_by_role("status").inner_text()


@every_scene
def test_a_finger_drags_each_handle_on_a_dark_phone(chromium, name):
    with opened(chromium, getattr(scenes, name), width=390, dark=True, touch=True) as page:
        page.evaluate("scene.pose()")
        assert page.evaluate("scene.stage.pen.dark")
        screen = page.context.new_cdp_session(page)
        for handle in page.locator(".handle:visible").all():
            box, before = handle.bounding_box(), handle.get_attribute("aria-valuetext")
            for kind, shift in ("touchStart", 0), ("touchMove", 20), ("touchMove", 40), ("touchEnd", None):
                points = [] if shift is None else [{"x": box["x"] + 22 - shift, "y": box["y"] + 22 - shift}]
                screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            expect(handle).not_to_have_attribute("aria-valuetext", before)


@every_scene
def test_the_still_is_fresh_in_the_package_and_in_the_notebooks(chromium, name):
    advice = f"run `python -m tools.stills {name}`, and refresh the notebooks that show it"
    still = Image.open(io.BytesIO((HERE / "stills" / f"{name}.png").read_bytes()))
    with opened(chromium, getattr(scenes, name), device_scale_factor=2) as page:
        page.evaluate("scene.pose()")
        assert differ(photograph(page), still) < 40, advice
    paths = [path for path in ROOT.glob("[nw]*/*.ipynb") if f"Scene: {name}" in path.read_text("utf-8")]
    outputs = [
        out for path in paths for cell in nbformat.read(path, 4).cells for out in cell.get("outputs", [])
    ]
    shown = [out for out in outputs if out.get("metadata", {}).get("scene", {}).get("name") == name]
    assert shown, "no lesson shows this scene"
    for output in shown:
        stored = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"])))
        assert differ(stored.crop((0, 0, *still.size)), still) < 10, advice


def test_it_plays_only_in_view_follows_the_theme_and_can_be_removed(chromium):
    time = "scene.stage.time.value"

    def stands_still():
        page.wait_for_function("!scene.stage.inView")
        page.evaluate(NEXT_FRAME)
        return page.evaluate(f"async () => {{ const t = {time}; await {NEXT_FRAME}; return t === {time}; }}")

    with opened(chromium, scenes.door, paused=False) as page:
        page.wait_for_function(f"{time} > 0")
        page.evaluate("document.body.style.paddingTop = '3000px'")
        assert stands_still()
        page.evaluate("document.body.style.paddingTop = 0")
        page.wait_for_function(f"{time} > {page.evaluate(time)}")
        page.get_by_role("button", name="Pause").click()
        page.evaluate("document.body.style.color = 'white'")
        expect(page.locator(".scene.dark")).to_have_count(1)
        page.get_by_role("button", name="Play").click()
        page.evaluate("scene.dispose()")
        assert stands_still()
        expect(page.locator("canvas")).to_have_count(0)


def test_with_reduced_motion_it_waits_at_its_telling_state(chromium):
    with opened(chromium, scenes.door, paused=False, reduced_motion="reduce") as page:
        page.evaluate(NEXT_FRAME)
        assert page.evaluate("[scene.stage.moving, scene.stage.time.value]") == [False, 55]
