"""Norms and other integrals of users' fields."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._fields import Field, as_field
from lrix._fields.components import has_components, labelled_stack, parts_of, read_parts, stacked
from lrix._fields.ends import warn_if_both_ends
from lrix._fields.intake import box_of
from lrix._fields.labels import arranged, axes_of
from lrix._grid import Grid, checked_grid, spectral

Integral = Callable[[np.ndarray], np.ndarray]


def measure(u: Any, grid: Grid | None, name: str, integral_on: Callable[[Grid], Integral]) -> Any:
    """One number for one field, or a DataArray over the dimensions that are not space."""
    many, space = arranged(u) if isinstance(u, xr.DataArray) else (None, [])
    if many is None or len(space) in (0, many.ndim):
        values, grid = as_field(u if many is None else many, grid)
        return float(integral_on(grid)(values))
    axes = axes_of(many, space)
    if axes is None and grid is None:
        raise LrixError(f"The data have no coordinate for {space[0]}. Give one for every axis, or pass grid=.")
    first = many.isel({dim: 0 for dim in many.dims if dim not in space})
    warn_if_both_ends("The datum", first.values if first.chunks is None else None, axes)
    _, grid = Field(np.broadcast_to(0j, first.shape), *box_of(axes)).exactly_on(grid and checked_grid(grid))
    integral = integral_on(grid)
    return xr.apply_ufunc(
        lambda values: integral(values.astype(complex)),
        many,
        input_core_dims=[space],
        dask="parallelized",
        dask_gufunc_kwargs={"meta": np.empty(0), "allow_rechunk": True},
        keep_attrs=False,
    ).rename(name)


def _of_the_state(u: Any, grid: Grid | None, name: str, integral_on: Callable[[Grid], Integral], power: int) -> Any:
    """The same, but of a system's components together, in whose sum each counts to this power."""
    if not has_components(u) and (parts := parts_of(u, grid)):
        values, grid = stacked(read_parts(parts, grid), grid)
        u = labelled_stack(values, parts, grid)
    found = measure(u, grid, name, integral_on)
    if not has_components(u):
        return found
    total = (found**power).sum("component", skipna=False) ** (1 / power)
    return total if np.ndim(total) else float(total)


def norm(u: Any, s: float = 0, *, grid: Grid | None = None) -> Any:
    """The Sobolev norm ‖u‖_{H^s} = (|Ω| Σ (1 + |k|²)^s |c_k|²)^½. The default is the L² norm.

    `u` is whatever `solve` takes as a datum. Returns a float, or a DataArray if `u` has dimensions besides x, y and z.
    So do `mass` and `energy`. The sum runs over a system's components too: select one for its own norm.
    """
    s = real("s", s)

    def integral_on(on: Grid) -> Integral:
        return lambda values: spectral.sobolev_norm(spectral.to_modes(values, on), on, s)

    return _of_the_state(u, grid, "norm", integral_on, power=2)


def mass(u: Any, *, grid: Grid | None = None) -> Any:
    """∫|u|², summed over a system's components."""

    def integral_on(on: Grid) -> Integral:
        return lambda values: on.volume * spectral.squared(values).mean(spectral.space_axes(on))

    return _of_the_state(u, grid, "mass", integral_on, power=1)
