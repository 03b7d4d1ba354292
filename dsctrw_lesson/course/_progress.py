"""How far a learner is, read from the verdicts in their saved sheets. None of their code is run."""

import re
from pathlib import Path
from typing import NamedTuple

from ._feedback import CORRECT, UNATTEMPTED
from ._notebooks import printed, read_cells
from ._sheets import SHEETS, exercises

VERDICT = re.compile(r"^[✓✗○] (\S+): (.+)$", re.MULTILINE)
HEAD = "| sheet | core checks passed | optional checks passed | to do |\n|:--|:--|:--|:--|"
NOTE = "A sheet counts as it was last saved. Save your sheets (Ctrl+S), and run this cell again to update it."


class Step(NamedTuple):
    """One check of a sheet, and its last verdict. Steps sort in the order in which to do them."""

    optional: bool
    exercise: int
    status: str


def steps(path: Path, unsaved: dict[str, str]) -> list[Step]:
    """Return the course's checks for a sheet, with the last verdict on each in the learner's file."""
    statuses = dict(VERDICT.findall("\n".join(map(printed, read_cells(path))))) | unsaved
    return sorted(
        Step("· optional" in cells[0]["source"], number, statuses.get(key, UNATTEMPTED))
        for number, cells in exercises(read_cells(SHEETS / path.name)).items()
        for key in re.findall(r'course\.check\(\s*"(.+?)"', "\n".join(cell["source"] for cell in cells))
    )


def tally(found: list[Step], optional: bool) -> str:
    passed = [step.status == CORRECT for step in found if step.optional == optional]
    return f"{sum(passed)} of {len(passed)}" if passed else "–"


def report(top: str, unsaved: dict[str, str]) -> str:
    """Return the view in Markdown, for the copy at the address `top` and any newer verdicts, by id."""
    rows, to_do, last_begun = [], [], -1
    names = sorted(path.name for path in SHEETS.glob("*.ipynb") if Path(top, "exercises", path.name).exists())
    if not names:
        return "There are no sheets here. Run this in a notebook of your copy of the course."
    for place, name in enumerate(names):
        number, address = name.partition("_")[0], f"{top}exercises/{name}"
        title = read_cells(SHEETS / name)[0]["source"].partition("\n")[0].removeprefix("# ")
        link = f"[{title.removeprefix('Exercise sheet ')}]({address})"
        try:
            found = steps(Path(address), unsaved)
        except (OSError, ValueError):
            rows.append(f"| {link} | | | the file cannot be read |")
            last_begun = place
            continue
        if any(step.status != UNATTEMPTED for step in found):
            last_begun = place
        advice = "nothing: all passed" if found else "written answers, with no checks"
        if step := next((step for step in found if step.status != CORRECT), None):
            advice = f"exercise {step.exercise}" + (", which is optional" if step.optional else "")
            reading = "" if last_begun == place else f"read [lesson {number}]({top}notebooks/{name}), then "
            task = f"{reading}do exercise {step.exercise} of [sheet {number}]({address})"
            to_do.append((step.optional, place, task))
        rows.append(f"| {link} | {tally(found, False)} | {tally(found, True)} | {advice} |")
    # Core before optional; and on from the furthest sheet begun, before going back to a skipped one.
    to_do.sort(key=lambda task: (task[0], task[1] < last_begun))
    lead = f"**Next:** {to_do[0][2]}." if to_do else "**You have passed every check.**"
    if last_begun < 0:
        return f"{lead} After your first check, save its sheet and run this cell again."
    return "\n".join([lead, "", HEAD, *rows, "", NOTE])
