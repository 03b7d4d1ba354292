"""What the two diffusing rates share: they are sampled on a grid of times."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from .._support.arguments import Array
from ._base import BuiltInRate


class Diffusing(BuiltInRate):
    mean: float
    tau: float
    _steps_per_tau: int

    def pieces(self, size: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        """Yield the rate on a fine grid of times, at each of which its law is exact.

        Holding each value over a piece centred on it leaves ⟨Λ⟩ exact, and gives Var Λ a relative error of
        second order in the spacing, below 10⁻³. The grid starts finer, so that this holds at short times too.
        """
        values, elapsed, longest = self._sample_start(size, rng), 0.0, self.tau / self._steps_per_tau
        duration = longest / 64
        while True:
            yield np.full(size, duration), values
            elapsed += duration
            before, duration = duration, min(max(elapsed / 8, duration), longest)
            values = self._sample_next(values, (before + duration) / 2, rng)  # from middle to middle

    @abstractmethod
    def _sample_start(self, size: int, rng: Generator) -> Array: ...

    @abstractmethod
    def _sample_next(self, values: Array, duration: float, rng: Generator) -> Array: ...
