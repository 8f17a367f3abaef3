"""A potential that comes as numbers: an array, a DataArray or a file."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._fields import Field, file_table
from lrix._fields.coordinates import axis_of
from lrix._fields.field import finite_values
from lrix._fields.intake import field_of, unpacked
from lrix._fields.interpolation import interpolated
from lrix._fields.labels import arranged
from lrix._formats import POTENTIAL
from lrix._grid import Grid, spectral

_RIPPLES = 0.01  # of V's range. A jump leaves about a tenth, however fine the table
_SMOOTH = 1e-3  # a Fourier series with no more than this in its tail is better than any spline


@dataclass(frozen=True, eq=False, kw_only=True)
class Periodic(Field):
    """V at the nodes of a periodic grid of the box. It reaches other grids by its Fourier series."""

    subject: str
    _tried: set[Grid] = field(default_factory=set)

    def resampled_to(self, grid: Grid, *, asked: bool = False) -> np.ndarray:
        values = super().resampled_to(grid, asked=asked)
        if values is not self.values and grid not in self._tried:
            self._tried.add(grid)
            self._warn_of_ripples(values, grid)
        return values

    def _warn_of_ripples(self, values: np.ndarray, grid: Grid) -> None:
        own, varying = self.grid, self.values - self.values.mean()
        padded = all(m <= n for m, n in zip(own.points, grid.points, strict=True))
        if padded and spectral.tail(spectral.to_modes(varying, own), own) <= _SMOOTH:
            return
        ripples = np.abs(values - interpolated(self.values, [x.ravel() for x in own.nodes], grid)).max()
        if ripples > _RIPPLES * np.hypot(np.ptp(varying.real), np.ptp(varying.imag)) + 1e-12 * np.abs(values).max():
            warn(
                f"{self.subject} gets ripples of up to {ripples:.3g} when its Fourier series is moved to {grid}: "
                f"it runs from {_extent(self.values)}, and there from {_extent(values)}. Give it as a function, or "
                "as a table with coordinates that holds both ends of the box, which is interpolated without ripples."
            )


def _extent(values: np.ndarray) -> str:
    part = max(values.real, values.imag, key=np.ptp)
    return f"{part.min():.4g} to {part.max():.4g}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Tabulated(Field):
    """V at any other `nodes` that cover the box. It reaches every grid by interpolation."""

    nodes: list[np.ndarray]

    def resampled_to(self, grid: Grid, *, asked: bool = False) -> np.ndarray:
        return interpolated(self.values, self.nodes, grid)


def read_data(given: Any, grid: Grid) -> tuple[Field, dict[str, Any] | None]:
    """V on the box of `grid`, and the table that names its file, if it has one."""
    table = file_table(given)
    if table is None and np.isscalar(given):
        given = np.full(grid.points, given)
    with unpacked(given, "The potential", POTENTIAL) as (data, subject):
        found = _tabulated(data, grid) or _periodic(data, grid, subject, any_points=table is not None)
        found.resampled_to(grid)
    return found, table and table | {"file": Path(table["file"]).name}


def _periodic(data: Any, grid: Grid, subject: str, *, any_points: bool) -> Field:
    found = field_of(data, grid, subject)
    if found.box is None and not any_points:
        found.exactly_on(grid)
    found.resampled_to(grid)
    return Periodic(found.values, grid.bounds, subject=subject)


def _tabulated(data: Any, grid: Grid) -> Field | None:
    """None unless the data have a coordinate for each axis, and those are not a periodic grid of the box."""
    if not isinstance(data, xr.DataArray):
        return None
    data, space = arranged(data)
    if len(space) != grid.ndim or data.squeeze().ndim != grid.ndim or any(dim not in data.coords for dim in space):
        return None
    axes = [_covering(name, data[dim], *box) for name, dim, box in zip(grid.dims, space, grid.bounds, strict=True)]
    if all(is_periodic for _, is_periodic in axes):
        return None
    return Tabulated(finite_values(data), grid.bounds, nodes=[x for x, _ in axes])


def _covering(name: str, given: xr.DataArray, a: float, b: float) -> tuple[np.ndarray, bool]:
    """A table's nodes without their rounding, and whether they are those of a periodic grid on (a, b)."""
    x, slack = given.values.astype(float), 1e-6 * (b - a)
    if len(twice := x[1:][np.diff(x) == 0]):
        raise LrixError(f"The table has two values at {name} = {twice[0]:g}. For a jump, move them a little apart.")
    with suppress(LrixError):  # they need not be evenly spaced
        axis = axis_of(name, given.values, given.attrs.get("box"))
        x, slack = axis.a + axis.spacing * np.arange(len(x)), max(4 * axis.noise, 1e-9 * (b - a))
        for offset in (0, 0.5):  # the left ends of equal cells, or their centres
            if max(abs(axis.a - offset * axis.spacing - a), abs(axis.b - offset * axis.spacing - b)) <= slack:
                return a + (np.arange(len(x)) + offset) * (b - a) / len(x), offset == 0
        if max(abs(x[0] - a), abs(x[-1] - b)) <= slack:
            return np.linspace(a, b, len(x)), False
    if x[0] > a + slack or x[-1] < b - slack:
        raise LrixError(
            f"The table runs from {name} = {x[0]:.6g} to {x[-1]:.6g}, which does not cover the box ({a:.6g}, {b:.6g})."
        )
    return np.r_[min(x[0], a), x[1:-1], max(x[-1], b)], False
