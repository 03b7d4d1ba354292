import pytest

from dsctrw_classroom._homework import draws


@pytest.fixture
def office(tmp_path, monkeypatch):
    """A lecturer's working folder, with a secret that makes every run draw the same."""
    folder = tmp_path / "Mes études"
    folder.mkdir()
    (folder / "secret.txt").write_text("a fixed secret, for the tests alone", encoding="utf-8")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(draws, "STRETCHING", 1)
    return folder
