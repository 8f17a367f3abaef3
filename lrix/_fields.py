"""Users' fields: finding their grid, and their norms, mass and energy."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from lrix import _spectral
from lrix._checks import real, whole
from lrix._errors import LrixError, warn
from lrix._grid import AXES, Grid, box_of, same_box

_NOT_SPACE = ("time", "scheme", "alpha", "mu", "tau", "seed")


def checked_grid(grid: Any) -> Grid:
    if not isinstance(grid, Grid):
        raise LrixError(f"grid = {grid!r} will not do: give a Grid, such as lrix.Grid(1024).")
    return grid


def as_field(u: Any, grid: Grid | None = None) -> tuple[np.ndarray, Grid]:
    """A finite complex128 copy of one field, and its grid. `u` is an array, a DataArray or a function of x (y, z)."""
    if grid is not None:
        checked_grid(grid)
    if callable(u):
        u = _evaluate(u, grid)
    if isinstance(u, xr.DataArray):
        if extra := [dim for dim in u.dims if dim in _NOT_SPACE]:
            raise LrixError(f"The data have the dimension {extra[0]}. Select one field, as in .isel({extra[0]}=-1).")
        if set(u.dims) <= set(AXES):
            u = u.transpose(*sorted(u.dims, key=str))
    values = _finite_values(u)
    found = _grid_of(u, u.dims) if has_coordinates(u) else None
    if grid is None:
        return values, found or Grid(values.shape)
    if values.shape != grid.points or (found and not same_box(found, grid)):
        raise LrixError(
            f"The data have {found or f'the shape {values.shape}'}, but the grid has {grid}. "
            "Leave the grid out, or move the data to it with lrix.resample."
        )
    return values, grid


def has_coordinates(u: Any) -> bool:
    return isinstance(u, xr.DataArray) and any(dim in u.coords for dim in u.dims)


def _evaluate(function: Callable[..., Any], grid: Grid | None) -> np.ndarray:
    if grid is None:
        raise LrixError("A datum that is a function needs a grid, such as grid=lrix.Grid(1024).")
    values = np.asarray(function(*np.meshgrid(*(x.ravel() for x in grid.nodes), indexing="ij")))
    return np.broadcast_to(values, grid.points) if values.ndim == 0 else values


def _finite_values(u: Any) -> np.ndarray:
    if np.ma.is_masked(u):
        raise LrixError("The data have masked values. Give a value at every node.")
    raw = np.asarray(u)
    if raw.dtype.kind not in "biufc":
        raise LrixError(f"The data are a {type(u).__name__} of {raw.dtype}. Give an array of real or complex numbers.")
    if raw.size == 0:
        raise LrixError(f"The data are empty (shape {raw.shape}). Give at least 2 points along each axis.")
    if not 1 <= raw.ndim <= 3 or min(raw.shape) < 2:
        raise LrixError(f"The data have the shape {raw.shape}. Give 1, 2 or 3 axes of at least 2 points each.")
    values = np.array(raw, dtype=complex, order="C")
    if not np.isfinite(values).all():
        index = np.argwhere(~np.isfinite(values))[0]
        raise LrixError(
            f"The data hold {raw[tuple(index)]} at index {index.tolist()}. Every value must be finite: no NaN or inf."
        )
    return values


def _grid_of(u: xr.DataArray, dims: tuple[Any, ...]) -> Grid:
    if missing := [dim for dim in dims if dim not in u.coords]:
        raise LrixError(f"The data have no coordinate for {missing[0]}. Give one for every axis, or pass grid=.")
    points = Grid([u.sizes[dim] for dim in dims]).points
    return Grid(points, [box_of(dim, u[dim].values, noted=u[dim].attrs.get("box")) for dim in dims])


def warn_if_end_repeats(values: np.ndarray) -> None:
    """Warn where the last point repeats the first, as after linspace(a, b, N): the box is then one cell too long."""
    for axis, name in zip(range(values.ndim), AXES, strict=False):
        u = np.moveaxis(values, axis, 0)
        seam, neighbour = np.abs(u[-1] - u[0]).max(), np.abs(u[1] - u[0]).max()
        if seam <= 1e-6 * neighbour and neighbour > 1e-13 * np.abs(u).max():
            warn(
                f"The datum seems to repeat its first point at the end of {name}. A periodic grid leaves the right "
                "end of the box out: drop the last point, or use linspace(a, b, N, endpoint=False)."
            )
            return


def labelled(values: np.ndarray, grid: Grid, **origin: Any) -> xr.DataArray:
    """A field as a DataArray whose attributes say how it was made."""
    values = np.ascontiguousarray(values, dtype=complex)
    attrs = {**origin, "crc32": zlib.crc32(values.data)} if origin else {}
    return xr.DataArray(values, coords=grid.coords, dims=grid.dims, name="u", attrs=attrs)


def origin_of(u: Any, values: np.ndarray) -> dict[str, Any]:
    """How a datum was made. Attributes survive arithmetic such as 2 * u, so they count only if the values do too."""
    attrs = dict(u.attrs) if isinstance(u, xr.DataArray) else {}
    return attrs if attrs.pop("crc32", None) == zlib.crc32(values.data) else {"initial": "user data"}


def _measure(u: Any, grid: Grid | None, name: str, of: Callable[[np.ndarray, Grid], np.ndarray]) -> Any:
    """One number for one field, or a DataArray over the dimensions that are not x, y or z."""
    space = tuple(dim for dim in AXES if dim in getattr(u, "dims", ()))
    if not space or len(space) == u.ndim:
        return float(of(*as_field(u, grid)))
    found = grid or _grid_of(u, space)
    return xr.apply_ufunc(
        lambda values: of(values.astype(complex), found),
        u,
        input_core_dims=[space],
        dask="parallelized",
        dask_gufunc_kwargs={"meta": np.empty(0), "allow_rechunk": True},
        keep_attrs=False,
    ).rename(name)


def norm(u: Any, s: float = 0, *, grid: Grid | None = None) -> Any:
    """The Sobolev norm ‖u‖_{H^s} = (|Ω| Σ (1 + |k|²)^s |c_k|²)^½. The default is the L² norm.

    Returns a float, or a DataArray if `u` has dimensions besides x, y and z. So do `mass` and `energy`.
    """
    s = real("s", s)
    return _measure(u, grid, "norm", lambda v, on: _spectral.sobolev_norm(_spectral.to_modes(v, on), on, s))


def mass(u: Any, *, grid: Grid | None = None) -> Any:
    """∫|u|²."""
    return _measure(u, grid, "mass", lambda v, on: on.volume * _spectral.squared(v).mean(_spectral.space_axes(on)))


def energy(u: Any, mu: float, power: int = 1, *, grid: Grid | None = None) -> Any:
    """∫|∇u|² + μ/(p + 1) |u|^{2p+2}, where p is `power`."""
    mu, power = real("mu", mu), whole("power", power, least=1)
    return _measure(
        u, grid, "energy", lambda v, on: _spectral.invariants(_spectral.to_modes(v, on), v, on, mu, power)["energy"]
    )


def resample(u: Any, grid: Grid) -> xr.DataArray:
    """One field on a finer or coarser grid of the same box, by padding or truncating its Fourier series.

    An array without coordinates is taken to cover the box of `grid`.
    """
    values, source = as_field(u)
    if source.ndim == checked_grid(grid).ndim and not has_coordinates(u):
        source = Grid(source.points, grid.bounds)
    if not same_box(source, grid):
        raise LrixError(f"Data with {source} cannot move to {grid}: the box must be the same.")
    if source.points != grid.points:
        values = _spectral.to_nodes(_spectral.resize(_spectral.to_modes(values, source), grid.points), grid)
    return labelled(values, grid)
