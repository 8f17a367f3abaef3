"""Initial data from files."""

import os

import xarray as xr

from lrix._fields import labelled, read_field
from lrix._fields.components import labelled_stack, parts_of, read_parts, stacked


def from_file(path: str | os.PathLike[str], variable: str | None = None) -> xr.DataArray:
    """A datum from a netCDF, MATLAB, HDF5 or NumPy file, or from a text file of columns.

    `variable` chooses among several variables or columns; without it `u0`, `u` or the only one is taken. If the file
    has no coordinates, neither has the result: it then lies on the box of the grid that it is used with.
    """
    table = {"file": path, "variable": variable}
    if parts := parts_of(table, None):
        values, grid = stacked(fields := read_parts(parts, None), None)
        found = labelled_stack(values, parts, grid)
        return found if any(field.box for field in fields.values()) else found.drop_vars(grid.dims)
    field = read_field(table)
    if field.box:
        return labelled(field.values, field.grid)
    return xr.DataArray(field.values, dims=field.grid.dims, name="u")
