"""How a model shows itself in Jupyter."""

from collections.abc import Iterable


class Typeset:
    """Something that is displayed as mathematics."""

    def _latex(self) -> str:
        return r"\text{" + type(self).__name__.replace("_", " ") + "}"

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"


def tex(value: float | Iterable[float]) -> str:
    """Write a number, or a list of them in brackets."""
    if isinstance(value, Iterable):
        return "(" + r",\ ".join(map(tex, value)) + ")"
    digits, _, power = f"{value:.4g}".partition("e")
    return rf"{digits}\times 10^{{{int(power)}}}" if power else digits
