"""Values from independent many-digit calculations."""

import json
from pathlib import Path

import pytest

import dsctrw_lesson

ROWS = json.loads(Path(__file__).with_name("reference_values.json").read_text(encoding="utf-8"))
NAMES = {
    name: getattr(dsctrw_lesson, name) for name in ["Walk", "domains", "laws", "rates", "steps", "theory"]
}


@pytest.mark.parametrize("row", ROWS, ids=[f"{row['group']}-{number}" for number, row in enumerate(ROWS)])
def test_reference_value(row):
    assert eval(row["call"], dict(NAMES)) == pytest.approx(row["value"], rel=row["rtol"], abs=0)
