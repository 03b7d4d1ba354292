"""Print the built book as one PDF, and its formula sheet as a single page."""

import html
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import urldefrag

from PIL import Image
from playwright.sync_api import Browser, Error, Page, sync_playwright
from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, ByteStringObject, NameObject, NumberObject

from dsctrw_lesson.plots._output import on_palette
from tools import lab
from tools.book import sources
from tools.refresh import ROOT

PARTS = ("Lessons", "Appendices", "Exercises", "Solutions")  # of the book: the rest is about the software
FORMULAS = "notebooks/D_formulas.html"
NO_BROWSER = (
    "The book has no PDF, because printing it needs Chromium, Chrome or Edge, and none would start.\n"
    "Install one of them, and build again."
)

_CHAPTER = Path(__file__).with_name("pdf.js").read_text(encoding="utf-8")
_FOOTER = """<div style="display: flex; justify-content: space-between; width: 100%; margin: 0 18mm 4mm;
font: 8pt sans-serif; color: #555"><span class="title"></span><span class="pageNumber"></span></div>"""
_ONLY_THE_SHEET = """title => {
    const sheet = document.getElementById("the-formula-sheet");
    sheet.querySelector("h2").textContent = title;
    sheet.querySelectorAll("a").forEach(link => link.removeAttribute("href"));
    document.querySelector("article").replaceChildren(sheet);
    document.title = title;
}"""
_FRONT = """<style>
@page {{ margin: 18mm }}
body {{ font: 10.5pt/1.5 sans-serif }}
h1 {{ margin: 30mm 0 8mm; font-size: 26pt }}
h3 {{ margin: 1em 0 0.3em; break-after: avoid }}
a {{ display: flex; gap: 0.5em; color: inherit; text-decoration: none }}
a i {{ flex: 1; margin-bottom: 0.4em; border-bottom: 1px dotted #888 }}
</style><h1>{title}</h1>
<p>A course on random walks whose rate of jumping is itself random.</p>
<p>Each choice in a quiz is followed by its feedback, so cover that while you choose. A figure that moves on
the screen is printed at its start, and then for each button that the text names in bold, with its settings.
A scene, in which walkers move, is printed as one still. The hints for an exercise are with its solution.</p>
<h2>Contents</h2>{contents}"""


@dataclass(frozen=True)
class Chapter:
    part: str
    title: str
    address: str
    before: int  # the number of pages in earlier chapters
    printed: PdfReader


@contextmanager
def _browser() -> Iterator[Browser | None]:
    """Start Chromium from the path, or else Chrome or Edge from where they are usually installed."""
    with sync_playwright() as playwright:
        browser = None
        for path, channel in (lab.CHROMIUM, None), (None, "chrome"), (None, "msedge"):
            try:
                browser = playwright.chromium.launch(executable_path=path, channel=channel)
            except Error:
                continue
            break
        yield browser


def has_browser() -> bool:
    with _browser() as browser:
        return browser is not None


def _open(page: Page, path: Path) -> None:
    page.goto(path.as_uri())
    page.wait_for_selector("html[data-ready]", state="attached")


def _print(page: Page, **options: object) -> PdfReader:
    return PdfReader(io.BytesIO(page.pdf(format="A4", print_background=True, **options)))  # type: ignore[arg-type]


def _chapters(page: Page, site: Path) -> Iterator[Chapter]:
    before = 0
    for path, part in sources.pages(ROOT).items():
        if part in PARTS:
            _open(page, site / path.relative_to(ROOT).with_suffix(".html"))
            title = page.title().removesuffix(f" - {sources.TITLE}")
            page.evaluate(_CHAPTER, {"before": before, "title": title})
            margins = {
                "display_header_footer": True,
                "header_template": "<i></i>",
                "footer_template": _FOOTER,
            }
            printed = _print(page, page_ranges=f"{before + 1}-", **margins)
            yield Chapter(part, title, page.url, before, printed)
            before += len(printed.pages)


def _front(page: Page, chapters: list[Chapter]) -> PdfReader:
    lines = []
    for part, members in groupby(chapters, lambda chapter: chapter.part):
        lines.append(f"<h3>{part}</h3>")
        lines += [f'<a href="{c.address}">{html.escape(c.title)}<i></i>{c.before + 1}</a>' for c in members]
    page.goto("about:blank")
    page.set_content(_FRONT.format(title=sources.TITLE, contents="\n".join(lines)))
    return _print(page)


def _turn_links_inwards(whole: PdfWriter, starts: dict[str, int]) -> None:
    """Point each link to a page of the book at its chapter. Drop those that would name a file of ours."""
    for page in whole.pages:
        kept = ArrayObject()
        for reference in page.annotations or []:
            link = reference.get_object()
            address = urldefrag(link.get("/A", {}).get("/URI", "")).url
            if address in starts:
                del link["/A"]
                target = whole.pages[starts[address]].indirect_reference
                link[NameObject("/Dest")] = ArrayObject([target, NameObject("/Fit")])
            if address in starts or address.startswith("http"):
                kept.append(reference)
            else:
                link.clear()
        page[NameObject("/Annots")] = kept


def _index_pictures(holder: Any) -> None:
    """Put a page's pictures back on a palette. Chromium stores them in full colour, at twice the size."""
    resources = holder.get("/Resources", {})
    for reference in (*resources.get("/XObject", {}).values(), *resources.get("/Pattern", {}).values()):
        part = reference.get_object()
        if part.get("/Subtype") != "/Image":
            _index_pictures(part)  # a group, or a background
            continue
        size = part["/Width"], part["/Height"]
        if part.get("/Filter") == "/FlateDecode" and len(part.get_data()) == 3 * size[0] * size[1]:
            small = on_palette(Image.frombytes("RGB", size, part.get_data()), 256)
            palette = bytes(small.getpalette() or [])
            table = [NumberObject(len(palette) // 3 - 1), ByteStringObject(palette)]
            part[NameObject("/ColorSpace")] = ArrayObject(
                [*map(NameObject, ("/Indexed", "/DeviceRGB")), *table]
            )
            part.set_data(small.tobytes())


def _bind(front: PdfReader, chapters: list[Chapter]) -> PdfWriter:
    whole, offset = PdfWriter(), len(front.pages)
    for printed in (front, *(chapter.printed for chapter in chapters)):
        for page in printed.pages:
            _index_pictures(whole.add_page(page))
    for part, members in groupby(chapters, lambda chapter: chapter.part):
        parent = None
        for chapter in members:
            parent = parent or whole.add_outline_item(title=part, page_number=offset + chapter.before)
            whole.add_outline_item(title=chapter.title, page_number=offset + chapter.before, parent=parent)
    _turn_links_inwards(whole, {chapter.address: offset + chapter.before for chapter in chapters})
    whole.set_page_label(0, offset - 1, "/r")  # type: ignore[arg-type]
    whole.set_page_label(offset, len(whole.pages) - 1, "/D")  # type: ignore[arg-type]
    whole.compress_identical_objects()  # such as a figure that both a sheet and its solutions show
    whole.add_metadata({"/Title": sources.TITLE})
    return whole


def _formula_sheet(page: Page, site: Path) -> PdfWriter:
    """Print the sheet at the largest size that fits one page."""
    _open(page, site / FORMULAS)
    page.evaluate(_ONLY_THE_SHEET, f"{sources.TITLE}: the formula sheet")
    page.add_style_tag(content="@page { margin: 12mm !important }")
    for percent in range(130, 65, -6):
        printed = _print(page, scale=percent / 100)
        if len(printed.pages) == 1:
            return PdfWriter(clone_from=printed)
    raise ValueError(f"the formula sheet in {FORMULAS} is too long to be read on one page")


def write(site: Path) -> None:
    """Put course.pdf and formula-sheet.pdf into a built book."""
    with _browser() as browser:
        assert browser is not None, NO_BROWSER
        page = browser.new_page(color_scheme="light")
        page.set_default_timeout(1000 * lab.PATIENCE)
        _formula_sheet(page, site).write(site / "formula-sheet.pdf")
        chapters = list(_chapters(page, site))
        _bind(_front(page, chapters), chapters).write(site / "course.pdf")
