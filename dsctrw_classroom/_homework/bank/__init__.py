"""The bank of homework problems. It says how each is drawn, and holds no way to solve one."""

from . import clocks, exits, shapes, tracks  # noqa: F401 (importing them fills PROBLEMS)
from .problem import PROBLEMS

BANK = {problem.id: problem for problem in sorted(PROBLEMS, key=lambda problem: problem.id[:2])}
