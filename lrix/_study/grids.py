"""The grids of a study: all cover one box."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import psutil

from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._study.reading import values


def finest(grids: Iterable[Grid]) -> Grid:
    """The coarsest grid that holds the modes of all these."""
    grids = list(grids)
    return Grid([max(counts) for counts in zip(*(grid.points for grid in grids), strict=True)], grids[0].bounds)


def doubled(grid: Grid) -> Grid:
    return Grid([2 * n for n in grid.points], grid.bounds)


def with_resolution(grid: Grid, resolution: int) -> Grid:
    return values.grid(Grid((resolution,) * grid.ndim, grid.bounds))


def field_grid(base: Grid, resolutions: Sequence[int] | None) -> Grid:
    return with_resolution(base, max(resolutions)) if resolutions else base


def require_memory(what: str, grid: Grid, fields: float = 1) -> None:
    """Making a field takes about 16 complex arrays of its size."""
    if 16 * 16 * fields * grid.size > psutil.virtual_memory().total:
        raise LrixError(f"{what} with {grid} needs more memory than there is. Use fewer points.")


@dataclass(frozen=True)
class Grids:
    """Where members run, and where what they share lies.

    Attributes:
        base: The study's `grid`.
        field: The finest on which a member runs. Kept fields lie here.
        data: Where the datum is made. Every other grid pads or truncates its Fourier series.
        reference: Where errors are measured, if they are.
        used: All on which something runs, that of the fields first.
    """

    base: Grid
    field: Grid
    data: Grid
    reference: Grid | None
    used: tuple[Grid, ...]

    def member(self, resolution: int | None) -> Grid:
        return self.base if resolution is None else with_resolution(self.base, resolution)
