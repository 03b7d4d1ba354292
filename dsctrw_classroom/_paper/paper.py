"""The `paper` command: a test and its mark scheme, each as one HTML file to print from a browser."""

import argparse
import html
import secrets
import string
import zlib
from collections.abc import Callable, Sequence

import numpy as np

from .._files import write_atomically
from .._review import SHEETS
from .._review.problem import Problem
from .._versions import short_hash
from .typeset import to_html

ROOM_PER_MARK = 17  # millimetres left for the working
STYLE = """
@page { margin: 18mm; @bottom-center { content: counter(page) " / " counter(pages); font: 9pt serif } }
body { font: 11.5pt/1.45 "STIX Two Text", "Times New Roman", Times, "Liberation Serif", serif; color: #000;
       background: #fff; max-width: 174mm; margin: auto }
h1 { font-size: 17pt; margin: 0 0 2mm }
h2 { font-size: 12.5pt; margin: 6mm 0 1mm; break-after: avoid }
p { margin: 0 0 2mm }
svg { overflow: visible }
table { border-collapse: collapse; margin: 2mm auto }
td, th { border: 0.5pt solid; padding: 0.5mm 3mm }
.whole { white-space: nowrap }
.display { display: block; text-align: center; margin: 2mm 0 }
.name { border-bottom: 0.5pt solid; margin-top: 7mm }
.part { display: grid; grid-template-columns: 8mm minmax(0, 1fr) 10mm; break-inside: avoid; margin-top: 2mm }
.marks { text-align: right; font-weight: bold }
.answer { border-left: 2pt solid #888; padding-left: 3mm }
"""


def run(args: argparse.Namespace) -> None:
    test = args.out.resolve()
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
    parts = [part for problem in problems for part in problem.parts]
    marks, minutes = sum(part.marks for part in parts), sum(problem.minutes for problem in problems)
    # The version pairs a test with its scheme, and does not give away the seed.
    version = short_hash("".join(part.question for part in parts))[:4].upper()
    facts = f"{marks} marks · about {minutes} minutes · version {version}"
    label = f"<p>{facts} · <code>--seed {seed}</code> makes it again</p>"
    is_remade = scheme.exists() and label.encode() in scheme.read_bytes()
    if (test.exists() or scheme.exists()) and not is_remade:
        raise ValueError(f"{test} or its scheme may hold another test; move them, or change --out")

    advice = "Answer every question, and show your working. You will need a calculator."
    opening = f'<p>{facts}</p><p>{advice}</p><p class="name">Name:</p>'
    write_atomically(scheme, _page(f"{args.title}: mark scheme", label, problems, with_answers=True).encode())
    write_atomically(test, _page(args.title, opening, problems, with_answers=False).encode())
    print(f"Test, out of {marks}: {test}\nMark scheme: {scheme}")
    print("Open each in a browser, and print it.")


def _chosen(names: Sequence[str]) -> list[Callable[[np.random.Generator], Problem]]:
    known = dict(SHEETS)
    for sheet, makers in SHEETS.items():
        known.update({f"{sheet}.{number}": [make] for number, make in enumerate(makers, 1)})
    for name in names:
        if name.upper() not in known:
            raise ValueError(f"SHEET must be one of {', '.join(known)}; got {name!r}")
    return list(dict.fromkeys(make for name in names for make in known[name.upper()]))


def _page(title: str, opening: str, problems: Sequence[Problem], *, with_answers: bool) -> str:
    body = [f"<h1>{html.escape(title)}</h1>", opening]
    for number, problem in enumerate(problems, 1):
        body.append(f"<h2>{number}. {html.escape(problem.title)}</h2>")
        for letter, part in zip(string.ascii_lowercase, problem.parts, strict=False):
            if with_answers:
                below = f'<div class="answer">{to_html(part.answer)}</div>'
            else:
                below = f'<div style="height:{ROOM_PER_MARK * part.marks}mm"></div>'
            body.append(
                f'<div class="part"><div>({letter})</div><div>{to_html(part.question)}{below}</div>'
                f'<div class="marks">[{part.marks}]</div></div>'
            )
    head = f'<meta charset="utf-8"><title>{html.escape(title)}</title><style>{STYLE}</style>'
    return "\n".join(
        ["<!doctype html>", f'<html lang="en-GB"><head>{head}</head><body>', *body, "</body></html>\n"]
    )
