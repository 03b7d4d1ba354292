"""Programs written for the first release keep working."""

import json
import operator

import pytest

import dsctrw_lesson
from dsctrw_lesson.course._sheets import read_checks
from tests.release import program

RECORD = json.loads((program.HERE / "record.json").read_text(encoding="utf-8"))
NAMES = [name for name in RECORD if name not in ("answers", "samples")]
PROBLEMS = program.problems()
# A file's own interval is now used, and a drift removed. CHANGELOG.md has the upgrade step.
NEW_DEFAULTS = {("data.fit", "frame_interval"), ("data.statistics", "frame_interval"), ("data.fit", "drift")}


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_takes_the_calls_that_it_took(name):
    old, new = RECORD[name], program.public(operator.attrgetter(name)(dsctrw_lesson))
    assert set(old["members"]) <= set(new["members"])
    for place, (parameter, kind, default) in enumerate(old["parameters"]):
        (found,) = (p for p in new["parameters"] if p[0] == parameter)
        assert found[1] == kind or (kind, found[1]) == ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
        assert default is None or found[2] == default or (name, parameter) in NEW_DEFAULTS
        if kind.startswith("POSITIONAL"):
            assert new["parameters"][place] == found
    added = [p for p in new["parameters"] if p[0] not in {q[0] for q in old["parameters"]}]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@pytest.mark.parametrize("number", range(len(PROBLEMS)))
def test_a_program_gets_the_answers_that_it_got(number):
    walk, domain = PROBLEMS[number]
    assert program.answers(walk, domain) == pytest.approx(RECORD["answers"][number], rel=1e-8, nan_ok=True)
    assert program.sample_forms(walk, domain) == RECORD["samples"][number]


@pytest.mark.parametrize("home", ["dsctrw_lesson.course._", "dsctrw_classroom._checking."])
def test_private_checks_may_import_as_each_releases_shipped_checks_did(tmp_path, home):
    (path := tmp_path / "checks.py").write_text(
        f"from {home}checks import Choice, Formula, Property\n"
        f"from {home}sampler import Sampler\n"
        "CHECKS = [Formula('f', 'f', lambda x: 2 * x, cases=[{'x': 3}]), Choice('c', 'c', 'B'),\n"
        "    Property('p', 'p', lambda f: None), Sampler('s', 's', lambda rng: rng.random(), cases=[{}])]\n"
    )
    checks = read_checks(path)
    assert list(checks) == ["f", "c", "p", "s"]
    assert [checks["f"]._judge(f).passed for f in (lambda x: x + x, lambda x: x)] == [True, False]
