"""Each way to install the course, tried for real. Slow, and needs the network: `pytest -m install`."""

import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import time
import zipfile
from importlib.util import cache_from_source
from pathlib import Path

import pytest
import requests

pytestmark = pytest.mark.install

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv", "--quiet"]
LESSON = "notebooks/00_start_here.ipynb"
RUN_LESSON = f"""
import nbclient, nbformat
lesson = nbclient.execute(nbformat.read({LESSON!r}, as_version=4))
assert any("image/png" in out.get("data", ()) for cell in lesson.cells for out in cell.get("outputs", ()))

from dsctrw_lesson import Walk, rates, simulate, steps
assert simulate.paths(Walk(rates.Constant(2), steps.Simple()), 50, 3, rng=1)[0].times.size > 50
"""


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=900, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def own_environment(home):
    """The variables of a user with that home, free of this test run's settings."""
    ours = ("NUMBA_", "JUPYTER", "IPYTHON", "MPL", "XDG_", "PYTHON", "VIRTUAL_ENV")
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith(ours)},
        "HOME": str(home),
    }


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    for litter in ("my-course/notebooks/mine.ipynb", "notebooks/.ipynb_checkpoints/old.ipynb"):
        (repository / litter).parent.mkdir(parents=True)
        (repository / litter).touch()
    folder = tmp_path_factory.mktemp("dist")
    run(*UV, "build", "--out-dir", folder, repository)  # by way of the source archive
    return next(folder.glob("*.whl"))


def install(requirement, folder, python=sys.executable):
    run(*UV, "venv", "--python", python, folder)
    run(*UV, "pip", "install", "--python", folder, requirement)
    return folder / "bin"


def assert_serves_the_first_lesson(link):
    reply = requests.get(f"http://{link.netloc}/api/contents/{LESSON}?{link.query}", timeout=120)
    assert reply.json()["writable"]
    assert "JupyterLab" in requests.get(link.geturl(), timeout=120).text


def test_the_wheel_holds_the_course_and_no_litter(wheel, repository):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    tracked = run("git", "ls-files", cwd=repository).splitlines()
    material = [name for name in tracked if name.endswith(".ipynb") or name.startswith("exercises/checks/")]
    assert names == {
        *(name for name in tracked if name.startswith(("dsctrw_lesson/", "dsctrw_classroom/"))),
        *(f"dsctrw_lesson/course/material/{name}" for name in material if not name.startswith("tests/")),
    }


def test_from_a_git_url(repository, tmp_path, serving):
    programs = install(f"git+{repository.as_uri()}", tmp_path / "env")
    home = tmp_path / "Zoë Müller"
    home.mkdir()
    user = {"env": own_environment(home)}
    with serving([programs / "dsctrw-lesson"], cwd=tmp_path, **user) as link:
        assert_serves_the_first_lesson(link)
    copy = home / "dsctrw-course"
    assert not (copy / "solutions").exists()
    run(programs / "python", "-c", RUN_LESSON, cwd=copy, **user)

    # A worked sheet passes its checks, which must be found in the installed package.
    run(programs / "dsctrw-lesson", "copy", copy, "--solutions", **user)
    run(programs / "jupyter", "execute", min(copy.glob("solutions/*.ipynb")), cwd=copy, **user)


def ordinary_user():
    """Return how to run as someone whom permissions stop (they do not stop root), and a Python for them."""
    if os.geteuid():
        return {}, sys.executable
    nobody = {"user": 65534, "group": 65534, "extra_groups": []}
    probe = ["sh", "-c", '"$0" -c "import tomllib"']
    for python in (os.path.realpath(sys.executable), "/usr/local/bin/python3", "/usr/bin/python3"):
        if subprocess.run([*probe, python], cwd="/", capture_output=True, **nobody).returncode == 0:
            return nobody, python
    pytest.skip("no Python 3.11 or later that another user may run")


def test_from_the_wheel_with_a_read_only_package_and_home(wheel, serving):
    user, python = ordinary_user()
    with tempfile.TemporaryDirectory() as name:  # pytest's own folders are closed to other users
        top = Path(name)
        programs = install(wheel, top / "env", python)
        (top / "home").mkdir()
        for folder, _, _ in os.walk(top):
            os.chmod(folder, 0o555)
        top.chmod(0o755)
        (top / "work").mkdir()
        (top / "work").chmod(0o777 | stat.S_ISVTX)
        user["env"] = own_environment(top / "home")
        assert subprocess.run(["touch", top / "home/x"], capture_output=True, **user).returncode

        with serving([programs / "dsctrw-lesson"], cwd=top / "work", **user) as link:
            assert_serves_the_first_lesson(link)
        # As on a hub, where a kernel is started without our launcher.
        run(programs / "python", "-c", RUN_LESSON, cwd=top / "work/dsctrw-course", **user)
        assert not list((top / "home").iterdir())


def test_start_from_a_zip_interrupted_and_then_offline(repository, tmp_path, serving):
    run("git", "archive", "--output", tmp_path / "course.zip", "HEAD", cwd=repository)
    tutor, learner = tmp_path / "tutor", tmp_path / "cours d'été"
    for folder in (tutor, learner):
        shutil.unpack_archive(tmp_path / "course.zip", folder)
    run(sys.executable, tutor / "start.py", "wheels")
    shutil.move(tutor / "wheels", learner)

    # pip may now use no index, no cache and no settings of this machine.
    env = {name: value for name, value in own_environment(tmp_path).items() if not name.startswith("PIP_")}
    env |= {"PIP_NO_INDEX": "1", "PIP_NO_CACHE_DIR": "1", "PIP_CONFIG_FILE": os.devnull, "PIP_COMPILE": "0"}
    start = [sys.executable, learner / "start.py"]
    with subprocess.Popen([*start, "copy", tmp_path / "unused"], env=env, start_new_session=True) as first:
        while not any(learner.glob(".course-env/lib/*/site-packages/numpy")):
            assert first.poll() is None
            time.sleep(0.05)
        os.killpg(first.pid, signal.SIGKILL)

    with serving(start, env=env, cwd=tmp_path) as link:
        assert_serves_the_first_lesson(link)
    run(learner / ".course-env/bin/python", "-c", RUN_LESSON, cwd=learner / "my-course", env=env)
    assert "Installing" not in run(*start, "copy", tmp_path / "second", env=env)

    environment = learner / ".course-env"
    paths = [*environment.rglob("*"), *map(Path, map(cache_from_source, environment.rglob("*.py")))]
    deepest = max(len(str(path.relative_to(environment))) for path in paths)
    assert 85 + 1 + deepest < 260, "start.py's allowance for paths on Windows is too generous"


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize("system", ["x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin"])
def test_the_requirements_resolve_to_wheels_on_other_systems(system, python):
    target = ["--python-platform", system, "--python-version", python, "--only-binary", ":all:"]
    pins = run(*UV[:-1], "pip", "compile", ROOT / "pyproject.toml", "--extra", "test", *target)
    assert "numba==" in pins
