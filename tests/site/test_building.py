"""Getting Pyodide, and the command's guards. A made-up Pyodide of three files stands in for the real one."""

import hashlib
import json
import shutil
import socket
import threading
import urllib.request

import pytest

from tools.site import __main__ as command
from tools.site import runtime, server


def digest(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def source(tmp_path, monkeypatch):
    folder = tmp_path / "source" / "pyodide"
    folder.mkdir(parents=True)
    packages = {}
    for name, depends in {"a": ["B_c"], "b-c": [], "unused": []}.items():
        (folder / f"{name}.whl").write_bytes(name.encode())
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest(name.encode()), "depends": depends}
    (folder / runtime.LOCK).write_bytes(lock := json.dumps({"packages": packages}).encode())
    monkeypatch.setattr(runtime, "CORE", {runtime.LOCK: digest(lock)})
    monkeypatch.setattr(runtime, "PACKAGES", ["a"])
    return folder


@pytest.fixture
def makers(source, monkeypatch):
    """Stand in for the makers' site, on loopback."""
    with server.listen(source, "127.0.0.1", 0) as files:
        threading.Thread(target=files.serve_forever, args=[0.01]).start()
        monkeypatch.setattr(runtime, "MAKERS", f"http://127.0.0.1:{files.server_port}/")
        yield runtime.MAKERS
        files.shutdown()


def gathered(source, folder):
    runtime.gather(source, folder)
    return sorted(path.name for path in folder.iterdir())


NEEDED = ["a.whl", "b-c.whl", runtime.LOCK]


@pytest.mark.parametrize("form", ["folder", "folder above", "zip", "bztar", "gztar"])
def test_pyodide_comes_from_a_folder_or_an_archive(source, tmp_path, form):
    path = {"folder": source, "folder above": source.parent}.get(form)
    path = path or tmp_path / shutil.make_archive(tmp_path / "packed", form, source.parent)
    assert gathered(path, tmp_path / "got") == NEEDED


def test_the_makers_are_asked_only_for_what_is_missing_or_damaged(source, makers, tmp_path):
    assert gathered(None, tmp_path / "got") == NEEDED
    (source / "a.whl").unlink()
    (tmp_path / "got" / "b-c.whl").write_bytes(b"cut short")
    runtime.gather(None, tmp_path / "got")
    assert (tmp_path / "got" / "b-c.whl").read_bytes() == b"b-c"
    with pytest.raises(runtime.SiteError, match=r"could not fetch .*a\.whl.*--pyodide"):
        runtime.gather(None, tmp_path / "other")


def test_another_pyodide_is_refused(source, tmp_path):
    (source / "b-c.whl").write_bytes(b"another version")
    (source.parent / "text.zip").write_text("no archive", encoding="utf-8")
    for path, message in [
        (source, r"b-c\.whl .* is not of Pyodide"),
        (source / "nowhere", "there is no"),
        (source.parent / "text.zip", "not a whole ZIP or tar"),
        (tmp_path / "got", r"could not fetch b-c\.whl"),
    ]:
        with pytest.raises(runtime.SiteError, match=message):
            runtime.gather(path, tmp_path / ("other" if path.name == "got" else "got"))


def test_a_folder_with_other_things_in_it_is_never_replaced(source):
    with pytest.raises(SystemExit, match="something other than a built site"):
        command.main(["--output", str(source), "--pyodide", str(source)])
    assert (source / "a.whl").exists()


def test_a_busy_port_is_not_swapped_for_another(tmp_path):
    (tmp_path / "live").mkdir()
    (tmp_path / "live" / "course.json").touch()
    with socket.create_server(("127.0.0.1", 0)) as busy, pytest.raises(SystemExit, match="cannot serve"):
        command.main(["serve", "--output", str(tmp_path), "--port", str(busy.getsockname()[1])])


def test_webassembly_is_served_as_such(source, makers):
    (source / "a.wasm").touch()
    with urllib.request.urlopen(f"{makers}a.wasm") as response:
        assert response.headers["Content-Type"] == "application/wasm"
