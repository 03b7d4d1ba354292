"""Lecturers' stored private checks may import from here, as the shipped checks of release 99ec772 did."""
