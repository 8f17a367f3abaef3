"""Several fields that are one state: the components of a system."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._fields.evaluating import is_several
from lrix._fields.field import Field, labelled
from lrix._fields.intake import file_table, read_field
from lrix._formats import NETCDF, from_dataset, read_file
from lrix._grid import Grid, checked_grid

Parts = dict[Hashable, Any]  # by name, or by position where they have no names

PARAMETER = {"long_name": "a parameter of the study"}


def has_components(u: Any) -> bool:
    """A study's parameter may have the name `component` too. Its labels are numbers, or marked as a `PARAMETER`."""
    if not isinstance(u, xr.DataArray) or "component" not in u.dims:
        return False
    labels = u.coords.variables.get("component")
    return labels is None or (labels.dtype.kind in "OSUT" and labels.attrs != PARAMETER)


def parts_of(given: Any, grid: Grid | None) -> Parts | None:
    """The components of a mapping, a stack, a result or a file that holds several. None for one field."""
    with suppress(LrixError):  # whoever reads it as one field says why it will not do
        if (table := file_table(given)) and Path(table["file"]).suffix.lower() in NETCDF:  # it names dimensions
            given = read_file(Path(table["file"]).expanduser(), table.get("variable"))
        elif isinstance(given, xr.Dataset):
            given = from_dataset(given, None)
    if has_components(given):
        parts = [given.isel(component=i, drop=True) for i in range(given.sizes["component"])]
        if "component" not in given.coords:
            return dict(enumerate(parts))
        names = given.component.values.astype(str).tolist()
        if len(set(names)) < len(names):
            raise LrixError(f"The data have a component twice: {', '.join(names)}.")
        return dict(zip(names, parts, strict=True))
    if isinstance(given, Mapping):
        return dict(given) if given and not isinstance(given, xr.Dataset) and "file" not in given else None
    return dict(enumerate(given)) if grid and is_several(given, checked_grid(grid)) else None


def read_parts(parts: Parts, grid: Grid | None) -> dict[Hashable, Field]:
    """Each perhaps on points of its own. Without a grid, a number or a function takes those of the others."""
    fields = {}
    for name, part in parts.items():
        if not (isinstance(part, Number) or callable(part)):
            with _naming(name):
                fields[name] = read_field(part, grid, subject=f"The component {name}")
    if not grid and not fields:
        raise LrixError("Components that are functions or numbers need a grid, such as grid=lrix.Grid(1024).")
    grid = grid or _grid_of(fields)
    for name, part in parts.items():
        if name not in fields:
            with _naming(name):
                fields[name] = read_field(part if callable(part) else np.full(grid.points, part), grid)
    return {name: fields[name] for name in parts}


def stacked(fields: dict[Hashable, Field], grid: Grid | None) -> tuple[np.ndarray, Grid]:
    """The values [component, ...] and their one grid, which must be `grid` if that is given."""
    grid, values = grid or _grid_of(fields), []
    for name, field in fields.items():
        try:
            values.append(field.exactly_on(grid)[0])
        except LrixError:
            raise LrixError(f"The component {name} has {field}, but the grid has {grid}.") from None
    return np.array(values), grid


def labelled_stack(values: Any, names: Any, grid: Grid) -> xr.DataArray:
    """Fields over `component`, which has a coordinate if they have names."""
    found = xr.DataArray(np.array(values, complex), grid.coords, ("component", *grid.dims), name="u")
    return found.assign_coords(component=list(names)) if all(isinstance(x, str) for x in names) else found


def resample(u: Any, grid: Grid) -> xr.DataArray:
    """One field, or a system's, on a finer or coarser grid of the same box: its Fourier series, padded or truncated.

    An array without coordinates is taken to cover the box of `grid`.
    """
    if (parts := parts_of(u, checked_grid(grid))) is None:
        return labelled(read_field(u, grid).resampled_to(grid, asked=True), grid)
    values = []
    for name, field in read_parts(parts, grid).items():
        with _naming(name):
            values.append(field.resampled_to(grid, asked=True))
    return labelled_stack(values, parts, grid)


def _grid_of(fields: dict[Hashable, Field]) -> Grid:
    return max(fields.values(), key=lambda field: field.box is not None).grid


@contextmanager
def _naming(name: Hashable) -> Iterator[None]:
    try:
        yield
    except LrixError as error:
        raise LrixError(f"The component {name} will not do. {error}") from None
