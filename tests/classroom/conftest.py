import pytest

from dsctrw_classroom._homework import draws, form

# A private sheet that needs no heavy imports keeps the thirty kernels quick.
QUIZ_CHECKS = """
from dsctrw_lesson.course import Formula

CHECKS = [
    Formula("quiz-mean", "mean_count", lambda a, t: a * t, cases=[dict(a=2, t=3), dict(a=5, t=7)]),
    Formula("quiz-wait", "mean_wait", lambda a: 1 / a, cases=[dict(a=2), dict(a=5)]),
]
"""


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A working folder, with a space and an accent in its name, that holds the private checks."""
    lab = tmp_path / "lab é"
    (lab / "private").mkdir(parents=True)
    (lab / "private" / "quiz.py").write_text(QUIZ_CHECKS, encoding="utf-8")
    monkeypatch.chdir(lab)
    return lab


@pytest.fixture
def office(tmp_path, monkeypatch):
    """A lecturer's working folder, with a secret that makes every run draw the same."""
    folder = tmp_path / "Mes études"
    folder.mkdir()
    (folder / "secret.txt").write_text("a fixed secret, for the tests alone", encoding="utf-8")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(draws, "STRETCHING", 1)
    monkeypatch.setattr(form, "ID_WORK", 100)
    return folder
