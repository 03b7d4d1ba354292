"""Build the book, serve it on loopback, and read every page. Needs the `book` extra: `pytest -m book`.

Two notebooks have moving figures here, and the PDF has five chapters. The test marked `frames` has them all.
"""

import functools
import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock
from urllib.parse import unquote, urldefrag, urljoin

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import BrowserType, Error, expect

from tests.browser.conftest import MOVING, SITE, build_book
from tools.book import frames, pages, sources
from tools.refresh import ROOT

pytestmark = [pytest.mark.book, pytest.mark.browser, pytest.mark.xdist_group("book")]

LESSON = "notebooks/02_cox_process.html"
PHONE = {"width": 390, "height": 844}

FAULTS = r"""() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const faults = [
        ...all("mjx-merror").map((error) => `bad maths: ${error.dataset.mjxError}`),
        ...all(".math:not(:has(mjx-container))").map((maths) => `unrendered maths: ${maths.textContent}`),
        ...all("img").filter((image) => !image.naturalWidth).map((image) => `no picture: ${image.src}`),
        ...all("figure img").filter((image) => !image.alt).map((image) => `no alt text: ${image.src}`),
        ...all(".picture [role=alert], canvas[aria-label='']").map((part) => `bad figure: ${part.outerHTML}`),
        ...all("[data-scene]").filter((host) => !host.scene).map((host) => `no scene: ${host.dataset.scene}`),
        ...all("pre").filter((pre) => pre.scrollWidth > pre.clientWidth + 1).map(() => "a line is cut"),
    ];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, .sig, .math, script").forEach((element) => element.remove());
    const raw = prose.textContent.match(/\$[^$\s][^$\n]*\$|\$\$|\\[a-zA-Z(]+|\*\*\w+/g) ?? [];
    faults.push(...raw.map((text) => `unrendered: ${text}`));
    all("details").forEach((details) => (details.open = true));
    const { offsetLeft, scrollWidth } = document.querySelector("article");
    if (offsetLeft + scrollWidth > innerWidth + 1) faults.push("wider than the screen");
    for (const maths of all("article .math")) {
        const right = maths.querySelector("mjx-math")?.getBoundingClientRect().right;
        let box = maths;
        while (box && getComputedStyle(box).overflowX === "visible") box = box.parentElement;
        const marked = box && getComputedStyle(box).backgroundImage !== "none";
        const edge = Math.min(innerWidth, box?.getBoundingClientRect().right ?? innerWidth);
        if (right > edge + 1 && !marked) faults.push(`cut off with no sign: ${maths.textContent}`);
    }
    return faults;
}"""


class Server(ThreadingHTTPServer):
    request_queue_size = 128  # a slider asks for all its frames at once


class Handler(SimpleHTTPRequestHandler):
    def end_headers(self):
        # The browser then refuses any outside request, and reports it as a console error.
        self.send_header("Content-Security-Policy", "default-src 'self' 'unsafe-inline' data:")
        super().end_headers()

    def log_message(self, *arguments):
        pass


class Markup(HTMLParser):
    """The addresses that a page refers to, and the anchors that it offers."""

    def __init__(self, path):
        super().__init__()
        self.addresses, self.anchors = set(), {"", "top"}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.addresses |= {value for name, value in attributes if name in ("href", "src")}
        self.anchors |= {value for name, value in attributes if name == "id"}


@pytest.fixture(scope="module")
def built(book):
    return sorted(set(SITE.rglob("*.html")) - set(SITE.glob("slides/**/*.html")))  # see test_slides.py


@pytest.fixture(scope="module")
def served(built):
    with Server(("127.0.0.1", 0), functools.partial(Handler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


class Reader:
    """A phone-sized tab on the site at `base`. It notes what goes wrong, and lets no request out."""

    def __init__(self, browser, base):
        self.base, self.faults = base, []
        self.page = page = browser.new_page(viewport=PHONE, offline=base.startswith("file:"))
        page.set_default_timeout(120_000)
        page.on("request", self._watch)
        page.on("pageerror", lambda error: self._note(error.message))
        page.on("console", lambda message: message.type == "error" and self._note(message.text))

    def _note(self, fault):
        self.faults.append(f"{self.page.url.removeprefix(self.base)}: {fault}")

    def _watch(self, request):
        if not request.url.startswith(self.base):
            self._note(f"outside request: {request.url}")

    def open(self, name):
        self.page.goto(self.base + name)
        if self.page.locator('script[src*="book.js"]').count():
            self.page.wait_for_selector("html[data-ready]")
        return self.page

    def inspect(self):
        for fault in self.page.evaluate(FAULTS):
            self._note(fault)


@pytest.fixture
def reader(chromium, served, request):
    opened = Reader(chromium, SITE.as_uri() + "/" if getattr(request, "param", "") == "file" else served)
    yield opened
    opened.page.close()
    assert opened.faults == []


both_ways = pytest.mark.parametrize("reader", ["http", "file"], indirect=True)


def pixels(figure):
    """Wait until the frame that the controls ask for is drawn, and return the bytes of its file."""
    stops = "fields => fields.map((f) => [f.selectedIndex ?? +f.value, f.length ?? +f.max + 1])"
    frame = np.ravel_multi_index(*zip(*figure.locator("input, select").evaluate_all(stops), strict=True))
    expect(figure.locator("canvas")).to_have_attribute(
        "data-shows", re.compile(f"/{frame}.webp"), timeout=60_000
    )
    return (SITE / "notebooks" / figure.locator("canvas").get_attribute("data-shows")).read_bytes()


def test_every_page_renders_offline_on_a_phone(built, reader):
    assert {SITE / path.relative_to(ROOT).with_suffix(".html") for path in sources.pages(ROOT)} < set(built)
    for path in built:
        reader.open(path.relative_to(SITE).as_posix())
        reader.inspect()
    assert reader.faults == []


def test_the_inspection_notices_faults(reader):
    page = reader.open(LESSON)
    page.evaluate(r"""async () => {
        document.querySelector("article").insertAdjacentHTML("beforeend", String.raw`
            <span class="math" id="typeset">\(\nosuchmacro\)</span> <span class="math">\(y\)</span>
            <div style="width: 900px">$z^2$</div>`);
        await MathJax.typesetPromise(["#typeset"]);
    }""")
    found = "\n".join(page.evaluate(FAULTS))
    for fault in ("bad maths", "unrendered maths", "unrendered: $z^2$", "wider than the screen"):
        assert fault in found


def test_no_link_is_broken(built):
    markup = {path.as_uri(): Markup(path) for path in built}
    files = {path.as_uri() for path in SITE.rglob("*") if path.is_file()}
    files.add((SITE / "live/lab/index.html").as_uri())  # the site's tests open this
    links = {(page, urljoin(page, address)) for page in markup for address in markup[page].addresses}
    inside = [(page, *urldefrag(link)) for page, link in links if link.startswith("file:")]
    broken = [
        (page, target, anchor)
        for page, target, anchor in inside
        if target.partition("?")[0] not in files
        or (target in markup and unquote(anchor) not in markup[target].anchors)
    ]
    assert inside
    assert broken == []
    live = {target.partition("?path=")[2] for _, target, _ in inside if "/live/" in target}
    assert {ROOT / path for path in live} == {path for path in sources.pages(ROOT) if path.suffix == ".ipynb"}


def assert_every_widget_moves(site, notebook):
    cells = [cell for cell in nbformat.read(notebook, as_version=4).cells if not pages.needs_kernel(cell)]
    live = [output for cell in cells for output in cell.get("outputs", []) if frames.is_live(output)]
    page = (site / notebook.relative_to(ROOT).with_suffix(".html")).read_text(encoding="utf-8")
    films = [site / folder for folder in re.findall(r'data-frames="\.\./(frames/\w+)"', page)]
    assert len(films) == len(live), notebook
    assert all(len({frame.read_bytes() for frame in film.glob("[0-9]*")}) > 1 for film in films), notebook


def test_the_lessons_asked_for_have_frames_that_differ(built):
    for notebook in MOVING:
        assert_every_widget_moves(SITE, notebook)


@pytest.mark.frames
def test_in_the_whole_book_every_widget_moves_and_the_book_is_small(tmp_path):
    build_book("--output", tmp_path)
    for path in sources.pages(ROOT):
        if path.suffix == ".ipynb":
            assert_every_widget_moves(tmp_path, path)
    files = [path for path in tmp_path.rglob("*") if path.is_file() and path.suffix != ".pdf"]
    assert sum(path.stat().st_size for path in files) < 78e6
    assert len(printed_chapters(tmp_path)) > 2 * len(list(ROOT.glob("solutions/*.ipynb")))


@both_ways
def test_sliders_move_from_the_keyboard(reader):
    figure = reader.open(LESSON).locator("figure:has(input)").first
    seen = [pixels(figure)]
    for label in figure.locator("label").all():
        before = label.locator(".value").inner_text()
        label.locator("input").press("End")
        assert label.locator(".value").inner_text() != before
        seen.append(pixels(figure))
    assert len(set(seen)) == len(seen) > 2
    figure.get_by_role("button", name="Reset").press("Space")
    assert pixels(figure) == seen[0]


def test_a_choice_changes_the_picture_and_play_runs_to_the_end(reader):
    figure = reader.open("notebooks/E_live_figures.html").locator("figure:has(select):has(.play)").first
    before = pixels(figure)
    figure.locator("select").press("ArrowDown")
    assert pixels(figure) != before
    figure.get_by_role("button", name="Play").press("Enter")
    slider = figure.locator(".control:has(.play) input")
    expect(slider).to_have_value(slider.get_attribute("max"), timeout=60_000)
    expect(figure.locator(".play")).to_have_text("Play")


def test_a_frame_that_cannot_load_gives_a_message_and_no_part_of_a_picture(reader):
    page = reader.open(LESSON)
    figure = page.locator("figure:has(input)").first
    blank = "canvas => canvas.toDataURL() === canvas.cloneNode().toDataURL()"
    assert not figure.locator("canvas").evaluate(blank)
    page.route(re.compile(r"/\d+\.webp"), lambda route: route.fulfill(body="no picture"))
    figure.locator("input").first.press("End")
    expect(figure.get_by_role("alert")).to_contain_text("could not be loaded")
    assert figure.locator("canvas").evaluate(blank)
    page.unroute_all()
    figure.get_by_role("button", name="Reset").click()
    expect(figure.get_by_role("alert")).to_have_count(0)
    assert not figure.locator("canvas").evaluate(blank)


@both_ways
def test_the_front_page_opens_with_the_moving_crowd_and_scenes_move_in_lessons(reader):
    page = reader.open("index.html")
    expect(page.locator(".doors a")).to_have_text(["Read", "Run", "Teach"])
    expect(page.locator("[data-scene] canvas")).to_be_in_viewport(ratio=0.9)
    for _ in "front page", "lesson":
        scene = page.locator("[data-scene]").first
        scene.locator("canvas").scroll_into_view_if_needed()
        drawing = "host => host.shadowRoot.querySelector('canvas').toDataURL()"
        changed = f"([host, before]) => ({drawing})(host) !== before"
        play = scene.get_by_role("button", name="Play")
        before = scene.evaluate(drawing)
        if play.count():
            play.first.click()
        page.wait_for_function(changed, arg=[scene.element_handle(), before])
        page.emulate_media(media="print")
        expect(scene.locator("img")).to_be_visible()
        expect(scene.locator("canvas")).to_be_hidden()
        page.emulate_media(media="screen")
        reader.open("notebooks/00_start_here.html")


@both_ways
def test_a_quiz_answers_with_maths(reader):
    choice = reader.open(LESSON).locator(".quiz details.right:has(mjx-container)").first
    expect(choice.locator("mjx-math").first).to_be_hidden()
    choice.locator("summary").press("Enter")
    expect(choice.locator("mjx-math").first).to_be_visible()
    assert reader.page.evaluate("[...document.fonts].some((font) => font.status === 'loaded')")


def search(reader, words):
    page = reader.open(f"search.html?q={words}")
    expect(page.locator(".search-summary")).to_contain_text("found", timeout=60_000)
    found = page.locator("ul.search a").evaluate_all("links => links.map((link) => link.href)")
    return [address.removeprefix(reader.base) for address in found]


@both_ways
def test_search_quotes_a_page_and_opens_it_at_the_first_match(reader):
    for word, forms in ("resetting", "resets?|resetting"), ("mode", "modes?"):
        assert not any("solutions/" in address for address in search(reader, word))
        result = reader.page.locator("ul.search li:has(a[href*='find='])").first
        expect(result.locator("a + span")).to_contain_text(re.compile(rf"\b({forms})\b", re.IGNORECASE))
        result.locator("a").click()
        match = reader.page.locator("article mark:not(details mark)").first
        expect(match).to_be_in_viewport(timeout=60_000)
        expect(match).to_have_text(re.compile(f"^({forms})$", re.IGNORECASE))
        reader.inspect()


def test_search_puts_an_exact_name_first_ranks_the_lessons_and_ignores_accents(reader):
    for name in "theory.survival", "rates.Redrawn", "Walk":
        assert search(reader, name)[0].endswith(f"#dsctrw_lesson.{name}")
    lessons = [address for address in search(reader, "survival") if re.match(r"notebooks/\d", address)]
    assert lessons[0].startswith("notebooks/08_")
    assert search(reader, "Levy") == search(reader, "Lévy")
    assert any(address.startswith("notebooks/") for address in search(reader, "Levy"))


def test_a_formula_that_scrolls_is_seen_to(reader):
    page = reader.open(LESSON)
    formula = page.locator("section > .math-wrapper div.math").first

    def right_edge():
        return np.asarray(Image.open(io.BytesIO(formula.screenshot())).convert("RGB"))[:, -3].mean()

    formula.locator("mjx-math").evaluate("maths => maths.style.fontSize = '4px'")
    assert right_edge() > 250
    formula.locator("mjx-math").evaluate("maths => maths.style.paddingRight = '900px'")
    assert right_edge() < 200


def test_a_preset_puts_the_controls_at_its_values(reader):
    source = "\n".join(cell.source for cell in nbformat.read(ROOT / LESSON.replace("html", "ipynb"), 4).cells)
    figures = reader.open(LESSON).locator("figure:has(.preset)").all()
    assert sum(figure.locator(".preset").count() for figure in figures) == source.count("Preset(") > 0
    calls = iter(re.findall(r'Preset\(\s*"([^"]+)",([^)]*)\)', source))
    for figure in figures:
        for button in figure.locator(".preset").all():
            label, values = next(calls)
            assert button.inner_text() == label
            button.click()
            named = re.findall(r"=\[?(-?[\d.]+)", values)
            shown = [float(text.replace("−", "-")) for text in figure.locator(".value").all_inner_texts()]
            assert set(map(float, named)) <= set(shown)
            assert pixels(figure)


def test_the_book_speaks_to_a_reader_with_no_kernel(built):
    for path in SITE.glob("notebooks/*.html"):
        assert not re.search(r"Shift.{0,20}Enter|Run All Cells|set-up", path.read_text(encoding="utf-8")), (
            path
        )


def test_the_pdf_has_contents_page_numbers_and_feedback_and_the_formulas_fit_a_page(built):
    assert len(printed_chapters(SITE)) == 5


def printed_chapters(site):
    """Check both PDFs, and return the chapters in the outline."""
    from pypdf import PdfReader

    course = PdfReader(site / "course.pdf")
    front = course.page_labels.index("1")
    contents = "\n".join(page.extract_text() for page in course.pages[:front])
    chapters = [item for part in course.outline if isinstance(part, list) for item in part]
    for chapter in chapters:
        index = course.get_destination_page_number(chapter)
        title, number = "".join(chapter.title.split()), index - front + 1
        assert f"{title}{number}" in "".join(contents.split()).replace("ﬁ", "fi")
        assert course.pages[index].extract_text().rstrip().endswith(str(number))
    assert "Yes." in "".join(page.extract_text() for page in course.pages[front : front + 8])
    assert b"file:" not in (site / "course.pdf").read_bytes()
    start = next(course.get_destination_page_number(c) for c in chapters if c.title.startswith("02"))
    lesson = " ".join(page.extract_text() for page in course.pages[start : start + 12])
    assert re.search(r"\(.*: [\d.]+[;)]", lesson)  # the settings of a button's picture
    (sheet,) = PdfReader(site / "formula-sheet.pdf").pages
    assert "formula sheet" in sheet.extract_text()
    return chapters


def test_with_no_browser_the_book_is_built_and_says_why_it_has_no_pdf(monkeypatch, capsys):
    from tools.book import __main__ as command  # it needs the `book` extra, which collecting must not

    monkeypatch.setattr("sys.argv", ["book", "--frames"])
    monkeypatch.setattr(command, "build", build := mock.Mock(return_value=0))
    monkeypatch.setattr(BrowserType, "launch", mock.Mock(side_effect=Error("not found")))
    with ThreadPoolExecutor() as thread:  # Playwright is running in this one
        assert thread.submit(command.main).result() == 0
    assert "needs Chromium" in capsys.readouterr().out
    assert not re.search(r"\.pdf|lab/index", sources._front(*build.call_args.args[2:]))


def test_solutions_are_folded_and_sheets_have_none(reader):
    page = reader.open("solutions/02_cox_process.html")
    assert page.locator("details.solution").count() > 4
    assert "Solution." in page.locator("article").text_content()
    assert "Solution." not in page.locator("article").inner_text()
    sheet = reader.open("exercises/02_cox_process.html").locator("article")
    assert "Solution." not in sheet.text_content()
    assert ": correct" not in sheet.text_content()
    assert sheet.locator("figure img").count() > 0


def test_printing_unfolds_the_quizzes_and_folds_them_again(reader):
    page = reader.open(LESSON)
    page.evaluate("""addEventListener("beforeprint", () => {
        window.folded = document.querySelectorAll(".quiz details:not([open])").length;
    })""")
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("folded") == 0
    assert page.locator("details[open]").count() == 0
