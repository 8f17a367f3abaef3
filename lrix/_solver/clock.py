"""Time, counted in whole steps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from lrix._base.errors import LrixError, warn

MAX_STEPS = 10**12
_NOISE = 1e-12


def duration(t_start: float, t_end: float) -> float:
    """|t_end − t_start|, from the decimals typed."""
    return float(abs(Fraction(repr(t_end)) - Fraction(repr(t_start))))


def count_steps(t_end: float, tau: float) -> tuple[int, float]:
    """The number of steps and the τ used: `tau` if it divides `t_end` to rounding, else the next below that does."""
    ratio = t_end / tau
    if ratio > MAX_STEPS:
        raise LrixError(f"tau = {tau:g} needs {ratio:.3g} steps to reach t_end = {t_end:g}. The limit is 1e12.")
    if round(ratio) and abs(ratio - round(ratio)) <= _NOISE * ratio:
        return round(ratio), tau
    steps = max(math.ceil(ratio), 1)
    short = float(f"{t_end / steps:.12g}")  # so that 0.3/3 is 0.1
    return steps, short if math.isclose(short, t_end / steps, rel_tol=4e-16) else t_end / steps


def fit_steps(t_end: float, taus: Iterable[float], called: str = "t_end") -> dict[int, float]:
    """The τ used for each distinct number of steps, with one warning for all that shrank."""
    used: dict[int, float] = {}
    changes = []
    for tau in taus:
        steps, fitted = count_steps(t_end, tau)
        used.setdefault(steps, fitted)
        if fitted != tau:
            changes.append(f"{tau:.6g} → {fitted:.6g} ({steps} steps)")
    if changes:
        warn(f"tau shrinks to divide {called} = {t_end:g}: {', '.join(changes)}.")
    return used


@dataclass(frozen=True)
class SavedTimes:
    """The times at marks / base of the way to t_end. A run reaches them all if `base` divides its step count."""

    t_end: float
    marks: tuple[int, ...]
    base: int
    t_start: float = 0.0

    @classmethod
    def spread(cls, t_end: float, saves: int, steps: Sequence[int]) -> "SavedTimes":
        """Up to `saves` intervals, as even as the times that all these step counts reach allow."""
        base = math.gcd(*steps)
        count = min(saves, base)
        marks = [(2 * j * base + count) // (2 * count) for j in range(count + 1)]
        common = math.gcd(*marks)
        return cls(t_end, tuple(mark // common for mark in marks), base // common)

    @property
    def times(self) -> np.ndarray:
        return self.at(self.marks, self.base)

    def at(self, done: Iterable[int], steps: int) -> np.ndarray:
        """The times after `done` out of `steps` steps, from the decimals typed for the ends, so that 0.3 is 0.3."""
        (a, p), (b, q) = (Fraction(repr(t)).as_integer_ratio() for t in (self.t_start, self.t_end))
        return np.array([(a * q * (steps - int(n)) + b * p * int(n)) / (p * q * steps) for n in done], dtype=float)

    def stops(self, steps: int) -> np.ndarray:
        """The steps at which a run of `steps` steps saves."""
        return np.array(self.marks, dtype=np.int64) * (steps // self.base)
