"""tools/refresh.py, run as a lesson's writer runs it."""

import base64
import io
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from PIL import Image

TOOL = Path(__file__).parents[2] / "tools" / "refresh.py"
DRAFT = """# Où est $x_t$?

```{code-cell}
import ipywidgets, PIL.Image
print('a', flush=True)
print('b')
display(ipywidgets.IntSlider())
picture = PIL.Image.linear_gradient("L").convert("RGB")
picture.putpixel((0, 0), (213, 94, 0))
display(picture)
```

```{code-cell}
:tags: [timing]
import time
time.time_ns()
```
"""


def refresh(notebook, draft):
    notebook.with_suffix(".md").write_text(draft, encoding="utf-8")
    command = [sys.executable, "-X", "utf8", TOOL, notebook, "--update", notebook.with_suffix(".md")]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)


@pytest.mark.slow
def test_outputs_are_tidy_and_a_second_run_changes_nothing(tmp_path):
    path = tmp_path / "leçon 1.ipynb"
    assert "written" in refresh(path, DRAFT).stdout
    first = path.read_bytes()
    assert "unchanged" in refresh(path, DRAFT).stdout
    assert path.read_bytes() == first

    notebook = nbformat.read(path, as_version=4)
    assert list(notebook.metadata) == ["kernelspec"]
    printed, widget, figure = notebook.cells[1].outputs
    assert printed.text == "a\nb\n"
    assert list(widget.data) == ["text/plain"]
    picture = Image.open(io.BytesIO(base64.b64decode(figure.data["image/png"])))
    assert picture.mode == "P"
    assert picture.convert("RGB").getpixel((0, 0)) == (213, 94, 0)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import warnings; warnings.warn('old')", "UserWarning"),
        ("import sys; print('grumble', file=sys.stderr)", "wrote to stderr"),
    ],
)
def test_a_failure_shows_the_cell_and_leaves_the_file_alone(tmp_path, code, message):
    path = tmp_path / "lesson.ipynb"
    nbformat.write(nbformat.v4.new_notebook(), path)
    before = path.read_bytes()
    result = refresh(path, f"```{{code-cell}}\n{code}\n```\n")
    assert result.returncode == 1
    assert message in result.stdout
    assert code.split(";")[0] in result.stdout
    assert path.read_bytes() == before


@pytest.mark.slow
def test_a_kernel_that_dies_as_it_starts_is_started_again(first_kernel_dies, tmp_path):
    assert refresh(path := tmp_path / "lesson.ipynb", "```{code-cell}\nprint(6 * 7)\n```\n").returncode == 0
    assert first_kernel_dies.exists()
    assert nbformat.read(path, as_version=4).cells[0].outputs[0].text == "42\n"


@pytest.mark.slow
def test_the_progress_of_a_slow_machine_is_not_stored(tmp_path):
    draft = """```{code-cell}
from dsctrw_lesson._support.progress import Progress
slow = Progress("computing", remote=True)
slow._start = (slow._start[0] - 60, 0)
slow.show()
```
"""
    assert refresh(tmp_path / "lesson.ipynb", draft).returncode == 0
