"""When start.py installs, and when it need not. test_routes.py runs it for real."""

import re
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import start
from dsctrw_classroom._cli import _parser

ROOT = Path(__file__).parents[2]


class Installer:
    """Stands in for venv and pip: it notes the calls, and pip ends as `result` says."""

    def __init__(self):
        self.calls = []
        self.result = True

    def create(self, folder):
        self.calls.append("create")
        for name in ("bin/python", "Scripts/python.exe"):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).touch()

    def install(self, python, extras):
        self.calls.append("install" + extras)
        if self.result is KeyboardInterrupt:
            raise KeyboardInterrupt
        return self.result

    def work_for(self, *extras):
        self.calls, self.result = [], True
        start.set_up(*extras)
        return self.calls


@pytest.fixture
def installer(tmp_path, monkeypatch):
    (tmp_path / "cours d'été").mkdir()
    (tmp_path / "cours d'été" / "pyproject.toml").write_bytes(b"first")
    installer = Installer()
    monkeypatch.setattr(start, "ROOT", tmp_path / "cours d'été")
    monkeypatch.setattr(start, "create", installer.create)
    monkeypatch.setattr(start, "install", installer.install)
    return installer


def test_it_installs_only_what_is_new(installer):
    assert installer.work_for() == ["create", "install"]
    assert installer.work_for() == []
    assert installer.work_for("test") == ["install[test]"]
    assert installer.work_for() == installer.work_for("test") == []
    (start.ROOT / "pyproject.toml").write_bytes(b"second")
    assert installer.work_for() == ["install"]
    assert installer.work_for("test") == ["install[test]"]


def test_going_from_one_command_to_another_and_back_installs_nothing(installer):
    assert installer.work_for("book", "site") == ["create", "install[book,site]"]
    assert installer.work_for("test") == ["install[test]"]
    assert installer.work_for("book") == installer.work_for("site", "test") == installer.work_for() == []


@pytest.mark.parametrize("name", ["Mes études", "Łukasz's"])
def test_the_path_file_reads_alike_in_any_code_page(tmp_path, monkeypatch, name):
    """test_wine.py shows this on Windows Python."""
    monkeypatch.setattr(start, "ROOT", tmp_path / name)
    monkeypatch.setattr(sys, "path", [])
    path = tmp_path / "Lib/site-packages/_editable_impl_dsctrw_lesson.pth"
    path.parent.mkdir(parents=True)
    path.write_text(str(start.ROOT), encoding="utf-8")
    start.mend_path_file(tmp_path)
    exec(path.read_text(encoding="cp1252"))
    assert sys.path == [str(start.ROOT)]


def test_the_help_names_every_command():
    (commands,) = _parser()._subparsers._group_actions
    listed = set(re.findall(r"^  (\w+) ", start.__doc__, re.MULTILINE))
    assert listed == {*commands.choices, *start.TOOLS, "wheels", "test", "run"}
    assert all(option in start.__doc__ for option in re.findall(r"\[(--[\w-]+)", _parser().format_usage()))


def test_an_interrupted_install_is_started_afresh(installer):
    installer.work_for()
    installer.result = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        start.set_up("test")
    assert installer.work_for() == ["create", "install"]


def test_a_failed_download_does_not_cost_a_working_environment(installer):
    installer.work_for()
    installer.result = False
    with pytest.raises(SystemExit, match="run this again"):
        start.set_up("test")
    assert installer.work_for() == []
    assert installer.work_for("test") == ["install[test]"]


def test_a_moved_folder_gets_a_new_environment(installer, tmp_path, monkeypatch):
    installer.work_for()
    monkeypatch.setattr(start, "ROOT", shutil.copytree(start.ROOT, tmp_path / "moved"))
    assert installer.work_for() == ["create", "install"]


def test_on_windows_a_deep_folder_gets_a_short_environment():
    deep, other = Path("/", "a" * 100), Path("/", "b" * 100)
    assert start.environment_folder(deep, windows=False).parent == deep
    assert start.environment_folder(Path("/course"), windows=True).parent == Path("/course")
    assert len(str(start.environment_folder(deep, windows=True))) < len(str(Path.home())) + 20
    assert start.environment_folder(deep, windows=True) != start.environment_folder(other, windows=True)


def test_an_old_python_is_told_so(monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 10, 13))
    with pytest.raises(SystemExit, match=re.escape("3.11 or later")):
        start.main([])


def test_conda_and_pip_ask_for_the_same_packages():
    pip = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    conda = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    everywhere = {each for each in pip if ";" not in each}  # conda has no markers, so pip adds the rest
    assert everywhere <= {
        each.replace("matplotlib-base", "matplotlib") for each in conda if isinstance(each, str)
    }


def test_binder_gets_a_version_of_python_that_it_can_read():
    """Binder takes `python=3.12` for a version, and passes over `python>=3.11`."""
    wanted = yaml.safe_load((ROOT / ".binder/environment.yml").read_bytes())["dependencies"]
    (minor,) = re.findall(r"^python=3\.(\d+)$", "\n".join(wanted), re.MULTILINE)
    assert int(minor) >= 11
    assert b"\r" not in (ROOT / ".binder/postBuild").read_bytes()
