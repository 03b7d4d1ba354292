"""What checks and worked answers put on a learner's screen, in a real kernel."""

import json

import pytest
from jupyter_client.manager import start_new_kernel

SET_UP = """
import time
import matplotlib.pyplot as plt
from dsctrw_lesson import course
"""


@pytest.fixture(scope="module")
def kernel():
    manager, client = start_new_kernel(startup_timeout=300)
    client.execute_interactive(SET_UP, timeout=300)
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def run(kernel, code, patience=600, interrupt_at=None):
    """Return the cell's outputs as (kind, content), and press the stop button when told to."""
    manager, client = kernel
    outputs = []

    def collect(message):
        if message["msg_type"] not in ("status", "execute_input"):
            outputs.append((message["msg_type"], message["content"]))
            if interrupt_at and interrupt_at in message["content"].get("text", ""):
                manager.interrupt_kernel()

    client.execute_interactive(f"course._watch.PATIENCE = {patience}", timeout=120)
    client.execute_interactive(code, output_hook=collect, timeout=120, stop_on_error=False)
    return outputs


def printed(outputs):
    return "".join(content["text"] for kind, content in outputs if kind == "stream")


@pytest.mark.parametrize("loop", ["while True: pass", "while True:\n        n = 1"])
def test_an_endless_loop_is_pointed_out_and_an_interrupt_shows_only_the_learners_lines(kernel, loop):
    outputs = run(kernel, f'def mine():\n    {loop}\ncourse.check("02-not-cox", mine)', 0.2, interrupt_at="■")
    assert "Still running after 0.2 s, in mine, at: " in printed(outputs)
    call, line, error = outputs[-1][1]["traceback"]
    assert call.endswith('course.check("02-not-cox", mine)')
    assert line.startswith("In mine, line ")
    assert error == "KeyboardInterrupt"


def test_an_endless_loop_is_pointed_out_without_threads_too(kernel):
    code = """
from unittest import mock
def mine():
    while True:
        n = 1
with mock.patch.object(course._watch.threading.Timer, "start", side_effect=RuntimeError):
    course.check("02-not-cox", mine)
"""
    assert (
        printed(run(kernel, code, 0.2, interrupt_at="■")).count("Still running after 0.2 s, in mine, at: ")
        == 1
    )
    assert printed(run(kernel, "import sys; print(sys.gettrace())")) == "None\n"


def test_a_slow_right_answer_passes(kernel):
    code = 'def slow():\n    time.sleep(1)\n    return "BD"\ncourse.check("02-not-cox", slow)'
    text = printed(run(kernel, code, 0.2))
    assert text.count("Still running") == 1
    assert "✓ 02-not-cox: correct" in text


@pytest.mark.parametrize("noise", ["display(1)", "plt.plot([1, 2])", "plt.plot([1, 2]); plt.show()"])
def test_a_verdict_is_not_buried(kernel, noise):
    outputs = run(kernel, f'def noisy():\n    {noise}\n    return "BD"\ncourse.check("02-not-cox", noisy)')
    assert {kind for kind, _ in outputs} == {"stream"}
    assert "✓ 02-not-cox: correct" in printed(outputs)
    assert [kind for kind, _ in run(kernel, "display(1)")] == ["display_data"]


@pytest.mark.parametrize(
    "typo",
    ['course.check("02-not-cocks", print)', 'course.worked_answer("02", 9)', 'course.worked_answer("2", 1)'],
)
def test_a_typo_shows_the_learners_line_and_what_is_allowed(kernel, typo):
    ((_, error),) = run(kernel, typo)
    line, message = error["traceback"]
    assert line == f"In the cell, line 1:\n    {typo}"
    assert message.startswith("ValueError: ") and " must " in message


def test_a_worked_answer_leaves_the_kernel_only_on_request(kernel):
    assert "divmod" not in json.dumps(run(kernel, 'course.worked_answer("02", 2)'))
    ((_, shown),) = run(kernel, 'course.worked_answer("02", 2, show=True)')
    assert "np.divmod" in shown["data"]["text/markdown"]
    assert "BEGIN" not in shown["data"]["text/markdown"]
