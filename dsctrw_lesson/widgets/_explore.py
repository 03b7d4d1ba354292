"""`explore`: the controls, the picture that they replace, and the still that stays in a saved notebook."""

import base64
import html
import inspect
import io
import traceback
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
from matplotlib.figure import Figure
from PIL import Image

from ..plots._figure import Canvas, Panel
from ..plots._output import publish
from ..plots._style import DPI, REFERENCE, WIDTH, styled
from ._controls import Control
from ._stage import Stage

_VIEW = "application/vnd.jupyter.widget-view+json"
# The colours are the theme's own, so a message reads well on light and on dark.
_MESSAGE = (
    '<pre role="alert" style="white-space: pre-wrap; line-height: 1.3; padding: 8px; margin: 0; '
    'color: var(--jp-content-font-color1); background: var(--jp-rendermime-error-background)">{}</pre>'
)


def jpeg(picture: Image.Image) -> bytes:
    """Encode a frame. JPEG is several times faster than PNG, and thin lines need full colour resolution."""
    file = io.BytesIO()
    picture.save(file, "jpeg", quality=90, subsampling=0)
    return file.getvalue()


class Explorer:
    """One live figure. Tests and tools reach it through `shown`."""

    def __init__(self, stage: Stage, controls: Mapping[str, Control], alt: str) -> None:
        self.stage, self.controls, self.alt = stage, controls, alt
        self.name = getattr(stage.draw, "__name__", "figure")
        self._resetting = False
        self._image = ""
        self.picture = ipywidgets.HTML(layout={"margin": "0"})
        self.inputs, boxes = {}, []
        for name, control in controls.items():
            self.inputs[name], box = control._build()
            self.inputs[name].observe(self._update, "index")
            boxes.append(box)
        self.players = [part for box in boxes for part in box.children if isinstance(part, ipywidgets.Play)]
        self.reset = ipywidgets.Button(description="Reset", tooltip="Put every control back")
        self.reset.layout = {"width": "auto", "margin": "2px 2px 2px auto"}
        self.reset.on_click(self._reset)
        bar = ipywidgets.HBox([*boxes, self.reset], layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([bar, self.picture], layout={"max_width": f"{WIDTH}px"})
        self.box.add_class("dsctrw-explore")

    def values(self, **indices: int) -> dict[str, Any]:
        """Return the value of each control at the given index, or else at its start."""
        return {name: c._values[indices.get(name, c._start)] for name, c in self.controls.items()}

    def frame(self, **indices: int) -> Image.Image:
        """Return the picture with the controls at these indices. Errors are raised."""
        return self.stage.render(self.values(**indices))

    def show(self, picture: Image.Image | None, message: str = "") -> None:
        """Replace the picture in place. With no new picture, fade the old one."""
        if picture is not None:
            self._image = (
                f'src="data:image/jpeg;base64,{base64.b64encode(jpeg(picture)).decode("ascii")}" '
                f'alt="{html.escape(self.alt)}" width="{WIDTH}" height="{picture.height * 100 // DPI}"'
            )
        style = f"display: block; max-width: 100%; height: auto; opacity: {0.3 if picture is None else 1}"
        alert = _MESSAGE.format(html.escape(message)) if message else ""
        self.picture.value = f'<img {self._image} decoding="sync" style="{style}">{alert}'

    def _update(self, _change: object = None) -> None:
        # No debouncing is needed: the browser holds back a control's next value until this one is done.
        if self._resetting:
            return
        # Jupyter would send a callback's errors and warnings to a log that nobody has open.
        with styled(), warnings.catch_warnings(record=True) as caught:
            try:
                picture = self.frame(**{name: widget.index for name, widget in self.inputs.items()})
            except Exception as error:
                self.show(None, self._explain(error))
            else:
                self.show(picture, "\n".join(f"{w.category.__name__}: {w.message}" for w in caught))

    def _explain(self, error: Exception) -> str:
        """Return the error, and the lines of the plotting function's cell that led to it."""
        cell = getattr(getattr(self.stage.draw, "__code__", None), "co_filename", None)
        steps = [step for step in traceback.extract_tb(error.__traceback__) if step.filename == cell]
        where = [f"  line {step.lineno}, in {step.name}: {step.line}" for step in steps[-3:]]
        return "\n".join([f"{type(error).__name__}: {error}", *where])

    def _reset(self, _button: object) -> None:
        self._resetting = True  # one new frame, not one for each control
        for player in self.players:
            player.playing = False
        for name, widget in self.inputs.items():
            widget.index = self.controls[name]._start
        self._resetting = False
        self._update()

    def still(self, picture: Image.Image) -> Image.Image:
        """Add a line under the picture that says where the controls stand, for a reader with no kernel."""
        settings = ",   ".join(f"{c._label}: {c._texts[c._start]}" for c in self.controls.values())
        with styled():
            canvas = Canvas(Figure(figsize=(WIDTH / 100, 0.25), dpi=DPI))
            note = f"{settings}   (run the cell for live controls)"
            text = canvas.figure.text(0.5, 0.4, note, ha="center", va="center", size=8, color=REFERENCE)
            text.set_fontsize(8 * min(1, 0.96 * picture.width / text.get_window_extent().width))
            canvas.draw()
            footer = canvas.picture()
        still = picture.crop((0, 0, picture.width, picture.height + footer.height))
        still.paste(footer, (0, picture.height))
        return still


shown: list[Explorer] = []  # every live figure of this kernel, oldest first


def _check(draw: Callable[..., object], panels: int, controls: Mapping[str, Control]) -> None:
    if not callable(draw):
        raise TypeError(f"draw must be a function of the axes and the controls' values, got {draw!r}")
    if not controls:
        raise TypeError("explore needs at least one control, such as t=Slider('time', 0, 10)")
    for name, control in controls.items():
        if not isinstance(control, Control):
            raise TypeError(f"{name} must be a Slider or a Choice, got {control!r}")
    try:
        inspect.signature(draw).bind(*range(panels), **controls)
    except TypeError as error:
        raise TypeError(
            f"draw must take {panels} axes, one for each panel, and then {', '.join(controls)}: {error}"
        ) from None


def explore(
    draw: Callable[..., object],
    /,
    *panels: Panel,
    caption: str = "",
    alt: str = "",
    backdrop: Callable[..., object] | None = None,
    stacked: bool = False,
    height: float | None = None,
    **controls: Control,
) -> None:
    """Show a figure that is redrawn whenever one of its controls moves.

    Parameters
    ----------
    draw
        Called for each frame as `draw(*axes, **values)`: the axes of each panel, then each control's value.
    panels
        The labels, limits and scales of the axes, which hold still.
    caption, alt, stacked, height
        As in `plots.figure`.
    backdrop
        Called once as `backdrop(*axes)`, for what never changes: a map, a colour bar, special ticks.
    controls
        A `Slider` or a `Choice` for each further argument of `draw`, by name.

    Examples
    --------
    >>> def decay(ax, rate):
    ...     t = np.linspace(0, 5)
    ...     ax.plot(t, np.exp(-rate * t))
    >>> explore(decay, Panel("$t$", "survival", ylim=(0, 1)), rate=Slider("rate", 0, 3))  # doctest: +SKIP
    """
    panels = panels or (Panel(),)
    _check(draw, len(panels), controls)
    first = {name: control._values[control._start] for name, control in controls.items()}
    stage = Stage(draw, panels, first, backdrop, stacked, height)
    picture = stage.render(first)
    explorer = Explorer(stage, controls, alt or caption)
    explorer.show(picture)
    view = {_VIEW: {"model_id": explorer.box.model_id, "version_major": 2, "version_minor": 0}}
    publish(explorer.still(picture), [f"Live figure: {explorer.name}", *stage.numbers], caption, alt, view)
    shown.append(explorer)
