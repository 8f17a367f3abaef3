"""An equation's data: what a user gives, and rough random ones."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, suggest
from lrix._equations.equation import Equation
from lrix._equations.model import Model
from lrix._fields import Field, file_table, read_field
from lrix._fields.field import origin_of, stamp
from lrix._fields.random import random_modes
from lrix._formats import read_file
from lrix._grid import Grid, spectral

_ROUND_OFF = 1e-10  # an imaginary part this small, relatively, is what transforms leave of a real field
_APART = 0xD1B54A32D192ED03  # odd, and far from every small number: between the seeds of neighbouring components


def read_fields(equation: Equation, given: Any, grid: Grid | None) -> list[Field]:
    """One field for each component, each perhaps on points of its own."""
    if equation.components is None:
        if isinstance(given, xr.DataArray) and given.sizes.get("component", 1) > 1:
            raise LrixError(
                f"The datum has the dimension component, but the equation {equation.name} has just one field. Give "
                "equation=, or select one, as in .isel(component=0)."
            )
        fields = [read_field(given, grid)]
    else:
        fields = []
        for name, part in _by_component(equation.components, given, grid).items():
            try:
                fields.append(read_field(part, grid, subject=f"The component {name}"))
            except LrixError as error:
                raise LrixError(f"The component {name} will not do. {error}") from None
    for name, field, real in zip(equation.components or ("",), fields, equation.real, strict=True):
        if real and (size := np.abs(field.values.imag).max()) > _ROUND_OFF * np.abs(field.values.real).max():
            which = f"The component {name} of the equation" if name else "The field of the equation"
            raise LrixError(
                f"{which} {equation.name} is real, but the datum is complex, with an imaginary part of up to "
                f"{size:.3g}. Give real values. Rough ones come from lrix.initial.rough(..., equation=)."
            )
    return fields


def read_state(equation: Equation, given: Any, grid: Grid | None) -> tuple[np.ndarray, Grid, dict[str, Any]]:
    """A datum's values and grid, and the attributes that say how it was made."""
    fields = read_fields(equation, given, grid)
    if equation.components is None:
        values, grid = fields[0].exactly_on(grid)
        return without_round_off(equation, values), grid, fields[0].origin
    grid = grid or next((field for field in fields if field.box), fields[0]).grid
    parts = []
    for name, field in zip(equation.components, fields, strict=True):
        try:
            parts.append(field.exactly_on(grid)[0])
        except LrixError:
            raise LrixError(f"The component {name} has {field}, but the grid has {grid}.") from None
    values = np.array(parts)
    return without_round_off(equation, values), grid, origin_of(given, values)


def without_round_off(equation: Equation, values: np.ndarray) -> np.ndarray:
    """A field whose real components have no imaginary part."""
    if not any(equation.real):
        return values
    real = np.reshape(equation.real, (-1, *[1] * (values.ndim - 1))) if equation.components else True
    return np.where(real, values.real, values)


def _by_component(names: tuple[str, ...], given: Any, grid: Grid | None) -> dict[str, Any]:
    if table := file_table(given):
        given = _from_file(names, table)
    if isinstance(given, xr.Dataset) and (name := next((x for x in ("u", "u_final") if x in given), None)):
        given = given[name].isel(time=-1, missing_dims="ignore") if "component" in given[name].dims else given
    if isinstance(given, xr.Dataset):
        given = {name: given[name] for name in names if name in given}
    if isinstance(given, xr.DataArray) and "component" in given.dims:
        parts = [given.isel(component=i, drop=True) for i in range(given.sizes["component"])]
        labels = given.component.values.astype(str).tolist() if "component" in given.coords else None
        if labels and len(set(labels)) < len(labels):
            raise LrixError(f"The datum has a component twice: {', '.join(labels)}.")
        given = dict(zip(labels, parts, strict=True)) if labels else parts
    elif isinstance(given, np.ndarray) and grid and given.shape == (len(names), *grid.points):
        given = list(given)
    if isinstance(given, tuple | list) and len(given) == len(names) and not any(map(np.isscalar, given)):
        given = dict(zip(names, given, strict=True))
    if not isinstance(given, Mapping):
        raise LrixError(
            f"The datum will not do for a system: give its components {', '.join(names)} by name, as in "
            f"{{{names[0]!r}: ..., ...}}, or a DataArray with the dimension component."
        )
    if extra := [name for name in given if name not in names]:
        raise LrixError(f"The equation has no component {extra[0]!r}. {suggest(extra[0], names)}")
    if missing := [name for name in names if name not in given]:
        raise LrixError(f"The datum lacks the component {missing[0]}. For a field that starts at zero, give 0.")
    return _with_constants({name: given[name] for name in names}, grid)


def _with_constants(parts: dict[str, Any], grid: Grid | None) -> dict[str, Any]:
    """A number stands for a constant field on the points of the others."""
    constant = [name for name, part in parts.items() if isinstance(part, int | float | complex)]
    if not constant:
        return parts
    other = next((part for name, part in parts.items() if name not in constant), None)
    if grid is None and other is None:
        raise LrixError("A datum of constants needs a grid, such as grid=lrix.Grid(1024).")
    points = grid.points if grid else read_field(other).values.shape
    return parts | {name: np.full(points, parts[name]) for name in constant}


def _from_file(names: tuple[str, ...], table: dict[str, Any]) -> Any:
    """One variable with the dimension component, or else a variable for each."""
    try:
        found = read_file(Path(table["file"]).expanduser(), table.get("variable"))
    except LrixError:
        found = None
    if isinstance(found, xr.DataArray) and "component" in found.dims:
        return found
    return {name: {"file": table["file"], "variable": name} for name in names}


def labelled_state(equation: Equation, values: np.ndarray, grid: Grid, **origin: Any) -> xr.DataArray:
    """A datum as a DataArray whose attributes say how it was made. It is real if all its components are."""
    values = np.ascontiguousarray(without_round_off(equation, values), dtype=complex)
    coords: dict[str, Any] = ({"component": list(equation.components)} if equation.components else {}) | grid.coords
    data = values.real.copy() if all(equation.real) else values
    return xr.DataArray(data, coords, list(coords), name="u", attrs=stamp(values, origin))


def rough_states(equation: Equation, grid: Grid, alpha: np.ndarray, seed: np.ndarray, norm: Any) -> np.ndarray:
    """The Fourier coefficients [member, ...] of one rough datum for each pair of `alpha` and `seed`.

    Components are independent, and have equal shares of the norm. A real one has the mean zero.
    Archives keep seeds, not data, so the numbers that this function returns are part of the archive format.
    """
    parts = []
    for index, real in enumerate(equation.real):
        c = random_modes(grid, alpha, seed.astype(np.uint64) + np.uint64(index * _APART % 2**64))
        if real:
            c = (c + np.conj(spectral.mirrored(c, grid))) * (grid.k2 > 0)
        size = spectral.sobolev_norm(c, grid, 0) * len(equation.real) ** 0.5
        if not size.all():
            raise LrixError(f"A real rough datum needs more than {grid}.")
        c *= (np.ravel(norm) / size).reshape((-1,) + (1,) * grid.ndim)
        parts.append(c)
    return np.stack(parts, axis=1) if equation.components else parts[0]


def trial_field(model: Model, size: float, seed: int = 0) -> np.ndarray:
    """The coefficients of a field that is the same on every machine, with a mean, and with |u| about `size`."""
    grid, equation = model.grid, model.equation
    c = np.zeros(model.shape, complex)
    if min(grid.points) > 2:
        c = rough_states(equation, grid, np.full(1, 1.5), np.array([seed]), size * grid.volume**0.5)[0]
    return c + 0.4 * size * (grid.k2 == 0)
