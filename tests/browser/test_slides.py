"""Page through the book's slides from a file, with no network. Needs the `book` extra."""

import pytest
from playwright.sync_api import expect

from tools import workshop
from tools.refresh import ROOT

pytestmark = [pytest.mark.book, pytest.mark.browser, pytest.mark.xdist_group("book")]

SLOTS = workshop.timetable((ROOT / workshop.SCRIPT).read_text(encoding="utf-8"))

FAULTS = r"""() => {
    const slide = Reveal.getCurrentSlide();
    const all = (selector) => [...slide.querySelectorAll(selector)];
    const frame = Reveal.getSlidesElement().getBoundingClientRect();
    const spills = (element) => {
        const box = element.getBoundingClientRect();
        return box.bottom > frame.bottom + 1 || box.right > frame.right + 1;
    };
    const prose = slide.cloneNode(true);
    prose.querySelectorAll("pre").forEach((code) => code.remove());
    const faults = [
        ...all("mjx-merror").map((error) => `bad maths: ${error.dataset.mjxError}`),
        ...all(".math:not(:has(mjx-container))").map((maths) => `unrendered maths: ${maths.textContent}`),
        ...all("img").filter((image) => !image.naturalWidth || !image.alt).map((image) => image.src),
        ...all("p, img, pre, table, mjx-math, div").filter(spills).map((part) => `${part.tagName} spills`),
        ...all("pre code").filter((code) => code.scrollWidth > code.clientWidth).map(() => "code is cut off"),
        ...(prose.textContent.match(/\$|\\[a-zA-Z(]+|\*\*|^[@%].*/gm) ?? []).map((raw) => `raw: ${raw}`),
    ];
    if (all("[data-scene]").some((host) => !host.scene)) faults.push("a scene is not running");
    if (!Reveal.getSlideNotes()) faults.push("no notes");
    return faults.map((fault) => `${slide.firstElementChild.textContent}: ${fault}`);
}"""


@pytest.fixture
def page(chromium, book):
    folder = book / "slides"
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context = chromium.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(120_000)
    context.route(lambda url: not url.startswith(folder.as_uri()), refuse)
    context.on("weberror", lambda error: faults.append(error.error.message))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    opened = context.new_page()
    opened.goto((folder / "index.html").as_uri())
    opened.wait_for_function("Reveal.isReady() && MathJax.startup?.promise !== undefined")
    opened.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => true)")
    yield opened
    context.close()
    assert faults == []


def test_every_slide_renders_fits_and_has_notes(page):
    faults, seen = [], set()
    while True:
        faults += page.evaluate(FAULTS)
        seen.add(page.evaluate("Reveal.getSlidePastCount()"))
        if page.evaluate("Reveal.isLastSlide()"):
            break
        page.keyboard.press("ArrowRight")
    assert faults == []
    assert len(seen) == page.evaluate("Reveal.getTotalSlides()")
    assert page.locator("mjx-container").count() == page.locator(".math").count() > 0
    assert page.locator("h2").all_text_contents() == [slot.heading for slot in SLOTS if slot.number]


def test_the_links_of_the_cut_lead_to_its_next_section(page):
    for slot in SLOTS:
        if slot.number and slot.cut_start is None:
            page.evaluate("number => Reveal.slide(number, 0)", slot.number)
            page.get_by_role("link", name="skip to section").click()
            heading = page.locator("section.present > section.present > h2")
            expect(heading).to_have_text(workshop.next_in_cut(SLOTS, slot).heading, timeout=60_000)


def test_the_speakers_window_shows_the_notes(page):
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    notes = popup.value.locator(".speaker-controls-notes")
    expect(notes).to_contain_text("while people arrive", timeout=120_000)
