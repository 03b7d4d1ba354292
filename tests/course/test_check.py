"""What a learner reads from `course.check`, and what a lecturer may rely on in the kit."""

import math
import sys
import warnings

import numpy as np
import pytest
from scipy import stats

from dsctrw_lesson import course
from dsctrw_lesson.course import Formula, Property, Sampler
from dsctrw_lesson.course._sampler import QUANTILES, differences

DECAY = Formula(
    "decay",
    "decay",
    lambda t, rate: rate * math.exp(-rate * t),
    cases=[dict(rate=2.0, t=0.3), dict(t=1.5, rate=0.4), dict(t=4.0, rate=3.0)],
    mistakes={"The sign is wrong.": lambda t, rate: rate * math.exp(rate * t)},
)
WAITS = Sampler(
    "waits",
    "waits",
    lambda rate, size, rng: rng.exponential(1 / rate, size),
    cases=[dict(rate=2.5), dict(rate=0.3)],
    mistakes={"NumPy takes the mean.": lambda rate, size, rng: rng.exponential(rate, size)},
)


def stub(*arguments):
    raise NotImplementedError()


def noisy(t, rate):
    print("here", file=sys.stderr)
    print("here")
    warnings.warn("careful", stacklevel=1)
    return rate * np.exp(-rate * t) + np.exp(-np.float64(1) / 0)


def in_place(t, rate):
    t[:] = -rate * t
    return rate * np.exp(t)


@pytest.mark.parametrize(
    "answer",
    [
        lambda time, lam: lam / math.e ** (lam * time),
        lambda t, rate: [rate * math.exp(-rate * one) for one in t],
        lambda t, rate: np.array([[rate * np.exp(-rate * t) + 0j]]),
        in_place,
        noisy,
    ],
)
def test_a_right_formula_passes_in_any_style_and_in_silence(answer, capsys):
    assert DECAY._judge(answer).passed
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("check", "answer", "words"),
    [
        (
            DECAY,
            lambda t, r: r * math.exp(r * t),
            "decay(t=0.3, rate=2)\nreturned 3.644238\nexpected 1.097623",
        ),
        (DECAY, lambda t, r: r * math.exp(r * t), "The sign is wrong."),
        (DECAY, lambda t, r: math.exp(-r * t), "A factor of rate is missing"),
        (DECAY, lambda t, r: t * r * math.exp(-r * t), "a factor of t too many"),
        (DECAY, lambda t, r: r * math.exp(-r * t) / 2, "0.5 times the expected"),
        (DECAY, lambda t, r: r * 2.7183 ** (-r * t), "close"),
        (DECAY, lambda t, r: r * math.exp(-r * t) * (t < 2), "right for 2 of the 3"),
        (DECAY, lambda t, r: 1.0976232721880528, "the same for every input"),
        (DECAY, lambda t, r: np.log(-t), "nan"),
        (DECAY, lambda t, r: (t, r), "shape (2,)"),
        (DECAY, lambda t, r: None, "`return` missing"),
        (DECAY, lambda t, r: "1.0976", "should give numbers"),
        (DECAY, lambda t: t, "TypeError"),
        (DECAY, lambda t, r: {}[t], "KeyError: 0.3\nin <lambda>, at: (DECAY, lambda t, r: {}[t]"),
        (DECAY, lambda t, r: sys.exit(), "SystemExit"),
        (DECAY, 1.0976, "Pass the function itself"),
        (WAITS, lambda r, size, rng: rng.exponential(r, size), "NumPy takes the mean."),
        (WAITS, lambda r, size, rng: rng.gamma(1.3, 1 / (1.3 * r), size), "its variance is"),
        (WAITS, lambda r, size, rng: np.full(size, rng.exponential(1 / r)), "Every draw is the same"),
        (WAITS, lambda r, size, rng: rng.exponential(1 / r), "should give 10000 draws"),
        (WAITS, lambda r, size, rng: rng.exponential(1 / r, (size, 2)), "should be a real number"),
        (WAITS, lambda r, size, rng: np.log(rng.normal(size=size)), "is nan"),
        (Property("even", "even", lambda f: None if f(-2) == f(2) else "Not even."), math.sin, "Not even."),
        (Property("even", "even", lambda f: f(-2)), math.log, "ValueError"),
        (Property("even", "even", lambda f: f(-2) == f(2)), math.sin, "must return None or a message"),
    ],
)
def test_a_wrong_answer_is_told_why(check, answer, words):
    verdict = check._judge(answer)
    assert verdict.status == "not right yet"
    assert words in verdict.message


@pytest.mark.parametrize("check", [DECAY, WAITS, Property("even", "even", lambda f: f(2))])
@pytest.mark.parametrize("answer", [stub, lambda *arguments: stub(), None, ...])
def test_an_untouched_answer_is_not_attempted(check, answer):
    assert check._judge(answer).status == "not attempted"


def test_an_interrupt_stops_a_check():
    def interrupted(t, rate):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        DECAY._judge(interrupted)


def test_a_sampler_may_use_any_method_and_round_differently():
    assert WAITS._judge(lambda rate, size, rng: (-math.log(rng.random()) / rate for _ in range(size))).passed
    lattice = Sampler("tenths", "tenths", lambda m, size, rng: rng.poisson(m, size) / 10, cases=[dict(m=3)])
    assert lattice._judge(lambda m, size, rng: rng.poisson(m, size) * 0.1).passed


def test_a_rare_event_beside_a_large_atom_is_seen():
    def waits(p, size, rng):
        return np.where(rng.random(size) < p, rng.random(size), np.inf)

    check = Sampler("rare", "rare", waits, cases=[dict(p=0.02)])
    assert check._judge(waits).passed
    assert not check._judge(lambda p, size, rng: waits(p / 4, size, rng)).passed


@pytest.mark.parametrize("draw", [lambda rng: rng.standard_cauchy(300), lambda rng: rng.poisson(0.7, 300)])
def test_false_alarms_are_no_commoner_than_stated(draw):
    """At a rate of 10%, to make them countable; the bound is the same formula at any rate."""
    rng = np.random.default_rng(3)
    smallest = np.array([min(differences({"x": draw(rng)}, {"x": draw(rng)})).p_value for _ in range(400)])
    assert 0 < np.mean(smallest < 0.1 / len(QUANTILES)) < 0.1


def test_the_p_value_is_fishers():
    found = differences({"x": np.repeat([0, 1], [40, 160])}, {"x": np.repeat([0, 1], [90, 110])})
    assert min(found).p_value == pytest.approx(stats.fisher_exact([[40, 160], [90, 110]]).pvalue, rel=1e-9)


def test_check_prints_and_raises_only_under_nbgrader(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert course.check("02-not-cox", lambda: "AC") is None
    assert capsys.readouterr().out.startswith("✗ 02-not-cox: not right yet\n  You chose 'AC'.")
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    course.check("02-not-cox", lambda: "BD")
    for answer in (lambda: "AC", stub):
        with pytest.raises(AssertionError, match="02-not-cox"):
            course.check("02-not-cox", answer)


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: course.check("02-thining", stub), ValueError, r"nearest are \['02-thinning'"),
        (lambda: course.check(stub, "02-thinning"), TypeError, "exercise_id must be a string"),
        (lambda: Formula("a b", "f", lambda x: x, cases=[dict(x=2)]), ValueError, "id must"),
        (lambda: Formula("a", stub, lambda x: x, cases=[dict(x=2)]), ValueError, "name must"),
        (lambda: Formula("a", "f", lambda x: x, cases=[dict(y=2)]), ValueError, "cases must"),
        (lambda: Formula("a", "f", lambda x: x, cases=[]), ValueError, "cases must"),
        (lambda: Sampler("a", "f", lambda x, size: x, cases=[dict(x=2)]), ValueError, "must end with"),
        (lambda: Sampler("a", "f", lambda x, rng: x, cases=[dict(x=2)], size=5), ValueError, "size must"),
    ],
)
def test_bad_arguments_are_named(make, error, words):
    with pytest.raises(error, match=words):
        make()
