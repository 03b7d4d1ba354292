"""The bank of homework problems. It says how each is drawn, and holds no way to solve one."""

from . import clocks, exits, shapes, tracks
from .problem import Problem

_ALL = [*clocks.PROBLEMS, *shapes.PROBLEMS, *exits.PROBLEMS, *tracks.PROBLEMS]
BANK: dict[str, Problem] = {problem.id: problem for problem in sorted(_ALL, key=lambda p: p.id[:2])}
