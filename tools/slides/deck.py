"""Fill in slides.md from the stored course, and hand it to Sphinx.

In slides.md, `###` starts a slide, and a line that starts with `%` is a speaker's note. Notes are plain
text, since the speaker's window does not typeset maths. These commands stand on lines of their own:

@section N      the title slide of that section of the workshop, with its times
@picture NAME   the stored picture of the lesson's cell tagged `workshop:NAME`
@scene NAME     that scene, moving, as a lesson first shows it
@quiz NAME      that cell's question and choices, and after a key press the answer; sentences are
                left out as by the workshop's @cell
@answer ID      the worked answer to the exercise with that check
"""

import html
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from nbformat import NotebookNode

from dsctrw_lesson.scenes._scene import script
from tools import workshop
from tools.book.pages import as_scene, stored_picture
from tools.refresh import ROOT

HERE = Path(__file__).parent


def title(slots: list[workshop.Slot], number: int) -> str:
    slot = next(slot for slot in slots if slot.number == number)
    times = f"{slot.minutes} minutes, from {workshop.clock(slot.start)}"
    if slot.cut_start is None:
        after = workshop.next_in_cut(slots, slot).number
        times += f' · in the 90-minute cut, <a href="#/{after}">skip to section {after}</a>'
    elif slot.cut_start != slot.start:
        times += f" · in the 90-minute cut, from {workshop.clock(slot.cut_start)}"
    return f'## {slot.heading}\n\n<p class="times">{times}</p>\n'


def picture(output: NotebookNode, path: Path) -> str:
    stored_picture(output).save(path)
    alt = re.sub(r"^Figure .*?\d\)?\. |[$\\]", "", output.metadata["image/png"]["alt"])
    return as_scene(output, f'<img src="_static/{path.name}" alt="{html.escape(alt)}">') + "\n"


def first_picture(cell: NotebookNode) -> NotebookNode:
    return next(output for output in cell.outputs if "image/png" in output.get("data", {}))


def first_scene(lessons: list[NotebookNode], name: str) -> NotebookNode:
    outputs = (output for lesson in lessons for cell in lesson.cells for output in cell.get("outputs", []))
    return next(
        output for output in outputs if output.get("metadata", {}).get("scene", {}).get("name") == name
    )


def quiz(lessons: list[NotebookNode], name: str, *openings: str) -> str:
    cell = workshop.borrow(workshop.tagged(lessons, name), list(openings))
    question = cell.source.partition("\n\n")[0].removeprefix("**Predict.** ")
    choices = re.findall(r"<summary>(.*?)</summary>\s*(.*?)\s*</details>", cell.source, re.DOTALL)
    right, reason = next(choice for choice in choices if choice[1].startswith("**Yes.**"))
    listed = "\n\n".join(text for text, _ in choices)
    answer = reason.replace("**Yes.**", f"**{right[:3]}**")
    boxes = {"choices": listed, "answer fragment": answer}
    return "\n\n".join(
        [question, *(f'<div class="{k}">\n\n{text}\n\n</div>' for k, text in boxes.items()), ""]
    )


def answer(cell: NotebookNode) -> str:
    code = re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", cell.source)
    return f"```python\n{code.rstrip()}\n```\n"


def build(folder: Path, root: Path = ROOT) -> int:
    """Replace `folder` by the slides, and return Sphinx's exit status."""
    slots = workshop.timetable((root / workshop.SCRIPT).read_text(encoding="utf-8"))
    lessons, sheets = workshop.read_folder(root / "notebooks"), workshop.read_folder(root / "solutions")

    with tempfile.TemporaryDirectory() as scratch:
        source, static = Path(scratch), Path(scratch, "static")
        static.mkdir()
        (static / "scenes.js").write_text(script(), encoding="utf-8")
        commands = {
            "section": lambda number: title(slots, int(number)),
            "picture": lambda name: picture(
                first_picture(workshop.tagged(lessons, name)), static / f"{name}.png"
            ),
            "scene": lambda name: picture(first_scene(lessons, name), static / f"{name}.png"),
            "quiz": lambda words: quiz(lessons, *shlex.split(words)),
            "answer": lambda check_id: answer(workshop.exercise(sheets, check_id)[1]),
        }
        text = (HERE / "slides.md").read_text(encoding="utf-8")
        text = workshop.COMMAND.sub(lambda line: commands[line[1]](line[2]), text)
        (source / "index.md").write_text(text, encoding="utf-8")
        if folder.exists():
            shutil.rmtree(folder)
        # A process of its own, since Sphinx's extensions leave traces that a second build would meet.
        sphinx = [sys.executable, "-m", "sphinx", "--builder=revealjs", "--quiet", "--fail-on-warning"]
        folders = [
            f"--conf-dir={HERE}",
            f"--doctree-dir={source / '.doctrees'}",
            scratch,
            str(folder.resolve()),
        ]
        status = subprocess.run([*sphinx, *folders], cwd=ROOT).returncode
        shutil.copytree(static, folder / "_static", dirs_exist_ok=True)
    shutil.rmtree(folder / "_static/revealjs/plugin/highlight", ignore_errors=True)  # 2 MB, never loaded
    return status
