"""Two checks that every sampler makes: of a learner's rate going in, and of the numbers coming out."""

from contextlib import suppress

import numpy as np

from ..._sampling.pieces import next_piece
from ..._support.arguments import Array
from ...rates._base import BuiltInRate, OwnRate, Rate, as_written

# The number of pieces in each trial run of a learner's rate. A few long runs find a slip that comes late, and
# many short ones find a slip in a choice that is seldom made. Together they take a few milliseconds.
_TRIAL_LENGTHS = [256, 256, 32, 32] + [4] * 40
_TRIAL_WALKERS = 16


def checked_rate(rate: Rate) -> BuiltInRate:
    """Return the rate as a sampler sees it, if its `pieces` gives each walker random numbers of its own.

    A number that is the same for all the walkers of a run is a constant only if every seed gives that number.
    """
    rate = as_written(rate, "pieces")
    if not isinstance(base := rate._unscaled()[0], OwnRate):
        return rate
    trials = np.full((len(_TRIAL_LENGTHS), _TRIAL_LENGTHS[0], 2, _TRIAL_WALKERS), np.nan)
    for seed, length in enumerate(_TRIAL_LENGTHS):
        # Any other fault is for the simulation to report, if it ever gets so far.
        with suppress(Exception), np.errstate(all="ignore"):
            pieces = base.pieces(_TRIAL_WALKERS, np.random.default_rng(seed))
            for duration, value in trials[seed, :length]:
                next_piece(pieces, duration, value)
    low, high = trials.min(axis=-1), trials.max(axis=-1)  # over the walkers
    shared = ~(low < high).any(axis=0) & (np.fmin.reduce(low) < np.fmax.reduce(low))
    for piece, part in np.argwhere(shared):
        raise ValueError(
            f"pieces must draw a number for each walker, but in piece {piece + 1} of "
            f"{type(base.rate).__name__} all share one random {('duration', 'value')[part]}: "
            "pass `size`, as in rng.random(size)"
        )
    return rate


def representable(values: Array, what: str, whole: bool) -> Array:
    """Return the values, if they are finite and, where they should be `whole`, will fit in an int64."""
    largest = np.maximum(values.max(), -values.min())
    if whole and largest >= 2**63:
        raise ValueError(
            f"a sampled {what} of {largest:.2g} is too large for an integer, because the clock Λ ran so far: "
            "use a shorter time, a rate with a lighter tail, or simulate.integrated_rate"
        )
    if not largest < np.inf:
        raise ValueError(f"a sampled {what} overflowed: use steps with a smaller scale or a larger alpha")
    return values
