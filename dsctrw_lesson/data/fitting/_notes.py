"""The wording of a fit's notes, which is kept in notes.toml."""

import tomllib
from pathlib import Path

WORDING = tomllib.loads(Path(__file__).with_name("notes.toml").read_text(encoding="utf-8"))


def note(name: str, /, **values: object) -> str:
    return str(WORDING[name]).format(**values)
