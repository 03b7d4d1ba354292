"""The problems of the three review sheets. Each draws its own numbers, so it can serve again in a test."""

from . import clocks_and_shapes, moments_and_exits, other_clocks

SHEETS = {"R1": clocks_and_shapes.PROBLEMS, "R2": moments_and_exits.PROBLEMS, "R3": other_clocks.PROBLEMS}
