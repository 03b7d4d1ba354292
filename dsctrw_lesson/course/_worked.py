"""The button that shows the worked answer to one exercise."""

from typing import Any

from dsctrw_classroom._worked import answer_text


def worked_answer(sheet: str, exercise: int, *, show: bool = False) -> None:
    """Offer a button that shows the worked answer to one exercise, and hides it again.

    Parameters
    ----------
    sheet
        The start of the sheet's name, such as ``"02"``, ``"A"`` or ``"R1"``.
    exercise
        The number in the exercise's heading.
    show
        Show the answer at once, with no button.
    """
    from IPython.display import display
    from ipywidgets import ToggleButton

    shown = {"text/markdown": answer_text(sheet, exercise)}
    if show:
        display(shown, raw=True)
        return
    label = f"the worked answer to exercise {exercise}"
    button = ToggleButton(description=f"Show {label}", layout={"width": "auto"})
    # The text is what remains in a saved notebook. The answer stays in the kernel until it is asked for.
    display({**button._repr_mimebundle_(), "text/plain": f"Run this cell to get {label}."}, raw=True)
    hidden = {"text/plain": ""}
    place = display(hidden, raw=True, display_id=True)

    def toggle(change: Any) -> None:
        button.description = f"{'Hide' if change.new else 'Show'} {label}"
        place.update(shown if change.new else hidden, raw=True)

    button.observe(toggle, "value")
