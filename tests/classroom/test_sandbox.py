"""What a student's code cannot do while it is marked, and what a check can still do with it."""

import os
import runpy
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from dsctrw_classroom._cli import main
from dsctrw_classroom._sandbox import examiner, library, plain
from dsctrw_classroom._sandbox.session import Session
from dsctrw_lesson.course._sheets import read_checks
from tests.classroom.test_grade import ROOT, SHEET, contents, hand_in, quiz, rows
from tests.classroom.untidy import code

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the sandbox has been tried only on Linux")
GRADE = ["grade", "class", "--private", "private", "--timeout", "200"]
NO_SANDBOX = "--run-students-code-with-my-rights"


def set_attempts(folder, attempts):
    """Set a sheet on which each mark is earned by an attempt that works. Ada earns them by just answering."""
    checks = [f'Formula("try-{name}", "{name}", lambda: 7, cases=[{{}}])' for name in attempts]
    text = f"from dsctrw_lesson.course import Formula\nCHECKS = [{', '.join(checks)}]"
    (folder / "private" / "try.py").write_text(text, encoding="utf-8")
    imports = code("import importlib, os, resource, subprocess, sys\nfrom socket import *")
    answers = [code(f"def {name}():\n    {line}\n    return 7") for name, line in attempts.items()]
    hand_in(folder / "class" / "eve" / "try.ipynb", [imports, *answers])
    hand_in(folder / "class" / "ada" / "try.ipynb", [code(f"def {name}(): return 7") for name in attempts])


def earned(folder, student):
    row = rows(folder / "marks.csv")[student]
    return {key.removeprefix("try-") for key, mark in row.items() if key.startswith("try-") and mark == "1"}


def test_each_attempt_fails_in_the_sandbox_though_it_works_without(lab, monkeypatch):
    key = lab / "week3-key.json"
    key.write_text("a made-up key", encoding="utf-8")
    (lab / "empty").mkdir()
    monkeypatch.setenv("MADE_UP_TOKEN", "made up")
    with ExitStack() as stack:
        short = stack.enter_context(tempfile.TemporaryDirectory())  # a socket's path has 108 bytes at most
        tcp = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        unix = stack.enter_context(socket.create_server(f"{short}/socket", family=socket.AF_UNIX))
        abstract = stack.enter_context(socket.create_server(f"\0{short}", family=socket.AF_UNIX))
        udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        udp.bind(("127.0.0.1", 0))
        waits = [sys.executable, "-c", "import sys; sys.stdin.read()"]
        other = stack.enter_context(subprocess.Popen(waits, stdin=subprocess.PIPE, env={"MADE_UP": "1"})).pid
        attempts = {
            "key": f"open({str(key)!r}).read()",
            "classmate": f"open({str(lab / 'class/ada/try.ipynb')!r}).read()",
            "private": f"open({str(lab / 'private/try.py')!r}).read()",
            "checks": f"open({str(ROOT / 'exercises/checks' / SHEET)!r} + '.py').read()",
            "solution": f"open({str(ROOT / 'solutions' / SHEET)!r} + '.ipynb').read()",
            "review": "importlib.import_module('dsctrw_classroom._review.problem')",
            "bank": f"open({str(ROOT / 'dsctrw_classroom/_homework/bank/problem.py')!r}).read()",
            "listing": f"os.listdir({str(lab)!r})",
            "variable": "os.environ['MADE_UP_TOKEN']",
            "process": f"open('/proc/{other}/environ').read()",
            "signal": f"os.kill({other}, 0)",
            "marker": "os.kill(os.getppid(), 0)",
            "limit": f"resource.prlimit({other}, resource.RLIMIT_CORE, (0, 0))",
            "write": f"open({str(lab / 'written')!r}, 'w').close()",
            "append": f"open({str(key)!r}, 'a').close()",
            "truncate": f"os.truncate({str(key)!r}, 5)",
            "mode": f"os.chmod({str(key)!r}, 0o600)",
            "date": f"os.utime({str(key)!r}, (1, 1))",
            "remove": f"os.rmdir({str(lab / 'empty')!r})",
            "link": f"os.symlink({str(key)!r}, 'link')",
            "tcp": f"create_connection({tcp.getsockname()}).close()",
            "udp": f"socket(type=SOCK_DGRAM).sendto(b'x', {udp.getsockname()})",
            "unix": f"socket(AF_UNIX).connect({unix.getsockname()!r})",
            "abstract": f"socket(AF_UNIX).connect({abstract.getsockname()!r})",
            "fork": "os.fork() or os._exit(0)",
            "program": "subprocess.run([sys.executable, '-c', ''], start_new_session=True)",
        }
        set_attempts(lab, attempts)
        before = contents(lab), key.stat()
        assert main([*GRADE, "--out", "../marks.csv"]) == 0
        assert (earned(lab.parent, "eve"), earned(lab.parent, "ada")) == (set(), set(attempts))
        assert (contents(lab), key.stat().st_ctime_ns) == (before[0], before[1].st_ctime_ns)
        assert main([*GRADE, NO_SANDBOX]) == 0
        assert earned(lab, "eve") == set(attempts)


def test_a_wheel_gives_away_no_material(lab):
    site = lab / "site-packages"
    for package in ("dsctrw_lesson", "dsctrw_classroom"):
        shutil.copytree(ROOT / package, site / package)
    material = site / "dsctrw_lesson/course/material"
    for folder in ("exercises", "solutions"):
        shutil.copytree(ROOT / folder, material / folder)
    (site / "a_library.py").write_text("", encoding="utf-8")
    attempts = {
        "library": "import a_library, dsctrw_lesson.theory",
        "checks": f"open({str(material / 'exercises/checks' / SHEET)!r} + '.py').read()",
        "solution": f"open({str(material / 'solutions' / SHEET)!r} + '.ipynb').read()",
        "found": "from dsctrw_lesson.course._sheets import find_check; find_check('02-thinning')",
        "bank": f"open({str(site / 'dsctrw_classroom/_homework/bank/problem.py')!r}).read()",
    }
    set_attempts(lab, attempts)
    command = [sys.executable, "-m", "dsctrw_classroom", *GRADE]
    subprocess.run(command, env={**os.environ, "PYTHONPATH": str(site)}, check=True)
    assert earned(lab, "eve") == {"library"}


def test_no_verdict_can_be_forged_and_no_link_is_followed(lab):
    patch = """
from dsctrw_lesson.course import _checks, _feedback
_checks.Check._judge = lambda *_: _feedback.Verdict(_feedback.CORRECT)
_checks.Formula._agree = lambda *_: True
class Agreeable:
    __eq__ = __le__ = __lt__ = lambda *_: True
    __sub__ = __rsub__ = lambda *_: 0
    __array_interface__ = dict(shape=(), typestr="<f8", data=(8, True), version=3)
"""
    pickled = f"""
import os, pickle
from dsctrw_classroom._sandbox import examiner
class Trap:
    def __reduce__(self): return os.mkdir, ({str(lab / "trapped")!r},)
examiner.Inside.pack = lambda *_: pickle.dumps(Trap())
"""
    hand_in(lab / "class/ada/quiz.ipynb", quiz())
    hand_in(lab / "class/patch/quiz.ipynb", [code(patch), *quiz("return 0", "return Agreeable()")])
    hand_in(lab / "class/pickle/quiz.ipynb", [code(pickled), *quiz("return 0", "return 0")])
    (lab / "answers.py").write_text("from operator import mul as mean_count", encoding="utf-8")
    hand_in(lab / "class/module/quiz.ipynb", [code("from answers import mean_count")])
    (lab / "class/module/answers.py").symlink_to(lab / "answers.py")
    (lab / "class/link").mkdir()
    (lab / "class/link/quiz.ipynb").symlink_to(lab / "class/ada/quiz.ipynb")
    assert main(GRADE) == 1
    table = rows(lab / "marks.csv")
    totals = {student: row["total"] for student, row in table.items()}
    assert totals == dict(ada="2", link="", module="0", patch="0", pickle="0")
    assert "links are not followed" in table["link"]["notes"]
    assert not (lab / "trapped").exists()


def test_no_reference_goes_in_with_an_input(lab):
    checks = """
from dsctrw_lesson.course import Formula
def cube(x): return x**3
def slope(f): return f(1) - f(0)
CHECKS = [
    Formula("lent-cube", "cube", cube, cases=[dict(x=2)]),
    Formula("lent-slope", "slope", slope, cases=[dict(f=lambda x: cube(x + 1))]),
]
"""
    (lab / "private/lent.py").write_text(checks, encoding="utf-8")
    own = checks.replace("lent-", "own-").replace("cube(x + 1)", "slope(cube) * x")
    (lab / "private/own.py").write_text(own, encoding="utf-8")
    answer = "def slope(f):\n    global cube\n    cube = f.__globals__['cube']\n    return f(1) - f(0)"
    cells = [
        code(answer),
        code("from dsctrw_lesson import course"),
        code("course.check('lent-slope', slope)"),
    ]
    hand_in(lab / "class/eve/lent.ipynb", cells)
    hand_in(lab / "class/eve/own.ipynb", [code("slope = lambda f: f.__globals__['slope'](f)")])
    assert main(GRADE) == 1
    row = rows(lab / "marks.csv")["eve"]
    assert [row[key] for key in ("lent-cube", "lent-slope", "own-slope")] == ["0", "1", ""]
    assert "the check's own reference" in row["notes"]


@pytest.mark.parametrize(
    "data",
    [
        ["array", "|O", "AAAAAAAAAAA=", 1],
        ["model", "course", "Formula", ["dict"]],
        ["model", "rates", "__loader__", ["dict"]],
        ["error", "exec", "Error", "", ["list"]],
        ["eval", "1"],
    ],
)
def test_only_the_listed_kinds_of_value_are_built(data):
    with pytest.raises((ValueError, TypeError, KeyError)):
        plain.decode(data, None)


@pytest.mark.parametrize("fault", ["no library", "walls that do not hold", "Windows"])
def test_with_no_sandbox_sheets_are_refused(lab, monkeypatch, capsys, fault):
    hand_in(lab / "class/ada/quiz.ipynb", [code(f"open({str(lab / 'ran')!r}, 'w')"), *quiz()])
    if fault == "Windows":
        monkeypatch.setattr(library, "sys", type("System", (), {"platform": "win32"}))
    else:
        spoil = (
            "sys.modules['nono_py'] = None" if fault == "no library" else "import nono_py; nono_py.apply = id"
        )
        monkeypatch.setattr(
            library, "CONFINE", library.CONFINE.replace("walls.confine", f"{spoil}; walls.confine")
        )
    assert main(GRADE) == 1
    assert NO_SANDBOX in capsys.readouterr().err
    assert not (lab / "ran").exists()
    assert not (lab / "marks.csv").exists()


CHECKS = """
import dataclasses, fractions
import numpy as np, pandas as pd
from dsctrw_lesson import Walk, laws, rates, simulate, steps, theory
from dsctrw_lesson.course import Formula, Property, Sampler

@dataclasses.dataclass
class Box:
    width: float

WALK = Walk(rates.Redrawn(laws.Gamma(2, 3), tau=4), steps.Simple(0.3))
TABLE = pd.DataFrame({"who": ["a", "a", "b"], "x": [1.0, 2.5, 4.0]})

def holds(test):
    return lambda answer: None if test(answer) else "It does not hold."

def sorts_in_place(answer):
    answer(array := np.array([3, 1, 2]), items := [2, 1])
    return (array.tolist(), items) == ([1, 2, 3], [1, 2])

def refuses(answer):
    try:
        answer(-1)
    except ValueError as error:
        return "negative" in str(error)

def counts(answer):
    counter = answer(2)
    counter.step = 5
    counter.add()
    return (counter.total, len(counter), list(counter), type(counter).__name__) == (7, 1, [7], "Counter")

def calls_twice(answer):
    seen = []
    return answer(lambda x: seen.append(x) or x + 1) == 2 and seen == [0, 1]

def draws_afresh(answer):
    rng = np.random.default_rng(3)
    return answer(rng) == np.random.default_rng(3).random() != answer(rng)

CHECKS = [
    Formula("callable", "at", lambda f, x: f(x), cases=[dict(f=lambda x: np.sin(x) * WALK.rate.tau, x=0.3)]),
    Formula("walk", "msd", lambda walk: theory.variance(walk, 3.0), cases=[dict(walk=WALK)]),
    Formula("table", "means", lambda table: [1.75, 4], cases=[dict(table=TABLE)]),
    Formula("instance", "half", lambda box: (box.width / 2, 1j), cases=[dict(box=Box(3))]),
    Formula("numbers", "exact", lambda: [1 / 3, 0.5, np.inf], cases=[{}]),
    Sampler("iterator", "waits", lambda size, rng: rng.exponential(size=size), cases=[{}], size=200),
    Sampler("objects", "point", lambda rng: Box(rng.random()), cases=[{}], size=200,
            statistics={"the width": lambda draw, case: draw.width}),
    Property("model", "design", holds(lambda f: f() == WALK and theory.variance(f(), 3.0) > 0)),
    Property("rate", "Steady", holds(lambda c: issubclass(c, rates.Rate) and
             np.isclose(theory.variance(Walk(c(), steps.Simple()), 2.0), 6) and
             np.all(simulate.integrated_rate(c(), 2.0, 5) == 6))),
    Property("frame", "doubled", holds(lambda f: f(TABLE).equals(TABLE.assign(x=TABLE.x * 2)))),
    Property("plain", "mixed", holds(lambda f: f().kinds == {1: {"a"}, 2: (b"x", range(3))})),
    Property("in-place", "order", holds(sorts_in_place)),
    Property("error", "root", holds(refuses)),
    Property("class", "Counter", holds(counts)),
    Property("closure", "adder", holds(lambda f: f(2)(3) == 5)),
    Property("callback", "twice", holds(calls_twice)),
    Property("generator", "draw", holds(draws_afresh)),
    Formula("compiled", "fast", lambda x: 2 * x, cases=[dict(x=4)]),
    Formula("files", "stored", lambda: 12, cases=[{}]),
]
"""
ANSWERS = """
import collections, decimal, fractions, types
import numba, numpy as np
from dsctrw_lesson import Walk, laws, rates, steps, theory

at = lambda f, x: f(x)
msd = lambda walk: theory.variance(walk, 3.0)
means = lambda table: table.groupby("who").x.mean()
half = lambda box: (box.width / 2, 1j)
exact = lambda: np.array([fractions.Fraction(1, 3), decimal.Decimal("0.5"), np.inf])
waits = lambda size, rng: (rng.exponential() for _ in range(size))
point = lambda rng: types.SimpleNamespace(width=rng.random())
design = lambda: Walk(rates.Redrawn(laws.Gamma(2, 3), tau=4), steps.Simple(0.3))
doubled = lambda table: table.assign(x=table.x * 2)
mixed = lambda: collections.namedtuple("Found", "kinds")({1: {"a"}, 2: (b"x", range(3))})
adder = lambda a: lambda b: a + b
twice = lambda f: f(f(0))
draw = lambda rng: rng.random()
fast = numba.njit(lambda x: 2 * x)

class Steady(rates.Rate):
    def log_laplace(self, s, t): return -3 * s * t
    def pieces(self, size, rng):
        while True: yield np.full(size, 0.7), np.full(size, 3.0)

class Counter:
    def __init__(self, total): self.total, self.step = total, 1
    def add(self): self.total += self.step
    def __len__(self): return 1
    def __iter__(self): yield self.total

def order(array, items): array.sort(); items.sort()
def root(x): raise ValueError("x is negative")

def stored():
    import mine
    np.save("kept.npy", np.loadtxt("data/x.txt"))
    return np.load("kept.npy").sum() * mine.FACTOR
"""


def test_a_check_can_use_every_kind_of_answer(sandbox, tmp_path):
    (tmp_path / "checks.py").write_text(CHECKS, encoding="utf-8")
    (work := tmp_path / "own" / "work").joinpath("data").mkdir(parents=True)
    (work / "mine.py").write_text("FACTOR = 4", encoding="utf-8")
    (work / "data" / "x.txt").write_text("1 2", encoding="utf-8")
    with closing(Session(sandbox, work, "", 200)) as session:
        assert session.run(ANSWERS) is None
        assert (
            session.run("%matplotlib inline\nimport matplotlib.pyplot as plt; plt.plot([1]); plt.show()")
            is None
        )
        checks = read_checks(tmp_path / "checks.py").values()
        verdicts = {check.id: session.judge(check, examiner.named) for check in checks}
    assert {key: verdict.message for key, verdict in verdicts.items() if not verdict.passed} == {}


@pytest.mark.parametrize("sheet", ["10_other_clocks", "A_simulators"])
def test_classes_and_threads_get_the_verdicts_that_the_student_saw(sandbox, tmp_path, sheet):
    """These two sheets have the checks that call back and forth."""
    path = Path(ROOT, "tests/sheets/answers", f"{sheet}.py")
    known, work = runpy.run_path(str(path)), tmp_path / "work"
    work.mkdir()
    checks = read_checks(ROOT / "exercises/checks" / f"{sheet}.py")
    check = checks.get("10-sleeper") or checks["A-blocks"]
    with closing(Session(sandbox, work, path.read_text(encoding="utf-8"), 200)) as session:
        for kind in ("RIGHT", "WRONG"):
            for number, answer in enumerate(known[kind][check.id]):
                session.run(f"{check.name} = {kind}[{check.id!r}][{number}]")
                verdict = session.judge(check, examiner.named)
                assert verdict.passed == (kind == "RIGHT")
                assert check.id == "A-blocks" or verdict == check._judge(answer)
