"""The kinds of value that several commands take."""

import argparse

from ._tables import read_points


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"got {text!r}, but it must be a whole number, at least 1")
    return int(text)


def points(text: str) -> float:
    if (value := read_points(text)) is None:
        raise argparse.ArgumentTypeError(f"got {text!r}, but marks must be a number, 0 or more")
    return value


def weighted(text: str) -> tuple[str, float]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(
            f"got {text!r}, but it must be an id and its marks, as in 02-thinning=3"
        )
    return key, points(value)
