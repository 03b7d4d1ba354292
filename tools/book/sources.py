"""Gather the book's pages for Sphinx. They keep their paths in the repository, so relative links hold."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import ModuleType
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode

import dsctrw_lesson
from dsctrw_lesson.scenes._scene import _stored, markup, script
from tools.book.frames import Film, save
from tools.book.pages import Page, needs_kernel

TITLE = "Doubly stochastic random walks"
AS_IS = "as-is"  # the folder whose files Sphinx copies to the site unchanged

# The parts of the book. A page goes in the first part that has a pattern for it.
PARTS = {
    "Lessons": ["notebooks/[0-9]*.ipynb"],
    "Appendices": ["notebooks/*.ipynb", "docs/glossary.md"],
    "Exercises": ["exercises/*.ipynb"],
    "Solutions": ["solutions/*.ipynb"],
    "Teaching": [
        "docs/teaching.md",
        "docs/labs.md",
        "workshop/workshop.ipynb",  # not the attendees' check, which would pass anyone here
        "docs/marking.md",
        "docs/gradebooks.md",
        "docs/exercises.md",
    ],
    "Manual": ["README.md", "docs/installing.md", "docs/*.md", "CHANGELOG.md"],
}
_SHEET_NOTE = "*This copy is for reading. Answers are typed, and code is run and checked, in the notebook.*"
_CROWDS = "Two crowds spread equally fast. The one whose rates fluctuate has a sharp peak and long tails."
_LINK = re.compile(r"\[(?P<text>[^][]*)\]\((?P<file>[^\s():#]*)(?P<anchor>#[^\s()]*)?\)")


def pages(root: Path) -> dict[Path, str]:
    """Return each notebook and document of the book, in order, with the name of its part."""
    found: dict[Path, str] = {}
    for part, patterns in PARTS.items():
        for pattern in patterns:
            for path in sorted(root.glob(pattern)):
                found.setdefault(path, part)
    return found


def _put(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def _relink(text: str, page: Path, root: Path, source: Path) -> str:
    """Point links to notebooks at their pages, and bring along any other file that is linked."""

    def replace(link: re.Match[str]) -> str:
        file, anchor, target = link["file"], link["anchor"] or "", (page.parent / link["file"]).resolve()
        if (target if file else page).suffix == ".ipynb":
            # Jupyter names a heading "#1.-Notation", where MyST has "#1-notation".
            anchor = re.sub(r"[^#\w-]", "", unquote(anchor).lower())
            return f"[{link['text']}]({file.replace('.ipynb', '.md')}{anchor})"
        if file and target.is_dir():
            return link["text"]
        if target.is_file() and target.suffix == ".html":
            _put(source / AS_IS / target.relative_to(root), target.read_bytes())
            return f'<a href="{file}{anchor}">{link["text"]}</a>'
        if target.is_file() and target.suffix != ".md":
            _put(source / target.relative_to(root), target.read_bytes())
        return link[0]

    return _LINK.sub(replace, text)


def _borrow_outputs(sheet: NotebookNode, worked: NotebookNode) -> None:
    """Show what a blank sheet's given cells print and draw, but not the verdicts of its checks."""
    outputs = {cell.source: cell.outputs for cell in worked.cells if cell.cell_type == "code"}
    for cell in sheet.cells:
        if cell.cell_type == "code" and "course.check(" not in cell.source:
            cell.outputs = outputs.get(cell.source, [])


def _notebook_page(path: Path, root: Path, source: Path, films: Iterable[Film]) -> str:
    notebook, worked = nbformat.read(path, as_version=4), root / "solutions" / path.name
    before = after = ""
    if path.parent.name == "exercises":
        _borrow_outputs(notebook, nbformat.read(worked, as_version=4))
        notebook.cells[0].source = notebook.cells[0].source.replace("\n", f"\n\n{_SHEET_NOTE}\n", 1)
        after = f"\nWhen you have tried them, see the [solutions](../solutions/{path.name}).\n"
    if path == worked:
        title = next(cell for cell in notebook.cells if not needs_kernel(cell))
        title.source = re.sub(r"\A# (Sheet )?", "# Solutions ", title.source)
        before = "---\nno-search: true\n---\n"  # a search should give no answer away
    folder = source / AS_IS / path.relative_to(root).with_suffix("")
    return before + Page(folder, films).markdown(notebook) + after


def _reference() -> dict[str, str]:
    """Return a page for the package and for each public module. A name offered twice is described once."""
    parts = [getattr(dsctrw_lesson, name) for name in dsctrw_lesson.__all__]
    modules = [part for part in parts if isinstance(part, ModuleType)]
    described, found = set(map(id, modules)), {}
    for module in [dsctrw_lesson, *modules]:
        names = [name for name in module.__all__ if id(getattr(module, name)) not in described]
        described |= {id(getattr(module, name)) for name in names}
        title = module.__name__.split(".")[-1]
        lines = [title, "=" * len(title), "", f".. automodule:: {module.__name__}", ""]
        for name in names:
            member = getattr(module, name)
            if isinstance(member, type):
                lines += [f".. autoclass:: {name}", "   :members:", ""]
            elif callable(member):
                lines += [f".. autofunction:: {name}", ""]
            else:
                lines += [f".. py:data:: {name}", f"   :value: {member!r}", ""]
        found[f"reference/{module.__name__}"] = "\n".join(lines)
    return found


def _with_live_button(text: str, path: Path, live: str) -> str:
    """Put a link under the title, to the same notebook in the browser edition in the site's folder `live`."""
    address = f"../{live}/lab/index.html?path={path.as_posix()}"
    button = f'<p><a class="run-live" href="{address}">Run this page live</a></p>'
    return re.sub(r"^# .*\n", lambda title: f"{title[0]}\n{button}\n\n", text, count=1, flags=re.MULTILINE)


def _front(live: str | None, pdf: bool) -> str:
    """Return the front page. A paragraph marked `live:`, `static:` or `pdf:` is only for such a site."""
    text = Path(__file__).with_name("front.md").read_text(encoding="utf-8")
    for name, wanted in ("live", live), ("static", not live), ("pdf", pdf):
        text = re.sub(rf"^{name}: ((?:.+\n)+)", r"\1" if wanted else "", text, flags=re.MULTILINE)
    still = f'<img src="_static/crowds.webp" alt="{_CROWDS}">'
    return text.format(title=TITLE, live=live, crowds=markup("two_crowds", {"front": True}, still))


def write(
    root: Path, source: Path, films: Mapping[Path, list[Film]], live: str | None = None, pdf: bool = False
) -> None:
    """Fill the folder `source` with all that Sphinx reads."""
    contents: dict[str, list[str]] = {}
    for path, part in pages(root).items():
        if path.suffix == ".ipynb":
            text = _notebook_page(path, root, source, films.get(path, []))
            text = _with_live_button(text, path.relative_to(root), live) if live else text
        else:
            text = path.read_text(encoding="utf-8")
        name = path.relative_to(root).with_suffix("").as_posix()
        _put(source / f"{name}.md", _relink(text, path, root, source))
        contents.setdefault(part, []).append(name)
    for name, text in _reference().items():
        _put(source / f"{name}.rst", text)
        contents.setdefault("Package reference", []).append(name)

    _put(source / AS_IS / "_static/scenes.js", script())
    save(_stored("two_crowds"), source / AS_IS / "_static/crowds.webp")

    front = [_front(live, pdf)]
    for part, names in contents.items():
        shown = ":maxdepth: 1" if part in ("Lessons", "Appendices") else ":hidden:"  # the side bar has all
        front += ["```{toctree}", f":caption: {part}", shown, "", *names, "```\n"]
    _put(source / "index.md", "\n".join(front))
