"""Recognise columns and units by their names, which are listed in names.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

NAMES = tomllib.loads(Path(__file__).with_name("names.toml").read_text(encoding="utf-8"))
UNIT = r"[(\[].*?[)\]]|[ _/](usd|eur|gbp|[uμnm]m|px|pixels?|microns?)$|(?<=[te])[ _/](m?s|sec|seconds|min)$"


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    """Drop case, accents, punctuation, numbering and units: '2. Position X [µm]' is 'positionx'."""
    # R's quantmod writes AAPL.Close, and CellProfiler TrackObjects_Label_50.
    name = re.sub(r"^[A-Z]+\.(?=Close$|Adjusted$)|(?<=^TrackObjects_Label)_\d+", "", name)
    name = unicodedata.normalize("NFKD", name).casefold()
    return re.sub(r"[\W_]", "", re.sub(rf"^\d+\. |{UNIT}", "", name))


def unit(labels: Iterable[object]) -> str | None:
    """Return the unit with which any of these labels ends, as in 'x [micron]', 'time_s' or 'um'."""
    texts = [unicodedata.normalize("NFKC", str(label)).casefold() for label in labels]
    ends = [re.split(r"[ _/(\[]", text.rstrip(")] "))[-1] for text in texts]
    units = (name for end in ends for name, how in NAMES["units"].items() if re.fullmatch(how, end))
    return next(units, None)


def is_other_quote(name: str) -> bool:
    """Tell whether a name has a word like 'open' or 'change'. 'Exchange rate' and 'Volvo' do not."""
    words = re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)
    return any(word.lower().removesuffix("s") in NAMES["not_prices"] for word in words)


_AXES = {a: [names.format(a, i) for names in NAMES["columns"]["axis"]] for i, a in enumerate("xyz")}
RANKS = {
    meaning: {plain(name): rank for rank, names in enumerate(ranks) for name in names.split()}
    for meaning, ranks in (NAMES["columns"] | _AXES).items()
}


def matches(header: list[str], meaning: str, given: str | int | None = None) -> list[int]:
    """Return the places of the column that the user gave, or else of the best names for a meaning."""
    if isinstance(given, int):
        return [given - 1] if 1 <= given <= len(header) else []
    if given is not None:
        exact = [i for i, name in enumerate(header) if name == given]
        return exact or [i for i, name in enumerate(header) if name.casefold() == given.strip().casefold()]
    ranks = {i: RANKS[meaning][name] for i, name in enumerate(map(plain, header)) if name in RANKS[meaning]}
    return [i for i, rank in ranks.items() if rank == min(ranks.values())]
