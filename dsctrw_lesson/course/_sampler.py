"""The check of a function whose result is random."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._checks import Case, Check, Function, WrongAnswer, as_numbers, copies, ordered_cases
from ._feedback import NAN, show, show_call, show_error

FALSE_ALARM_RATE = 1e-5  # of a whole check, shared equally among its comparisons
QUANTILES = (0.002, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.99, 0.998)

Sample = dict[str, NDArray[np.float64]]  # the values of each statistic


class Difference(NamedTuple):
    """The fractions of two samples in which a statistic is at most `cut`."""

    p_value: float
    statistic: str
    cut: float
    first: float
    second: float


def differences(first: Sample, second: Sample) -> list[Difference]:
    """Compare each statistic by Fisher's exact test, at quantiles of the pooled values.

    If two samples have one law, every way to split the pooled values between them is equally likely. So the
    first sample's share of the values below a cut is hypergeometric, whatever the law, ties and infinities.
    """
    from scipy.stats import hypergeom  # slow to import

    found = []
    for statistic in first:
        a, b = first[statistic], second[statistic]
        pooled = np.sort(np.concatenate([a, b]))
        cuts = pooled[(np.array(QUANTILES) * len(pooled)).astype(int)]
        # A quantile inside the largest tie splits nothing, so cut just below that tie instead.
        cuts = np.minimum(cuts, np.max(pooled[pooled < pooled[-1]], initial=pooled[0]))
        below_a, below_b = (np.searchsorted(np.sort(values), cuts, "right") for values in (a, b))
        # The samples have one size, so the law is symmetric and the two-sided p-value is twice a tail.
        tails = hypergeom.cdf(np.minimum(below_a, below_b), len(pooled), below_a + below_b, len(a))
        for tail, cut, i, j in zip(tails, cuts, below_a, below_b, strict=True):
            found.append(Difference(2 * tail, statistic, cut, i / len(a), j / len(b)))
    return found


@functools.singledispatch
def repeated(function: Any, size: int, *values: Any) -> list[Any] | None:
    """Return many draws, or None if any is missing. The marker has them all made at once in its sandbox."""
    draws = [function(*copies(values)) for _ in range(size)]
    return None if any(draw is None for draw in draws) else draws


@dataclass(frozen=True)
class Sampler(Check):
    """Compare the law of the learner's draws with that of a reference sampler's.

    Any right method passes, except for a false alarm with a probability below 1e-5.

    Parameters
    ----------
    id, name
        The exercise's id, and the name of the function that the sheet asks for.
    reference
        A right answer. Its last arguments are ``size, rng`` if it returns `size` independent draws,
        or ``rng`` alone if it returns one. `rng` is a `numpy.random.Generator`.
    cases
        The inputs, each a dict with a value for every other argument of the reference.
    mistakes
        Typical wrong samplers, each under the message that explains it.
    statistics
        For a draw that is not one number: functions ``(draw, case) -> number``, each under its description.
    size
        The number of draws for each case.
    """

    reference: Function
    _: KW_ONLY
    cases: Sequence[Case]
    mistakes: Mapping[str, Function] = field(default_factory=dict)
    statistics: Mapping[str, Callable[[Any, Case], float]] = field(default_factory=dict)
    size: int = 10_000

    def __post_init__(self) -> None:
        super().__post_init__()
        names = list(inspect.signature(self.reference).parameters)
        last = ["size", "rng"] if "size" in names else ["rng"]
        if names[-len(last) :] != last:
            raise ValueError(f"the arguments of reference must end with `size, rng` or `rng`, got {names}")
        if not isinstance(self.size, int) or self.size < 100:
            raise ValueError(f"size must be a whole number, at least 100, got {self.size!r}")
        object.__setattr__(self, "cases", ordered_cases(self.cases, names[: -len(last)]))

    @property
    def _threshold(self) -> float:
        return FALSE_ALARM_RATE / (len(self.cases) * max(len(self.statistics), 1) * len(QUANTILES))

    def _arguments(self, case: Case, rng: np.random.Generator) -> Case:
        batched = "size" in inspect.signature(self.reference).parameters
        return {**case, "size": self.size, "rng": rng} if batched else {**case, "rng": rng}

    def _examine(self, answer: Function) -> str:
        for number, case in enumerate(self.cases):
            rng, reference_rng = np.random.default_rng(number).spawn(2)
            yours = self._sample(answer, case, rng)
            right = self._sample(self.reference, case, reference_rng)
            worst = min(differences(yours, right))
            if worst.p_value < self._threshold:
                raise WrongAnswer(
                    f"{show_call(self.name, self._arguments(case, rng))}\n"
                    f"In {self.size:,} draws, {worst.statistic} was at most {worst.cut:.4g}\n"
                    f"in {worst.first:.2%} of yours, and in {worst.second:.2%} of a right sampler's. "
                    f"That is too far apart for chance.\n"
                    f"{self._diagnose(yours, right, worst.statistic, case, reference_rng)}"
                )
        return f"As far as a test can tell, it has the right law for each of {len(self.cases)} inputs."

    def _sample(self, function: Function, case: Case, rng: np.random.Generator) -> Sample:
        arguments = self._arguments(case, rng)
        call = show_call(self.name, arguments)
        if "size" in arguments:
            draws = self._call(function, arguments)
            if not np.iterable(draws) or len(draws := list(draws)) != self.size:
                raise WrongAnswer(f"{call} returned {show(draws)}; it should give {self.size} draws.")
        else:
            draws = self._call(functools.partial(repeated, function, self.size), arguments)

        sample = {}
        for label, statistic in (self.statistics or {"the result": lambda draw, case: draw}).items():
            try:
                values = as_numbers([statistic(draw, case) for draw in draws])
            except Exception as error:
                problem = f"{call} gave the draw {show(draws[0])}. The check could not find {label}"
                raise WrongAnswer(f"{problem} in such draws.\n{show_error(error)}") from None
            if values is None or values.size != self.size or values.dtype.kind == "c":
                raise WrongAnswer(f"{call} gave the draw {show(draws[0])}; {label} should be a real number.")
            if np.isnan(values).any():
                raise WrongAnswer(
                    f"{call}\nIn {np.isnan(values).mean():.2%} of your draws, {label} is nan.\n{NAN}"
                )
            # Two right methods may round one atom of the law differently; single precision joins them.
            sample[label] = values.ravel().round(12).astype(np.float32).astype(float)
        return sample

    def _diagnose(
        self, yours: Sample, right: Sample, label: str, case: Case, rng: np.random.Generator
    ) -> str:
        """Name the listed mistake that the learner's draws resemble most, if they resemble any."""
        likeness = {
            message: min(differences(yours, self._sample(mistake, case, rng))).p_value
            for message, mistake in self.mistakes.items()
        }
        if likeness and max(likeness.values()) > self._threshold:
            return max(likeness, key=likeness.__getitem__)
        a, b = yours[label], right[label]
        if np.all(a == a[0]):
            return "Every draw is the same. Take fresh random numbers from the `rng` that you are given."
        if np.isinf(a).any() or np.isinf(b).any():
            return f"It is infinite in {np.isinf(a).mean():.1%} of yours, against {np.isinf(b).mean():.1%}."
        return (
            f"Its mean is {a.mean():.3g}, against about {b.mean():.3g}, "
            f"and its variance is {a.var():.3g}, against about {b.var():.3g}."
        )
