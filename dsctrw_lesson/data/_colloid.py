"""One colloid above a wall, whose hidden clock was measured (lesson 16), and a simulated twin of it.

The track is other people's work, so the course holds no copy. It is fetched from a pinned commit.
"""

import math
import os
from pathlib import Path

import numpy as np
import pandas as pd

from .._support import arguments, limits
from ..simulate._engine.blocks import Seed

URL = (
    "https://raw.githubusercontent.com/eXpensia/Confined-Brownian-Motion/"
    "bd0eb6dea929727ea081dae060a7d1aa32efafd1/02_body/chapter3/images/trajctory_analysis/data_graphs.mat"
)
SHA256 = "fb0f01c45c37c985b65f27ced6b4a42d1ba561a6f9352810d247480a889c0226"
CREDIT = (
    "Measured by M. Lavaud, T. Salez, Y. Louyer and Y. Amarouchene, Phys. Rev. Research 3, L032011 (2021).\n"
    "The file is from the GitHub repository eXpensia/Confined-Brownian-Motion, which has the MIT licence."
)
FRAME_INTERVAL = 1 / 60  # s
RADIUS, BULK_DIFFUSIVITY = 1.516, 0.140  # µm, and µm²/s
SMALLEST_GAP, BOLTZMANN_LENGTH = 0.02, 0.55  # µm


def colloid(path: str | os.PathLike[str] | None = None, *, or_twin: bool = False) -> pd.DataFrame:
    """Return the track of a sphere above a wall, measured by Lavaud and others (2021), and print the credit.

    The first call downloads 3.9 MB, and later calls find the file in the user's cache.

    Parameters
    ----------
    path
        A copy of `data_graphs.mat`, to use in place of the download. The default is the environment
        variable `DSCTRW_COLLOID`, where the word `offline` forbids the download.
    or_twin
        If the file cannot be downloaded, say so and return `colloid_twin(rng=1)`, in place of an `OSError`.

    Returns
    -------
    DataFrame
        A row for each of 115,000 frames, at 60 a second, with `track`, `frame`, and `x`, `y` and `height`
        in µm. The height has an unknown offset, which drifts. `attrs["source"]` is a label for figures.
    """
    import pooch
    from scipy.io import loadmat

    source = path or os.environ.get("DSCTRW_COLLOID")
    if source and source != "offline":
        file = Path(source).expanduser()
        if not file.is_file():
            raise FileNotFoundError(f"there is no file {file.absolute()}; give the path of data_graphs.mat")
        if pooch.file_hash(str(file)) != SHA256:
            raise ValueError(f"{file} is not the measured track, or is damaged. The right file is {URL}")
    else:
        try:
            file = _downloaded(allowed=not source)
        except (OSError, ValueError):  # the second is a wrong hash, as of a network's log-in page
            problem = (
                "The measured track could not be downloaded. Try again with a network, or save this file\n"
                f'{URL}\nbeside the notebook, and call data.colloid("data_graphs.mat").'
            )
            if not or_twin:
                raise OSError(f"{problem} data.colloid_twin() simulates a track like it.") from None
            print(
                f"{problem}\nUntil then you have a SIMULATED twin. Its numbers will differ from the text's."
            )
            return colloid_twin(rng=1)
    measured = loadmat(file, squeeze_me=True, variable_names=["x", "y", "z"])
    print(CREDIT)
    return _track(measured["x"], measured["y"], measured["z"], "measured by Lavaud et al.")


def cached() -> Path:
    """Return where the download is kept."""
    import pooch

    return Path(pooch.os_cache("dsctrw-lesson"), "data_graphs.mat")


def _downloaded(allowed: bool) -> Path:
    import pooch

    if not allowed:
        raise OSError("DSCTRW_COLLOID is offline")
    pooch.get_logger().setLevel("WARNING")  # a notebook would show its progress as an error
    file = cached()
    pooch.retrieve(URL, SHA256, file.name, file.parent, downloader=pooch.HTTPDownloader(timeout=30))
    return file


def colloid_twin(frames: int = 115_000, *, rng: Seed = None) -> pd.DataFrame:
    """Simulate the sphere of `colloid`, filmed by a perfect camera, and return a table of the same form.

    The gap g to the wall diffuses with D₀ g/(g + a), which is right both near the wall and far from it, under
    the sphere's weight, and takes one Euler step in each frame. The sideways diffusivity is Faxén's.
    """
    frames = arguments.count("frames", frames)
    limits.require_memory(16.0 * frames, "simulate fewer frames")
    rng = np.random.default_rng(rng)
    gaps, gap = np.empty(frames), SMALLEST_GAP + rng.exponential(BOLTZMANN_LENGTH)
    for i, kick in enumerate(rng.normal(0, math.sqrt(2 * FRAME_INTERVAL), frames).tolist()):
        gaps[i] = gap
        upright = BULK_DIFFUSIVITY * gap / (gap + RADIUS)
        # The slope of the diffusivity is the drift that leaves Boltzmann's law stationary.
        slope = BULK_DIFFUSIVITY * RADIUS / (gap + RADIUS) ** 2
        gap += (slope - upright / BOLTZMANN_LENGTH) * FRAME_INTERVAL + math.sqrt(upright) * kick
        gap = SMALLEST_GAP + abs(gap - SMALLEST_GAP)
    xi = RADIUS / (RADIUS + gaps)
    sideways = BULK_DIFFUSIVITY * (1 - 9 * xi / 16 + xi**3 / 8 - 45 * xi**4 / 256 - xi**5 / 16)
    x, y = rng.normal(0, np.sqrt(2 * sideways * FRAME_INTERVAL), (2, frames)).cumsum(axis=1)
    return _track(x, y, RADIUS + gaps, "SIMULATED twin")


def _track(x: np.ndarray, y: np.ndarray, height: np.ndarray, source: str) -> pd.DataFrame:
    # Under the name z, `fit` would take the height for a third free axis.
    table = pd.DataFrame({"track": 0, "frame": np.arange(len(x)), "x": x, "y": y, "height": height})
    table.attrs = {"source": source, "frame_interval": FRAME_INTERVAL, "time_unit": "s", "length_unit": "µm"}
    return table
