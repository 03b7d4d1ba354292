"""Settings for a whole test run. They are here, not in tests/, to reach the notebooks too."""

import os
import re
import signal
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

import nbval.kernel
import pytest
from nbval.plugin import IPyNbCell

SANITISER = Path(__file__).parent / "tests" / "notebooks" / "sanitise.cfg"
COLLOID = Path(__file__).parents[1] / "shared" / "measured" / "data_graphs.mat"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


def start_kernel(*, start=nbval.kernel.start_new_kernel, **options):
    """Start again if a kernel dies before its first word, as Jupyter does: its ports may have been taken."""
    try:
        return start(**options)
    except RuntimeError:
        return start(**options)


def pytest_configure(config):
    nbval.kernel.start_new_kernel = start_kernel
    # A job that a shell starts in the background ignores Ctrl+C, and the tests of interrupts would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    config.option.nbval_sanitize_with = str(SANITISER)
    if not hasattr(config, "workerinput"):
        # numba misses a change to a kernel in another file, so each run compiles afresh.
        # Workers and Jupyter kernels inherit the folder, and share what is compiled.
        cache = tempfile.TemporaryDirectory(prefix="numba-cache-", ignore_cleanup_errors=True)
        config.add_cleanup(cache.cleanup)
        os.environ["NUMBA_CACHE_DIR"] = cache.name
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
        from dsctrw_lesson.data._colloid import cached  # only now, since numba reads those when it loads

        # The tests download nothing. Lesson 16 takes a copy of its track if there is one, and else its twin.
        copies = [str(file) for file in (COLLOID, cached()) if file.is_file()]
        os.environ.setdefault("DSCTRW_COLLOID", [*copies, "offline"][0])


def on_twin():
    return os.environ["DSCTRW_COLLOID"] == "offline"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # A notebook's cells share a kernel, and a file's browser tests a server: one worker runs them.
        shares = isinstance(item, IPyNbCell) or item.get_closest_marker("browser")
        if shares and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}-{item.path.stem}"))
        if isinstance(item, IPyNbCell):
            other_data = on_twin() and item.path.name.startswith("16_")
            if other_data or "timing" in item.cell.metadata.get("tags", []):
                item.options["check"] = False


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """Start a notebook's kernel with warnings as errors, which pytest's own filter does not reach.

    Nothing there says that it is still running, which would depend on how busy the machine is.
    """
    if not isinstance(item, IPyNbCell):
        return (yield)
    item.output_timeout = 60  # nbval's 5 s is too short for a busy machine
    with mock.patch.dict(os.environ, PYTHONWARNINGS="error", DSCTRW_PATIENCE="3600"):
        return (yield)


def refuse_skip(report, node):
    allowed = node.get_closest_marker("outside_files")
    if report.skipped and node.config.option.no_skips and not allowed:
        report.outcome = "failed"
        report.longrepr = f"skipped, which --no-skips forbids: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return refuse_skip((yield), item)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return refuse_skip((yield), collector)


def pytest_terminal_summary(terminalreporter, config):
    """Say what this run did not test, and why. `.ci/run` gathers the lines that start with "Not tested"."""
    say, stats = terminalreporter.write_line, terminalreporter.stats
    if any("16_measured_clock" in report.nodeid for report in stats.get("passed", [])):
        if on_twin():
            say(
                "Not tested: lesson 16 on the measured track. It ran on the simulated twin, so its stored "
                "outputs were not compared. Run the lesson once with a network, or set DSCTRW_COLLOID."
            )
        else:
            say(f"Lesson 16 ran on the measured track, from {os.environ['DSCTRW_COLLOID']}.")
    skips = Counter((report.fspath, report.longrepr[2]) for report in stats.get("skipped", []))
    for (file, reason), count in sorted(skips.items()):
        say(f"Not tested: {count} in {file}. {reason}")
    if left_out := re.findall(r"not (\w+)", config.option.markexpr):
        say(f"Left to other runs: the tests marked {', '.join(left_out)}. Choose them with -m.")
