"""Make workshop/workshop.ipynb from the script tools/workshop.md and the cells that it borrows.

python -m tools.workshop            assemble it, run it and store it
python -m tools.workshop --check    change nothing; fail if it is stale

The script is Markdown, with these commands on lines of their own:

@section "Title" MINUTES [long]   a section; `long` leaves it out of the 90-minute cut
@break MINUTES                    a pause, which the cut leaves out
@plan                             the timetable
@catch-up RECAP                   a cell with all the imports, from which the rest must run
@cell NAME ["Opening words" ...]  the lesson's cell tagged `workshop:NAME`, less the sentences that so open
@exercise ID                      the question, blank answer, check and worked answer of that id
"""

import argparse
import ast
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from dsctrw_classroom._files import write_atomically
from tools.refresh import ROOT, RefreshError, execute, serialise, tidy
from tools.sheets import IMPORT

SCRIPT, TARGET = Path("tools/workshop.md"), Path("workshop/workshop.ipynb")
COMMAND = re.compile(r"^@([\w-]+) *(.*)$", re.MULTILINE)
FIGURE_NUMBER = re.compile(r"(?<=\")Figure \w+\.\d+(?: \([^)]*\))?\. ")
ELSEWHERE = re.compile(r"\b(?:lessons?|appendix|sheet)\b|\b(?:section|figure|exercise)s? \d|\.ipynb", re.I)
CATCH_UP = "**The next cell loads the tools, and all below runs from there.**"


class WorkshopError(Exception):
    """The script and the course do not fit together, for the reason given."""


@dataclass(frozen=True)
class Slot:
    """A line of the timetable. A break has no number, and what the cut leaves out has no `cut_start`."""

    number: int | None
    title: str
    minutes: int
    start: int
    cut_start: int | None
    catch_up: int | None = None  # the number of the point from which its code runs

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title

    @property
    def link(self) -> str:
        return f"[{self.heading}](#{self.heading.replace(' ', '-')})"

    @property
    def way_in(self) -> str:
        return f"[catch-up point {self.catch_up}](#Catch-up-point-{self.catch_up})" if self.catch_up else ""


def clock(minutes: int | None) -> str:
    return "skip" if minutes is None else f"{minutes // 60}:{minutes % 60:02}"


def timetable(script: str) -> list[Slot]:
    slots: list[Slot] = []
    points = 0
    for command, text in COMMAND.findall(script):
        points += command == "catch-up"
        if command in ("cell", "exercise"):
            slots[-1] = replace(slots[-1], catch_up=points)
        elif command in ("section", "break"):
            words = shlex.split(text)
            title, minutes, *long = words if command == "section" else ["Break", *words, "long"]
            number = 1 + sum(slot.number is not None for slot in slots) if command == "section" else None
            start = sum(slot.minutes for slot in slots)
            cut_start = sum(slot.minutes for slot in slots if slot.cut_start is not None)
            slots.append(Slot(number, title, int(minutes), start, None if long else cut_start))
    return slots


def next_in_cut(slots: list[Slot], slot: Slot) -> Slot:
    return next(later for later in slots if later.start > slot.start and later.cut_start is not None)


def plan(slots: list[Slot]) -> str:
    rows = [
        f"| {s.link} | {s.minutes} | {clock(s.start)} | {clock(s.cut_start)} | {s.way_in} |" for s in slots
    ]
    head = "| section | minutes | three hours | 90-minute cut | if lost, run from |"
    return "\n".join([head, "|---" * 5 + "|", *rows])


def opening(slots: list[Slot], slot: Slot) -> str:
    note = f"*About {slot.minutes} minutes.*"
    if slot.catch_up and any(s.catch_up == slot.catch_up and s.start < slot.start for s in slots):
        note += f" If you are lost, run the cells from {slot.way_in}."
    if slot.cut_start is None:
        note += f" **Three hours only.** In the 90-minute cut, go on to {next_in_cut(slots, slot).link}."
    return f"## {slot.heading}\n\n{note}"


def read_folder(folder: Path) -> list[NotebookNode]:
    return [nbformat.read(path, as_version=4) for path in sorted(folder.glob("*.ipynb"))]


def tagged(lessons: list[NotebookNode], name: str) -> NotebookNode:
    """Return the one cell of the lessons that has the tag `workshop:NAME`."""
    tag = f"workshop:{name}"
    found = [cell for lesson in lessons for cell in lesson.cells if tag in cell.metadata.get("tags", [])]
    if len(found) != 1:
        raise WorkshopError(f"one cell of the lessons must have the tag {tag}, but {len(found)} have")
    return found[0]


def exercise(sheets: list[NotebookNode], check_id: str) -> list[NotebookNode]:
    """Return the three cells of an exercise that is headed, answered and checked in a row."""
    for sheet in sheets:
        for index, cell in enumerate(sheet.cells):
            if cell.source.startswith(f'course.check("{check_id}"'):
                cells = sheet.cells[index - 2 : index + 1]
                if not cells[0].source.startswith("## Exercise"):
                    raise WorkshopError(f"{check_id} must be the first part of its exercise, in three cells")
                return cells
    raise WorkshopError(f"no sheet has the check {check_id}")


def borrow(cell: NotebookNode, openings: list[str]) -> NotebookNode:
    """Return a copy of a cell that can stand outside its notebook."""
    text = FIGURE_NUMBER.sub("", cell.source)
    if text.startswith("**Things to try**"):
        answers = re.findall(r"<details><summary>What you should see.*?</details>", text, re.DOTALL)
        text = "\n\n".join(text.split("\n\n")[:2] + answers)  # after these, the lesson goes on
    for words in openings:
        text, count = re.subn(rf" ?{re.escape(words)}.*?[.?](?=[\s\"]|$)", "", text)
        if count != 1:
            raise WorkshopError(f"one sentence must open with {words!r} in:\n{cell.source}")
    text = re.sub(r' "\s+r?""(?!")', '"', text)  # the emptied last line of a caption
    if reference := ELSEWHERE.search(text):
        raise WorkshopError(f"{reference[0]!r} would point outside the workshop, in:\n{text}")
    copy = new_code_cell(text) if cell.cell_type == "code" else new_markdown_cell(text)
    if "quiz" in cell.metadata.get("tags", []):
        copy.metadata.tags = ["quiz"]
    return copy


def worked_answer(check_id: str, heading: str) -> list[NotebookNode]:
    """Return the cells that offer an exercise's worked answer, which a page with no kernel leaves out."""
    sheet, number = check_id.partition("-")[0], re.findall(r"\d+", heading)[0]
    advice = (
        f"**Stuck?** Run the next cell, and press its button. In the full course this is exercise {number} "
        f"of sheet {sheet}, so the worked answer may go on to parts that we leave out."
    )
    cells = [new_markdown_cell(advice), new_code_cell(f'{IMPORT}course.worked_answer("{sheet}", {number})')]
    for cell in cells:
        cell.metadata.tags = ["kernel-only"]
    return cells


def ruff(text: str, name: str, *arguments: str) -> str:
    command = [sys.executable, "-m", "ruff", *arguments, "--stdin-filename", name]
    result = subprocess.run(command, input=text, cwd=ROOT, capture_output=True, encoding="utf-8")
    if result.returncode:
        raise WorkshopError(result.stderr)
    return result.stdout


def imports(notebooks: list[NotebookNode], code: str) -> str:
    """Return those of the notebooks' imports that `code` uses, merged and sorted."""
    used = set(re.findall(r"(?<![\w.])(\w+)(?:\(|\.\w)", code))  # called, or asked for an attribute
    lines: dict[str, str] = {}
    for notebook in notebooks:
        first = next(cell for cell in notebook.cells if cell.cell_type == "code")
        for node in ast.parse(first.source).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                origin = f"from {node.module} " if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    lines.setdefault(alias.asname or alias.name, f"{origin}import {ast.unparse(alias)}\n")
    wanted = "".join(line for name, line in lines.items() if name in used)
    return ruff(wanted, "imports.py", "check", "--select=I", "--fix").strip()


def assemble(root: Path = ROOT) -> NotebookNode:
    """Return the workshop, not yet run. Cells that the cut leaves out are tagged `long`."""
    script = (root / SCRIPT).read_text(encoding="utf-8")
    lessons, sheets = read_folder(root / "notebooks"), read_folder(root / "exercises")
    slots = timetable(script)
    upcoming, long, exercises = iter(slots), False, 0
    introduction, *rest = COMMAND.split(script)
    cells = [new_markdown_cell(introduction.strip())]

    for command, text, prose in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        match command:
            case "section" | "break":
                slot = next(upcoming)
                new, long = [new_markdown_cell(opening(slots, slot))], slot.cut_start is None
            case "plan":
                new = [new_markdown_cell(plan(slots))]
            case "catch-up":
                recap = f"### Catch-up point {slot.catch_up}\n\n> {text} {CATCH_UP}"
                new = [new_markdown_cell(recap), new_code_cell(metadata={"tags": ["catch-up"]})]
            case "cell":
                name, *openings = shlex.split(text)
                new = [borrow(tagged(lessons, name), openings)]
            case "exercise":
                exercises += 1
                question, answer, check = exercise(sheets, text)
                heading, _difficulty, statement = question.source.split("\n\n", 2)
                question = borrow(new_markdown_cell(statement.replace("**(a)** ", "")), [])
                title = heading.partition(". ")[2]
                question.source = f"### Exercise {exercises}. {title}\n\n{question.source}"
                new = [question, borrow(answer, []), borrow(check, []), *worked_answer(text, heading)]
            case _:
                raise WorkshopError(f"the script has an unknown command, @{command}")
        if prose.strip():
            new.append(new_markdown_cell(prose.strip()))
        for cell in new if long else []:
            cell.metadata.setdefault("tags", []).append("long")
        cells += new

    tools = imports([*lessons, *sheets], "\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    for cell in cells:
        if "catch-up" in cell.metadata.get("tags", []):
            cell.source = tools
    # A caption that has lost its number may fit on fewer lines.
    formatted = ruff(nbformat.writes(new_notebook(cells=cells)), TARGET.name, "format")
    return nbformat.reads(formatted, as_version=4)


def contents(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]


def main(arguments: list[str] | None = None, root: Path = ROOT) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--check", action="store_true")
    args = parser.parse_args(arguments)
    target = root / TARGET
    stored = nbformat.read(target, as_version=4) if target.exists() else new_notebook()
    try:
        notebook = assemble(root)
        if args.check and contents(notebook) != contents(stored):
            raise WorkshopError("stale: run `python -m tools.workshop`, and read what changed")
        if not args.check:
            execute(notebook, root)
            tidy(notebook)
            write_atomically(target, serialise(notebook, stored))
    except (WorkshopError, RefreshError) as error:
        print(f"{TARGET.as_posix()}: FAILED, {error}")
        return 1
    print(f"{TARGET.as_posix()}: {'up to date' if args.check else 'written'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
