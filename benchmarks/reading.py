"""Time `data.read_tracks` against `pandas.read_csv` on a million rows. The target is a ratio of at most 3."""

import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dsctrw_lesson import data

ROWS = 1_000_000
TARGET = 3


def cases() -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """Yield a name, a table, and the options with which pandas writes and reads it."""
    rng = np.random.default_rng(1)
    track, frame = np.divmod(np.arange(ROWS), 50)
    x, y = rng.uniform(0, 500, (2, ROWS)).round(4)
    plain = pd.DataFrame({"track": track, "frame": frame, "x": x, "y": y})
    yield "four columns, sorted", plain, {}
    yield "four columns, shuffled", plain.sample(frac=1, random_state=1), {}
    yield "semicolons, decimal commas", plain, {"sep": ";", "decimal": ","}
    yield "named tracks", plain.assign(track="Track_" + plain["track"].astype(str)), {}
    spots = plain.assign(track=plain["track"].astype(object).mask(track % 4 == 0, "None"))
    yield "ten columns, untracked spots", spots.assign(**{f"intensity{i}": x for i in range(6)}), {}


def cpu_time(read: Callable[[], object]) -> float:
    start = time.process_time()
    read()
    return time.process_time() - start


def main() -> int:
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder) / "tracks.csv"
        for name, table, options in cases():
            table.to_csv(path, index=False, **options)
            readers = partial(data.read_tracks, path), partial(pd.read_csv, path, **options)
            ours, theirs = np.min([[cpu_time(read) for read in readers] for _ in range(3)], axis=0)
            worst = max(worst, ours / theirs)
            print(f"{name:30} read_tracks {ours:.2f} s, read_csv {theirs:.2f} s, ratio {ours / theirs:.1f}")
    print(f"Worst ratio {worst:.1f}; the target is at most {TARGET}.")
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
