"""Where the course's own notebooks, sheets and checks are."""

from pathlib import Path

_HERE = Path(__file__).resolve().parent

IN_CHECKOUT = not (_HERE / "material").is_dir()

# Holds notebooks/, exercises/ (with checks/), solutions/ and workshop/. A wheel carries them
# inside the package, by the `sources` table of pyproject.toml; a checkout has them at its top.
MATERIAL = _HERE.parents[1] if IN_CHECKOUT else _HERE / "material"
