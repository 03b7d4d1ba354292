"""The lecturer's key to a homework: who was set it, and what was drawn for them.

It holds the answers themselves and not a seed, so that no update of the course or of NumPy changes a mark.
"""

import dataclasses
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._files import write_atomically
from .._roster import Person, Register
from .form import Form, Part, Values

FORMAT = 1


@dataclass
class Entry:
    person: Person
    ids: list[str]  # what they may type; the first decides their draws
    truths: dict[str, Values]  # by problem


@dataclass
class Key:
    path: Path
    name: str
    forms: dict[str, Form]  # by problem
    weights: dict[str, float]  # of the problems and the written answers
    schemes: dict[str, str]  # what each written answer should say
    cells: list[dict[str, Any]]  # of the notebook that was handed out
    entries: list[Entry]

    @property
    def hand_out(self) -> Path:
        return self.path.with_name(f"{self.name}.zip")

    def match(self, people: Sequence[Person]) -> list[Entry | None]:
        """Return each person's entry. A name alone will do only if nobody else has a claim to it."""
        register = Register([entry.person for entry in self.entries])
        places = [register.find(person) for person in people]
        claims = Counter(places)
        for n, person in enumerate(people):
            if claims[places[n]] > 1:
                places[n] = register.find(person, by_name=False)
        return [None if place is None else self.entries[place] for place in places]

    def save(self) -> None:
        content = {"format": FORMAT, **dataclasses.asdict(self)}
        del content["path"]
        write_atomically(self.path, json.dumps(content, indent=1, ensure_ascii=False).encode())


def read_key(path: Path) -> Key:
    try:
        content = json.loads(path.read_bytes())
        if content.pop("format") != FORMAT:
            raise ValueError("it is from a later version of the course")
        content["forms"] = {key: [Part(**part) for part in form] for key, form in content["forms"].items()}
        content["entries"] = [Entry(**{**e, "person": Person(**e["person"])}) for e in content["entries"]]
        return Key(path, **content)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(
            f"{path} is not a key that `assign` wrote, such as week3-key.json ({error})"
        ) from None
