"""What the two diffusing rates share: they are sampled on a grid of times."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from .._arguments import Array
from ._base import BuiltInRate


class Diffusing(BuiltInRate):
    mean: float
    tau: float
    _steps_per_tau: int

    def pieces(self, size: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        """Yield the rate on a fine grid of times, at each of which its law is exact.

        Holding it between them leaves ⟨Λ⟩ exact, and adds to Var Λ a relative error of second order in the
        spacing, below 10⁻³. The grid starts finer, so that this holds at short times too.
        """
        values, elapsed, longest = self._sample_start(size, rng), 0.0, self.tau / self._steps_per_tau
        while True:
            duration = min(max(elapsed / 8, longest / 64), longest)
            yield np.full(size, duration), values
            values, elapsed = self._sample_next(values, duration, rng), elapsed + duration

    @abstractmethod
    def _sample_start(self, size: int, rng: Generator) -> Array: ...

    @abstractmethod
    def _sample_next(self, values: Array, duration: float, rng: Generator) -> Array: ...
