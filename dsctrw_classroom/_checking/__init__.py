"""Judging an answer. A sheet's `course.check` and the marker run this same code."""
