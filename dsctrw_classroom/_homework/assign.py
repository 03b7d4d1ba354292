"""The `dsctrw-lesson assign` command."""

import argparse
import math
import re
import secrets
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from .._files import write_atomically
from .._roster import Person, Roster, as_id, tidy
from .._tables import read_points
from . import draws, hand_out
from .bank import BANK
from .bank.problem import Problem
from .form import Values
from .key import Entry, Key, read_key

BY_NAME = "your full name (as the course's web page has it)"


def run(args: argparse.Namespace) -> None:
    """Write the hand-out and its key."""
    folder, name = _place(args.name)
    problems, weights = _chosen(args.problems)
    weights |= {hand_out.written_id(problem.id): args.written for problem in problems}
    entries, ask = _entries(args.roster)
    secret = draws.read_secret(args.secret) if args.secret.exists() else secrets.token_hex(32)
    key = Key(
        folder / f"{name}-key.json",
        name,
        forms={problem.id: problem.form for problem in problems},
        weights=weights,
        schemes={hand_out.written_id(problem.id): problem.scheme for problem in problems},
        cells=hand_out.cells(name, ask, problems, weights),
        entries=entries,
    )
    if key.hand_out.exists() and not key.path.exists():
        raise ValueError(f"{key.hand_out} is there already, with no key beside it; move it, or change NAME")

    print(f"Drawing {', '.join(key.forms)} for {len(entries)} on the roster.", flush=True)
    source, records = draws.Draws(secret, name), []
    for entry in entries:
        drawn = {problem.id: problem.draw(source.streams(entry.ids[0], problem.id)) for problem in problems}
        entry.truths = {problem: draw.truth for problem, draw in drawn.items()}
        records.append((entry.ids, hand_out.record({problem: draw.data for problem, draw in drawn.items()})))
        if len(records) % 50 == 0:
            print(f"[{len(records)}/{len(entries)}]", flush=True)

    if key.path.exists():
        _require_same(read_key(key.path), entries)
    if not args.secret.exists():
        draws.save_secret(args.secret, secret)
        print(f"Made a new secret. Keep it to yourself: {args.secret.resolve()}")
    key.save()
    write_atomically(key.hand_out, hand_out.pack(key, ask, source.salt, records))
    print(f"Post this: {key.hand_out} ({key.hand_out.stat().st_size / 1e6:.1f} MB)")
    print(f"Keep this to yourself, for it holds the answers: {key.path}")
    print(f"It is out of {sum(weights.values()):g} marks. Each student is asked to type {ask}.")
    for entry in entries:
        if not entry.person.logins and (entry.ids == [entry.person.number] or ask != BY_NAME):
            print(f"Tell {entry.person} to type: {entry.ids[-1]}")


def _place(text: str) -> tuple[Path, str]:
    path = Path(text.removesuffix(".zip")).expanduser()
    if not re.fullmatch(r"\w[\w-]*", path.name):
        raise ValueError(f"NAME must be made of letters, digits, '-' and '_', such as week3; got {text!r}")
    return path.parent.resolve(), path.name


def _chosen(texts: Sequence[str]) -> tuple[list[Problem], dict[str, float]]:
    weights = {}
    for text in texts:
        wanted, equals, marks = text.partition("=")
        found = [key for key in BANK if key == wanted or key[:2] == wanted.zfill(2)]
        weight = read_points(marks) if equals else 1.0
        if not found:
            raise ValueError(
                f"--problems must name lessons, or problems among {', '.join(BANK)}; got {text!r}"
            )
        if weight is None:
            raise ValueError(f"a problem's marks must be a number, 0 or more, as in 02-fuel=3; got {text!r}")
        weights.update(dict.fromkeys(found, weight))
    return [BANK[key] for key in weights], weights


def _entries(roster: Path) -> tuple[list[Entry], str]:
    """Return the students, each with the IDs that they may type, and the words that ask for one."""
    listed = Roster(roster)
    people = list(listed.people.values())
    if not any(person.name or person.logins for person in people):
        raise ValueError(
            f"{roster} is anonymous, so nobody could be given their own numbers. Turn anonymous marking off, "
            "or download the worksheet as a user who may see the names"
        )
    if len({len(one) for person in people for one in person.logins[:1] if one.isdecimal()}) > 1:
        print(f"The numbers in {roster.name} differ in length. Has a spreadsheet dropped zeros in front?")
    entries = [Entry(person, person.logins or _stand_ins(person), {}) for person in people]
    uses = Counter(one for entry in entries for one in entry.ids)
    for entry in entries:
        entry.ids = [one for one in entry.ids if uses[one] == 1]
        if not entry.ids:
            who = str(entry.person) or "a student"
            raise ValueError(
                f"{roster} lists {who} twice, or with a namesake and no login to tell them apart"
            )
    if not any(person.logins for person in people):
        return entries, BY_NAME
    titles = listed.login_titles()
    return entries, f"your {' or '.join(titles)}" if titles else "your ID for this class"


def _stand_ins(person: Person) -> list[str]:
    """Without a login, a student is known by their system's number, or by a name that no classmate has."""
    surname, comma, first = person.name.partition(",")
    names = [person.name, f"{first} {surname}"] if comma else [person.name]
    return [tidy(text) for text in [person.number, *names] if text]


def _require_same(earlier: Key, entries: Sequence[Entry]) -> None:
    """A hand-out that is made again, for a late arrival, must not change what the others have been set."""
    old = {as_id(one): entry.truths for entry in earlier.entries for one in entry.ids}
    for entry in entries:
        before = next((old[one] for one in entry.ids + _stand_ins(entry.person) if one in old), {})
        if not all(_same(before[p], entry.truths[p]) for p in before if p in entry.truths):
            raise ValueError(
                f"{entry.person} would get other numbers than {earlier.path.name} holds. Use the secret and "
                "the kind of roster that you used before or, if nothing is posted, delete that key and ZIP"
            )


def _same(first: Values, second: Values) -> bool:
    return first.keys() == second.keys() and all(
        a == b if isinstance(a, str) or isinstance(b, str) else math.isclose(a, b, rel_tol=1e-6)
        for a, b in ((first[name], second[name]) for name in first)
    )
