"""Evidence that data hold both ends of their box, as after linspace(a, b, N). A periodic grid leaves out b."""

import math

import numpy as np

from lrix._base.errors import warn
from lrix._fields.coordinates import Axis
from lrix._grid import AXES

_ADVICE = (
    "A periodic grid leaves the right end of the box out: drop the last point, "
    "or use linspace(a, b, N, endpoint=False)."
)


def warn_if_both_ends(subject: str, values: np.ndarray | None, axes: list[Axis] | None) -> None:
    """Warn once, on the evidence of the coordinates or else of the values. Either may be missing."""
    for name, axis in zip(AXES, axes or [], strict=False):
        if _spans_a_round_box(axis):
            last = axis.b - axis.spacing
            warn(
                f"{subject} seems to repeat its first point at the end of {name}, which runs from {axis.a:.6g} to "
                f"{last:.6g}: its box is then ({axis.a:.6g}, {axis.b:.6g}). {_ADVICE}"
            )
            return
    if values is None:
        return
    for index, name in enumerate(AXES[: values.ndim]):
        u = np.moveaxis(values, index, 0)
        if not (axes and _centres_of_cells(axes[index])) and (_repeats(u) or _mirrored(u)):
            warn(f"{subject} seems to repeat its first point at the end of {name}. {_ADVICE}")
            return


def _digits(length: float, noise: float) -> int:
    """The significant digits that it takes to write a length, plainly or in units of π."""
    within = max(4 * noise, 1e-9 * length)
    fits = (
        digits
        for digits in range(1, 7)
        for unit in (1, math.pi)
        if abs(float(f"{length / unit:.{digits}g}") * unit - length) <= within
    )
    return next(fits, 7)


def _roundness(axis: Axis) -> tuple[int, int]:
    """The digits of the distance from the first node to the last, and of the period."""
    period = axis.b - axis.a
    return _digits(period - axis.spacing, axis.noise), _digits(period, axis.noise)


def _symmetric(axis: Axis) -> bool:
    return abs(axis.a + axis.b - axis.spacing) <= 0.1 * axis.spacing


def _spans_a_round_box(axis: Axis) -> bool:
    """Whether the first and last node, and not the period or the spacing, are what someone chose."""
    if axis.noted or abs(axis.a + axis.b) <= 0.1 * axis.spacing:
        return False
    span, period = _roundness(axis)
    if _digits(axis.spacing, axis.noise / axis.points) <= 2 and (axis.points % 2 == 0 or period <= span):
        return False
    return span <= period if _symmetric(axis) else span < period and span <= 3


def _centres_of_cells(axis: Axis) -> bool:
    """On such nodes a symmetric field rightly has the same first and last value."""
    return _symmetric(axis) or math.isclose(axis.a, axis.spacing / 2, rel_tol=0.1)


def _repeats(u: np.ndarray) -> bool:
    seam, neighbour = np.abs(u[-1] - u[0]).max(), np.abs(u[1] - u[0]).max()
    return bool(seam <= 1e-6 * neighbour and neighbour > 1e-13 * np.abs(u).max())


def _mirrored(u: np.ndarray) -> bool:
    """Whether |u| is symmetric about the middle of the array, half a cell before the middle of a periodic grid.

    This shows where the tails are too small to compare. A field of a few flat steps can be so by design.
    """
    size = np.abs(u)
    step = np.abs(np.diff(size, axis=0)).max()
    if not (step > 1e-5 * size.max() and np.abs(size - size[::-1]).max() <= 1e-4 * step):
        return False
    return len(np.unique(size.reshape(len(u), -1).max(axis=1).astype(np.float32))) > 3
