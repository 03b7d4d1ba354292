"""The `dsctrw-lesson paper` command."""

import argparse
import hashlib
import secrets
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from .._files import write_atomically
from .._review import SHEETS, Problem

Maker = Callable[[Generator], Problem]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("problems", nargs="+", metavar="SHEET", help="R1, R2 or R3, or single problems such as R2.3")
    option("--out", type=Path, default=Path("test.html"), help="the test; its scheme goes beside it")
    option("--title", default="Test on random walks", help="the heading of the test")
    option("--seed", type=int, help="from a mark scheme, to make the same test again (default: a new one)")


def run(args: argparse.Namespace) -> int:
    from . import pages  # matplotlib is slow to import

    test = args.out.expanduser().resolve()
    scheme = test.with_name(f"{test.stem}_scheme.html")
    if test.suffix != ".html":
        raise ValueError(
            f"--out must end in .html, got {args.out}; a browser prints it, or saves it as a PDF"
        )
    if args.seed is not None and args.seed < 0:
        raise ValueError(f"--seed must be a whole number, 0 or more; got {args.seed}")
    seed = secrets.randbelow(10**15) if args.seed is None else args.seed
    # A problem's numbers do not depend on which others are chosen.
    problems = [
        make(np.random.default_rng([seed, zlib.crc32(make.__name__.encode())]))
        for make in _chosen(args.problems)
    ]
    # The version pairs a test with its scheme, and does not give away the seed.
    questions = "".join(part.question for problem in problems for part in problem.parts)
    version = hashlib.sha256(questions.encode()).hexdigest()[:4].upper()
    if scheme.exists() and f"--seed {seed}<".encode() not in scheme.read_bytes():
        raise ValueError(f"{scheme} is the scheme of another test; delete it, or change --out")

    write_atomically(scheme, pages.scheme(args.title, version, problems, seed).encode())
    write_atomically(test, pages.test(args.title, version, problems).encode())
    print(f"Test, out of {pages.total_marks(problems)}: {test}\nMark scheme: {scheme}")
    print("Open each in a browser, and print it.")
    return 0


def _chosen(names: Sequence[str]) -> list[Maker]:
    known = dict(SHEETS)
    for sheet, makers in SHEETS.items():
        known.update({f"{sheet}.{number}": [make] for number, make in enumerate(makers, 1)})
    for name in names:
        if name.upper() not in known:
            raise ValueError(f"SHEET must be one of {', '.join(known)}; got {name!r}")
    return list(dict.fromkeys(make for name in names for make in known[name.upper()]))
