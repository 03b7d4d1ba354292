"""Where the pickles of the first release look for `Fit`."""

from .fitting._result import Fit as Fit
