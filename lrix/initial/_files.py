"""Initial data from files. No reader runs code or unpickles."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._errors import LrixError, suggest
from lrix._fields import as_field, has_coordinates, labelled
from lrix._grid import AXES, Grid, box_of
from lrix.initial._columns import read_columns


def from_file(path: str | os.PathLike[str], variable: str | None = None) -> xr.DataArray:
    """A datum from a .nc, .npy or .mat file, or from a text file of columns.

    `variable` chooses among several in a .nc or .mat file; without it `u0`, `u` or the only one is taken. If the file
    has no coordinates, neither has the result: it then lies on the box of the grid that it is used with.
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise LrixError(f"There is no file {path} for the initial datum.")
    reader = {".nc": _netcdf, ".nc4": _netcdf, ".npy": _numpy, ".mat": _matlab}.get(path.suffix.lower(), _text)
    try:
        u = reader(path, variable)
        values, grid = as_field(u)
    except LrixError as error:
        raise LrixError(str(error) if str(path) in str(error) else f"{path}: {error}") from None
    except Exception as error:  # each library has its own errors for a damaged file
        raise LrixError(f"Cannot read {path} as a {path.suffix} file: {error}") from None
    return labelled(values, grid) if has_coordinates(u) else xr.DataArray(values, dims=grid.dims, name="u")


def _choose(names: Iterable[Any], variable: str | None) -> str:
    fields = [str(name) for name in names if name not in AXES and str(name).lower() not in AXES]
    if variable is None:
        variable = next((name for name in ("u0", "u") if name in fields), fields[0] if len(fields) == 1 else None)
        if variable is None:
            raise LrixError(
                f"Say which variable is the datum, with variable = ...: {', '.join(fields) or 'it has none'}."
            )
    if variable not in fields:
        raise LrixError(f"There is no variable {variable!r}. {suggest(variable, fields)}")
    return variable


def _netcdf(path: Path, variable: str | None) -> xr.DataArray:
    with xr.open_dataset(path, engine="netcdf4", decode_times=False) as ds:
        u = ds[_choose(ds.data_vars, variable)].load().squeeze(drop=True)
    if u.dtype.names and len(u.dtype.names) == 2:  # a compound complex type
        return u.copy(data=u.values[u.dtype.names[0]] + 1j * u.values[u.dtype.names[1]])
    for dim in ("complex", "ri"):
        if u.sizes.get(dim) == 2:
            return u.isel({dim: 0}, drop=True) + 1j * u.isel({dim: 1}, drop=True)
    return u


def _numpy(path: Path, variable: str | None) -> np.ndarray:
    return np.load(path, allow_pickle=False).squeeze()


def _matlab(path: Path, variable: str | None) -> Any:
    """The first index is x, unless matrices x and y from `meshgrid` say otherwise."""
    import scipy.io

    try:
        found = scipy.io.loadmat(path, squeeze_me=True)
    except NotImplementedError:
        raise LrixError("It has MATLAB's format 7.3. Save it with save(..., '-v7').") from None
    arrays = {name: value for name, value in found.items() if not name.startswith("__") and np.ndim(value) > 0}
    u = arrays[_choose(arrays, variable)]
    nodes: list[Any] = [arrays.get(dim, arrays.get(dim.upper())) for dim in AXES[: u.ndim]]
    if any(x is None for x in nodes):
        return u
    dims, coords = list(AXES[: u.ndim]), {}
    for dim, x in zip(AXES, nodes, strict=False):
        if x.ndim > 1:
            along = int(np.argmax([np.ptp(x, axis=axis).max() for axis in range(x.ndim)]))
            dims[along], x = dim, np.moveaxis(x, along, 0).reshape(x.shape[along], -1)[:, 0]
        coords[dim] = x
    return xr.DataArray(u, coords, dims)


def _text(path: Path, variable: str | None) -> Any:
    values, x, rounding = read_columns(path)
    if x is None:
        return values
    # Coordinates with few digits, such as 0, 1, 3, are exact and not rounded.
    rounding = min(rounding, 0.05 * abs(x[-1] - x[0]) / len(x))
    return labelled(values, Grid(len(x), box_of("x", x, rounding=rounding)))
