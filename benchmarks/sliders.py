"""Time every widget from key press to picture in JupyterLab, beside a bare swap of images and `interact`.

python -m benchmarks.sliders [NOTEBOOK ...]             in Chromium; by default every lesson
python -m benchmarks.sliders --kernel [NOTEBOOK ...]    only the CPU time of a frame, with no browser

The clock runs in the page, from the key's event until the browser starts to paint the decoded picture.
The swap has the same controls, and an `ipywidgets.Image` that alternates between two ready-made frames.
`interact` gets the same function, panels, resolution and control, and makes a new figure each time.
The drag is a sweep of the mouse along the slider, timed from its last move until the last picture.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

import nbformat
import numpy as np
from playwright.sync_api import Locator

from tools import frames, lab
from tools.book.frames import is_live
from tools.refresh import ROOT

PRESSES = 7

# A cell that shows the figure of the last widget through `interact`.
PEER = """
def _peer(widget):
    import ipywidgets
    from IPython.core.pylabtools import print_figure
    from IPython.display import Image, display
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from dsctrw_lesson.plots import _figure, _style

    stage = widget.stage

    def draw(**indices):
        with _style.styled():
            canvas, axes = _figure.lay_out(stage.panels, stage.stacked, stage.canvas.figure.bbox.height / 2)
            FigureCanvasAgg(canvas.figure)
            if stage.backdrop:
                stage.backdrop(*axes)
            stage.draw(*axes, **widget.values(**indices))
            for ax, place in zip(axes, stage._places):
                _figure.add_legend(ax, place)
            display(Image(print_figure(canvas.figure, "png"), retina=True))  # as the inline backend does

    print(widget.name)
    ipywidgets.interact(draw, **{name: control._build()[0] for name, control in widget.controls.items()})

from dsctrw_lesson.widgets._explore import shown as _shown
_peer(_shown[-1])
"""

# The same for the bare swap, which costs what any widget must: the messages, and showing a picture.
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
    for (const type of ["keydown", "mousemove"])
        window.addEventListener(type, event => { clock.input = event.timeStamp }, true);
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
    """Return the median milliseconds from a key to the picture, on the first slider or else the choice."""
    output.evaluate(WATCH)
    handles, buttons = output.locator(".noUi-handle"), output.locator(".widget-toggle-button")
    times = []
    for press in range(PRESSES + 1):
        if handles.count():
            handle = handles.first
            if press == 0:  # walk towards the far end, so that each frame is new
                forwards = 2 * float(handle.get_attribute("aria-valuenow") or 0) < float(
                    handle.get_attribute("aria-valuemax") or 0
                )
            handle.press("ArrowRight" if forwards else "ArrowLeft")
        elif buttons.count():
            buttons.nth((press + 1) % buttons.count()).press("Enter")
        else:
            output.locator("select").first.press("ArrowUp" if press % 2 else "ArrowDown")
        times.append(output.page.evaluate(SETTLED, 150))
    return median([time for time in times[1:] if time > 0] or [float("nan")])  # an end gives no picture


def drag_time(output: Locator) -> float:
    """Return the milliseconds from the end of a fast drag to its last picture."""
    if not output.locator(".noUi-handle").count():
        return float("nan")
    output.evaluate(WATCH)
    output.locator(".noUi-handle").first.hover()
    track = output.locator(".noUi-base").first.bounding_box()
    assert track is not None
    mouse, y = output.page.mouse, track["y"] + track["height"] / 2
    mouse.down()
    mouse.move(track["x"], y, steps=5)
    mouse.move(track["x"] + track["width"], y, steps=15)
    mouse.up()
    return max(0, output.page.evaluate(SETTLED, 1000))


def measure(tab: lab.Tab, path: Path) -> Iterator[tuple[str, float, float, float, float]]:
    """Yield each widget's name and times: of a key, of a key in the swap and in `interact`, and of a drag."""
    notebook = nbformat.read(path, as_version=4)
    live = [n for n, cell in enumerate(notebook.cells) if any(map(is_live, cell.get("outputs", [])))]
    if not live:
        return
    del notebook.cells[live[-1] + 2 :]
    for index in reversed(live):  # beside the widget, since what else is on the page costs time too
        notebook.cells[index + 1 : index + 1] = map(nbformat.v4.new_code_cell, (SWAP, PEER))
    nbformat.write(notebook, tab.server.folder / "notebooks" / f"timed_{path.name}")
    tab.open(f"notebooks/timed_{path.name}")
    for cell in tab.run_all():
        output = tab.output(cell)
        ours, drag = key_time(output), drag_time(output)
        swap = key_time(tab.output(cell + 1))
        peer = tab.output(cell + 2)
        yield peer.locator("pre").first.inner_text().strip(), ours, swap, key_time(peer), drag


def in_browser(notebooks: Sequence[Path]) -> None:
    if lab.CHROMIUM is None:
        print("The slider times need Chromium: install it, with `chromium` on PATH.")
        return
    print(
        f"{'widget':52}{'key, ms':>9}{'swap':>7}{'key/swap':>10}{'interact':>10}{'gain':>8}{'drag, ms':>10}"
    )
    rows = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        lab.serve(Path(scratch)) as server,
        lab.chromium() as browser,
    ):
        for path in notebooks:
            tab = lab.Tab(browser, server)
            for name, ours, swap, peer, drag in measure(tab, path):
                rows.append((ours, swap, ours / swap, peer, peer / ours, drag))
                print_row(f"{path.stem}: {name}", *rows[-1])
            tab.close()
    if rows:
        worst = np.nanmax(rows, axis=0)
        worst[4] = np.nanmin(rows, axis=0)[4]
        print_row("median (aim: key/swap at most 1.4)", *np.nanmedian(rows, axis=0))
        print_row("worst (aim: a gain of at least 3)", *worst)


def print_row(
    name: str, ours: float, swap: float, cost: float, peer: float, gain: float, drag: float
) -> None:
    print(f"{name:52}{ours:9.0f}{swap:7.0f}{cost:9.2f}×{peer:10.0f}{gain:7.1f}×{drag:10.0f}", flush=True)


def in_kernel(notebooks: Sequence[Path]) -> None:
    print(f"{'CPU ms a frame':52}{'median':>8}{'worst':>8}")
    for path in notebooks:
        for name, usual, worst, where in frames.run(nbformat.read(path, as_version=4), path.parent, "cost"):
            print(f"{f'{path.stem}: {name}':52}{usual:8.0f}{worst:8.0f}  at {where}", flush=True)


def main(notebooks: Sequence[Path] = (), *, kernel: bool = False) -> None:
    """Print the table for these notebooks, or for every lesson."""
    paths = [Path(path) for path in notebooks] or sorted(ROOT.glob("notebooks/*.ipynb"))
    (in_kernel if kernel else in_browser)(paths)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("notebooks", nargs="*", type=Path, metavar="NOTEBOOK")
    parser.add_argument("--kernel", action="store_true", help="time the frames alone, with no browser")
    main(**vars(parser.parse_args()))
