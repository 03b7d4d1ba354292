"""Film the two crowds for the README, as docs/images/crowd.webp.

python -m tools.loop
"""

from dsctrw_lesson import scenes
from tools import lab
from tools.refresh import ROOT
from tools.stills import opened, photograph

FRAMES, END = 30, 50


def main() -> None:
    frames = []
    with lab.chromium() as browser, opened(browser, scenes.two_crowds, settings={"front": True}) as page:
        for n in range(FRAMES):
            # A cloud widens as √t, so these times make it grow evenly. The first is the last, for a reader
            # whose browser shows only one frame.
            page.evaluate("t => scene.set({ t })", END * ((n or FRAMES) / FRAMES) ** 2)
            frames.append(photograph(page))
    path = ROOT / "docs/images/crowd.webp"
    durations = [2500] + [130] * (FRAMES - 1)
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=durations, quality=40, method=6)
    print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
