"""Values between the rows of a table, which need be neither periodic nor evenly spaced."""

from collections.abc import Sequence

import numpy as np

from lrix._grid import Grid


def interpolated(values: np.ndarray, nodes: Sequence[np.ndarray], grid: Grid) -> np.ndarray:
    """A table over the rising `nodes` of each axis, at the nodes of `grid`.

    Along an axis on which it stops short of the box, it is continued periodically.
    """
    for axis, (x, new, (a, b)) in enumerate(zip(nodes, grid.nodes, grid.bounds, strict=True)):
        rows = np.moveaxis(values, axis, 0)
        if x[0] > a or x[-1] < b:
            x, rows = np.r_[x[-3:] - (b - a), x, x[:3] + (b - a)], np.concatenate([rows[-3:], rows, rows[:3]])
        flat = rows.reshape(len(x), -1)
        found = _spline(x, flat.real, new.ravel()) + 1j * _spline(x, flat.imag, new.ravel())
        values = np.moveaxis(found.reshape(-1, *rows.shape[1:]), 0, axis)
    return np.ascontiguousarray(values)


def _spline(x: np.ndarray, rows: np.ndarray, new: np.ndarray) -> np.ndarray:
    """A cubic spline that does not ring at a jump.

    It may pass beyond two neighbouring rows only at a smooth peak or trough: where the table bends one way at both.
    """
    from scipy.interpolate import CubicSpline

    gaps = np.diff(x)[:, None]
    bends = 2 * np.diff(np.diff(rows, axis=0) / gaps, axis=0) / (gaps[1:] + gaps[:-1])
    bends = np.pad(bends, [(1, 1), (0, 0)], "edge" if len(bends) else "constant")
    left = np.clip(np.searchsorted(x, new, "right") - 1, 0, len(x) - 2)
    ends, bent = np.array([rows[left], rows[left + 1]]), np.array([bends[left], bends[left + 1]])
    reach = gaps[left] ** 2 / 4  # twice the height of a parabola over its chord
    lowest = ends.min(0) - reach * np.maximum(bent.min(0), 0)
    highest = ends.max(0) - reach * np.minimum(bent.max(0), 0)
    return np.clip(CubicSpline(x, rows)(new), lowest, highest)
