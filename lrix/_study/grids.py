"""The grids of a study: all cover one box."""

from collections.abc import Iterable
from dataclasses import dataclass

import psutil

from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._study import values


def finest(grids: Iterable[Grid]) -> Grid:
    """The coarsest grid that holds the modes of all these."""
    grids = list(grids)
    return Grid([max(counts) for counts in zip(*(grid.points for grid in grids), strict=True)], grids[0].bounds)


def with_resolution(grid: Grid, resolution: int) -> Grid:
    return values.grid(Grid((resolution,) * grid.ndim, grid.bounds))


def require_memory(what: str, grid: Grid) -> None:
    """Making a field takes about 16 complex arrays of its size."""
    if 16 * 16 * grid.size > psutil.virtual_memory().total:
        raise LrixError(f"{what} with {grid} needs more memory than there is. Use fewer points.")


@dataclass(frozen=True)
class Grids:
    """Where members run, and where what they share lies.

    Attributes:
        base: The study's `grid`.
        field: The finest on which a member runs. Kept fields lie here.
        data: Where the datum is made. Every other grid pads or truncates its Fourier series.
        reference: Where errors are measured, if they are.
    """

    base: Grid
    field: Grid
    data: Grid
    reference: Grid | None

    def member(self, resolution: int | None) -> Grid:
        return self.base if resolution is None else with_resolution(self.base, resolution)
