"""Lays out a paper test and its mark scheme, each as one HTML file to print from a browser."""

import html
import string
from collections.abc import Sequence

from .._review import Problem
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


def total_marks(problems: Sequence[Problem]) -> int:
    return sum(part.marks for problem in problems for part in problem.parts)


def test(title: str, version: str, problems: Sequence[Problem]) -> str:
    advice = "Answer every question, and show your working. You will need a calculator."
    opening = f'<p>{_facts(version, problems)}</p><p>{advice}</p><p class="name">Name:</p>'
    return _page(title, opening, problems, with_answers=False)


def scheme(title: str, version: str, problems: Sequence[Problem], seed: int) -> str:
    opening = f"<p>{_facts(version, problems)} · <code>--seed {seed}</code> makes it again</p>"
    return _page(f"{title}: mark scheme", opening, problems, with_answers=True)


def _facts(version: str, problems: Sequence[Problem]) -> str:
    minutes = sum(problem.minutes for problem in problems)
    return f"{total_marks(problems)} marks · about {minutes} minutes · version {version}"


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
