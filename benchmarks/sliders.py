"""Time live figures from key press to picture in JupyterLab, beside a bare swap of images.

python -m benchmarks.sliders [NOTEBOOK ...]    by default, three lessons

The clock runs in the page, from the key's event until the browser starts to paint the decoded picture.
The swap has the same controls, and an `ipywidgets.Image` that alternates between two ready-made frames.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

import nbformat
from playwright.sync_api import Locator

from tools import lab
from tools.book.frames import is_live
from tools.refresh import ROOT

PRESSES = 7
MOST = 1.4  # the median figure's time, over the swap's
USUAL = [path for number in ("07", "09", "12") for path in ROOT.glob(f"notebooks/{number}_*.ipynb")]

# A cell with the bare swap for the last figure. It costs what any widget must: messages, and a new picture.
SWAP = """
def _swap(widget):
    import io, itertools, ipywidgets

    files = [io.BytesIO(), io.BytesIO()]
    for file, quality in zip(files, (89, 90)):
        widget.frame().save(file, "jpeg", quality=quality, subsampling=0)
    frames = itertools.cycle([file.getvalue() for file in files])
    image = ipywidgets.Image(value=next(frames), format="jpeg", width=720)
    controls = [control._build()[0] for control in widget.controls.values()]
    for control in controls:
        control.observe(lambda _: setattr(image, "value", next(frames)), "index")
    display(ipywidgets.VBox([*controls, image]))

from dsctrw_lesson.widgets._explore import shown as _shown
_swap(_shown[-1])
"""

WATCH = """output => {
    const clock = window.clock = {input: 0, picture: 0};
    window.addEventListener("keydown", event => { clock.input = event.timeStamp }, true);
    let last = output.querySelector("img").src;
    window.watcher?.disconnect();
    window.watcher = new MutationObserver(async () => {
        const image = output.querySelector("img");
        if (!image || image.src === last) return;
        last = image.src;
        await image.decode().catch(() => {});
        requestAnimationFrame(() => { clock.picture = performance.now() });
    });
    window.watcher.observe(output, {childList: true, subtree: true, attributes: true});
}"""

# Resolves once no picture has come for `quiet` ms: with the time from the last input to the last picture.
SETTLED = """quiet => new Promise(resolve => {
    const timer = setInterval(() => {
        const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
        const waited = performance.now() - Math.max(clock.input, clock.picture);
        if (waited < (clock.picture > clock.input ? quiet : 2000) || kernel.status !== "idle") return;
        clearInterval(timer);
        resolve(clock.picture - clock.input);
    }, 50);
})"""


def key_time(output: Locator) -> float:
    """Return the median milliseconds from a key to the picture, on the first slider."""
    output.evaluate(WATCH)
    handle, times = output.locator(".noUi-handle").first, []
    now, last = (float(handle.get_attribute(f"aria-value{name}") or 0) for name in ("now", "max"))
    for _ in range(PRESSES + 1):
        handle.press("ArrowRight" if 2 * now < last else "ArrowLeft")  # to the far end, so each frame is new
        times.append(output.page.evaluate(SETTLED, 150))
    return median(time for time in times[1:] if time > 0)  # an end gives no picture


def measure(tab: lab.Tab, path: Path) -> Iterator[tuple[float, float]]:
    """Yield the times of each figure that has a slider, and of its swap."""
    notebook = nbformat.read(path, as_version=4)
    live = [n for n, cell in enumerate(notebook.cells) if any(map(is_live, cell.get("outputs", [])))]
    del notebook.cells[max(live, default=0) + 2 :]
    for index in reversed(live):  # beside the widget, since what else is on the page costs time too
        notebook.cells.insert(index + 1, nbformat.v4.new_code_cell(SWAP))
    nbformat.write(notebook, tab.server.folder / "notebooks" / f"timed_{path.name}")
    tab.open(f"notebooks/timed_{path.name}")
    for cell in tab.run_all():
        if (output := tab.output(cell)).locator(".noUi-handle").count():
            yield key_time(output), key_time(tab.output(cell + 1))


def main(notebooks: Sequence[Path]) -> int:
    if lab.CHROMIUM is None:
        sys.exit("The slider times need Chromium: install it, with `chromium` on PATH.")
    print(f"{'figure':32}{'key, ms':>9}{'swap':>7}{'key/swap':>10}")
    ratios = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        lab.serve(Path(scratch)) as server,
        lab.chromium() as browser,
    ):
        for path in notebooks:
            tab = lab.Tab(browser, server)
            for number, (ours, swap) in enumerate(measure(tab, path), start=1):
                ratios.append(ours / swap)
                print(f"{f'{path.stem}: {number}':32}{ours:9.0f}{swap:7.0f}{ours / swap:10.2f}", flush=True)
            tab.close()
    print(f"median key/swap: {median(ratios):.2f} (target: at most {MOST})")
    return int(median(ratios) > MOST)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("notebooks", nargs="*", type=Path, metavar="NOTEBOOK", default=USUAL)
    sys.exit(main(parser.parse_args().notebooks))
