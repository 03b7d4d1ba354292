"""Where the pickles of the first release look for `Estimate`."""

from .fitting._bootstrap import Estimate as Estimate
