"""What the names and coordinates of a DataArray say: which dimensions are space, and where its nodes lie."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._fields.coordinates import Axis, axis_of, require_real
from lrix._formats.names import axis_named
from lrix._formats.pairs import joined
from lrix._grid import AXES

_NOT_SPACE = ("time", "scheme", "alpha", "mu", "tau", "seed", "norm", "resolution", "component")


def arranged(u: xr.DataArray) -> tuple[xr.DataArray, list[Hashable]]:
    """`u` with its dimensions of space last, in the order x, y, z and with rising coordinates; and their names."""
    if (space := _already_arranged(u)) is not None:
        return u, space
    u = joined(u)
    along = _named_axes(u)
    space = [*along] or [dim for dim in u.dims if dim not in _NOT_SPACE]
    u = u.squeeze([dim for dim in space if u.sizes[dim] == 1], drop=True)
    space = [dim for dim in space if dim in u.dims]
    for dim in space:
        if (x := along[dim] if along else _other_coordinate(u, dim)) is not None:
            require_real(str(dim), x.values)
            order = np.argsort(x.values, kind="stable")
            u = u.assign_coords({dim: x})
            u = u if (np.diff(order) == 1).all() else u.isel({dim: order})
    return u.transpose(..., *space), space


def axes_of(u: xr.DataArray, space: list[Hashable]) -> list[Axis] | None:
    """The axes of an arranged DataArray. None if it has no coordinates."""
    missing = [dim for dim in space if dim not in u.coords]
    if missing and len(missing) < len(space):
        raise LrixError(f"The data have no coordinate for {missing[0]}. Give one for every axis, or for none.")
    nodes = u.coords.variables
    return None if missing else [axis_of(str(dim), nodes[dim].values, nodes[dim].attrs.get("box")) for dim in space]


def _already_arranged(u: xr.DataArray) -> list[Hashable] | None:
    """The dimensions of a single field that is as lrix makes them, which spares it xarray's slow operations."""
    if (
        u.dims != AXES[: u.ndim]
        or u.dtype.names
        or min(u.shape, default=0) < 2
        or set(u.coords) - {*u.dims, *_NOT_SPACE}
    ):
        return None
    nodes = [u.coords.variables[dim].values for dim in u.dims if dim in u.coords]
    rising = all(x.dtype.kind == "f" and np.isfinite(x).all() and (np.diff(x) > 0).all() for x in nodes)
    return list(u.dims) if rising else None


def _named_axes(u: xr.DataArray) -> dict[Hashable, xr.Variable | None]:
    """The dimensions that are called x, y or z, or along which such a coordinate runs, with their nodes."""
    found: dict[Hashable, xr.Variable | None] = {}
    for axis in AXES:
        names = [name for name in dict.fromkeys([*u.dims, *u.coords]) if str(name).lower() == axis]
        if name := next((name for name in names if name in u.dims or u[name].ndim), None):
            x = line_of(str(name), u[name].variable) if name in u.coords else None
            dim = name if x is None else x.dims[0]
            if dim in found:
                raise LrixError(f"Two of the coordinates x, y and z run along the dimension {dim}. Give one for each.")
            found[dim] = x
    return found


def line_of(name: str, x: xr.Variable) -> xr.Variable:
    """A coordinate along the one dimension in which it changes, as a matrix from `meshgrid` does."""
    if x.ndim == 1:
        return x.to_base_variable()
    require_real(name, x.values)
    changes = np.array([np.ptp(x.values, axis=axis).max() for axis in range(x.ndim)])
    if (changes > 1e-6 * changes.max()).sum() > 1:
        raise LrixError(f"The coordinate {name} changes along several dimensions. Give values on a rectangular grid.")
    return x.isel({dim: 0 for axis, dim in enumerate(x.dims) if axis != changes.argmax()})


def _other_coordinate(u: xr.DataArray, dim: Hashable) -> xr.Variable | None:
    """The nodes of a dimension with another name: its own coordinate, or else one called t, position or the like."""
    others = [name for name, x in u.coords.items() if x.dims == (dim,) and name != dim]
    name = next((name for name in others if axis_named(str(name))), dim if dim in u.coords else None)
    if name is None and others:
        warn(f"The coordinate {others[0]} is not used for the box. If it gives the nodes, call it x, y or z.")
    return None if name is None else u[name].variable.to_base_variable()
