"""The built site in Chromium: over plain HTTP, under a sub-path, and under a name other than localhost."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest import mock

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

from dsctrw_lesson import data, laws, rates
from dsctrw_lesson.data import _colloid
from tests.browser.learner import go_by_keyboard, keep_pressing
from tools import lab
from tools.site import __main__ as command
from tools.site import live, run_all, visit
from tools.site.wheels import ROOT

pytestmark = [pytest.mark.site, pytest.mark.browser, pytest.mark.outside_files]
expect.set_options(timeout=1000 * visit.PATIENCE)

LESSON, SHEET = "notebooks/00_start_here.ipynb", "exercises/02_cox_process.ipynb"
OPENED = "exercises/01_classic_walk.ipynb"
ANSWER = """def two_kinds(n, t, slow, fast, q):
    return q * stats.poisson.pmf(n, fast * t) + (1 - q) * stats.poisson.pmf(n, slow * t)"""


@pytest.fixture(scope="module")
def site(pyodide, tmp_path_factory):
    """The site as its command builds it, but for the book, which test_book.py builds."""
    if built := os.environ.get("DSCTRW_SITE"):  # to save the build
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("www") / "my course"
    with mock.patch("subprocess.call", return_value=0) as book:
        command.main(["--pyodide", str(pyodide), "--output", str(folder)])
    assert book.call_args.args[0][1:6] == ["-m", "tools.book", "--live", "live", "--output"]
    return folder


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as running:
        yield running.chromium


@pytest.fixture(scope="module")
def url(site):
    with visit.served(site) as address:
        yield address


@pytest.fixture
def tab(chromium, url, tmp_path):
    with visit.browser(chromium, tmp_path / "profile") as browser:
        yield visit.Tab(browser, url)


def without_python(browser):
    """Hold Pyodide back, which saves time, and shows that a learner's work does not depend on it."""
    never = "self.loadPyodide = () => new Promise(() => {})"
    browser.route(
        "**/static/worker.js", lambda route: route.fulfill(body=never, content_type="text/javascript")
    )


def find(tab, text):
    return next(index for index, cell in enumerate(tab.cells()) if text in cell["source"])


def select(tab, index):
    """Scroll to a cell, and return it."""
    show = f"""async index => {{
        const notebook = {lab.PANEL}.content;
        notebook.activeCellIndex = index;
        await notebook.scrollToItem(index);
    }}"""
    tab.page.evaluate(show, index)
    return tab.page.locator(".jp-NotebookPanel:visible .jp-Cell.jp-mod-active")


def type_in(tab, index, text):
    select(tab, index).locator(".cm-content").click()
    tab.page.keyboard.press("Control+a")
    tab.page.keyboard.insert_text(text)


def run(tab, index):
    """Run a cell by its keys, and return its output."""
    cell = select(tab, index)
    cell.locator(".jp-InputPrompt").click()
    tab.page.keyboard.press("Control+Enter")
    return cell.locator(".jp-Cell-outputArea")


def wait_until_stored(tab, path, text):
    stored = """async ([path, text]) => {
        const read = () => jupyterapp.serviceManager.contents.get(path, {content: true});
        for (let tries = 0; tries < 600; tries++) {
            if (JSON.stringify(await read()).includes(text)) return true;
            await new Promise(resolve => setTimeout(resolve, 100));
        }
    }"""
    assert tab.page.evaluate(stored, [path, text])


def files_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(path, text):
    """Return a notebook of the checkout with one more cell, as the installed course would store it."""
    notebook = nbformat.read(ROOT / path, as_version=4)
    notebook.cells.append(nbformat.v4.new_markdown_cell(text))
    return nbformat.writes(notebook).encode()


def test_a_learner_goes_from_the_first_lesson_to_a_mark(tab, url, tmp_path):
    page, requests, errors = tab.page, [], []
    page.context.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error.stack))
    tab.open(LESSON)
    assert not page.evaluate("isSecureContext")
    expect(page.locator("#course-bar")).to_contain_text("Python is loading")
    expect(page.locator("#course-bar")).to_contain_text("in this browser only")
    expect(page.locator("#course-bar")).to_contain_text("Last download: never")

    stored = tab.cells()
    keep_pressing(tab)
    figure = tab.run_all()[0]
    assert run_all.faults(stored, tab.cells()) == []
    assert not [request for request in requests if "pandas" in request]
    picture = tab.output(figure).locator(".dsctrw-explore img")
    before = picture.get_attribute("src")
    tab.output(figure).locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    wait_until_stored(tab, LESSON, "Live figure")
    page.reload()
    tab.wait_for(LESSON)
    expect(tab.output(figure).locator(".jp-RenderedImage img")).to_be_visible()

    tab.open(SHEET)
    answer = find(tab, "def two_kinds")
    run(tab, find(tab, "import numpy"))
    type_in(tab, answer, ANSWER)
    run(tab, answer)
    expect(run(tab, answer + 1)).to_contain_text("✓ 02-two-kinds")
    worked = run(tab, find(tab, "course.worked_answer("))
    worked.get_by_role("button").first.click()
    expect(worked).to_contain_text("stats.poisson.pmf")
    wait_until_stored(tab, SHEET, "✓ 02-two-kinds")
    page.reload()
    tab.wait_for(SHEET)
    assert tab.cells()[answer]["source"] == ANSWER
    # This Python is new, so it can know of the check only from the saved sheet.
    run(tab, find(tab, "import numpy"))
    progress = run(tab, find(tab, "course.progress("))
    expect(progress.get_by_role("row", name="Cox process")).to_contain_text("1 of")

    work = tab.download(tmp_path / "class" / "ada.zip")
    assert list(files_of(work)) == [SHEET]
    expect(page.locator("#course-bar")).to_contain_text(re.compile(r"Last download: \d"))
    nbformat.validate(nbformat.reads(files_of(work)[SHEET].decode(), as_version=4))
    classroom = [sys.executable, "-m", "dsctrw_classroom"]
    subprocess.run([*classroom, "grade", work.parent, "--out", tmp_path / "marks.csv"], check=True)
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig") as file:
        assert [(row["student"], float(row["02-two-kinds"])) for row in csv.DictReader(file)] == [("ada", 1)]
    subprocess.run([*classroom, "unpack", work, "--folder", tmp_path / "installed"], check=True)
    assert nbformat.read(tmp_path / "installed" / SHEET, as_version=4).cells[answer].source == ANSWER

    assert page.locator(".jp-Dialog").count() == 0
    assert [stack for stack in errors if "dsctrw-course" in stack or "split is not a function" in stack] == []
    assert [request for request in requests if not request.startswith((url, "blob:", "data:"))] == []


def test_a_lesson_its_sheet_and_its_solutions_each_keep_their_own_python(tab):
    page, name = tab.page, "03_montroll_weiss.ipynb"
    page.context.route("**/static/start.py", lambda route: route.fulfill(body=""))  # to save importing SciPy

    def run_new_cell(code):
        select(tab, 0).locator(".jp-InputPrompt").click()
        page.keyboard.press("a")
        type_in(tab, 0, code)
        return run(tab, 0)

    def keep(folder):
        tab.wait_for(f"{folder}/{name}")
        expect(run_new_cell(f"mine = '{folder}'; print(len(mine), 'letters')")).to_contain_text(
            f"{len(folder)} letters"
        )

    tab.open(f"notebooks/{name}")
    keep("notebooks")
    select(tab, find(tab, f"(../exercises/{name})")).locator(f"a[href*='exercises/{name}']").first.click()
    keep("exercises")
    page.locator(".jp-BreadCrumbs-home").click()  # no sheet links to its solutions
    for entry in "solutions", name:
        page.locator(".jp-DirListing-itemText").get_by_text(entry, exact=True).dblclick()
    keep("solutions")
    for folder in "notebooks", "exercises", "solutions":
        page.locator(f".lm-TabBar-tab[title*='{folder}/']").click()
        tab.wait_for(f"{folder}/{name}")
        expect(run_new_cell("print('I am in', mine)")).to_contain_text(f"I am in {folder}")


def test_the_keyboard_alone_reaches_every_cell(tab):
    without_python(tab.page.context)
    tab.open(LESSON)
    go_by_keyboard(tab)


def test_endless_loops_files_and_uploads_on_what_says_that_it_is_an_ipad(tab, tmp_path):
    page = tab.page
    page.add_init_script(
        "Object.defineProperties(navigator, {platform: {value: 'MacIntel'}, maxTouchPoints: {value: 5}})"
    )
    cells = [
        "kept = 6 * 7\nprint(open('mine.txt').read())\nwith open('made.bin', 'wb') as f: f.write(b'\\xff0')",
        "print('begun')\nwhile True: pass",
        "while True: print('again')",
        "print(kept)",
        "from dsctrw_lesson import data\nform = data.upload()",
        "print('begun')\nimport itertools\nsum(itertools.repeat(0))",
        "print('begun')\nimport time\ntime.sleep(1e6)",
        "input('Your name?')",
        "import pyodide_js\nprint('the fatal feature is at', pyodide_js._module._PyEM_CountArgsPtr)",
        "print(data.colloid(or_twin=True).attrs['source'])",
        "import js\nprint('begun')\njs.eval('for (const t = Date.now(); Date.now() < t + 12000; );')",
    ]
    without_python(page.context)
    tab.open(OPENED)
    tab.bring_in("w.zip", zipped({"own/loops.ipynb": lab.scratch_notebook(*cells), "own/mine.txt": "été"}))
    expect(page.get_by_role("alert")).to_contain_text("Brought in 2 files")
    tab.wait_for("own/loops.ipynb")
    page.context.unroute("**/static/worker.js")
    page.reload()
    tab.wait_for("own/loops.ipynb")
    tab.wait_for_python()
    stop = page.locator('.jp-NotebookPanel [data-command="notebook:interrupt-kernel"]')

    expect(run(tab, 0)).to_contain_text("été")
    for index, sign in [(1, "begun"), (2, "too much to show"), (6, "begun")]:
        expect(output := run(tab, index)).to_contain_text(sign)
        stop.click()
        expect(output).to_contain_text("KeyboardInterrupt")
    expect(run(tab, 3)).to_contain_text("42")
    expect(run(tab, 7)).to_contain_text("cannot ask for typing")
    expect(run(tab, 8)).to_contain_text("the fatal feature is at 0")
    expect(run(tab, 10)).to_contain_text("begun")  # it is slow to stop, and the offer of a restart then goes
    stop.click()
    expect(offer := page.get_by_text("Python has not stopped")).to_be_visible()
    expect(offer).to_be_hidden()

    output = run(tab, 4)
    tracks = data.film(rates.Redrawn(laws.Exponential(2), tau=8), 60, 60, rng=1)
    tracks.to_excel(workbook := tmp_path / "tracks.xlsx", index=False)
    with page.expect_file_chooser() as chooser:
        output.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files(workbook)
    expect(output).to_contain_text(f"{len(tracks):,} points (x, y) in 60 tracks")
    expect(output).to_contain_text(str(data.fit(tracks).tau))
    assert output.locator(".jp-RenderedImage img").evaluate("image => image.naturalWidth") > 700
    output.get_by_label("pixel size").press_sequentially("0.1")
    expect(output.locator(".dsctrw-result")).to_be_hidden()
    page.keyboard.press("Enter")
    expect(output.get_by_text(str(data.fit(tracks, pixel_size=0.1).diffusivity))).to_be_visible()

    page.context.route(_colloid.URL, lambda route: route.abort(), times=1)
    expect(run(tab, 9)).to_contain_text("SIMULATED twin")
    if os.environ["DSCTRW_COLLOID"] != "offline":
        expect(run(tab, 9)).to_contain_text("measured by Lavaud")

    # A loop inside compiled code hears no interrupt.
    expect(run(tab, 5)).to_contain_text("begun")
    stop.click()
    page.get_by_role("button", name="Restart Python").click()
    expect(select(tab, 4).locator(".jp-RenderedImage img").first).to_be_visible()
    work = files_of(tab.download(tmp_path / "work.zip"))
    assert work["own/made.bin"] == b"\xff0"
    assert [cell["source"] for cell in json.loads(work["own/loops.ipynb"])["cells"]] == cells


def test_work_outlives_the_browser_and_a_new_site(chromium, site, pyodide, tmp_path):
    copy = tmp_path / "www" / "site"
    shutil.copytree(site / "live", copy / "live")
    with visit.served(copy) as url:
        with visit.browser(chromium, tmp_path / "profile") as browser:
            without_python(browser)
            tab = visit.Tab(browser, url)
            tab.open(OPENED)
            tab.command("docmanager:save")
            tab.open(SHEET)
            answer = find(tab, "def two_kinds")
            type_in(tab, answer, "# my own words")
            wait_until_stored(tab, SHEET, "my own words")

        for path in (LESSON, OPENED, SHEET):
            (tmp_path / "new" / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "new" / path).write_bytes(edited(path, "A correction."))
        shutil.rmtree(copy / "live")
        live.build(copy / "live", pyodide, tmp_path / "new")

        with visit.browser(chromium, tmp_path / "profile") as browser:
            without_python(browser)
            tab = visit.Tab(browser, url)
            tab.open(OPENED)
            assert tab.cells()[-1]["source"] == "A correction."
            tab.open(SHEET)
            assert tab.cells()[answer]["source"] == "# my own words"
            expect(tab.page.get_by_role("alert")).to_contain_text([f"newer version of {SHEET}"])
            tab.page.get_by_role("button", name="Keep mine").click()
            expect(tab.page.get_by_role("alert")).to_contain_text("(my version).ipynb")
            tab.wait_for(SHEET)
            assert tab.cells()[-1]["source"] == "A correction."
            work = files_of(tab.download(tmp_path / "work.zip"))
    assert list(work) == ["exercises/02_cox_process (my version).ipynb"]
    assert b"my own words" in work.popitem()[1]


def test_a_notebook_that_the_site_renews_under_an_open_page_takes_work(tab):
    without_python(tab.page.context)
    tab.open(OPENED)
    tab.page.context.route(f"**/files/{SHEET}", lambda route: route.fulfill(body=edited(SHEET, "Newer.")))
    tab.command("docmanager:open", path=SHEET)
    tab.wait_for(SHEET)
    assert tab.cells()[-1]["source"] == "Newer."
    type_in(tab, find(tab, "def two_kinds"), "# my own words")
    wait_until_stored(tab, SHEET, "my own words")
    assert tab.page.locator(".jp-Dialog").count() == 0


def test_bringing_work_in_replaces_none(tab, tmp_path):
    without_python(tab.page.context)
    tab.open(SHEET)
    alert = tab.page.get_by_role("alert").last
    tab.page.get_by_role("button", name="Download my work").click()
    expect(alert).to_contain_text("nothing to download")

    first = {SHEET: edited(SHEET, "first"), OPENED: (ROOT / OPENED).read_bytes(), "données/a.bin": b"\0\xfe"}
    whole = zipped({f"my-course-work/{name}": content for name, content in first.items()})
    for content, reason in [
        (b"words", "neither a whole ZIP nor a notebook"),
        (zipped({"a.txt": "a", "../b.txt": "b"}), "outside the course"),
        (whole[:200] + bytes(9) + whole[209:], "neither a whole ZIP nor a notebook"),
    ]:
        tab.bring_in("bad.zip", content)
        expect(alert).to_contain_text(reason)
    tab.bring_in("work.zip", whole)
    expect(alert).to_contain_text("Brought in 2 files")
    tab.page.wait_for_function(f"{lab.PANEL}.model.toJSON().cells.at(-1).source === 'first'")
    tab.bring_in("work.zip", whole)
    expect(alert).to_contain_text("here already")
    tab.bring_in("later.zip", zipped({SHEET: edited(SHEET, "second")}))
    expect(alert).to_contain_text("02_cox_process (imported).ipynb")

    tab.page.context.set_offline(True)  # the tutor has gone home
    work = files_of(tab.download(tmp_path / "work.zip"))
    assert work.pop("données/a.bin") == b"\0\xfe"
    last = {name: json.loads(content)["cells"][-1]["source"] for name, content in work.items()}
    assert last == {SHEET: "first", "exercises/02_cox_process (imported).ipynb": "second"}


def test_a_file_arrives_byte_for_byte_under_any_name(tab, tmp_path):
    without_python(tab.page.context)
    tab.open(OPENED)
    page, table = tab.page, "durée;µm\r\n1;2\r\n"
    files = {
        "latin.csv": table.encode("latin-1"),
        "wide.txt": (100_000 * table).encode("utf-16"),  # it comes in several chunks
        "50%.csv": f"{table}3;4\n".encode("utf-8-sig"),
        "a%20b.csv": b"",
        "spaced.json": b'{"a":   1.0}',
    }

    def listed(name):
        return page.locator(".jp-DirListing-itemText").get_by_text(name, exact=True)

    expect(listed("02_cox_process.ipynb")).to_be_visible()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload Files").click()
    chooser.value.set_files([{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()])
    for name in files:
        expect(listed(name)).to_be_attached()
    files["bare 5%.csv"] = table.encode("cp1252")
    tab.bring_in("bare 5%.csv", files["bare 5%.csv"])
    expect(page.get_by_role("alert")).to_contain_text("Brought in exercises/bare 5%.csv")
    assert files_of(tab.download(tmp_path / "work.zip")) == {f"exercises/{n}": b for n, b in files.items()}

    listed("50%.csv").dblclick()
    tab.wait_for("exercises/50%.csv")
    listed("a%20b.csv").click()
    page.keyboard.press("F2")
    page.locator(".jp-DirListing-editor").fill("100%25.csv")
    page.keyboard.press("Enter")
    expect(page.locator(".jp-DirListing-item.jp-mod-selected")).to_contain_text("100%25.csv")
    listed("bare 5%.csv").click()
    page.keyboard.press("Delete")
    page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(listed("bare 5%.csv")).to_have_count(0)
    files["100%25.csv"] = files.pop("a%20b.csv")
    del files["bare 5%.csv"]
    assert files_of(tab.download(tmp_path / "later.zip")) == {f"exercises/{n}": b for n, b in files.items()}


def test_two_tabs_share_one_sheet_and_ask_once_that_it_be_kept(tab, url):
    without_python(tab.page.context)
    # Only a secure page has `navigator.storage`, and this one is on plain HTTP.
    tab.page.add_init_script("window.asked = 0; navigator.storage = {persist: () => asked++}")
    tab.open(SHEET)
    other = visit.Tab(tab.page.context, url)
    other.open(SHEET)
    answer = find(tab, "def two_kinds")
    for writer, reader, text in [(other, tab, "# one"), (tab, other, "# two")]:
        writer.page.bring_to_front()
        type_in(writer, answer, text)
        shows = f"{lab.PANEL}.model.toJSON().cells[{answer}].source === '{text}'"
        reader.page.wait_for_function(shows, polling=100)
    assert tab.page.locator(".jp-Dialog").count() == other.page.locator(".jp-Dialog").count() == 0
    assert tab.page.evaluate("asked") == 1


def test_a_python_that_cannot_load_says_so(tab):
    tab.page.context.route("**/pyodide-lock.json", lambda route: route.abort())
    tab.open(OPENED)
    expect(tab.page.get_by_role("alert")).to_contain_text("Python could not be loaded")
    expect(tab.page.get_by_role("button", name="Restart Python")).to_be_visible()


def test_a_homework_opens_and_says_whether_its_answers_are_saved(tab, tmp_path):
    classroom = [sys.executable, "-m", "dsctrw_classroom"]
    (tmp_path / "roster.txt").write_text("ada\n", encoding="utf-8")
    options = ["--roster", "roster.txt", "--secret", "secret.txt", "--problems", "02-counts"]
    subprocess.run([*classroom, "assign", "week3", *options], cwd=tmp_path, check=True)
    tab.open(OPENED)
    tab.bring_in("week3.zip", (tmp_path / "week3.zip").read_bytes())
    tab.wait_for("week3.ipynb")
    first, answer, last = (find(tab, text) for text in ("homework.load(", 'mine.answer("', "mine.saved("))
    type_in(tab, first, tab.cells()[first]["source"].replace('my_id=""', 'my_id="ada"'))
    expect(run(tab, first)).to_contain_text("the numbers for ada")
    wait_until_stored(tab, "week3.ipynb", "the numbers for ada")
    expect(run(tab, last)).to_contain_text("✗ 02-counts")
    type_in(tab, answer, 'mine.answer("02-counts", mean_rate=np.sqrt(4), tau=3)')
    expect(run(tab, answer)).to_contain_text(re.compile(r"hand in\. \[\w{8}\]"))
    wait_until_stored(tab, "week3.ipynb", "Recorded for")
    expect(run(tab, last)).to_contain_text("✓ 02-counts: mean_rate = 2.0, tau = 3.0")
