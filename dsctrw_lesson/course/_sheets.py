"""Finds the course's blank sheets and their checks, in a checkout or an installed package."""

import difflib
import functools
import re
import runpy
from pathlib import Path

from ._checks import Check
from ._material import MATERIAL
from ._notebooks import Cell

# The label that opens a cell for a written answer, and holds its id.
WRITTEN_LABEL = re.compile(r"\*\*Written answer \(([A-Za-z0-9_-]+)\)\.\*\*")
# What a worked sheet has between markers, and a blank one lacks.
REGION = re.compile(
    r"^(?P<indent> *)(?:###|<!--) BEGIN (?P<kind>SOLUTION|MARK SCHEME)(?: -->)?\n"
    r"(?P<body>.*?)^ *(?:###|<!--) END (?P=kind)(?: -->)?$",
    re.MULTILINE | re.DOTALL,
)
SHEETS = MATERIAL / "exercises"


def exercises(cells: list[Cell]) -> dict[int, list[Cell]]:
    """Return each exercise's cells by its number, from a heading such as `## Exercise 3.` to the next."""
    found: dict[int, list[Cell]] = {}
    current: list[Cell] = []
    for cell in cells:
        if cell["cell_type"] == "markdown" and (heading := re.match(r"## \w+ (\d+)\.", cell["source"])):
            current = found.setdefault(int(heading[1]), [])
        current.append(cell)
    return found


def check_files() -> dict[str, Path]:
    """Return each sheet's file of checks, under the sheet's name."""
    return {path.stem: path for path in sorted(SHEETS.glob("checks/[!_.]*.py"))}


@functools.cache
def read_checks(path: Path) -> dict[str, Check]:
    """Run a file of checks, and return its list `CHECKS` by id."""
    checks = runpy.run_path(str(path)).get("CHECKS")
    if not isinstance(checks, list | tuple) or not all(isinstance(check, Check) for check in checks):
        raise ValueError(f"{path} must define CHECKS, a list of Formula, Sampler or Property")
    by_id = {check.id: check for check in checks}
    if len(by_id) < len(checks):
        raise ValueError(f"{path} uses an id twice, in {[check.id for check in checks]}")
    return by_id


def find_check(exercise_id: str) -> Check:
    """Return a shipped check. An id starts with its sheet's number, so only that sheet's file is run."""
    if not isinstance(exercise_id, str):
        raise TypeError(f"exercise_id must be a string such as '02-thinning', got {exercise_id!r}")
    files = check_files()
    own = [path for sheet, path in files.items() if sheet.partition("_")[0] == exercise_id.partition("-")[0]]
    checks = {key: check for path in own or files.values() for key, check in read_checks(path).items()}
    if exercise_id not in checks:
        nearest = difflib.get_close_matches(exercise_id, checks, n=5, cutoff=0)
        raise ValueError(f"exercise_id must name an exercise, got {exercise_id!r}; the nearest are {nearest}")
    return checks[exercise_id]
