"""Turns Markdown with TeX into HTML that needs no script, font or network: each formula is drawn."""

import functools
import html
import re

import mistune
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path

EM = 100  # drawing units; whole numbers of them are finer than a printer's dots
FONT = FontProperties(family="STIXGeneral", math_fontfamily="stix", size=EM)
MATHS = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$([.,:;?)]*)", re.DOTALL)
# What matplotlib's TeX lacks, or spaces badly, with its nearest kin.
SPELLINGS = {
    r"\\[lr]vert(?![a-z]) ?": "|",
    r"\\tfrac": r"\\frac",
    r"\\le(?![a-z])": r"\\leq",
    r"\\ge(?![a-z])": r"\\geq",
    r"\\lt(?![a-z])": "<",
    r"\\gt(?![a-z])": ">",
    r"\\(mathbf|mathrm|sqrt) ?(\w)": r"\\\1{\2}",
    r"\s+": " ",
}
LETTERS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def to_html(markdown: str) -> str:
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if match[1]:
            formulas.append(f'<span class="display">{_formula(match[1], "")}</span>')
        else:
            formulas.append(_formula(match[2], match[3]))
        return f"\ue000{len(formulas) - 1}\ue001"  # characters that no text has, and Markdown leaves alone

    page = str(mistune.html(MATHS.sub(set_aside, markdown)))
    return re.sub("\ue000(\\d+)\ue001", lambda match: formulas[int(match[1])], page)


def _formula(tex: str, punctuation: str) -> str:
    """A line may break before an equals sign, but not between a formula and its full stop."""
    *pieces, last = map(_drawn, _pieces(tex))
    return "<wbr>".join([*pieces, f'<span class="whole">{last}{punctuation}</span>'])


def _pieces(tex: str) -> list[str]:
    """Cut a long formula at each "=" that is inside no bracket."""
    pieces, depth = [""], 0
    for token in re.findall(r"\\[a-zA-Z]+|.", tex, re.DOTALL):
        depth += (token in ("{", "(", "[")) - (token in ("}", ")", "]"))
        if token == "=" and depth == 0 and len(pieces[-1]) > 12:
            pieces.append("{}")
        pieces[-1] += token
    return pieces


@functools.cache
def _drawn(tex: str) -> str:
    text = tex
    for pattern, spelling in SPELLINGS.items():
        text = re.sub(pattern, spelling, text)
    outline = TextPath((0, 0), f"${text}$", prop=FONT)
    width = text_to_path.get_text_width_height_descent(f"${text}$", FONT, ismath=True)[0]
    # Boxes of one height, where they can be, are rounded alike and so keep to one baseline.
    top, bottom = max(outline.vertices[:, 1].max(), 0.75 * EM), min(outline.vertices[:, 1].min(), -0.25 * EM)
    strokes = "".join(
        LETTERS[code] + " ".join(f"{value:.1f}" for value in points) if code in LETTERS else "Z"
        for points, code in outline.iter_segments(simplify=False)
    )
    size = f"width:{width / EM:.2f}em;height:{(top - bottom) / EM:.2f}em;vertical-align:{bottom / EM:.2f}em"
    box = f"0 {-top:.1f} {width:.1f} {top - bottom:.1f}"
    path = f'<path transform="scale(1 -1)" d="{strokes}"/>'
    return f'<svg role="img" aria-label="{html.escape(tex)}" style="{size}" viewBox="{box}">{path}</svg>'
