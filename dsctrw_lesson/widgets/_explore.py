"""`explore`: the controls, the picture that they replace, and the still that stays in a saved notebook."""

import html
import inspect
import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets
from PIL import Image

from .._support.tracebacks import own_frames, own_lines
from ..plots._figure import Panel, with_footer
from ..plots._output import publish
from ..plots._style import REFERENCE, WIDTH, styled
from ._controls import Control, Preset
from ._page import REVIVE, Head
from ._stage import Stage

Presets = dict[str, dict[str, list[int]]]  # for each button, the stops that it names on each control
_ALERT = '<pre role="alert" class="dsctrw-alert">{}</pre>'


def explain(error: BaseException) -> str:
    """Return the error, and the learner's own lines that led to it."""
    where = [f"  line {step.lineno}, in {step.name}: {step.line}" for step in own_frames(error)[-3:]]
    return "\n".join([f"{type(error).__name__}: {error}", *where])


class Explorer:
    """One live figure. Tests and tools reach it through `shown`."""

    def __init__(self, stage: Stage, controls: Mapping[str, Control], presets: Presets, alt: str) -> None:
        self.stage, self.controls, self.presets = stage, controls, presets
        self.name = getattr(stage.draw, "__name__", "figure")
        self._resetting = False
        # An Image travels as bytes, and the browser keeps its element. HTML would be text, parsed anew.
        self.picture, self.message = ipywidgets.Image(format="jpeg"), ipywidgets.HTML()
        self.picture.width, self.picture.height = map(round, stage.canvas.figure.bbox.size)
        self.head = Head(alt=alt)
        self.inputs, self.players, boxes = {}, {}, []
        for name, control in controls.items():
            self.inputs[name], box = control._build()
            self.inputs[name].observe(self._update, "index")
            if isinstance(box.children[-1], ipywidgets.Play):
                self.players[name] = box.children[-1]
            boxes.append(box)
        self.buttons = {label: self._button(label).add_class("dsctrw-preset") for label in self.presets}
        self.reset = self._button("Reset").add_class("dsctrw-reset")
        rows = [boxes, [*self.buttons.values(), self.reset]] if presets else [[*boxes, self.reset]]
        bars = [ipywidgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows]
        parts = [self.head, *bars, self.picture, self.message]
        self.box = ipywidgets.VBox(parts, layout={"max_width": f"{WIDTH}px"}).add_class("dsctrw-explore")

    def _button(self, label: str) -> Any:
        button = ipywidgets.Button(description=label, layout={"width": "auto"})
        button.on_click(lambda _: self._go_to(self.setting(label)))
        return button

    def setting(self, preset: str | None = None) -> dict[str, int]:
        """Return the index of each control at a preset, or else at the start."""
        named = self.presets.get(preset or "", {})
        return {name: named.get(name, [control._start])[0] for name, control in self.controls.items()}

    def values(self, /, **indices: int) -> dict[str, Any]:
        """Return the value of each control at the given index, or else at its start."""
        return {name: c._values[indices.get(name, c._start)] for name, c in self.controls.items()}

    def frame(self, /, **indices: int) -> Image.Image:
        """Return the picture with the controls at these indices. Errors are raised."""
        return self.stage.render(self.values(**indices))

    def show(self, picture: Image.Image | None, message: str = "") -> None:
        """Replace the picture in place. With no new picture, fade the old one."""
        if picture is not None:
            picture = picture.reduce(2) if self.head.coarse else picture
            # JPEG is several times faster than PNG, and thin lines need full colour resolution.
            picture.save(file := io.BytesIO(), "jpeg", quality=90, subsampling=0)
            self.picture.value = file.getvalue()
        (self.picture.add_class if picture is None else self.picture.remove_class)("dsctrw-stale")
        message = "\n".join(filter(None, [message, self.stage.hint]))
        self.message.value = _ALERT.format(html.escape(message)) if message else ""

    def _update(self, _change: object = None) -> None:
        # No debouncing is needed: the browser holds back a control's next value until this one is done.
        if self._resetting:
            return
        # Jupyter would send a callback's errors and warnings to a log that nobody has open.
        with styled(), warnings.catch_warnings(record=True) as caught:
            try:
                picture = self.frame(**{name: widget.index for name, widget in self.inputs.items()})
            except (Exception, KeyboardInterrupt) as error:
                self.show(None, explain(error))
            else:
                self.show(picture, "\n".join(f"{w.category.__name__}: {w.message}" for w in caught))

    def _go_to(self, setting: Mapping[str, int]) -> None:
        self._resetting = True  # one new frame, not one for each control
        for name, player in self.players.items():
            player.stop_at(setting[name])
        for name, widget in self.inputs.items():
            widget.index = setting[name]
        self._resetting = False
        self._update()

    def still(self, picture: Image.Image) -> Image.Image:
        """Say under the picture where the controls stand, for a reader with no kernel."""
        settings = ",   ".join(f"{c._label}: {c._texts[c._start]}" for c in self.controls.values())
        return with_footer(picture, [settings, f"This is a still. {REVIVE}"], color=REFERENCE)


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


def _with_stops(controls: Mapping[str, Control], presets: Sequence[Preset]) -> dict[str, Control]:
    """Return the controls, with a stop at every value that the presets name."""
    labels = ["Reset", *(preset._label for preset in presets)]
    if len(set(labels)) < len(labels):
        raise ValueError(f"each button needs a label of its own, got {labels!r}")
    if unknown := [name for preset in presets for name in preset._stops if name not in controls]:
        raise TypeError(f"a preset can set {', '.join(controls)}, got {unknown[0]!r}")
    return {
        name: control._holding([value for preset in presets for value in preset._stops.get(name, [])])
        for name, control in controls.items()
    }


def explore(
    draw: Callable[..., object],
    /,
    *panels: Panel | Preset,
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
        The labels, limits and scales of the axes, which hold still. Any `Preset` among them gives a button.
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
    presets = [part for part in panels if isinstance(part, Preset)]
    axes = [part for part in panels if not isinstance(part, Preset)] or [Panel()]
    try:
        _check(draw, len(axes), controls)
        controls = _with_stops(controls, presets)
        stops = {preset._label: preset._indices(controls) for preset in presets}
        first = {name: control._values[control._start] for name, control in controls.items()}
        stage = Stage(draw, axes, first, backdrop, stacked, height)
        picture = stage.render(first)
    except (Exception, KeyboardInterrupt) as error:
        raise own_lines(error) from None
    explorer = Explorer(stage, controls, stops, alt or caption)
    explorer.show(picture)
    text = [f"Live figure: {explorer.name}", *stage.numbers]
    publish(explorer.still(picture), text, caption, alt, explorer.box)
    shown.append(explorer)
