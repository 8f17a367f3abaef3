"""The periodic box, its nodes and its Fourier modes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError
from lrix._base.variables import coordinate

AXES = ("x", "y", "z")


@dataclass(frozen=True, init=False)
class Grid:
    """Equally spaced nodes x_j = a + j(b − a)/N, j < N, on a periodic box in 1, 2 or 3 dimensions.

    Args:
        points: N, or one N for each axis.
        bounds: (a, b) for every axis, or one pair for each. The default is (−π, π).
    """

    points: tuple[int, ...]
    bounds: tuple[tuple[float, float], ...]

    def __init__(self, points: int | Sequence[int], bounds: Any = (-math.pi, math.pi)) -> None:
        counts = np.array(points, dtype=object, ndmin=1)
        if counts.ndim != 1 or not 1 <= len(counts) <= 3:
            raise LrixError(f"points = {points!r} will not do: give 1, 2 or 3 counts, such as 1024 or (64, 64).")
        pairs = bounds if isinstance(bounds, np.ndarray) else np.array(bounds, dtype=object)  # a float32 stays one
        if pairs.shape not in ((2,), (len(counts), 2)):
            raise LrixError(f"bounds = {bounds!r} will not do: give one pair (a, b), or one pair for each axis.")
        box = tuple((real("bounds", a), real("bounds", b)) for a, b in np.broadcast_to(pairs, (len(counts), 2)))
        if any(a >= b for a, b in box):
            raise LrixError(f"bounds = {bounds!r} will not do: each pair (a, b) needs a < b.")
        object.__setattr__(self, "points", tuple(whole("points", n, least=2) for n in counts))
        object.__setattr__(self, "bounds", box)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Grid, (self.points, self.bounds)  # leaves the cached arrays behind

    def __str__(self) -> str:
        def edge(value: float) -> str:
            return {math.pi: "π", -math.pi: "−π", 2 * math.pi: "2π"}.get(value, f"{value:.12g}")

        box = " × ".join(f"({edge(a)}, {edge(b)})" for a, b in self.bounds)
        return f"{' × '.join(map(str, self.points))} points on {box}"

    @property
    def ndim(self) -> int:
        """The number of space dimensions."""
        return len(self.points)

    @property
    def dims(self) -> tuple[str, ...]:
        """The names of the axes, from x, y and z."""
        return AXES[: self.ndim]

    @property
    def size(self) -> int:
        """The number of nodes."""
        return math.prod(self.points)

    @property
    def lengths(self) -> tuple[float, ...]:
        """b − a along each axis."""
        return tuple(b - a for a, b in self.bounds)

    @property
    def volume(self) -> float:
        """|Ω|."""
        return math.prod(self.lengths)

    @cached_property
    def nodes(self) -> tuple[np.ndarray, ...]:
        """The coordinates along each axis, shaped to broadcast against each other."""
        return _crossed([a + np.arange(n) * (b - a) / n for n, (a, b) in zip(self.points, self.bounds, strict=True)])

    @cached_property
    def modes(self) -> tuple[np.ndarray, ...]:
        """The integer mode numbers m along each axis, in FFT order, shaped to broadcast."""
        return _crossed([(np.arange(n) + n // 2) % n - n // 2 for n in self.points])

    @cached_property
    def wavenumbers(self) -> tuple[np.ndarray, ...]:
        """k = 2πm/(b − a) along each axis, in FFT order, shaped to broadcast."""
        return _crossed([m.ravel() * (2 * math.pi / side) for m, side in zip(self.modes, self.lengths, strict=True)])

    @cached_property
    def k2(self) -> np.ndarray:
        """|k|², the symbol of −Δ, in FFT order."""
        total = np.asarray(sum(k**2 for k in self.wavenumbers))
        total.flags.writeable = False
        return total

    @property
    def coords(self) -> dict[str, xr.Variable]:
        """The nodes as xarray coordinates. Each notes its (a, b) in the attribute `box`."""
        return {
            dim: coordinate(dim, x.ravel(), box=np.array(box))
            for dim, x, box in zip(self.dims, self.nodes, self.bounds, strict=True)
        }


def _crossed(axes: list[np.ndarray]) -> tuple[np.ndarray, ...]:
    arrays = np.meshgrid(*axes, indexing="ij", sparse=True)
    for array in arrays:
        array.flags.writeable = False
    return tuple(arrays)


def checked_grid(grid: Any) -> Grid:
    if not isinstance(grid, Grid):
        raise LrixError(f"grid = {grid!r} will not do: give a Grid, such as lrix.Grid(1024).")
    return grid


def same_box(first: Grid, second: Grid, slack: float = 0.0) -> bool:
    """Whether two grids cover one box, to rounding or to within `slack`."""
    if first.ndim != second.ndim:
        return False
    return bool(np.allclose(first.bounds, second.bounds, rtol=0, atol=max(1e-9 * min(first.lengths), slack)))


def grid_attrs(grid: Grid) -> dict[str, Any]:
    """The attributes by which a result names its grid."""
    return {"ndim": grid.ndim, "points": np.array(grid.points), "bounds": np.ravel(grid.bounds)}


def grid_from_attrs(attrs: Mapping[Any, Any]) -> Grid:
    return Grid(np.ravel(attrs["points"]).tolist(), np.reshape(attrs["bounds"], (-1, 2)))
