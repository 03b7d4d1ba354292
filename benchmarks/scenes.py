"""Hold the scenes to their targets of speed and memory, in Chromium.

python -m benchmarks.scenes

A frame is timed against drawing as many bare dots, turn and turn about, on a canvas of the same size. Both
end by reading a pixel, which makes the browser finish its drawing.
"""

import sys

from playwright.sync_api import Page

from dsctrw_lesson import scenes
from tools import lab
from tools.stills import opened

# The settings with which each scene draws 2,000 walkers. Some also move a larger crowd for their bars.
CROWDS = {"two_crowds": {"walkers": 1000}, "door": {}, "sort_by_age": {}}
MOST = 2  # a frame's time, over that of the bare dots
TEN_MINUTES = 36_000  # frames
GROWTH = 200_000  # bytes, which a leak of six to a frame would pass

FRAME_COST = """() => {
    const { stage } = scene, { canvas, time } = stage;
    const bare = document.body.appendChild(canvas.cloneNode()), ctx = bare.getContext("2d");
    const dots = () => {
        ctx.clearRect(0, 0, bare.width, bare.height);
        for (let i = 0; i < 2000; i++) {
            ctx.beginPath();
            ctx.arc(bare.width * Math.random(), bare.height * Math.random(), 2, 0, 2 * Math.PI);
            ctx.fill();
        }
    };
    const timed = (draw, context) => {
        const start = performance.now();
        draw();
        context.getImageData(0, 0, 1, 1);
        return performance.now() - start;
    };
    const frame = () => (time.advance(1 / 60), stage.paint());
    scene.pose();
    time.set(time.spec.max / 10);
    time.play();
    const both = () => [timed(frame, stage.pen.ctx), timed(dots, ctx)];
    const pairs = Array.from({ length: 300 }, both).slice(100);
    scene.pause();
    bare.remove();
    return [0, 1].map(side => pairs.map(pair => pair[side]).sort((a, b) => a - b)[pairs.length / 2]);
}"""

# Count the frames from each move of the pointer until the picture has changed.
WATCH_DRAG = """() => {
    const { canvas } = scene.stage;
    window.lags = [];
    addEventListener("pointermove", () => {
        const before = canvas.toDataURL();
        const look = frames => requestAnimationFrame(() => setTimeout(() => {
            if (canvas.toDataURL() !== before || frames > 9) lags.push(frames);
            else look(frames + 1);
        }));
        look(1);
    }, true);
}"""

OUT_OF_VIEW = """async () => {
    scene.set({ t: 0 });
    scene.stage.time.play();
    document.body.style.paddingTop = "3000px";
    while (scene.stage.inView || scene.stage.request) await new Promise(done => setTimeout(done, 50));
    let asked = 0;
    window.requestAnimationFrame = () => ++asked;
    await new Promise(done => setTimeout(done, 1000));
    return asked;
}"""

PLAY = """frames => {
    const { stage } = scene;
    for (let n = 0; n < frames; n++) {
        if (!stage.time.playing) stage.time.play();
        stage.time.advance(1 / 60);
        stage.paint(n * 1000 / 60 + performance.now());
    }
    scene.pause();
}"""


def drag_lag(page: Page) -> int:
    """Drag the handle, and return the most frames that any move took to show."""
    page.evaluate("scene.pose()")
    box = page.locator(".handle").bounding_box()
    assert box
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(WATCH_DRAG)
    for move in range(1, 6):
        page.mouse.move(x - 15 * move, y - 15 * move)
        page.wait_for_function(f"lags.length === {move}")
    page.mouse.up()
    return page.evaluate("Math.max(...lags)")


def growth(page: Page) -> int:
    """Return by how many bytes the page's memory grows in ten minutes' worth of frames, once it is warm."""
    browser = page.context.new_cdp_session(page)
    used = []
    for frames in 2000, TEN_MINUTES:
        page.evaluate(PLAY, frames)
        browser.send("HeapProfiler.collectGarbage")
        heap = browser.send("Runtime.getHeapUsage")
        used.append(heap["usedSize"] + heap.get("backingStorageSize", 0))
    return round(used[1] - used[0])


def main() -> int:
    met = []
    with lab.chromium() as browser:
        print(f"{'scene':12} {'frame':>8} {'bare dots':>10} {'ratio':>6} {'drag':>8} {'out of view':>12}")
        for name, settings in CROWDS.items():
            with opened(browser, getattr(scenes, name), settings=settings) as page:
                (frame, dots), lag = page.evaluate(FRAME_COST), drag_lag(page)
                idle = page.evaluate(OUT_OF_VIEW)
            print(
                f"{name:12} {frame:5.1f} ms {dots:7.1f} ms {frame / dots:6.2f} {lag:2} frame {idle:5} frames"
            )
            met += [frame <= MOST * dots, lag == 1, idle == 0]
        # A small crowd runs the same code, and gets through the frames in a fraction of the time.
        with opened(browser, scenes.two_crowds, settings={"walkers": 20}) as page:
            grown = growth(page)
        print(f"memory after {TEN_MINUTES:,} frames: {grown / 1000:+.0f} kB")
    met.append(grown < GROWTH)
    print("all targets met" if all(met) else "a target was MISSED")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
