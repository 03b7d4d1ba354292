"""The teacher's plans add up, and quote the sheets as they are."""

import re

import nbformat

from tools.sheets import ROOT

HEADING = re.compile(r"## Exercise (\d)\. (.*)\n\n\S+ · (\d+) min · (core|optional)")
EXERCISES = {
    f"{path.name.partition('_')[0]}.{found[1]}": found.groups()[1:]
    for path in ROOT.glob("exercises/[!R]*.ipynb")  # the review sheets are for home
    for cell in nbformat.read(path, as_version=4).cells
    for found in HEADING.finditer(cell.source)
}
LABS = (ROOT / "docs" / "labs.md").read_text(encoding="utf-8")


def test_each_lab_takes_two_hours_by_the_sheets_own_times():
    tables = re.findall(r"^\| in the room \| minutes \|\n.*\n((?:\|.*\n)+)", LABS, re.MULTILINE)
    assert len(tables) == 16
    for table in tables:
        rows = re.findall(r"\| (.*) \| (\d+) \|", table)
        assert sum(int(minutes) for _, minutes in rows) == 120, table
        for activity, minutes in rows:
            if named := re.fullmatch(r"(\w+\.\d) (.*)", activity):
                assert EXERCISES[named[1]][:2] == (named[2], minutes)


def test_the_labs_set_every_core_exercise():
    planned = set(re.findall(r"^(?:\| |At home: .*?)(\w+\.\d)\b", LABS, re.MULTILINE))
    core = {name for name, (_, _, kind) in EXERCISES.items() if kind == "core"}
    assert core
    assert core <= planned <= set(EXERCISES)
