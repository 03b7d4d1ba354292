"""How far a learner is, by the latest check of each exercise. None of their code is run.

A saved sheet shows its verdicts, but not those of a check that was interrupted, is not yet saved, or was run
in another notebook. So the copy keeps a log too. For each check it has the verdict that the saved sheet
showed, and all since. If the sheet shows yet another, it was worked on elsewhere, and the sheet counts.
"""

import contextlib
import json
import re
from pathlib import Path
from typing import NamedTuple

from ._feedback import CORRECT, UNATTEMPTED
from ._notebooks import printed, read_cells
from ._sheets import SHEETS, exercises

VERDICT = re.compile(r"^[✓✗○] (\S+): (.+)$", re.MULTILINE)
HEAD = "| sheet | core checks passed | optional checks passed | to do |\n|:--|:--|:--|:--|"
NOTE = "The latest check of each exercise counts. Run this cell again to update the table."
LOG = ".dsctrw-checks.json"


class Step(NamedTuple):
    """One check of a sheet, and its last verdict. Steps sort in the order in which to do them."""

    optional: bool
    exercise: int
    status: str


def find_top() -> str:
    """Return the address of the learner's copy, from the notebook's folder."""
    return next((top for top in ("../", "./", "../../") if Path(top, "exercises").is_dir()), "./")


def _saved(sheet: Path) -> dict[str, str]:
    return dict(VERDICT.findall("\n".join(map(printed, read_cells(sheet)))))


def _read_log(top: str) -> dict[str, list[str]]:
    try:
        return {key: [*statuses] for key, statuses in json.loads(Path(top, LOG).read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def note(exercise_id: str, status: str) -> None:
    """Log a check, unless it is run in a worked sheet or among the course's originals."""
    top = find_top()
    with contextlib.suppress(OSError, ValueError):  # without a log, the saved sheets still count
        if Path.cwd().name == "solutions" or Path(top, "exercises", "checks").exists():
            return
        (sheet,) = SHEETS.glob(f"{exercise_id.partition('-')[0]}_*.ipynb")
        saved = _saved(Path(top, "exercises", sheet.name)).get(exercise_id, UNATTEMPTED)
        log = _read_log(top)
        first, *since = log.pop(exercise_id, None) or [saved]
        if status != UNATTEMPTED:  # a blank, as in the workshop, leaves it to the sheet
            log[exercise_id] = [saved, *dict.fromkeys(since if first == saved else []), status]
        Path(top, LOG).write_text(json.dumps(log), encoding="utf-8")


def steps(path: Path, log: dict[str, list[str]]) -> list[Step]:
    """Return the course's checks for a sheet, with the learner's latest verdict on each."""
    saved = _saved(path)
    latest = saved | {key: seen[-1] for key, seen in log.items() if saved.get(key, UNATTEMPTED) in seen}
    return sorted(
        Step("· optional" in cells[0]["source"], number, latest.get(key, UNATTEMPTED))
        for number, cells in exercises(read_cells(SHEETS / path.name)).items()
        for key in re.findall(r'course\.check\(\s*"(.+?)"', "\n".join(cell["source"] for cell in cells))
    )


def tally(found: list[Step], optional: bool) -> str:
    passed = [step.status == CORRECT for step in found if step.optional == optional]
    return f"{sum(passed)} of {len(passed)}" if passed else "–"


def report(top: str) -> str:
    """Return the view in Markdown, for the copy at the address `top`."""
    rows, to_do, last_begun = [], [], -1
    names = sorted(path.name for path in SHEETS.glob("*.ipynb") if Path(top, "exercises", path.name).exists())
    if not names:
        return "There are no sheets here. Run this in a notebook of your copy of the course."
    for place, name in enumerate(names):
        number, address = name.partition("_")[0], f"{top}exercises/{name}"
        title = read_cells(SHEETS / name)[0]["source"].partition("\n")[0].removeprefix("# ")
        link = f"[{title.removeprefix('Exercise sheet ')}]({address})"
        try:
            found = steps(Path(address), _read_log(top))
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
