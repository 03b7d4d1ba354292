"""Draw the still of each scene in Chromium. Refresh the lessons that show them afterwards.

python -m tools.stills             every scene
python -m tools.stills NAME ...    only these
"""

import argparse
import inspect
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

from PIL import Image
from playwright.sync_api import Browser, Page

from dsctrw_lesson import scenes
from dsctrw_lesson.plots._output import on_palette
from dsctrw_lesson.plots._style import WIDTH
from dsctrw_lesson.scenes._scene import HERE, markup, script
from tools import lab

# The scenes that are the same for everyone, and so have a stored still.
STORED = [
    path.stem
    for path in sorted((HERE / "js").glob("*.js"))
    if not inspect.signature(getattr(scenes, path.stem)).parameters
]


def declared(call: Callable[[], None]) -> tuple[str, dict[str, Any]]:
    """Return the name and the settings of the scene that `call` would show."""
    publish, blank = mock.Mock(), Image.new("RGB", (2 * WIDTH, 1))  # a new scene has no still yet
    with mock.patch.multiple("dsctrw_lesson.scenes._scene", publish=publish, _stored=lambda _: blank):
        call()
    scene = publish.call_args.args[-1]["scene"]
    return scene["name"], scene["settings"]


@contextmanager
def opened(
    browser: Browser,
    call: Callable[[], None],
    *,
    width: int = WIDTH + 32,
    dark: bool = False,
    touch: bool = False,
    paused: bool = True,
    settings: dict[str, Any] | None = None,
    edit: tuple[str, str] | None = None,
    **options: Any,
) -> Iterator[Page]:
    """Give a bare page with the scene that `call` shows, as `scene`. Its errors are raised at the end.

    `settings` go over the scene's own, and `options` to Playwright's `new_page`. `edit` replaces one piece of
    the script by another, to show that a test notices a wrong model.
    """
    name, own = declared(call)
    code = script()
    if edit:
        if edit[0] not in code:
            raise ValueError(f"the script does not contain {edit[0]!r}")
        code = code.replace(*edit)
    page = browser.new_page(viewport={"width": width, "height": 900}, has_touch=touch, **options)
    errors: list[Exception] = []
    page.on("pageerror", lambda error: errors.append(error))
    colours = "color: #eee; background: #111" if dark else "color: #111; background: white"
    start = f"window.scene = document.querySelector('[data-scene]').scene; {'scene.pause()' * paused}"
    try:
        page.set_content(
            f'<!doctype html><body style="margin: 16px; {colours}">{markup(name, own | (settings or {}))}'
        )
        page.add_script_tag(content=code + start)
        if not errors:
            page.wait_for_function("scene.stage.inView")
            yield page
    finally:
        page.close()
        if errors:
            raise errors[0]


def photograph(page: Page) -> Image.Image:
    """Return the scene's canvas with its handles, and without the controls below."""
    return Image.open(io.BytesIO(page.locator(".frame").screenshot())).convert("RGB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    names = parser.parse_args().names or STORED
    if unknown := set(names) - set(STORED):
        parser.error(f"the scenes are {', '.join(STORED)}, got {', '.join(unknown)}")
    with lab.chromium() as browser:
        for name in names:
            with opened(browser, getattr(scenes, name), device_scale_factor=2) as page:
                page.evaluate("scene.pose()")
                path = HERE / "stills" / f"{name}.png"
                on_palette(photograph(page), 48).save(path, optimize=True)
                print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
