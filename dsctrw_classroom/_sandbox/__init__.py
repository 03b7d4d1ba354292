"""Runs a student's code where it can do no harm. It is the only part of the classroom that they can read."""
