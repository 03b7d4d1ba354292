"""Lesson 13's form, given files in a real browser."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from dsctrw_lesson import data, laws, rates

pytestmark = [pytest.mark.browser, pytest.mark.slow]
expect.set_options(timeout=60_000)

FRAME = 0.05
MARKUP = "<img src=x onerror=window.ran=1> $x^2$ **b**"


def choose(tab, form, name, table, **options):
    with tab.page.expect_file_chooser() as chooser:
        form.get_by_role("button", name="Choose a file").click()
    content = table.to_csv(index=False, **options).encode()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})


def enter(form, label, text):
    form.get_by_label(label).fill(text)
    form.get_by_label(label).press("Enter")


def show_the_last_code_cell(tab):
    panel = "jupyterapp.shell.currentWidget"
    index = tab.page.evaluate(f"{panel}.model.toJSON().cells.findLastIndex(c => c.cell_type == 'code')")
    tab.page.evaluate(f"i => {panel}.content.scrollToItem(i)", index)
    return tab.page.locator(".dsctrw-upload"), tab.page.locator(".dsctrw-result")


def download(tab, form, name):
    with tab.page.expect_download() as started:
        form.get_by_role("link", name=name).click()
    assert started.value.suggested_filename == name
    return started.value.path().read_bytes()


def test_the_lessons_form_analyses_tracks_and_prices(tab, tmp_path):
    tab.open("notebooks/13_real_data.ipynb")
    tab.run_all()
    form, result = show_the_last_code_cell(tab)
    picture = tab.page.locator(".jp-OutputArea-child:has(.dsctrw-result) + * img")
    expect(form).to_contain_text("Choose a file of tracks")

    tracks = data.film(rates.Redrawn(laws.Exponential(2), tau=8), 200, 100, rng=1)
    saved = tracks.set_axis(["TRACK_ID", "FRAME", "POSITION_X", "POSITION_Y"], axis=1)
    saved.loc[len(saved)] = [np.nan, 3, 0.5, 0.5]
    saved["LABEL"] = "spot" * 140  # takes the file past 10 MB, where a plain Jupyter server drops it
    choose(tab, form, f"{MARKUP}.csv", saved, sep=";", decimal=",")
    expect(result).to_contain_text("20,000 points (x, y) in 200 tracks")
    expect(result).to_contain_text(f"File: {MARKUP}.csv")
    expect(result).to_contain_text("with no track")
    form.get_by_label("frame interval").press_sequentially(str(FRAME).replace(".", ","))
    expect(result).to_be_hidden()
    expect(picture).to_be_hidden()
    tab.page.screenshot(path=tmp_path / "typing.png")
    tab.page.keyboard.press("Enter")
    expect(result).to_be_visible()
    expect(result).to_contain_text(str(data.fit(tracks, frame_interval=FRAME).tau))
    expect(picture).to_have_count(1)
    assert picture.evaluate("image => image.naturalWidth") > 700
    assert download(tab, form, "figure.pdf").startswith(b"%PDF")
    tab.page.screenshot(path=tmp_path / "tracks.png")

    # The wrong kind, then a column that must be named: each gets a message, and the form recovers.
    dates = pd.bdate_range("2020-01-01", periods=100)
    walks = np.exp(0.1 * tracks[["x", "y"]].to_numpy()[:100])
    choose(tab, form, "prices.csv", pd.DataFrame({"Date": dates, MARKUP: walks[:, 0], "other": walks[:, 1]}))
    expect(result.get_by_role("alert")).to_contain_text("read as tracks")
    expect(picture).to_have_count(0)
    form.get_by_role("button", name="prices").click()
    expect(result.get_by_role("alert")).to_contain_text("price=")
    form.get_by_text("If a message asks").click()
    tab.page.screenshot(path=tmp_path / "message.png")
    enter(form, "price=", "2")
    expect(result).to_contain_text(f"100 prices in column '{MARKUP}'")
    expect(result.get_by_role("alert")).to_have_count(0)
    expect(picture).to_have_count(1)
    assert tab.page.evaluate("window.ran") is None

    # The result outlasts the kernel, also in a notebook that is not trusted.
    tab.command("docmanager:save")
    tab.page.goto("about:blank")
    tab.stop_kernels()
    saved = tab.server.folder / "notebooks" / "13_real_data.ipynb"
    saved.write_bytes(saved.read_bytes().replace(b"# 13", b"# My 13", 1))  # which breaks its signature
    tab.open("notebooks/13_real_data.ipynb")
    _, result = show_the_last_code_cell(tab)
    expect(result).to_contain_text("per trading day")
    expect(picture).to_have_count(1)
    assert picture.evaluate("image => image.naturalWidth") > 700
    result.get_by_text("estimates.csv").click()
    expect(result.get_by_text("estimate,value,low,high,unit")).to_be_visible()
    tab.page.screenshot(path=tmp_path / "reopened.png")
