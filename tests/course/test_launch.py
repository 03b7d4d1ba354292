"""The `dsctrw-lesson` command, against the JupyterLab server that it starts."""

import json
import os
import socket
import sys
from pathlib import Path

import nbformat
import psutil
import pytest
import requests
from nbformat.v4 import new_code_cell, new_notebook, new_output

from dsctrw_classroom import _launch
from dsctrw_classroom._cli import main
from dsctrw_classroom._copy import RECORD
from dsctrw_lesson._support.mime import WIDGET_VIEW

COMMAND = [sys.executable, "-m", "dsctrw_classroom"]


def test_it_serves_the_copy_safely_despite_a_busy_port_and_lax_settings(serving, tmp_path):
    lax = {"ServerApp": {"ip": "127.0.0.2", "port_retries": 0}, "IdentityProvider": {"token": ""}}
    (tmp_path / "jupyter_server_config.json").write_text(json.dumps(lax), encoding="utf-8")
    env = {**os.environ, "JUPYTER_CONFIG_DIR": str(tmp_path), "JUPYTER_DATA_DIR": str(tmp_path)}
    folder = tmp_path / "mon cours d'été"

    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with serving([*COMMAND, "--folder", folder], port, env=env) as link:
            assert link.port != port
            assert "JupyterLab" in requests.get(link.geturl(), timeout=60).text
            sockets = [each for child in psutil.Process().children() for each in child.net_connections()]
            assert {each.laddr.ip for each in sockets if each.laddr.port == link.port} == {"127.0.0.1"}

            files = f"http://{link.netloc}/api/contents"
            lesson = link.path.removeprefix("/lab/tree/")
            assert lesson == "notebooks/00_start_here.ipynb"
            assert requests.get(f"{files}/{lesson}", timeout=60).status_code == 403
            assert requests.get(f"{files}/{lesson}?{link.query}", timeout=60).json()["writable"]

            bundle = {WIDGET_VIEW: {"model_id": "1"}, "image/png": "AAAA"}
            cell = new_code_cell("mine", outputs=[new_output("display_data", bundle)])
            model = {"type": "notebook", "content": new_notebook(cells=[cell], metadata={"widgets": {}})}
            requests.put(f"{files}/{lesson}?{link.query}", json=model, timeout=60).raise_for_status()

    saved = nbformat.read(folder / lesson, as_version=4)
    assert saved.cells[0].source == "mine"
    assert saved.cells[0].outputs[0].data == {"image/png": "AAAA"}
    assert "widgets" not in saved.metadata


@pytest.mark.parametrize("model", [{"type": "file", "content": "text"}, {"type": "directory"}])
def test_the_save_hook_leaves_other_files_alone(model):
    before = dict(model)
    _launch.before_saving(model=model, path="name", contents_manager=None)
    assert model == before


def test_the_usual_place_for_the_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    assert _launch.default_folder() == _launch.MATERIAL / "my-course"
    monkeypatch.setattr(_launch, "IN_CHECKOUT", False)
    assert _launch.default_folder() == tmp_path / "dsctrw-course"
    (tmp_path / "home").mkdir()
    assert _launch.default_folder() == tmp_path / "home" / "dsctrw-course"
    (tmp_path / RECORD).touch()
    assert _launch.default_folder() == tmp_path


def test_with_nowhere_to_write_it_asks_for_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(_launch, "IN_CHECKOUT", False)
    for place in ("home", "cwd"):
        monkeypatch.setattr(Path, place, lambda: tmp_path / "gone")
    with pytest.raises(ValueError, match="--folder"):
        _launch.default_folder()


@pytest.mark.parametrize("port", ["-1", "65536", "http"])
def test_a_wrong_port_is_refused(port, capsys):
    with pytest.raises(SystemExit):
        main(["--port", port])
    assert "0 to 65535" in capsys.readouterr().err
