"""Marking a class's work."""
