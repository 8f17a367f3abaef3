"""From the coordinates of the nodes to the periodic box."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from lrix._base.errors import LrixError

_QUARTER = math.pi / 2


@dataclass(frozen=True)
class Axis:
    """The nodes a + j(b − a)/N for j < N, each known to within `noise`. `noted` if the box came with them."""

    a: float
    b: float
    points: int
    noise: float
    noted: bool = False

    @property
    def spacing(self) -> float:
        return (self.b - self.a) / self.points


def require_real(name: str, x: np.ndarray) -> None:
    if x.dtype.kind not in "iuf" or not np.isfinite(x).all():
        raise LrixError(f"The coordinate {name} must hold finite real numbers, not {x[:3]!r}.")


def axis_of(name: str, x: np.ndarray, noted: Any = None) -> Axis:
    """The axis whose nodes are the sorted `x`.

    The `noted` box, a whole multiple of π/2 or a short decimal is preferred where it fits the nodes as well, so
    that coordinates made by another formula, or rounded, lead to the very same grid.
    """
    epsilon = float(np.finfo(x.dtype if x.dtype.kind == "f" else float).eps)
    x, n = x.astype(float), len(x)
    spacing, size = (x[-1] - x[0]) / (n - 1), float(np.abs(x).max())

    def misfit(a: float, b: float) -> float:
        return float(np.abs(a + np.arange(n) * (b - a) / n - x).max())

    a, b = float(x[0]), float(x[0] + n * spacing)
    noise, unevenness = 4 * epsilon * size, misfit(a, b)
    # Coordinates with few digits, such as 0, 1, 3, are exact and not rounded. Few nodes can fit by chance.
    most = min(0.05, 0.003 * n) * (x[-1] - x[0]) / n
    exact = np.shape(noted) == (2,) and misfit(*noted) <= noise
    rounding = 0.0 if exact else min(_rounding(x), most)
    if unevenness > 2 * noise or rounding < 1e-4 * spacing:  # rounded nodes can be evenly spaced by chance
        noise += rounding
    if unevenness > max(2 * noise, 1e-7 * spacing):  # they may have passed through single precision
        noise = max(noise, min(noise + 4 * float(np.finfo(np.float32).eps) * size, most))
    if spacing <= 0 or unevenness > max(2 * noise, 1e-7 * spacing):
        gaps = np.diff(x)
        raise LrixError(
            f"The coordinate {name} is not evenly spaced: its gaps run from {gaps.min():.9g} to "
            f"{gaps.max():.9g}. Give values at x_j = a + j(b − a)/N, as lrix.Grid does, with enough digits."
        )
    if np.shape(noted) == (2,) and misfit(*noted) <= noise:
        return Axis(float(noted[0]), float(noted[1]), n, noise, noted=True)
    candidates = [(round(a / _QUARTER) * _QUARTER, round(b / _QUARTER) * _QUARTER)]
    candidates += [(round(a, digits) + 0.0, round(b, digits)) for digits in range(10)]
    return Axis(*next((box for box in candidates if misfit(*box) <= noise), (a, b)), n, noise)


def _rounding(x: np.ndarray) -> float:
    """Half a unit in the last digit of the largest coordinate, if all were printed to as many digits as any has."""
    numbers = [Decimal(repr(value)).normalize() for value in [*x[:40].tolist(), *x[-40:].tolist()]]
    digits = max(len(number.as_tuple().digits) for number in numbers)
    return 0.5 * 10.0 ** (max(numbers, key=abs).adjusted() + 1 - digits)
