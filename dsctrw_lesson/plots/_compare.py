"""The one printed form of a simulated result."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._output import significant

# A correct simulation strays further than this many standard errors about 7 times in a million.
_TOLERANCE = 4.5


def compare(label: str, simulated: ArrayLike, exact: ArrayLike, *, error: float | None = None) -> None:
    """Print a simulated result beside the exact one, and whether they agree within 4.5 standard errors.

    `simulated` is an array of independent samples, whose mean is the estimate. Or it is the estimate
    itself, and `error` is its standard error.

    Examples
    --------
    >>> compare("P(no jump)", 0.4521, exact=0.453, error=0.0021)
    P(no jump): simulated 0.452 ± 0.002, exact 0.4530: agrees
    """
    samples, target = np.asarray(simulated, dtype=float), np.asarray(exact, dtype=float)
    if target.size != 1 or not np.isfinite(target).all():
        raise ValueError(f"exact must be one finite number, got {exact!r}")
    if not np.isfinite(samples).all():
        raise ValueError(f"simulated must be finite, got {np.sum(~np.isfinite(samples))} nan or inf values")
    if error is None:
        if samples.ndim != 1 or samples.size < 2:
            raise ValueError(
                "simulated must be a 1D array of at least 2 samples, or one estimate given with error=, "
                f"got shape {samples.shape}"
            )
        error = samples.std(ddof=1) / math.sqrt(samples.size)
    elif samples.size != 1:
        raise ValueError(f"with error=, simulated must be one estimate, got shape {samples.shape}")
    elif not 0 <= error < math.inf:
        raise ValueError(f"error must be a finite number of at least 0, got {error!r}")

    estimate, value = samples.mean(), target.item()
    agrees = math.isclose(estimate, value, abs_tol=_TOLERANCE * error)
    decimals = max(0, -math.floor(math.log10(error))) if error > 0 else 4  # to the error's first digit
    print(
        f"{label}: simulated {estimate:z.{decimals}f} ± {error:.{decimals}f}, "
        f"exact {significant(value)}: {'agrees' if agrees else 'disagrees'}"
    )
