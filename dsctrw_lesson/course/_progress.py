"""How far a learner is, read from the verdicts in their saved sheets. None of their code is run."""

import contextlib
import re
from pathlib import Path
from typing import NamedTuple

from ._feedback import CORRECT, UNATTEMPTED
from ._sheets import SHEETS, exercises, read_cells

VERDICT = re.compile(r"^[✓✗○] (\S+): (.+)$", re.MULTILINE)
UNSAVED: dict[str, str] = {}  # the status of each check that was run in this kernel


class Step(NamedTuple):
    """One check of a sheet, and its last verdict."""

    exercise: int
    core: bool
    status: str


def progress() -> None:
    """Show how many checks you have passed on each sheet, and what to do next."""
    from IPython.display import display

    here = Path.cwd()
    depth = next((n for n, folder in enumerate([here, *here.parents]) if (folder / "exercises").is_dir()), 0)
    text = report("../" * depth)
    display({"text/markdown": text, "text/plain": text}, raw=True)


def steps(path: Path) -> list[Step]:
    """Return the course's checks for a sheet, with the last verdict on each in the learner's file."""
    outputs = [output for cell in read_cells(path) for output in cell.get("outputs", [])]
    statuses = dict(VERDICT.findall("\n".join("".join(out.get("text", "")) for out in outputs))) | UNSAVED
    return [
        Step(number, "· optional" not in cells[0]["source"], statuses.get(key, UNATTEMPTED))
        for number, cells in exercises(read_cells(SHEETS / path.name)).items()
        for key in re.findall(r'course\.check\(\s*"(.+?)"', "\n".join(cell["source"] for cell in cells))
    ]


def report(top: str) -> str:
    """Return the view in Markdown, for the copy of the course at the relative address `top`."""
    rows, to_do, started = [], [], False
    for name in sorted(
        path.name for path in SHEETS.glob("*.ipynb") if Path(top, "exercises", path.name).exists()
    ):
        number, _, title = Path(name).stem.replace("_", " ").partition(" ")
        sheet, lesson = f"[sheet {number}]({top}exercises/{name})", f"[{title}]({top}notebooks/{name})"
        cells = ["", "", "the file cannot be read"]
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            found = steps(Path(top, "exercises", name))
            tried = any(step.status != UNATTEMPTED for step in found)
            left = sorted((not step.core, step.exercise) for step in found if step.status != CORRECT)
            advice = "✓ all passed" if found else "written answers only"
            if left:
                optional, exercise = left[0]
                advice = (
                    f"✓ core passed; exercise {exercise} is optional" if optional else f"exercise {exercise}"
                )
                first = "" if tried else f"read [lesson {number}]({top}notebooks/{name}), then "
                to_do.append((optional, f"{first}do exercise {exercise} of {sheet}"))
            groups = (
                [step.status == CORRECT for step in found if step.core == core] for core in (True, False)
            )
            cells = [*(f"{sum(passed)} of {len(passed)}" if passed else "–" for passed in groups), advice]
            started |= tried
        rows.append([sheet, lesson if Path(top, "notebooks", name).exists() else title, *cells])
    if not rows:
        return "There are no sheets here. Run this from a notebook in your copy of the course."
    advice = min(to_do, key=lambda pair: pair[0])[1] if to_do else "nothing here: you have passed every check"
    note = "Other sheets count as they were last saved (Ctrl+S). Run this cell again to bring it up to date."
    if not started:
        return f"**Next:** {advice}. After your first check, save its sheet and run this cell again."
    table = [["sheet", "lesson", "core checks", "optional checks", "next"], [":--"] * 5, *rows]
    return "\n".join([f"**Next:** {advice}.\n", *(f"| {' | '.join(row)} |" for row in table), f"\n{note}"])
