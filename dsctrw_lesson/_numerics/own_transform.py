"""Calling a learner's `log_laplace`, and refusing what no random clock could give."""

import numpy as np

from .._support.arguments import Array
from .derivatives import Transform

_SLACK = 1e-6  # how far above 0 rounding may carry the logarithm of at most 1
_ZERO = 1e-9  # how far from 0 the logarithm of exactly 1 may be, beside a share of its value at s = 1
_SHARE = 1e-12


def checked(log_laplace: Transform, name: str, s: Array, t: Array) -> Array:
    """Return its values, having checked their shape, that |Λ̃| ≤ 1, and that Λ̃ = 1 at s = 0 and at t = 0."""

    def call(s: Array, t: Array) -> tuple[Array, Array, Array]:
        s, t = (np.array(array) for array in np.broadcast_arrays(s + 0j, t))
        if (logs := np.asarray(log_laplace(s, t), complex)).shape != s.shape:
            raise ValueError(
                f"{name}.log_laplace must return shape {s.shape}, as s and t have, got {logs.shape}"
            )
        return s, t, np.where(logs.real == -np.inf, -np.inf, logs)

    def refuse(wrong: Array, rule: str, s: Array, t: Array, logs: Array) -> None:
        if wrong.any():
            where = f"s = {s[wrong][0]:.4g}, t = {t[wrong][0]:.4g}"
            raise ValueError(f"{name}.log_laplace must give {rule} at {where}, got {logs[wrong][0]:.4g}")

    _, _, logs = asked = call(s, t)
    refuse((asked[0].real >= 0) & ~(logs.real < _SLACK), "the log of at most 1", *asked)
    # A formula that is 0/0 at these points passes, since a comparison with nan is false.
    s, t, ones = probes = call(np.array([[0], [1]]), np.union1d(t, 0))
    allowed = _ZERO + _SHARE * np.abs(np.nan_to_num(ones[1], neginf=0))
    wrong = (s * t == 0) & (np.abs(np.expm1(ones)) > allowed)
    refuse(wrong, "0 (the log of 1, as always where s or t is 0)", *probes)
    return logs
