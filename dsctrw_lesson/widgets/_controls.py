"""Controls. Each is a finite list of values, so keys, tests and ready-made frames take the same steps."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import ipywidgets
import numpy as np
from traitlets import CInt

_MOST_VALUES = 2001
_PLAY_INTERVAL = 120  # milliseconds a frame


class Control:
    """A label, the values on offer with the text of each, and the index of the first one shown."""

    _label: str
    _values: list[Any]
    _texts: list[str]
    _start: int

    def _build(self) -> tuple[Any, Any]:
        """Return an ipywidget whose `index` picks the value, and the box that shows it."""
        raise NotImplementedError

    def _holding(self, wanted: Sequence[Any]) -> "Control":
        """Return a control like this one, with a stop at each value that a preset asks for."""
        return self

    def _index(self, wanted: Any) -> int:
        """Return the index of the stop that a preset means."""
        raise NotImplementedError

    def _options(self) -> dict[str, Any]:
        return {
            "options": [(text, index) for index, text in enumerate(self._texts)],
            "index": self._start,
            "description": self._label,
            "style": {"description_width": "initial"},
        }


def _text(label: str, example: str) -> str:
    if not isinstance(label, str):
        raise TypeError(f"label must be text, as in {example}, got {label!r}")
    return label


def _key(number: float) -> str:
    return f"{number:z.10g}"


def _linear_values(low: float, high: float, step: float | None) -> list[float]:
    if step is None:  # a round step that gives 30 to 75 values
        rough = (high - low) / 75
        unit = 10.0 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
        multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
        return [step * multiple for multiple in multiples]
    if (high - low) / step >= _MOST_VALUES:
        raise ValueError(f"step must give at most {_MOST_VALUES} values from {low} to {high}, got {step!r}")
    return [low + step * index for index in range(math.floor((high - low) / step) + 1)]


def _log_values(low: float, high: float, step: float | None) -> list[float]:
    per_decade = 10 if high / low >= 1000 else 20
    powers = np.arange(math.floor(per_decade * math.log10(low)), per_decade * math.log10(high)) / per_decade
    values = [float(f"{10**power:.2g}") for power in powers]
    return values if step is None else [round(value / step) * step for value in values]


class _Player(ipywidgets.Play):
    """A play button, whose value runs on in the browser while the kernel draws."""

    value = CInt().tag(sync=True, echo_update=False)  # a late echo would undo `stop_at`

    def stop_at(self, index: int) -> None:
        """Have the browser move the linked slider, which replaces any value that it has yet to send."""
        self.playing, self.value = False, index
        self.send_state(["playing", "value"])  # even if our copies, which lag, held these already


class Slider(Control):
    """A number from `low` to `high`.

    Parameters
    ----------
    label
        Plain text. Write symbols in Unicode, as in "redraw time τ": not every editor typesets maths here.
    value
        Where it starts. The default is the middle.
    step
        The distance between values. If it, `low`, `high` and `value` are all `int`, so are the values.
    log
        Space the values by equal ratios. With a `step`, they are rounded to its multiples.
    play
        Add a play button, for a time.
    """

    def __init__(
        self,
        label: str,
        low: float,
        high: float,
        value: float | None = None,
        *,
        step: float | None = None,
        log: bool = False,
        play: bool = False,
    ) -> None:
        self._label = _text(label, "Slider('time', 0, 10)")
        given = {"low": low, "high": high, "value": low if value is None else value}
        for name, number in (given | {"step": 1 if step is None else step}).items():
            if not isinstance(number, Real) or not math.isfinite(number):
                raise ValueError(f"{name} must be a finite number, got {number!r}")
        if not low < high:
            raise ValueError(f"low must be less than high, got {low!r} and {high!r}")
        if not low <= given["value"] <= high:
            raise ValueError(f"value must be between {low} and {high}, got {value!r}")
        if log and low <= 0:
            raise ValueError(f"low must be positive on a log slider, got {low!r}")
        if step is not None and step <= 0:
            raise ValueError(f"step must be positive, got {step!r}")

        kind = int if all(isinstance(number, Integral) for number in (*given.values(), step)) else float
        grid = (_log_values if log else _linear_values)(low, high, step)
        grid = [number if log else round(number, 12 - math.ceil(math.log10(high - low))) for number in grid]
        self._play, self._kind = play, kind
        self._set_stops([number for number in (*grid, *given.values()) if low <= number <= high], value)

    def _set_stops(self, numbers: Sequence[float], start: float | None) -> None:
        # Keyed by text, so that a later number replaces an earlier one that looks the same.
        self._values = sorted({_key(number): self._kind(number) for number in numbers}.values())
        self._texts = [f"{number:z.7g}".replace("-", "−") for number in self._values]
        self._start = len(self._values) // 2 if start is None else self._index(start)

    def _holding(self, wanted: Sequence[Any]) -> Control:
        low, high = self._values[0], self._values[-1]
        for number in wanted:
            in_range = isinstance(number, Real) and low <= number <= high
            if not in_range or self._kind(float(number)) != number:
                allowed = f"{'a whole' if self._kind is int else 'a'} number from {low} to {high}"
                raise ValueError(f"a preset must give {self._label!r} {allowed}, got {number!r}")
        slider = copy.copy(self)  # another figure may share this one
        slider._set_stops([*self._values, *wanted], self._values[self._start])
        return slider

    def _index(self, wanted: Any) -> int:
        return [_key(number) for number in self._values].index(_key(wanted))

    def _build(self) -> tuple[Any, Any]:
        slider = ipywidgets.SelectionSlider(**self._options(), layout={"width": "auto", "flex": "1 1 auto"})
        parts = [slider]
        if self._play:
            last = len(self._values) - 1
            play = _Player(self._start, max=last, interval=_PLAY_INTERVAL, show_repeat=False)
            play.layout.flex = "0 0 auto"
            ipywidgets.jslink((play, "value"), (slider, "index"))
            parts.append(play)
        return slider, ipywidgets.HBox(parts, layout={"flex": "1 1 440px" if self._play else "1 1 300px"})


class Choice(Control):
    """One of a few `options`: a list, or a dict from the text shown to the value passed on.

    `value` is the option chosen at first (for a dict, its key). Write symbols in Unicode.
    """

    def __init__(self, label: str, options: Iterable[Any] | Mapping[str, Any], value: Any = None) -> None:
        self._label = _text(label, "Choice('law', ['a', 'b'])")
        if isinstance(options, str) or not isinstance(options, Iterable):
            raise TypeError(f"options must be a list or a dict, got {options!r}")
        self._keys = keys = list(options)
        if len(keys) < 2:
            raise ValueError(f"options must hold at least 2 choices, got {keys!r}")
        if value is not None and value not in keys:
            raise ValueError(f"value must be one of {keys!r}, got {value!r}")
        self._values = list(options.values()) if isinstance(options, Mapping) else keys
        self._texts = [str(key) for key in keys]
        self._start = 0 if value is None else keys.index(value)

    def _index(self, wanted: Any) -> int:
        if wanted not in self._keys:
            raise ValueError(f"a preset must give {self._label!r} one of {self._keys!r}, got {wanted!r}")
        return self._keys.index(wanted)

    def _build(self) -> tuple[Any, Any]:
        if sum(len(text) + 4 for text in self._texts) <= 70:  # the buttons fit on one line
            chooser = ipywidgets.ToggleButtons(**self._options(), layout={"width": "auto", "height": "auto"})
            chooser.style.button_width = "auto"
            chooser.add_class("widget-inline-hbox")  # the label beside the buttons, as for a slider
        else:
            chooser = ipywidgets.Dropdown(**self._options(), layout={"width": "auto"})
        return chooser, ipywidgets.HBox([chooser], layout={"flex": "0 1 auto", "margin": "0 16px 0 0"})


class Preset:
    """A button that puts the controls at the given values, and all others back at their start.

    A `Choice` is set by its key. A slider gains a stop at the value, if it has none there. A list, as in
    `Preset("near t = 10", t=[10, 11, 12])`, sets the first value and makes the others stops too.
    """

    def __init__(self, label: str, /, **values: Any) -> None:
        self._label = _text(label, "Preset('late', t=50)")
        self._stops = {name: value if isinstance(value, list) else [value] for name, value in values.items()}
        if not all(self._stops.values()):
            raise ValueError(f"a list of values must hold at least one, got {values!r}")

    def _indices(self, controls: Mapping[str, Control]) -> dict[str, list[int]]:
        return {name: [controls[name]._index(stop) for stop in stops] for name, stops in self._stops.items()}
